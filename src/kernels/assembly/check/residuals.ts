// What the check of an optimum finds. docs/accuracy.md states the rule, with the same letters.

/** U: terms count up to this size, so that large ones which cancel cannot hide a residual. */
export const MOST_TERMS: f64 = 100;
/** θ: terms that vanish count as this share of the level. In the fallback they count as all of it. */
export const FLOOR: f64 = 1e-4;
/** E adds up errors that mostly cancel, so the fallback allows it so many times the tolerance. */
export const PESSIMISM: f64 = 10;

@unmanaged
export class Residuals {
  /** Given: τ, and the constant of the objective. */
  tolerance: f64;
  offset: f64;

  objective: f64;
  /** The rule, and the part of its gap that is the objective's. */
  primal: f64;
  dual: f64;
  gap: f64;
  relativeError: f64;
  /** The fallback, and what it has taken off the dual residual as round-off in P x. */
  loosePrimal: f64;
  looseDual: f64;
  looseGap: f64;
  excusedByP: f64;
  /** (|f| + E) / ζ */
  besideZero: f64;
  /** Where the primal and the dual residual are largest, or −1. */
  worstRow: f64;
  worstColumn: f64;

  /** 1 if c = 0 and P x = 0. */
  isLeast: f64;
  /** ξ and η, and the largest terms of the rows, of those and x, and of P x + c. */
  primalLevel: f64;
  dualLevel: f64;
  mostOfRows: f64;
  mostOfPrimal: f64;
  mostOfGradient: f64;
  /** |y|'t and |c|'|x| */
  pricedRows: f64;
  pricedColumns: f64;
  /** What rounding a refined x does to the objective. */
  ofRounding: f64;
  /** E, and what the rule adds to it. */
  error: f64;
  farError: f64;
  /** The worst slack of any one constraint with a multiplier, and the worst product of the two shares. */
  complementarity: f64;
  looseComplementarity: f64;
}
