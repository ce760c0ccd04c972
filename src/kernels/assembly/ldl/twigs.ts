// The short columns at the foot of the tree. Loops over so few entries would cost more than the arithmetic in them, so the
// solves take all these entries as one list.
import { Doubles, Ints } from "../views";
import { noteWork } from "../work";
import { Factor, setPivot } from "./shape";

/** Returns the updates that follow theirs. */
export function eliminateTwigs(F: Factor): Ints {
  const values = F.values;
  const belowStart = F.belowStart;
  let targets = F.updates;
  let column = values.from(F.twigs);
  for (let j = 0, twigs = F.twigs; j < twigs; j++) {
    const inverse = setPivot(F, j, values[j]);
    const end = column.from(belowStart[j + 1] - belowStart[j]);
    for (; column !== end; column = column.from(1)) {
      const entry = column[0] * inverse;
      for (let other = column; other !== end; other = other.from(1), targets = targets.from(1))
        values[targets[0]] -= entry * other[0];
      column[0] = entry;
    }
    if ((j & 1023) === 1023) noteWork(2e4);
  }
  return targets;
}

export function solveTwigsForward(F: Factor, x: Doubles): void {
  const row = F.below;
  const column = F.twigOf;
  const L = F.values.from(F.twigs);
  for (let k = 0, end = F.belowStart[F.twigs]; k < end; k++) x[row[k]] -= L[k] * x[column[k]];
}

export function solveTwigsBackward(F: Factor, x: Doubles): void {
  const row = F.below;
  const column = F.twigOf;
  const L = F.values.from(F.twigs);
  for (let k = F.belowStart[F.twigs] - 1; k >= 0; k--) x[column[k]] -= L[k] * x[row[k]];
}
