// Dust is what rounding left of a zero in the data, as cos(π/2) does. It is used as it was sent, but it says nothing of
// how large a variable is, or of what matters in a row.
import { meanLog, powerOfTwo } from "../logarithms";
import { Source } from "../source";
import { Doubles, larger, smaller } from "../views";

/** A datum is dust only if it is below this, and below this share of the data beside it. */
export const FAINT: f64 = 1e-13;

/** The size below which an entry of b or c is dust. */
export function dustOf(n: i32, v: Doubles): f64 {
  return FAINT * smaller(1, powerOfTwo(meanLog(n, v)));
}

/** The same for each column of A, beside its cost and its entries. A bound's entry is 1 in any units, and is left out. */
export function dustOfColumns(source: Source): Doubles {
  const A = source.A;
  const dust = Doubles.zeros(A.cols);
  for (let run = source.cones; !run.isEnd; run = run.next) {
    for (let i = run.from; i < run.to; i++) {
      if (run.isLinear() && A.start[i + 1] - A.start[i] === 1) continue;
      for (let k = A.start[i], end = A.start[i + 1]; k < end; k++)
        dust[A.index[k]] = larger(dust[A.index[k]], abs(A.values[k]));
    }
  }
  for (let j = 0; j < A.cols; j++) dust[j] = FAINT * smaller(1, larger(dust[j], abs(source.c[j])));
  return dust;
}

/** The same for each cost, beside the other costs and its own column. There a bound's entry counts beside the bound. */
export function dustOfCosts(source: Source): Doubles {
  const A = source.A;
  const dust = Doubles.zeros(A.cols);
  for (let i = 0; i < A.rows; i++) {
    const level = A.start[i + 1] - A.start[i] === 1 ? abs(source.b[i]) : 1;
    for (let k = A.start[i], end = level > 0 ? A.start[i + 1] : k; k < end; k++)
      dust[A.index[k]] = larger(dust[A.index[k]], (FAINT * abs(A.values[k])) / level);
  }
  const besideOthers = dustOf(A.cols, source.c);
  for (let j = 0; j < A.cols; j++) if (dust[j] === 0 || dust[j] > besideOthers) dust[j] = besideOthers;
  return dust;
}
