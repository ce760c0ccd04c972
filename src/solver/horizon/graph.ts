import { type Matrix, runStarts, toSparse } from "../../linalg/matrix.js";

/** What is found from a graph may be kept under this key. */
export const keyOf = (A: Matrix): object => A.pattern ?? A;

/** Which variables are in which rows. Its nodes are the variables and then the rows, as in `Basis.statuses`. */
export class Graph {
  readonly variables: number;
  readonly size: number;
  /** The neighbours of node u are index[start[u] … start[u + 1]), in ascending order. */
  readonly start: Int32Array;
  readonly index: Int32Array;

  constructor(A: Matrix) {
    const { rows, cols, pattern } = toSparse(A);
    const entries = pattern.index.length;
    const [start, index] = [new Int32Array(cols + rows + 1), new Int32Array(2 * entries)];
    const next = runStarts(pattern.index, cols);
    start.set(next);
    index.set(pattern.index, entries);
    for (let i = 0, k = 0; i < rows; start[cols + ++i] = entries + k) {
      for (const end = pattern.start[i + 1]; k < end; k++) index[next[pattern.index[k]]++] = cols + i;
    }
    [this.variables, this.size, this.start, this.index] = [cols, cols + rows, start, index];
  }

  degree(u: number): number {
    return this.start[u + 1] - this.start[u];
  }

  /** The place of v among the neighbours of u, or −1. */
  placeOf(u: number, v: number): number {
    for (let low = this.start[u], high = this.start[u + 1]; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.index[middle] === v) return middle - this.start[u];
      if (this.index[middle] < v) low = middle + 1;
      else high = middle;
    }
    return -1;
  }
}
