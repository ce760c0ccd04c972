// Hasuike's exact method: the optimum of the auxiliary QP solves the cone program at the S with S = ‖u(S)‖.
import type { Arena } from "../../../kernels/arena.js";
import { combine, dot, norm } from "../../../kernels/vector.js";
import type { Ending, Run } from "../../run.js";
import type { NormProblem, Refuse } from "../norm-problem.js";
import { AuxiliaryQp } from "./auxiliary-qp.js";
import { NormSpace } from "./norm-space.js";

/** In place of the paper's "sufficiently large" M, S grows by this factor until it passes the root. */
const GROWTH = 4;
/** With no root below this, the infimum may be attained nowhere, and a point within the tolerance will do. */
const FAR_S = 1e6;
const LARGEST_S = 1e14;
/** Ends this near each other enclose a root that lies where the active set changes. */
const NARROW = 1e-15;

export class ParametricMethod {
  private readonly space: NormSpace;
  private readonly qp: AuxiliaryQp;
  /** On the active set, u(S) = α + S β. */
  private readonly alpha: Float64Array;
  private readonly beta: Float64Array;
  private readonly u: Float64Array;

  constructor(
    arena: Arena,
    private readonly problem: NormProblem,
    run: Run,
    refuse: Refuse,
  ) {
    this.space = new NormSpace(arena, problem, refuse);
    this.qp = new AuxiliaryQp(arena, this.space, this.space.c, run);
    [this.alpha, this.beta, this.u] = Array.from({ length: 3 }, () => arena.doubles(this.space.c.length));
  }

  solve(): Ending {
    const { qp, problem, space } = this;
    const ending = qp.begin() ?? this.bisect();
    if (ending === "infeasible" && !problem.offerFarkas(space.duals(qp.farkas as Float64Array))) return "stalled";
    return ending;
  }

  private bisect(): Ending {
    const { qp, problem, space } = this;
    let [lower, upper] = [0, Infinity];
    for (let S = 1; S < LARGEST_S; S = upper < Infinity ? (lower + upper) / 2 : GROWTH * S) {
      const ending = qp.solve(S);
      if (ending) return ending;
      qp.primal(qp.alpha, 0, this.alpha);
      qp.primal(qp.beta, 1, this.beta);

      // g(S) = S − ‖u(S)‖ is negative below the root. Theorem 2 prints the opposite sign.
      const g = S - norm(this.pointAt(S));
      if (g < 0) lower = S;
      else upper = S;

      if (upper === Infinity) {
        // Where g stays negative, the last active set holds for ever, and its β is a ray.
        if (problem.offerFeasible(space.point(this.u)) && problem.offerRay(space.point(this.beta, 0)))
          return "unbounded";
        if (S > FAR_S && this.offer(S)) return "optimal";
      } else if ((qp.holdsAt(lower) && qp.holdsAt(upper)) || upper - lower <= NARROW * (1 + upper)) {
        return this.offer(Math.max(lower, Math.min(upper, this.root()))) ? "optimal" : "stalled";
      }
    }
    return "stalled";
  }

  /** Step 7. α lies in the span of the active rows and β is normal to them, so (14) is S² = ‖α‖² + S²‖β‖². */
  private root(): number {
    const { alpha, beta } = this;
    return norm(alpha) / Math.sqrt(Math.max(Number.MIN_VALUE, 1 - dot(beta, beta)));
  }

  private pointAt(S: number): Float64Array {
    combine(this.u, 1, this.alpha, S, this.beta);
    return this.u;
  }

  /** Theorem 1: the duals are those of the QP over S. At the apex, where α and S vanish, their limit is β. */
  private offer(S: number): boolean {
    const { qp, space, u } = this;
    const inverse = S > NARROW ? 1 / S : 0;
    const x = space.point(this.pointAt(S));
    combine(u, inverse, this.alpha, 1, this.beta);
    const multipliers = qp.beta.map((beta, v) => inverse * qp.alpha[v] + beta);
    return this.problem.offer(x, space.duals(multipliers, u));
  }
}
