import { Doubles } from "../views";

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

/** The pair (y, s) ≥ 0 with y − s = v and y s = μ. With μ = 0, y is max(v, 0). */
export function split(v: f64, mu: f64): v128 {
  const signed = f64x2(v, -v);
  if (mu === 0) return f64x2.pmax(signed, f64x2.splat(0));
  const far = 0.5 * (abs(v) + sqrt(v * v + 4 * mu));
  return v128.bitselect(f64x2.splat(far), f64x2.splat(mu / far), f64x2.gt(signed, f64x2.splat(0)));
}

export function multiplierOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}

export function slackOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 1);
}

/** s / y, up to IDLE. */
export function ratioOf(pair: v128): f64 {
  return slackOf(pair) >= IDLE * multiplierOf(pair) ? IDLE : slackOf(pair) / multiplierOf(pair);
}

/** The square of an eigenvalue of v, unless H agrees with its sign. A positive one goes with a small one of H. */
export function misfit(eigenvalue: f64, h: f64): f64 {
  return eigenvalue > 0 === h < 1 ? 0 : eigenvalue * eigenvalue;
}
