// A variable is no larger than its constraints allow, whatever else the data suggest. A square of map coordinates
// suggests 1e13, and yet a row may hold it to 25.
import { powerOfTwo, roughLog } from "../logarithms";
import { propagate } from "../ranges";
import { Source } from "../source";
import { Doubles, larger } from "../views";
import { roundoffIn } from "./roundoff";

/** Each pass carries a bound through one more row. */
const PASSES = 3;
/** A factor is cut only if it is so many times too large. */
const EXCESS: f64 = 64;

/** Cuts each column's factor to the range of its variable, unless that is round-off. */
export function keepWithinReach(source: Source, column: Doubles): void {
  const n = source.A.cols;
  const lower = source.lower.grown(n, n);
  const upper = source.upper.grown(n, n);
  const sum = Doubles.zeros(2);
  for (let pass = 0; pass < PASSES; pass++) {
    // An equality is left out: it often holds a state, which passes through zero.
    for (let run = source.cones; !run.isEnd; run = run.next) {
      for (let i = run.from; i < run.to && run.isLinear() && run.heads() > 0; i++)
        if (!source.isFree[i]) propagate(source, i, 1, lower, upper, sum);
      for (let k = run.first; k < run.end; k++)
        for (let head = 0; head < run.heads(); head++) propagate(source, run.start[k] + head, 1, lower, upper, sum);
    }
  }
  const roundoff = roundoffIn(source.A.rows, source.b);
  for (let j = 0; j < n; j++) {
    const reach = larger(abs(lower[j]), abs(upper[j]));
    if (reach > roundoff && EXCESS * reach < column[j]) column[j] = powerOfTwo(roughLog(reach));
  }
}
