// Round-off in place of a zero, as in cos(π/2), is used as it was sent. But it must not set a scale factor.
import { meanLog, powerOfTwo } from "../logarithms";
import { Source } from "../source";
import { Doubles, larger, smaller } from "../views";

/** A datum is round-off only if it is below this, and below this share of the data beside it. */
export const NEGLIGIBLE: f64 = 1e-13;

/** The size below which an entry of b or c is round-off. */
export function roundoffIn(n: i32, v: Doubles): f64 {
  return NEGLIGIBLE * smaller(1, powerOfTwo(meanLog(n, v)));
}

/** The same for each column of A, beside its cost and its entries. A bound's entry is 1 in any units, and is left out. */
export function roundoffInColumns(source: Source): Doubles {
  const A = source.A;
  const roundoff = Doubles.zeros(A.cols);
  for (let run = source.cones; !run.isEnd; run = run.next) {
    for (let i = run.from; i < run.to; i++) {
      if (run.isLinear() && A.start[i + 1] - A.start[i] === 1) continue;
      for (let k = A.start[i], end = A.start[i + 1]; k < end; k++)
        roundoff[A.index[k]] = larger(roundoff[A.index[k]], abs(A.values[k]));
    }
  }
  for (let j = 0; j < A.cols; j++) roundoff[j] = NEGLIGIBLE * smaller(1, larger(roundoff[j], abs(source.c[j])));
  return roundoff;
}
