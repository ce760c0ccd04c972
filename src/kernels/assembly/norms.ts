import { diagonalOf } from "./matrix";
import { Source } from "./source";
import { total } from "./views";

/**
 * Sets Σ |entry| for each row of A, or 1 if it is empty, and for each column with its entry on the diagonal of P. A linear row of one entry
 * is left out of its column, since that of a bound is 1 in any units.
 */
export function findNorms(source: Source): void {
  const A = source.A;
  const start = A.start;
  const index = A.index;
  const values = A.values;
  const ofColumns = source.columnNorms;
  for (let j = 0; j < A.cols; j++) ofColumns[j] = abs(diagonalOf(source.P, j));
  for (let run = source.cones, k = 0; !run.isEnd; run = run.next) {
    for (let i = run.from, to = run.to, isLinear = run.isLinear(); i < to; i++) {
      const end = start[i + 1];
      let pairs = f64x2.splat(0);
      let rest: f64 = isLinear && end - k === 1 ? abs(values[k++]) : 0;
      if (A.run[i] > 0) {
        for (let at = ofColumns.from(index[k]); k + 1 < end; k += 2, at = at.from(2)) {
          const pair = f64x2.abs(values.pair(k));
          pairs = f64x2.add(pairs, pair);
          at.setPair(0, f64x2.add(at.pair(0), pair));
        }
      }
      for (; k < end; k++) {
        rest += abs(values[k]);
        ofColumns[index[k]] += abs(values[k]);
      }
      source.rowNorms[i] = total(pairs) + rest > 0 ? total(pairs) + rest : 1;
    }
  }
}
