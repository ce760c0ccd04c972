// Sums in twice the working precision (Ogita, Rump and Oishi, 2005): a sum is held as high + low.
import { Matrix } from "./matrix";
import { Source } from "./source";
import { axpy, scale } from "./vector";
import { Doubles } from "./views";

/** 2²⁷ + 1, which splits a number into two halves whose products are exact (Dekker). */
const SPLITTER: f64 = 134_217_729;

function upperHalf(a: f64): f64 {
  const spread = SPLITTER * a;
  return spread - (spread - a);
}

/** high[i] + low[i] += a b, with the rounding of the product and of the sum kept in low[i]. */
export function addExactly(high: Doubles, low: Doubles, i: i32, a: f64, b: f64): void {
  const product = a * b;
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  const lostInProduct = a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
  const old = high[i];
  const sum = old + product;
  const taken = sum - old;
  high[i] = sum;
  low[i] += lostInProduct + (old - (sum - taken) + (product - taken));
}

/** v += M (x + low), with one rounding for each entry however its terms cancel. */
export function addProductExactly(M: Matrix, x: Doubles, low: Doubles | null, v: Doubles, scratch: Doubles): void {
  for (let i = 0; i < M.rows; i++) {
    scratch[i] = 0;
    for (let k = M.start[i], end = M.start[i + 1]; k < end; k++) {
      addExactly(v, scratch, i, M.values[k], x[M.index[k]]);
      if (low) scratch[i] += M.values[k] * low[M.index[k]];
    }
    v[i] += scratch[i];
  }
}

/** b = the source's b + A x, and c = its c + P x − sign · (A'y + z). */
export function shiftConstants(
  source: Source,
  x: Doubles,
  y: Doubles,
  z: Doubles,
  b: Doubles,
  c: Doubles,
  low: Doubles,
): void {
  const A = source.A;
  const P = source.P;
  const sign = f64(source.sign);
  scale(A.rows, b, 1, source.b);
  addProductExactly(A, x, null, b, low);
  for (let j = 0; j < A.cols; j++) {
    c[j] = source.c[j];
    low[j] = 0;
    addExactly(c, low, j, -sign, z[j]);
    for (let k = P.start[j]; k < P.start[j + 1]; k++) addExactly(c, low, j, P.values[k], x[P.index[k]]);
  }
  for (let i = 0; i < A.rows; i++) {
    if (y[i] === 0) continue;
    for (let k = A.start[i]; k < A.start[i + 1]; k++) addExactly(c, low, A.index[k], A.values[k], -sign * y[i]);
  }
  axpy(A.cols, c, 1, low);
}
