import type { Arena } from "../../kernels/arena.js";
import { clear, maxAbs } from "../../kernels/vector.js";
import { invertRoot } from "../../linalg/inverse-root.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Iterate } from "../conic/iterate.js";
import type { Ending, Run } from "../run.js";
import { Exchange, type Plan } from "./exchange.js";

/** The ρ of the term ½ ρ ‖x − centre‖², which makes the objective strictly convex where P does not. */
const PROXIMITY = 1e-7;
const MAX_ROUNDS = 200;

/**
 * Pivots under a quadratic objective: the dual method of Goldfarb and Idnani (1983) on the same cuts, inside a
 * proximal-point loop. Written as a rotated cone, P would leave the duals with only half their digits.
 * The empty set has feasible multipliers, so there is no phase one.
 */
export class QuadraticExchange extends Exchange {
  private readonly inverseRoot: Float64Array;
  private rootVersion = -1;
  private proximity = 0;

  constructor(arena: Arena, form: StandardForm, run: Run) {
    super(arena, form, run);
    this.inverseRoot = arena.doubles(form.variables ** 2);
  }

  protected clearSet(): void {
    const { P, matrixVersion } = this.form;
    if (this.rootVersion !== matrixVersion) {
      this.proximity = invertRoot(P, 0, this.inverseRoot) > 100 * PROXIMITY ? 0 : PROXIMITY;
      if (this.proximity > 0) invertRoot(P, this.proximity, this.inverseRoot);
      this.rootVersion = matrixVersion;
    }
    this.set.clear(this.inverseRoot);
  }

  protected phaseOne(): undefined {
    return undefined;
  }

  protected phaseTwo(iterate: Iterate, plan: Plan): Ending {
    const { run, x, y } = this;
    let tolerance = this.firstTolerance(plan);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      this.settle();
      const ending = this.pivotUntil(tolerance);
      this.publish(iterate);
      if (ending === "infeasible") return ending;
      const found = run.offerScaledPoint(this.form, x, y);
      if (ending) return ending;
      const pull = this.proximity * maxAbs(this.offset);
      if (this.isFinal(found, tolerance) && tolerance <= 1e-6 && pull <= run.options.tolerance) return "optimal";
      if (
        pull > 1e-5 &&
        tolerance <= 1e-8 &&
        run.offerScaledFeasible(this.form, x) &&
        run.offerScaledRay(this.form, this.offset)
      )
        return "unbounded";
      const finish = plan.handBack?.() ?? "stalled";
      if (finish !== "stalled") return finish;
      if (tolerance > 1e-8) tolerance /= 30;
      else if (pull <= run.options.tolerance) tolerance /= 4;
      this.recentre(x);
    }
    return "stalled";
  }

  /** Finds the optimum on the set's cuts, dropping the most negative multiplier until none is left. */
  private settle(): void {
    const { set, x: rotatedGradient } = this;
    const { cuts, qr, rotated, shares } = set;
    for (;;) {
      // With offset = Q w: R'w₁ = −slack, w₂ = −(Q'g)₂ and R λ = w₁ + (Q'g)₁.
      qr.rotate(this.gradient, rotatedGradient);
      for (let k = 0; k < qr.order; k++) rotated[k] = k < cuts.length ? -cuts[k].slack : -rotatedGradient[k];
      qr.solveTransposed(rotated);
      for (let k = 0; k < cuts.length; k++) rotatedGradient[k] += rotated[k];
      qr.solve(rotatedGradient, shares);
      let worst = -1;
      for (let k = 0, least = 0; k < cuts.length; k++) {
        cuts[k].multiplier = shares[k];
        if (cuts[k].side * shares[k] >= least) continue;
        least = shares[k];
        worst = k;
      }
      if (worst < 0) break;
      set.remove(worst);
    }
    clear(this.offset);
    qr.addColumns(0, rotated, this.offset);
  }

  private pivotUntil(tolerance: number): Ending | undefined {
    for (let violation = this.findCut(tolerance); violation > 0; violation = this.findCut(tolerance)) {
      const ending = this.bringIn(violation);
      if (ending) return ending;
    }
    return undefined;
  }

  /** Raises the entering cut's multiplier until it is met. Cuts whose multiplier reaches zero on the way leave. */
  private bringIn(violation: number): Ending | undefined {
    const { set } = this;
    for (let rest = violation; ; ) {
      const limit = this.takePivot();
      if (limit) return limit;
      const leaving = this.ratioTest();
      const novelty = set.novelty();
      if (leaving < 0 && novelty === 0) return this.isProvedInfeasible() ? "infeasible" : "stalled";
      const untilLeaves = leaving < 0 ? Infinity : Math.max(0, set.cuts[leaving].multiplier / set.shares[leaving]);
      const untilMet = novelty > 0 ? rest / novelty : Infinity;
      const amount = Math.min(untilLeaves, untilMet);
      this.shiftMultipliers(amount);
      if (novelty > 0) this.slide(amount);
      if (untilMet <= untilLeaves) break;
      rest -= amount * novelty;
      set.remove(leaving);
    }
    set.enter();
    return undefined;
  }
}
