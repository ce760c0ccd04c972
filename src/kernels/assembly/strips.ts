// Products of matrices, on register tiles of 4 × 4. A strip holds four rows of a matrix, column after column.
import { Access } from "./guards";
import { addProduct, Doubles } from "./views";

export function toFours(count: i32): i32 {
  return (count + 3) & ~3;
}

/** tile[4 j + i] = Σₖ left[4 k + i] · right[4 k + j], over `depth` columns k. */
export function multiplyStrips(depth: i32, left: Doubles, right: Doubles, tile: Doubles): void {
  let a0 = f64x2.splat(0);
  let a1 = a0;
  let b0 = a0;
  let b1 = a0;
  let c0 = a0;
  let c1 = a0;
  let d0 = a0;
  let d1 = a0;
  for (const end = left.from(4 * depth); left !== end; left = left.from(4)) {
    const upper = left.pair(0);
    const lower = left.pair(2);
    let entry = right.twice(0);
    a0 = addProduct(a0, upper, entry);
    a1 = addProduct(a1, lower, entry);
    // The compiler would add each offset in an instruction of its own.
    entry = v128.load64_splat(changetype<usize>(right), 8);
    b0 = addProduct(b0, upper, entry);
    b1 = addProduct(b1, lower, entry);
    entry = v128.load64_splat(changetype<usize>(right), 16);
    c0 = addProduct(c0, upper, entry);
    c1 = addProduct(c1, lower, entry);
    entry = v128.load64_splat(Access.checked(changetype<usize>(right), 32), 24);
    d0 = addProduct(d0, upper, entry);
    d1 = addProduct(d1, lower, entry);
    right = right.from(4);
  }
  tile.setPair(0, a0);
  tile.setPair(2, a1);
  tile.setPair(4, b0);
  tile.setPair(6, b1);
  tile.setPair(8, c0);
  tile.setPair(10, c1);
  tile.setPair(12, d0);
  tile.setPair(14, d1);
}

/** Packs rows of an even `length`, which lie end to end, into strips `span` entries apart. Missing rows are zero. */
export function packRows(count: i32, length: i32, rows: Doubles, span: i32, strips: Doubles): void {
  const zero = f64x2.splat(0);
  for (let i = 0; i < count; i += 2) {
    const first = rows.from(i * length);
    const second = first.from(length);
    let at = strips.from((i >> 2) * span + (i & 2));
    for (let k = 0; k < length; k += 2) {
      const a = first.pair(k);
      const b = i + 1 < count ? second.pair(k) : zero;
      at.setPair(0, v128.shuffle<f64>(a, b, 0, 2));
      at.setPair(4, v128.shuffle<f64>(a, b, 1, 3));
      at = at.from(8);
    }
  }
  if (toFours(count) - count < 2) return;
  const last = strips.from((count >> 2) * span + 2);
  for (let k = 0; k < length; k++) last.setPair(4 * k, zero);
}

/** Undoes `packRows`. */
export function unpackRows(count: i32, length: i32, rows: Doubles, span: i32, strips: Doubles): void {
  for (let i = 0; i < count; i += 2) {
    const first = rows.from(i * length);
    const second = first.from(length);
    let at = strips.from((i >> 2) * span + (i & 2));
    for (let k = 0; k < length; k += 2) {
      first.setPair(k, v128.shuffle<f64>(at.pair(0), at.pair(4), 0, 2));
      if (i + 1 < count) second.setPair(k, v128.shuffle<f64>(at.pair(0), at.pair(4), 1, 3));
      at = at.from(8);
    }
  }
}

/** Multiplies each column of a strip by its factor. */
export function scaleStrip(depth: i32, strip: Doubles, factors: Doubles, out: Doubles): void {
  for (let k = 0; k < depth; k++) {
    const from = strip.from(4 * k);
    const to = out.from(4 * k);
    to.setPair(0, f64x2.mul(from.pair(0), factors.twice(k)));
    to.setPair(2, f64x2.mul(from.pair(2), factors.twice(k)));
  }
}
