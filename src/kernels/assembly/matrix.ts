// Products with a matrix of compressed rows. Its dense blocks take the SIMD path, and its short rows a loop of their own.
import { addRowsOfBlock, multiplyBlock } from "./dense";
import { axpy, clear, dot } from "./vector";
import { Doubles, Ints } from "./views";

@unmanaged
export class Matrix {
  rows: i32;
  cols: i32;
  start: Ints;
  index: Ints;
  /**
   * How many rows, from this one on, fill the same unbroken range of columns, or minus how many are short. Zero for a long
   * sparse row.
   */
  run: Ints;
  values: Doubles;
}

/** A shorter row gains nothing from SIMD. */
const LEAST_DENSE_LENGTH = 4;
/** Up to this length, it costs more to choose a way through a row than to multiply it. */
const SHORT = 8;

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
export function markRuns(A: Matrix): void {
  const start = A.start;
  const index = A.index;
  for (let i = A.rows - 1; i >= 0; i--) {
    const length = start[i + 1] - start[i];
    if (length < LEAST_DENSE_LENGTH || index[start[i + 1] - 1] - index[start[i]] + 1 !== length) {
      A.run[i] = length <= SHORT ? min(A.run[i + 1], 0) - 1 : 0;
      continue;
    }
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
  for (let i = 0; i < rows; i += max(1, abs(run[i]))) {
    let k = start[i];
    const end = start[i + 1];
    if (run[i] < 0) {
      multiplyShortRows(A, i, -run[i], x, out.from(i));
    } else if (run[i] > 0) {
      multiplyBlock(run[i], end - k, values.from(k), end - k, x.from(index[k]), out.from(i));
    } else {
      let sum: f64 = 0;
      if (isNearlyDense(index, k, end)) {
        for (const first = k + HELPERS; k < first; k++) sum += values[k] * x[index[k]];
        sum += dot(end - HELPERS - k, values.from(k), x.from(index[k]));
        k = end - HELPERS;
      }
      for (; k < end; k++) sum += values[k] * x[index[k]];
      out[i] = sum;
    }
  }
}

/** out += Σ y[i − from] · (row i), over from ≤ i < to. */
export function addRows(A: Matrix, from: i32, to: i32, y: Doubles, out: Doubles): void {
  const start = A.start;
  const index = A.index;
  const values = A.values;
  const run = A.run;
  for (let i = from; i < to; i += max(1, abs(run[i]))) {
    let k = start[i];
    const end = start[i + 1];
    const weight = y[i - from];
    if (run[i] < 0) {
      addShortRows(A, i, min(-run[i], to - i), y.from(i - from), out);
    } else if (run[i] > 0) {
      addRowsOfBlock(min(run[i], to - i), end - k, values.from(k), end - k, y.from(i - from), out.from(index[k]));
    } else if (weight !== 0) {
      if (isNearlyDense(index, k, end)) {
        for (const first = k + HELPERS; k < first; k++) out[index[k]] += weight * values[k];
        axpy(end - HELPERS - k, out.from(index[k]), weight, values.from(k));
        k = end - HELPERS;
      }
      for (; k < end; k++) out[index[k]] += weight * values[k];
    }
  }
}

// These two walk by addresses and make no call, so that all they need stays in registers.

function multiplyShortRows(A: Matrix, first: i32, count: i32, x: Doubles, out: Doubles): void {
  const indices = A.index;
  let next = A.start.from(first);
  let index = indices.from(next[0]);
  let value = A.values.from(next[0]);
  for (const last = out.from(count); out !== last; out = out.from(1)) {
    next = next.from(1);
    let sum: f64 = 0;
    for (const end = indices.from(next[0]); index !== end; index = index.from(1), value = value.from(1))
      sum += value[0] * x[index[0]];
    out[0] = sum;
  }
}

function addShortRows(A: Matrix, first: i32, count: i32, y: Doubles, out: Doubles): void {
  const indices = A.index;
  let next = A.start.from(first);
  let index = indices.from(next[0]);
  let value = A.values.from(next[0]);
  for (const last = y.from(count); y !== last; y = y.from(1)) {
    next = next.from(1);
    const weight = y[0];
    for (const end = indices.from(next[0]); index !== end; index = index.from(1), value = value.from(1))
      out[index[0]] += weight * value[0];
  }
}
