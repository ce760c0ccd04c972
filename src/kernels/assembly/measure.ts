// Products that also sum the sizes of their terms, which are the scale of their rounding.
import { Matrix } from "./matrix";
import { clear } from "./vector";
import { addProduct, Doubles, totals } from "./views";

/** All bits but the sign. Held in a register, it is quicker than `abs`. */
const MAGNITUDE: i64 = i64.MAX_VALUE;

/** out = A x and size = |A| |x|. */
export function measureProduct(A: Matrix, x: Doubles, out: Doubles, size: Doubles): void {
  const start = A.start;
  const index = A.index;
  const values = A.values;
  const run = A.run;
  for (let i = 0, k = 0, rows = A.rows; i < rows; ) {
    const end = start[i + 1];
    if (run[i] >= 4) {
      const height = run[i] & ~3;
      measureBlock(height, end - k, values.from(k), x.from(index[k]), out.from(i), size.from(i));
      i += height;
      k = start[i];
      continue;
    }
    let sum: f64 = 0;
    let sumAbs: f64 = 0;
    for (; k < end; k++) {
      const term = values[k] * x[index[k]];
      sum += term;
      sumAbs += abs(term);
    }
    out[i] = sum;
    size[i++] = sumAbs;
  }
}

/** On a dense block whose rows are a multiple of four. */
function measureBlock(rows: i32, cols: i32, a: Doubles, x: Doubles, out: Doubles, size: Doubles): void {
  const mask = i64x2.splat(MAGNITUDE);
  const pairsEnd = x.from(cols & ~1);
  for (let i = 0; i < rows; i += 4) {
    let b = a.from(cols);
    let c = b.from(cols);
    let d = c.from(cols);
    let sumA = f64x2.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    let sizeA = sumA;
    let sizeB = sumA;
    let sizeC = sumA;
    let sizeD = sumA;
    for (let at = x; at !== pairsEnd; at = at.from(2), a = a.from(2), b = b.from(2), c = c.from(2), d = d.from(2)) {
      const pair = at.pair(0);
      const pairAbs = v128.and(pair, mask);
      let entry = a.pair(0);
      sumA = addProduct(sumA, entry, pair);
      sizeA = addProduct(sizeA, v128.and(entry, mask), pairAbs);
      entry = b.pair(0);
      sumB = addProduct(sumB, entry, pair);
      sizeB = addProduct(sizeB, v128.and(entry, mask), pairAbs);
      entry = c.pair(0);
      sumC = addProduct(sumC, entry, pair);
      sizeC = addProduct(sizeC, v128.and(entry, mask), pairAbs);
      entry = d.pair(0);
      sumD = addProduct(sumD, entry, pair);
      sizeD = addProduct(sizeD, v128.and(entry, mask), pairAbs);
    }
    const upper = cols & 1 ? f64x2.mul(f64x2(a[0], b[0]), pairsEnd.twice(0)) : f64x2.splat(0);
    const lower = cols & 1 ? f64x2.mul(f64x2(c[0], d[0]), pairsEnd.twice(0)) : f64x2.splat(0);
    out.setPair(i, f64x2.add(totals(sumA, sumB), upper));
    out.setPair(i + 2, f64x2.add(totals(sumC, sumD), lower));
    size.setPair(i, f64x2.add(totals(sizeA, sizeB), v128.and(upper, mask)));
    size.setPair(i + 2, f64x2.add(totals(sizeC, sizeD), v128.and(lower, mask)));
    a = d.from(cols & 1);
  }
}

/** out = A'y and size = |A'| |y|. */
export function measureTransposed(A: Matrix, y: Doubles, out: Doubles, size: Doubles): void {
  clear(A.cols, out);
  clear(A.cols, size);
  const rows = A.rows;
  const start = A.start;
  const index = A.index;
  const values = A.values;
  for (let i = 0; i < rows; i++) {
    const weight = y[i];
    if (weight === 0) continue;
    let k = start[i];
    const end = start[i + 1];
    if (A.run[i] >= 4 && i + 4 <= rows && y[i + 1] !== 0) {
      measureFourRows(end - k, values.from(k), y.from(i), out.from(index[k]), size.from(index[k]));
      i += 3;
    } else if (A.run[i] > 0) {
      measureRow(end - k, values.from(k), weight, out.from(index[k]), size.from(index[k]));
    } else {
      for (; k < end; k++) {
        const term = values[k] * weight;
        out[index[k]] += term;
        size[index[k]] += abs(term);
      }
    }
  }
}

function measureRow(cols: i32, a: Doubles, weight: f64, out: Doubles, size: Doubles): void {
  const mask = i64x2.splat(MAGNITUDE);
  const both = f64x2.splat(weight);
  for (const end = a.from(cols & ~1); a !== end; a = a.from(2), out = out.from(2), size = size.from(2)) {
    const term = f64x2.mul(a.pair(0), both);
    out.setPair(0, f64x2.add(out.pair(0), term));
    size.setPair(0, f64x2.add(size.pair(0), v128.and(term, mask)));
  }
  if ((cols & 1) === 0) return;
  out[0] += a[0] * weight;
  size[0] += abs(a[0] * weight);
}

function measureFourRows(cols: i32, a: Doubles, y: Doubles, out: Doubles, size: Doubles): void {
  const mask = i64x2.splat(MAGNITUDE);
  const ya = y.twice(0);
  const yb = y.twice(1);
  const yc = y.twice(2);
  const yd = y.twice(3);
  let b = a.from(cols);
  let c = b.from(cols);
  let d = c.from(cols);
  for (const end = a.from(cols & ~1); a !== end; a = a.from(2), b = b.from(2), c = c.from(2), d = d.from(2)) {
    const termA = f64x2.mul(a.pair(0), ya);
    const termB = f64x2.mul(b.pair(0), yb);
    const termC = f64x2.mul(c.pair(0), yc);
    const termD = f64x2.mul(d.pair(0), yd);
    const upper = f64x2.add(v128.and(termA, mask), v128.and(termB, mask));
    const lower = f64x2.add(v128.and(termC, mask), v128.and(termD, mask));
    out.setPair(0, f64x2.add(out.pair(0), f64x2.add(f64x2.add(termA, termB), f64x2.add(termC, termD))));
    size.setPair(0, f64x2.add(size.pair(0), f64x2.add(upper, lower)));
    out = out.from(2);
    size = size.from(2);
  }
  if ((cols & 1) === 0) return;
  out[0] += a[0] * y[0] + b[0] * y[1] + c[0] * y[2] + d[0] * y[3];
  size[0] += abs(a[0] * y[0]) + abs(b[0] * y[1]) + abs(c[0] * y[2]) + abs(d[0] * y[3]);
}
