import { norm } from "../../kernels/vector.js";
import type { Stacked } from "../../linalg/kkt.js";
import type { Precision } from "./precision.js";

const LEAST = 1e-14;
const MOST = 1e-4;

/**
 * What is added to P and to H. Each biases its own equations, and their product must stay above the rounding, or
 * pivots are lost. So when refinement falls short, the one at fault is lowered. If pivots were lost, the other
 * is raised by more than that.
 */
export class Regularisation {
  primal = 1e-8;
  dual: number;
  /** How far `follow` may lower `dual`. */
  private last: number;

  constructor({ first, last }: Precision["regularisation"]) {
    [this.dual, this.last] = [first, last];
  }

  /** Multipliers may still have far to go when the residuals are tiny, and a step leaves an error of `dual` · dy. */
  follow(residual: number): void {
    this.dual = Math.min(this.dual, Math.max(this.last, residual / 100));
  }

  /** Learns from the `residual` that refinement could not remove. */
  adapt(residual: Stacked, hasLostPivots: boolean): void {
    const [atFault, other] =
      norm(residual.y) > norm(residual.x) ? (["dual", "primal"] as const) : (["primal", "dual"] as const);
    this[atFault] = Math.max(LEAST, this[atFault] / (hasLostPivots ? 10 : 100));
    if (!hasLostPivots) return;
    this[other] = Math.min(MOST, this[other] * 100);
    this.last = MOST;
  }
}
