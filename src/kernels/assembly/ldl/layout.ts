// Where each term of the matrix and each update of an ancestor goes in the factor's panels.
import { Doubles, Ints } from "../views";
import { noteWork } from "../work";
import { Analysis } from "./analysis";
import { invert, VISIT } from "./graph";
import { Factor, strideOf } from "./shape";

/** Fills the arrays of F that never change. They must have the lengths that `analyse` gave. */
export function layOutFactor(analysis: Analysis, signOfNode: Doubles, F: Factor): void {
  for (let k = 0; k < F.size; k++) {
    F.order[k] = analysis.tree.order[k];
    F.sign[k] = signOfNode[F.order[k]];
  }
  for (let s = 0; s < F.supernodes; s++) {
    F.first[s + 1] = analysis.first[s + 1];
    F.belowStart[s + 1] = analysis.belowStart[s + 1];
    F.ownRows[s] = analysis.ownRows[s];
    const rows = F.ownRows[s] + F.belowStart[s + 1] - F.belowStart[s];
    F.panelStart[s + 1] = F.panelStart[s] + rows * strideOf(F.first[s + 1] - F.first[s]);
  }
  for (let p = 0, end = F.belowStart[F.supernodes]; p < end; p++) F.below[p] = analysis.below[p];
  planUpdates(F, analysis.owner, planTwigs(F, analysis.owner));
  locateTerms(F, analysis);
}

/** Returns how many updates they make. */
function planTwigs(F: Factor, owner: Ints): i32 {
  const below = F.below;
  let at = 0;
  for (let s = 0; s < F.twigs; s++) {
    for (let p = F.belowStart[s], end = F.belowStart[s + 1]; p < end; p++) {
      F.twigOf[p] = s;
      for (let i = p; i < end; i++) F.updates[at++] = locate(F, owner[below[p]], below[i], below[p]);
    }
    noteWork(VISIT * (F.belowStart[s + 1] - F.belowStart[s]));
  }
  return at;
}

function planUpdates(F: Factor, owner: Ints, at: i32): void {
  const below = F.below;
  const updates = F.updates;
  for (let s = F.twigs; s < F.supernodes; s++) {
    for (let p = F.belowStart[s], end = F.belowStart[s + 1]; p < end; ) {
      const target = owner[below[p]];
      const first = F.first[target];
      const stride = strideOf(F.first[target + 1] - first);
      let count = 1;
      while (p + count < end && owner[below[p + count]] === target) count++;
      updates[at++] = count;
      for (let i = p, row = 0; i < end; i++, row++) {
        row = findRow(F, target, below[i], row);
        updates[at++] = F.panelStart[target] + row * stride - first;
      }
      noteWork(VISIT * (end - p));
      p += count;
    }
  }
}

function locateTerms(F: Factor, analysis: Analysis): void {
  const places = analysis.places;
  const rank = invert(F.size, F.order);
  for (let k = 0; k < places.count; k++) {
    const i = max(rank[places.row[k]], rank[places.col[k]]);
    const j = min(rank[places.row[k]], rank[places.col[k]]);
    F.position[k] = locate(F, analysis.owner[j], i, j);
    noteWork(2 * VISIT);
  }
}

/** Where in `values` the entry (i, j) of supernode s is. */
function locate(F: Factor, s: i32, i: i32, j: i32): i32 {
  const row = findRow(F, s, i, 0);
  if (s < F.twigs) return row === 0 ? s : F.twigs + F.belowStart[s] + row - 1;
  return F.panelStart[s] + row * strideOf(F.first[s + 1] - F.first[s]) + j - F.first[s];
}

/** The row of panel s that holds row i of L. It is not before `least`, and often just there. */
function findRow(F: Factor, s: i32, i: i32, least: i32): i32 {
  const ownRows = F.ownRows[s];
  if (i < F.first[s + 1]) return min(i - F.first[s], ownRows - 1);
  const rows = F.below.from(F.belowStart[s]);
  let low = max(0, least - ownRows);
  if (rows[low] === i) return ownRows + low;
  for (let high = F.belowStart[s + 1] - F.belowStart[s] - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (rows[middle] < i) low = middle + 1;
    else high = middle;
  }
  return ownRows + low;
}
