// Products with a matrix of compressed rows. Its dense blocks take the SIMD path.
import { addRowsOfBlock, multiplyBlock } from "./dense";
import { axpy, clear, dot } from "./vector";
import { Doubles, Ints } from "./views";

@unmanaged
export class Matrix {
  rows: i32;
  cols: i32;
  start: Ints;
  index: Ints;
  /** How many rows, from this one on, fill the same unbroken range of columns. Zero for a sparse row. */
  run: Ints;
  values: Doubles;
}

/** A shorter row gains nothing from SIMD. */
const LEAST_DENSE_LENGTH = 4;

/** An empty matrix with room for so many entries. */
export function newMatrix(rows: i32, cols: i32, entries: i32): Matrix {
  const A = changetype<Matrix>(__alloc(offsetof<Matrix>()));
  A.rows = rows;
  A.cols = cols;
  A.start = Ints.zeros(rows + 1);
  A.index = Ints.zeros(entries);
  A.run = Ints.zeros(rows + 1);
  A.values = Doubles.zeros(entries);
  return A;
}

/** Fills `run` from the pattern. */
export function markDenseRuns(A: Matrix): void {
  const start = A.start;
  const index = A.index;
  for (let i = A.rows - 1; i >= 0; i--) {
    const length = start[i + 1] - start[i];
    if (length < LEAST_DENSE_LENGTH || index[start[i + 1] - 1] - index[start[i]] + 1 !== length) continue;
    const isLikeNext =
      A.run[i + 1] > 0 && start[i + 2] - start[i + 1] === length && index[start[i + 1]] === index[start[i]];
    A.run[i] = isLikeNext ? A.run[i + 1] + 1 : 1;
  }
}

export function diagonalOf(A: Matrix, j: i32): f64 {
  let low = A.start[j];
  for (let high = A.start[j + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (A.index[middle] === j) return A.values[middle];
    if (A.index[middle] < j) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/** Modelling tools give a row of data a helper variable or two, which lie before it or after. */
const HELPERS = 2;
const LEAST_STRETCH = 12;

/** Whether the entries [from, to) of a sparse row fill a range of columns, but for the first few and the last few. */
function isNearlyDense(index: Ints, from: i32, to: i32): bool {
  const span = to - from - 2 * HELPERS - 1;
  return span >= LEAST_STRETCH && index[from + HELPERS + span] - index[from + HELPERS] === span;
}

/** out = A x */
export function multiply(A: Matrix, x: Doubles, out: Doubles): void {
  const rows = A.rows;
  const start = A.start;
  const index = A.index;
  const values = A.values;
  const run = A.run;
  if (start[rows] === 0) {
    clear(rows, out);
    return;
  }
  for (let i = 0, k = 0; i < rows; ) {
    const end = start[i + 1];
    const height = run[i];
    if (height > 0) {
      multiplyBlock(height, end - k, values.from(k), end - k, x.from(index[k]), out.from(i));
      i += height;
      k = start[i];
    } else {
      let sum: f64 = 0;
      if (isNearlyDense(index, k, end)) {
        for (const first = k + HELPERS; k < first; k++) sum += values[k] * x[index[k]];
        sum += dot(end - HELPERS - k, values.from(k), x.from(index[k]));
        k = end - HELPERS;
      }
      for (; k < end; k++) sum += values[k] * x[index[k]];
      out[i++] = sum;
    }
  }
}

/** out += Σ y[i − from] · (row i), over from ≤ i < to. */
export function addRows(A: Matrix, from: i32, to: i32, y: Doubles, out: Doubles): void {
  const start = A.start;
  const index = A.index;
  const values = A.values;
  const run = A.run;
  for (let i = from; i < to; ) {
    let k = start[i];
    const end = start[i + 1];
    if (run[i] > 0) {
      const height = min(run[i], to - i);
      addRowsOfBlock(height, end - k, values.from(k), end - k, y.from(i - from), out.from(index[k]));
      i += height;
    } else {
      const weight = y[i++ - from];
      if (weight === 0) continue;
      if (isNearlyDense(index, k, end)) {
        for (const first = k + HELPERS; k < first; k++) out[index[k]] += weight * values[k];
        axpy(end - HELPERS - k, out.from(index[k]), weight, values.from(k));
        k = end - HELPERS;
      }
      for (; k < end; k++) out[index[k]] += weight * values[k];
    }
  }
}
