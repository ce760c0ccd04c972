// Matrices as immutable values on the JavaScript heap. Both kinds are stored row by row.

/** Compressed rows: row i holds the columns index[start[i] … start[i + 1]), ascending and distinct. */
export interface Pattern {
  readonly start: Int32Array;
  readonly index: Int32Array;
}

/** Without a pattern the matrix is dense, and entry (i, j) is values[i · cols + j]. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly values: Float64Array;
  readonly pattern?: Pattern;
}

export interface SparseMatrix extends Matrix {
  readonly pattern: Pattern;
}

/** Entries in any order, with zero-based indices. */
export interface Triplets {
  readonly row: ArrayLike<number>;
  readonly col: ArrayLike<number>;
  readonly data: ArrayLike<number>;
}

/** The entries of one row. */
export interface Terms {
  readonly index: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** Where a row begins in `values`. */
export const startOf = ({ pattern, cols }: Matrix, row: number): number => (pattern ? pattern.start[row] : row * cols);

export const rowOf = ({ pattern: { start, index }, values }: SparseMatrix, i: number): Terms => ({
  index: index.subarray(start[i], start[i + 1]),
  values: values.subarray(start[i], start[i + 1]),
});

/** Where each key's run begins once `keys`, all below `size`, are sorted. */
export function runStarts(keys: ArrayLike<number>, size: number): Int32Array {
  const start = new Int32Array(size + 1);
  for (let k = 0; k < keys.length; k++) start[keys[k] + 1]++;
  for (let i = 0; i < size; i++) start[i + 1] += start[i];
  return start;
}

/** Stable counting sort of the positions in `order`, or of all positions, by their key. */
function sortBy(keys: ArrayLike<number>, size: number, order?: Int32Array): Int32Array {
  const next = runStarts(keys, size);
  const sorted = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) {
    const position = order ? order[k] : k;
    sorted[next[keys[position]]++] = position;
  }
  return sorted;
}

/** Duplicates add up, and explicit zeros stay in the pattern. Indices must lie inside the shape. */
export function fromTriplets(rows: number, cols: number, { row, col, data }: Triplets): SparseMatrix {
  const order = sortBy(row, rows, sortBy(col, cols));
  const start = new Int32Array(rows + 1);
  const index = new Int32Array(order.length);
  const values = new Float64Array(order.length);
  let count = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (; k < order.length && row[order[k]] === i; k++) {
      const j = col[order[k]];
      if (count === start[i] || index[count - 1] !== j) index[count++] = j;
      values[count - 1] += data[order[k]];
    }
    start[i + 1] = count;
  }
  if (count === order.length) return { rows, cols, values, pattern: { start, index } };
  return { rows, cols, values: values.slice(0, count), pattern: { start, index: index.slice(0, count) } };
}

export function toTriplets(matrix: Matrix): { row: Int32Array; col: Int32Array; data: Float64Array } {
  const { values, pattern } = toSparse(matrix);
  return { row: linesOf(pattern.start), col: pattern.index, data: values };
}

/** The row of each entry of compressed rows, or its column if they are compressed columns. */
export function linesOf(start: Int32Array): Int32Array {
  const line = new Int32Array(start[start.length - 1]);
  for (let i = 0, k = 0; k < line.length; i++) for (const end = start[i + 1]; k < end; k++) line[k] = i;
  return line;
}

/** The same matrix, with explicit zeros at those of `places` that lie outside its pattern. */
export function widen(old: Matrix, places: Omit<Triplets, "data">): SparseMatrix {
  const held = toTriplets(old);
  const join = (first: ArrayLike<number>, second: ArrayLike<number>): Float64Array => {
    const joined = new Float64Array(held.data.length + places.row.length);
    joined.set(first);
    joined.set(second, first.length);
    return joined;
  };
  const triplets = { row: join(held.row, places.row), col: join(held.col, places.col), data: join(held.data, []) };
  return fromTriplets(old.rows, old.cols, triplets);
}

/** The places of a sparse matrix that the pattern of `other` lacks. Undefined if there are more than `most`. */
export function entriesOutside(
  matrix: Matrix,
  other: Matrix,
  most: number,
): { row: number[]; col: number[] } | undefined {
  const [{ start, index }, theirs] = [toSparse(matrix).pattern, toSparse(other).pattern];
  const [row, col]: number[][] = [[], []];
  for (let i = 0; i < matrix.rows && row.length <= most; i++) {
    for (let p = start[i], q = theirs.start[i], end = theirs.start[i + 1]; p < start[i + 1]; p++) {
      while (q < end && theirs.index[q] < index[p]) q++;
      if (q < end && theirs.index[q] === index[p]) continue;
      row.push(i);
      col.push(index[p]);
    }
  }
  return row.length <= most ? { row, col } : undefined;
}

/** The stored entries of a sparse matrix, or the nonzeros of a dense one. */
export const countEntries = (matrix: Matrix): number => (matrix.pattern ? matrix.values.length : countNonzeros(matrix));

export function countNonzeros({ values }: Matrix | Terms): number {
  let count = 0;
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) count++;
  return count;
}

export function toSparse(matrix: Matrix): SparseMatrix {
  const { rows, cols, values: dense, pattern } = matrix;
  if (pattern) return { rows, cols, values: dense, pattern };
  const start = new Int32Array(rows + 1);
  const index = new Int32Array(countEntries(matrix));
  const values = new Float64Array(index.length);
  for (let i = 0, count = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (dense[i * cols + j] === 0) continue;
      index[count] = j;
      values[count++] = dense[i * cols + j];
    }
    start[i + 1] = count;
  }
  return { rows, cols, values, pattern: { start, index } };
}

/** A sparse matrix without its explicit zeros. A dense one stays as it is. */
export function withoutZeros(matrix: Matrix): Matrix {
  if (!matrix.pattern) return matrix;
  const { row, col, data } = toTriplets(matrix);
  const isNonzero = (_: number, k: number): boolean => data[k] !== 0;
  const pattern = { start: runStarts(row.filter(isNonzero), matrix.rows), index: col.filter(isNonzero) };
  return { ...matrix, values: data.filter(isNonzero), pattern };
}

export const zeroMatrix = (rows: number, cols: number): SparseMatrix =>
  fromTriplets(rows, cols, { row: [], col: [], data: [] });

export function transpose(matrix: Matrix): SparseMatrix {
  const { row, col, data } = toTriplets(matrix);
  return fromTriplets(matrix.cols, matrix.rows, { row: col, col: row, data });
}

/** The position of entry (i, j) in `values`, or −1 if the pattern lacks it. */
export function locate({ cols, pattern }: Matrix, i: number, j: number): number {
  if (!pattern) return i * cols + j;
  let low = pattern.start[i];
  let high = pattern.start[i + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (pattern.index[middle] === j) return middle;
    if (pattern.index[middle] < j) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** Calls `visit` with the row, the column and the position in `values` of each stored entry. */
export function eachEntry({ rows, cols, pattern }: Matrix, visit: (i: number, j: number, k: number) => void): void {
  for (let i = 0; i < rows; i++) {
    if (pattern) for (let k = pattern.start[i]; k < pattern.start[i + 1]; k++) visit(i, pattern.index[k], k);
    else for (let j = 0; j < cols; j++) visit(i, j, i * cols + j);
  }
}

export function multiply(matrix: Matrix, x: Float64Array): Float64Array {
  const product = new Float64Array(matrix.rows);
  eachEntry(matrix, (i, j, k) => {
    product[i] += matrix.values[k] * x[j];
  });
  return product;
}
