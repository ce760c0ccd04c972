import type { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { wasm } from "../kernels/wasm.js";
import { countEntries, type Matrix, type Pattern, toSparse } from "./matrix.js";

/** A shorter row gains nothing from SIMD. */
const LEAST_DENSE_LENGTH = 4;
/** A row, or a matrix, that is this full is padded with zeros and held densely. */
const DENSE_SHARE = 0.8;

/**
 * A matrix in the kernels' memory, by compressed rows. Neighbouring rows that fill one range of columns form a
 * dense block, so one format serves dense matrices, sparse ones and those that are partly each.
 */
export class ResidentMatrix {
  readonly rows: number;
  readonly start: Int32Array;
  readonly index: Int32Array;
  /** How many rows, from this one on, belong to its dense block. Not positive for a sparse row. */
  readonly run: Int32Array;
  readonly values: Float64Array;
  readonly record: Ref<"Matrix">;
  /** A pattern that has been found to be exactly that of its first rows, so that values can be copied as they are. */
  private ownPattern?: Pattern;

  /** All values are zero. Given another resident matrix as its pattern, it shares that one's indices. */
  constructor(
    arena: Arena,
    readonly cols: number,
    pattern: Pattern,
  ) {
    const isResident = pattern instanceof ResidentMatrix;
    this.rows = pattern.start.length - 1;
    this.start = isResident ? pattern.start : arena.ints(pattern.start);
    this.index = isResident ? pattern.index : arena.ints(pattern.index);
    this.run = isResident ? pattern.run : arena.zeroInts(this.rows + 1);
    this.values = arena.doubles(pattern.index.length);
    const { rows, start, index, run, values } = this;
    this.record = arena.record("Matrix", { rows, cols, start, index, run, values });
    if (!isResident) wasm.markRuns(this.record);
  }

  /** out = A x */
  multiply(x: Float64Array, out: Float64Array): void {
    wasm.multiply(this.record, x, out);
  }

  /** out += A'y */
  addTransposed(y: Float64Array, out: Float64Array): void {
    wasm.addRows(this.record, 0, this.rows, y, out);
  }

  /** out += Σ y[i − from] · (row i), over from ≤ i < to. */
  addRows(from: number, to: number, y: Float64Array, out: Float64Array): void {
    wasm.addRows(this.record, from, to, y, out);
  }

  /** out = A x and size = |A| |x|. */
  measure(x: Float64Array, out: Float64Array, size: Float64Array): void {
    wasm.measureProduct(this.record, x, out, size);
  }

  /** out = A'y and size = |A'| |y|. */
  measureTransposed(y: Float64Array, out: Float64Array, size: Float64Array): void {
    wasm.measureTransposed(this.record, y, out, size);
  }

  /** Takes its first rows' values from `matrix`. False, with the values spoilt, if a nonzero lies outside the pattern. */
  load(matrix: Matrix): boolean {
    const { rows, pattern, values } = matrix;
    if (pattern && pattern !== this.ownPattern) return this.loadSparse(values, pattern);
    if (this.start[rows] !== values.length) return this.loadDense(matrix);
    this.values.set(values);
    return true;
  }

  private loadDense({ rows, cols, values: dense }: Matrix): boolean {
    const { start, index, values } = this;
    for (let i = 0, k = 0; i < rows; i++) {
      const row = i * cols;
      let j = 0;
      for (const end = start[i + 1]; k < end; k++) {
        for (const column = index[k]; j < column; j++) if (dense[row + j] !== 0) return false;
        values[k] = dense[row + j++];
      }
      for (; j < cols; j++) if (dense[row + j] !== 0) return false;
    }
    return true;
  }

  private loadSparse(given: Float64Array, pattern: Pattern): boolean {
    const { start, index, values } = this;
    const { start: givenStart, index: givenIndex } = pattern;
    let matches = 0;
    for (let i = 0, k = 0, p = 0; i < givenStart.length - 1; i++) {
      const end = start[i + 1];
      for (const givenEnd = givenStart[i + 1]; p < givenEnd; p++) {
        const column = givenIndex[p];
        while (k < end && index[k] < column) values[k++] = 0;
        if (k < end && index[k] === column) {
          values[k++] = given[p];
          matches++;
        } else if (given[p] !== 0) return false;
      }
      while (k < end) values[k++] = 0;
    }
    if (matches === given.length && matches === start[givenStart.length - 1]) this.ownPattern = pattern;
    return true;
  }
}

/** The pattern in which to hold `matrix`, chosen from its nonzeros and not from the form in which it came. */
export function choosePattern(matrix: Matrix): Pattern {
  const { rows, cols } = matrix;
  const ranges = new Int32Array(2 * rows);
  if (countEntries(matrix) >= DENSE_SHARE * rows * cols) {
    for (let i = 0; i < rows; i++) ranges[2 * i + 1] = cols;
    return fillRanges({ start: new Int32Array(rows + 1), index: new Int32Array(0) }, ranges);
  }
  const { pattern } = toSparse(matrix);
  for (let i = 0, from = 0, to = 0; i < rows; i++) {
    const length = pattern.start[i + 1] - pattern.start[i];
    if (length < LEAST_DENSE_LENGTH) continue;
    const first = pattern.index[pattern.start[i]];
    const last = pattern.index[pattern.start[i + 1] - 1];
    const joinsPrevious = first >= from && last < to && length >= DENSE_SHARE * (to - from);
    if (!joinsPrevious) {
      if (length < DENSE_SHARE * (last + 1 - first)) continue;
      from = first;
      to = last + 1;
    }
    ranges[2 * i] = from;
    ranges[2 * i + 1] = to;
  }
  return ranges.some((end) => end > 0) ? fillRanges(pattern, ranges) : pattern;
}

/** `pattern`, with each row i that has a range replaced by the columns [ranges[2i], ranges[2i + 1]). */
function fillRanges(pattern: Pattern, ranges: Int32Array): Pattern {
  const rows = ranges.length / 2;
  const start = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++) {
    start[i + 1] = start[i] + (ranges[2 * i + 1] - ranges[2 * i] || pattern.start[i + 1] - pattern.start[i]);
  }
  const index = new Int32Array(start[rows]);
  for (let i = 0; i < rows; i++) {
    for (let p = 0; p < start[i + 1] - start[i]; p++) {
      index[start[i] + p] = ranges[2 * i + 1] > 0 ? ranges[2 * i] + p : pattern.index[pattern.start[i] + p];
    }
  }
  return { start, index };
}
