// A supernode of several columns. Its panel is packed into strips, factorised four columns at a time, and then
// subtracted from its ancestors.
import { multiplyStrips, packRows, scaleStrip, toFours, unpackRows } from "../strips";
import { multiplyEach } from "../vector";
import { addProduct, Doubles, Ints } from "../views";
import { noteWork } from "../work";
import { Factor, setPivot, strideOf } from "./shape";

export function eliminatePanel(F: Factor, s: i32, updates: Ints): Ints {
  const width = F.first[s + 1] - F.first[s];
  const height = F.belowStart[s + 1] - F.belowStart[s];
  const stride = strideOf(width);
  const span = 4 * toFours(width);
  const own = F.values.from(F.panelStart[s]);
  const below = own.from(F.ownRows[s] * stride);
  if (F.ownRows[s] === 1) {
    for (let j = 0; j < width; j++) setPivot(F, F.first[s] + j, own[j]);
    for (let i = 0; i < height; i++)
      multiplyEach(width, below.from(i * stride), 1, below.from(i * stride), F.inverse.from(F.first[s]));
    packRows(height, stride, below, span, F.strips);
    return updateAncestors(F, s, F.strips, updates);
  }
  const ownStrips = F.strips;
  const belowStrips = ownStrips.from((toFours(width) >> 2) * span);
  packRows(width, stride, own, span, ownStrips);
  packRows(height, stride, below, span, belowStrips);
  for (let j = 0; j < width; j += 4)
    factorFour(F, F.first[s], j, min(4, width - j), span, belowStrips.from((toFours(height) >> 2) * span));
  unpackRows(width, stride, own, span, ownStrips);
  unpackRows(height, stride, below, span, belowStrips);
  return updateAncestors(F, s, belowStrips, updates);
}

/** Finishes `count` columns from j on, in each strip from their diagonal to `end`. */
function factorFour(F: Factor, first: i32, j: i32, count: i32, span: i32, end: Doubles): void {
  const diagonalStrip = F.strips.from((j >> 2) * span);
  const diagonal = diagonalStrip.from(4 * j);
  const tile = F.scratch;
  const LD = tile.from(16);
  const weights = tile.from(32);
  const inverse = F.inverse.from(first + j);
  scaleStrip(j, diagonalStrip, F.pivot.from(first), weights);
  multiplyStrips(j, diagonalStrip, weights, tile);
  for (let q = 0; q < count; q++) {
    for (let i = q; i < count; i++) {
      let entry = diagonal[4 * q + i] - tile[4 * q + i];
      for (let k = 0; k < q; k++) entry += diagonal[4 * k + i] * LD[4 * k + q];
      if (i === q) setPivot(F, first + j + q, entry);
      LD[4 * q + i] = -entry;
      diagonal[4 * q + i] = entry * inverse[q];
    }
  }
  for (let strip = diagonalStrip.from(span); strip !== end; strip = strip.from(span)) {
    multiplyStrips(j, strip, weights, tile);
    solveTile(count, tile, LD, inverse, strip.from(4 * j));
  }
}

/** Column q of `out` becomes (out − tile + Σₖ outₖ · LD[4 k + q]) · inverse[q], over k < q. */
function solveTile(count: i32, tile: Doubles, LD: Doubles, inverse: Doubles, out: Doubles): void {
  for (let half = 0; half < 4; half += 2) {
    const known = tile.from(half);
    const at = out.from(half);
    const a = f64x2.mul(f64x2.sub(at.pair(0), known.pair(0)), inverse.twice(0));
    at.setPair(0, a);
    if (count === 1) continue;
    const b = f64x2.mul(addProduct(f64x2.sub(at.pair(4), known.pair(4)), a, LD.twice(1)), inverse.twice(1));
    at.setPair(4, b);
    if (count === 2) continue;
    const third = addProduct(f64x2.sub(at.pair(8), known.pair(8)), a, LD.twice(2));
    const c = f64x2.mul(addProduct(third, b, LD.twice(6)), inverse.twice(2));
    at.setPair(8, c);
    if (count === 3) continue;
    const fourth = addProduct(addProduct(f64x2.sub(at.pair(12), known.pair(12)), a, LD.twice(3)), b, LD.twice(7));
    at.setPair(12, f64x2.mul(addProduct(fourth, c, LD.twice(11)), inverse.twice(3)));
  }
}

/** Subtracts L D L' of the rows below. Tiles may spill over the diagonal, into entries that are never read. */
function updateAncestors(F: Factor, s: i32, strips: Doubles, updates: Ints): Ints {
  const width = F.first[s + 1] - F.first[s];
  const height = F.belowStart[s + 1] - F.belowStart[s];
  const stride = strideOf(width);
  const span = 4 * toFours(width);
  const below = F.below.from(F.belowStart[s]);
  const L = F.values.from(F.panelStart[s] + F.ownRows[s] * stride);
  const tile = F.scratch;
  const LD = tile.from(16);
  for (let p = 0; p < height; ) {
    const rowAt = updates.from(1 - p);
    const count = updates[0];
    noteWork(f64(height - p) * count * width);
    packRows(count, stride, L.from(p * stride), span, LD);
    for (let j = 0; j < count; j += 4) {
      scaleStrip(width, LD.from((j >> 2) * span), F.pivot.from(F.first[s]), LD.from((j >> 2) * span));
    }
    for (let top = p & ~3; top < height; top += 4) {
      const from = max(top, p);
      const to = min(top + 4, height);
      for (let j = 0, wide = min(count, to - p); j < wide; j += 4) {
        multiplyStrips(width, LD.from((j >> 2) * span), strips.from((top >> 2) * span), tile);
        subtractTile(
          to - from,
          min(4, count - j),
          tile.from(4 * (from - top)),
          F.values,
          rowAt.from(from),
          below.from(p + j),
        );
      }
    }
    updates = rowAt.from(height);
    p += count;
  }
  return updates;
}

/** target[rowAt[i] + colAt[j]] −= tile[4 i + j] */
function subtractTile(rows: i32, cols: i32, tile: Doubles, target: Doubles, rowAt: Ints, colAt: Ints): void {
  if (cols === 4 && colAt[3] === colAt[0] + 3) {
    const corner = target.from(colAt[0]);
    for (let i = 0; i < rows; i++, tile = tile.from(4)) {
      const row = corner.from(rowAt[i]);
      row.setPair(0, f64x2.sub(row.pair(0), tile.pair(0)));
      row.setPair(2, f64x2.sub(row.pair(2), tile.pair(2)));
    }
    return;
  }
  for (let j = 0; j < cols; j++) {
    const column = target.from(colAt[j]);
    for (let i = 0; i < rows; i++) column[rowAt[i]] -= tile[4 * i + j];
  }
}
