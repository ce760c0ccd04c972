import { Doubles, larger } from "../views";

/**
 * A symmetric positive matrix, block by block. On a linear row it is `diagonal`. On a curved cone it has the eigenvalue
 * `along` on (1, t), `across` on (1, −t), and `diagonal` on the rest; `frame` holds (1, t), with t a unit vector.
 */
@unmanaged
export class Metric {
  diagonal: Doubles;
  frame: Doubles;
  along: Doubles;
  across: Doubles;
}

/** Stands for ds/dy = ∞, in a direction that has no multiplier. */
export const IDLE: f64 = 1e20;

/** The root y ≥ 0 of y (y − v) = μ; with μ = 0 that is max(v, 0). */
export function positivePart(v: f64, mu: f64): f64 {
  return mu === 0 ? larger(v, 0) : smoothPositivePart(v, mu);
}

function smoothPositivePart(v: f64, mu: f64): f64 {
  const far = 0.5 * (abs(v) + sqrt(v * v + 4 * mu));
  return v > 0 ? far : mu / far;
}

/** s / y, up to IDLE. */
export function ratio(s: f64, y: f64): f64 {
  return s >= IDLE * y ? IDLE : s / y;
}

/** The square of an eigenvalue of v, unless H agrees with its sign. A positive one goes with a small one of H. */
export function misfit(eigenvalue: f64, h: f64): f64 {
  return eigenvalue > 0 === h < 1 ? 0 : eigenvalue * eigenvalue;
}
