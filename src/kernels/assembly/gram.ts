// The Gram matrix of a dense block.

import { multiplyStrips, toFours } from "./strips";
import { clear } from "./vector";
import { Doubles } from "./views";
import { noteWork } from "./work";

/** Rows that are summed at a time, so that they stay in the cache. linalg/kkt.ts sizes the scratch by it. */
export const GRAM_CHUNK = 96;

/** The lower triangle of B' diag(g) B, packed by rows, for g ≥ 0. Rows of no weight cost nothing. */
export function writeGram(rows: i32, cols: i32, block: Doubles, g: Doubles, scratch: Doubles, out: Doubles): void {
  const span = 4 * min(GRAM_CHUNK, rows);
  const strips = scratch.from(16);
  clear((cols * (cols + 1)) / 2, out);
  for (let i = 0; i < rows; ) {
    let depth = 0;
    for (; i < rows && depth < GRAM_CHUNK; i++) {
      if (g[i] !== 0) packColumn(cols, block.from(i * cols), sqrt(g[i]), span, strips.from(4 * depth++));
    }
    for (let p = 0; p < cols && depth > 0; p += 4) {
      for (let q = 0; q <= p; q += 4) {
        multiplyStrips(depth, strips.from((q >> 2) * span), strips.from((p >> 2) * span), scratch);
        addTile(scratch, p, q, min(4, cols - p), out);
      }
    }
    noteWork(f64(depth) * cols * cols);
  }
}

/** A row of B is a column of B'. */
function packColumn(cols: i32, row: Doubles, weight: f64, span: i32, at: Doubles): void {
  const both = f64x2.splat(weight);
  for (const end = row.from(cols & ~3); row !== end; row = row.from(4)) {
    at.setPair(0, f64x2.mul(both, row.pair(0)));
    at.setPair(2, f64x2.mul(both, row.pair(2)));
    at = at.from(span);
  }
  for (let j = 0; j < toFours(cols & 3); j++) at[j] = j < (cols & 3) ? weight * row[j] : 0;
}

function addTile(tile: Doubles, p: i32, q: i32, height: i32, out: Doubles): void {
  for (let i = 0; i < height; i++) {
    const from = tile.from(4 * i);
    const to = out.from((((p + i) * (p + i + 1)) >> 1) + q);
    if (q < p) {
      to.setPair(0, f64x2.add(to.pair(0), from.pair(0)));
      to.setPair(2, f64x2.add(to.pair(2), from.pair(2)));
    } else for (let j = 0; j <= i; j++) to[j] += from[j];
  }
}
