import { addRowsOfBlock, multiplyBlock } from "../dense";
import { axpy, dot, multiplyEach } from "../vector";
import { Doubles } from "../views";
import { Factor, strideOf } from "./shape";
import { solveTwigsBackward, solveTwigsForward } from "./twigs";

/** Replaces `right` by the solution. */
export function solve(F: Factor, right: Doubles): void {
  const x = F.work;
  const order = F.order;
  const size = F.size;
  for (let i = 0; i < size; i++) x[i] = right[order[i]];
  solveTwigsForward(F, x);
  solveForward(F, x);
  multiplyEach(size, x, 1, x, F.inverse);
  solveBackward(F, x);
  solveTwigsBackward(F, x);
  for (let i = 0; i < size; i++) right[order[i]] = x[i];
}

function solveForward(F: Factor, x: Doubles): void {
  const first = F.first;
  const belowStart = F.belowStart;
  const below = F.below;
  let panel = F.values.from(F.panelStart[F.twigs]);
  for (let s = F.twigs, supernodes = F.supernodes; s < supernodes; s++) {
    const own = x.from(first[s]);
    const width = first[s + 1] - first[s];
    const rows = below.from(belowStart[s]);
    const height = belowStart[s + 1] - belowStart[s];
    if (width === 1) {
      const known = own[0];
      for (let i = 0; i < height; i++) x[rows[i]] -= panel[i + 1] * known;
      panel = panel.from(height + 1);
      continue;
    }
    const stride = strideOf(width);
    const product = F.scratch;
    const ownRows = F.ownRows[s];
    for (let j = 1; j < ownRows; j++) own[j] -= dot(j, panel.from(j * stride), own);
    multiplyBlock(height, width, panel.from(ownRows * stride), stride, own, product);
    for (let i = 0; i < height; i++) x[rows[i]] -= product[i];
    panel = panel.from((ownRows + height) * stride);
  }
}

function solveBackward(F: Factor, x: Doubles): void {
  const first = F.first;
  const belowStart = F.belowStart;
  const panelStart = F.panelStart;
  const below = F.below;
  const values = F.values;
  for (let s = F.supernodes - 1; s >= F.twigs; s--) {
    const own = x.from(first[s]);
    const width = first[s + 1] - first[s];
    const rows = below.from(belowStart[s]);
    const height = belowStart[s + 1] - belowStart[s];
    const panel = values.from(panelStart[s]);
    if (width === 1) {
      let sum = own[0];
      for (let i = height - 1; i >= 0; i--) sum -= panel[i + 1] * x[rows[i]];
      own[0] = sum;
      continue;
    }
    const stride = strideOf(width);
    const known = F.scratch;
    for (let i = 0; i < height; i++) known[i] = -x[rows[i]];
    addRowsOfBlock(height, width, panel.from(F.ownRows[s] * stride), stride, known, own);
    for (let j = F.ownRows[s] - 1; j > 0; j--) axpy(j, own, -own[j], panel.from(j * stride));
  }
}
