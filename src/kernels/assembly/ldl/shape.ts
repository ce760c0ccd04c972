// L D L' by supernodes. A supernode's panel holds its own rows and then those below, row by row.
// The twigs, which are supernodes of one short column, have no panels: `values` begins with their diagonal, and goes on
// with their other entries.
import { Doubles, Ints, larger } from "../views";

@unmanaged
export class Factor {
  size: i32;
  supernodes: i32;
  twigs: i32;
  /** The column of each of the twigs' entries. */
  twigOf: Ints;
  /** The node eliminated at each step. */
  order: Ints;
  /** For each supernode: its first column, where its list in `below` begins, and where its panel does. */
  first: Ints;
  belowStart: Ints;
  panelStart: Ints;
  below: Ints;
  /** How many own rows a panel has. If no column of it touches another, one row holds their diagonal. */
  ownRows: Ints;
  /**
   * For a twig, where each product of two of its entries goes. For each update of an ancestor by another supernode: how
   * many columns it touches, then where each remaining row lies there.
   */
  updates: Ints;
  termCount: i32;
  /** Where in `values` each of the matrix's `terms` is added. */
  position: Ints;
  terms: Doubles;
  /** The sign that each pivot must have. */
  sign: Doubles;
  values: Doubles;
  pivot: Doubles;
  inverse: Doubles;
  work: Doubles;
  scratch: Doubles;
  /** Room for the largest panel, in strips. */
  strips: Doubles;
  repairs: i32;
}

/** A pivot below this has lost its digits, and is replaced by at least REPAIRED_PIVOT. */
const LEAST_PIVOT: f64 = 1e-14;
const REPAIRED_PIVOT: f64 = 1e-7;

/** Rows of a panel wider than one column are padded to an even length. */
export function strideOf(width: i32): i32 {
  return width === 1 ? 1 : (width + 1) & ~1;
}

export function setPivot(F: Factor, column: i32, found: f64): f64 {
  const sign = F.sign[column];
  let pivot = found;
  if (!(found * sign > LEAST_PIVOT)) {
    pivot = sign * larger(REPAIRED_PIVOT, abs(found));
    F.repairs++;
  }
  const inverse = 1 / pivot;
  F.pivot[column] = pivot;
  F.inverse[column] = inverse;
  return inverse;
}
