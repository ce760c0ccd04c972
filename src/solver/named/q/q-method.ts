// Alizadeh and Xia, "The Q method for second-order cone programming" (2004). Their x, z and y are our y, s and x.
import type { Arena } from "../../../kernels/arena.js";
import { axpy, combine, copy, maxAbs } from "../../../kernels/vector.js";
import { Stacked } from "../../../linalg/kkt.js";
import type { Toolkit } from "../../conic/toolkit.js";
import type { Ending } from "../../run.js";
import { NewtonSystem } from "./newton-system.js";
import { SpectralPair, type Turn } from "./spectral-pair.js";

/** σ and τ of section 6: what each step asks of μ, and the share of the way to the boundary that it goes. */
const SIGMA = 0.25;
const TAU = 0.99;
/** Υ: past this size, the iterates are taken to diverge. */
const UPSILON = 1e14;
const MAX_STEPS = 200;
/** So many steps running that find no better point are a stall. */
const PATIENCE = 40;

/** Algorithm 1, with the step sizes of section 6. `turn` is all that tells the modified method from the first. */
export function solveByQ(arena: Arena, { form, kkt, run, iterate }: Toolkit, turn: Turn): Ending {
  const point = new Stacked(arena, form);
  const pair = new SpectralPair(arena, form.cones);
  const system = new NewtonSystem(arena, form, kkt, pair);
  const maxSteps = run.options.maxIterations ?? MAX_STEPS;

  for (let steps = 0, bestStep = 0; ; steps++) {
    pair.compose(pair.lambda, point.y);
    const found = run.offerScaledPoint(form, point.x, point.y);
    if (found.isOptimal) break;
    if (found === run.residuals) bestStep = steps;
    const limit = run.limit();
    if (limit) return limit;
    if (steps >= maxSteps || steps - bestStep > PATIENCE || !(maxAbs(point.all) < UPSILON)) {
      // The paper stops at Υ with no answer, but a y that has grown so large often proves infeasibility.
      return run.offerScaledFarkas(form, point.y) ? "infeasible" : "stalled";
    }

    system.solve(point, SIGMA * pair.mu);
    let [alpha, beta] = pair.reach().map((reach) => Math.min(1, TAU * reach));
    // P ties x to y, so with it the two steps must agree.
    if (form.isQuadratic) alpha = beta = Math.min(alpha, beta);
    pair.advance(alpha, beta, turn);
    axpy(point.x, beta, system.step.x);
    run.stats.factorizations++;
    run.stats.interiorSteps++;
  }

  pair.compose(pair.omega, iterate.v);
  combine(iterate.v, 1, point.y, -1, iterate.v);
  copy(iterate.x, point.x);
  return "optimal";
}
