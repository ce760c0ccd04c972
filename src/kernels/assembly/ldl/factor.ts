import { clear } from "../vector";
import { Ints } from "../views";
import { noteWork } from "../work";
import { eliminatePanel } from "./panel";
import { Factor, setPivot } from "./shape";
import { eliminateTwigs } from "./twigs";

/** Returns how many pivots had to be repaired. */
export function factor(F: Factor): i32 {
  F.repairs = 0;
  const values = F.values;
  const position = F.position;
  const terms = F.terms;
  clear(F.panelStart[F.supernodes], values);
  for (let k = 0, end = F.termCount; k < end; k++) values[position[k]] += terms[k];
  let updates = eliminateTwigs(F);
  for (let s = F.twigs; s < F.supernodes; s++) {
    updates = F.first[s + 1] - F.first[s] === 1 ? eliminateColumn(F, s, updates) : eliminatePanel(F, s, updates);
  }
  return F.repairs;
}

function eliminateColumn(F: Factor, s: i32, updates: Ints): Ints {
  const values = F.values;
  const below = F.below.from(F.belowStart[s]);
  const height = F.belowStart[s + 1] - F.belowStart[s];
  const column = values.from(F.panelStart[s] + 1);
  const inverse = setPivot(F, F.first[s], column[-1]);
  noteWork(f64(height) * height);
  for (let p = 0; p < height; ) {
    const rowAt = updates.from(1 - p);
    const end = p + updates[0];
    updates = rowAt.from(height);
    for (; p < end; p++) {
      const entry = column[p] * inverse;
      const target = values.from(below[p]);
      for (let i = p; i < height; i++) target[rowAt[i]] -= entry * column[i];
      column[p] = entry;
    }
  }
  return updates;
}
