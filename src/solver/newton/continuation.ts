import { combine, copy } from "../../kernels/vector.js";
import type { Equations } from "./equations.js";

/** The first τ, beside the root of the residual of a typical cone. */
const FIRST = 0.1;
/** The share of τ at which a step aims: after a full step, and after a shortened one. */
const [BOLD, WARY] = [0.1, 0.4];
/** The weight of τ in the merit, beside the residual of a typical cone. */
const WEIGHT = 3;
/** A step this short has met a kink that is too sharp, so τ rises by a factor. The search ends at the last length. */
const [SHORT, RISE, SHORTEST] = [0.3, 4, 0.01];

/**
 * Follows the solutions of the equations with their kinks rounded off, y ∘ ρ s = τ² e, as τ falls to zero (Chen and
 * Harker, 1993; Qi, Sun and Zhou, 2000). Unlike an interior-point method, it can start at any point, with a small τ.
 */
export class Continuation {
  private tau: number;
  private aim = WARY;
  private merit: number;

  /** `size` is that of the residual at the point, and `spread` the root of the number of cones. It may spoil `start`. */
  constructor(
    private readonly equations: Equations,
    private readonly start: Float64Array,
    size: number,
    private readonly spread: number,
  ) {
    this.tau = FIRST * Math.sqrt(size / spread);
    this.merit = this.meritAt(this.tau, false);
  }

  /** The Jacobian must be factored with this before each step. */
  get mu(): number {
    return this.tau ** 2;
  }

  /** Takes a step with a line search, and returns how often it evaluated the equations. */
  advance(): number {
    const { equations, start, tau, aim, merit } = this;
    equations.evaluate((aim * tau) ** 2, false);
    equations.findStep();
    copy(start, equations.point.all);
    let [length, evaluations] = [1, 2];
    for (; ; evaluations++) {
      combine(equations.point.all, 1, start, length, equations.step.all);
      this.tau = tau * (1 - length * (1 - aim));
      this.merit = this.meritAt(this.tau, true);
      if (this.merit < merit || length < SHORTEST) break;
      length *= Math.max(0.1, Math.min(0.5, merit / this.merit || 0));
    }
    this.aim = length === 1 ? BOLD : WARY;
    if (length >= SHORT) return evaluations;
    this.tau *= RISE;
    this.merit = this.meritAt(this.tau, false);
    return evaluations + 1;
  }

  private meritAt(tau: number, hasMoved: boolean): number {
    return Math.hypot(this.equations.evaluate(tau ** 2, hasMoved), WEIGHT * this.spread * tau);
  }
}
