// The size of each row and column of a matrix, by which a change of its units shows.
import { Matrix } from "../matrix";
import { clear } from "../vector";
import { Doubles, larger, total } from "../views";

/**
 * Writes Σ |entry| for each row, and then for each column, and returns the largest of a row. A row of one entry is
 * left out of its column, since that of a bound is 1 in any units.
 */
export function sizeLines(A: Matrix, sizes: Doubles): f64 {
  const ofColumns = sizes.from(A.rows);
  const start = A.start;
  const index = A.index;
  const values = A.values;
  clear(A.cols, ofColumns);
  let largest: f64 = 0;
  for (let i = 0, k = 0, rows = A.rows; i < rows; i++) {
    const end = start[i + 1];
    let pairs = f64x2.splat(0);
    let rest: f64 = end - k === 1 ? abs(values[k++]) : 0;
    for (
      let at = ofColumns.from(k < end ? index[k] : 0), last = A.run[i] > 0 ? end - 1 : k;
      k < last;
      k += 2, at = at.from(2)
    ) {
      const pair = f64x2.abs(values.pair(k));
      pairs = f64x2.add(pairs, pair);
      at.setPair(0, f64x2.add(at.pair(0), pair));
    }
    for (; k < end; k++) {
      rest += abs(values[k]);
      ofColumns[index[k]] += abs(values[k]);
    }
    sizes[i] = total(pairs) + rest;
    largest = larger(largest, sizes[i]);
  }
  return largest;
}

/** Whether some size is more than `factor` times its match, either way. */
export function differByFactor(n: i32, sizes: Doubles, matches: Doubles, factor: f64): bool {
  for (let k = 0; k < n; k++) if (sizes[k] > factor * matches[k] || matches[k] > factor * sizes[k]) return true;
  return false;
}
