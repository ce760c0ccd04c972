// R with R'R = M, for a sparse positive semidefinite M of any rank.
import { heedDeadline } from "../kernels/deadline.js";
import { locate, type SparseMatrix, type Terms } from "./matrix.js";

/** Once M is scaled to a diagonal of ones, a smaller pivot is what rounding has left of a zero. */
const LEAST_PIVOT = 1e-13;
const STRIDE = 8;

/**
 * The rows of R, one for each unit of rank. Cholesky's method needs large pivots first where M is singular, and a
 * fill-reducing `order` to stay sparse. So it passes through that order again and again, with a falling threshold.
 * `ridge` is added to the diagonal. `checkEntries` may throw, to give up.
 */
export function squareRoot(
  M: SparseMatrix,
  order: Int32Array,
  ridge?: Float64Array,
  checkEntries?: (count: number) => void,
): Terms[] {
  const { rows: size, pattern, values } = M;
  const diagonal = Float64Array.from({ length: size }, (_, j) => (values[locate(M, j, j)] ?? 0) + (ridge?.[j] ?? 0));
  /** The diagonal of the Schur complement. */
  const left = diagonal.slice();
  const isDone = Uint8Array.from(diagonal, (entry) => Number(!(entry > 0)));
  const root: { index: number[]; values: number[] }[] = [];
  /** For each column of R: its rows so far, each with the entry there. */
  const above = Array.from({ length: size }, (): number[] => []);
  const work = new Float64Array(size);
  const seenAt = new Int32Array(size).fill(-1);
  let entries = 0;

  function eliminate(j: number): void {
    const index = [j];
    isDone[j] = 1;
    const subtract = (
      columns: ArrayLike<number>,
      terms: ArrayLike<number>,
      from: number,
      to: number,
      factor: number,
    ): void => {
      for (let k = from; k < to; k++) {
        const i = columns[k];
        if (isDone[i]) continue;
        if (seenAt[i] !== j) {
          seenAt[i] = j;
          work[i] = 0;
          index.push(i);
        }
        work[i] -= factor * terms[k];
      }
      heedDeadline(to - from);
    };
    subtract(pattern.index, values, pattern.start[j], pattern.start[j + 1], -1);
    for (let k = 0; k < above[j].length; k += 2) {
      const earlier = root[above[j][k]];
      subtract(earlier.index, earlier.values, 1, earlier.index.length, above[j][k + 1]);
    }
    const pivot = Math.sqrt(left[j]);
    const row = index.map((i) => (i === j ? pivot : work[i] / pivot));
    for (let k = 1; k < index.length; k++) {
      left[index[k]] -= row[k] ** 2;
      above[index[k]].push(root.length, row[k]);
    }
    root.push({ index, values: row });
    entries += index.length;
    checkEntries?.(entries);
  }

  let waiting = order;
  // A pivot below zero shows how far rounding has spoilt M, and none of that size is to be trusted.
  for (
    let least = 1 / STRIDE;
    least > LEAST_PIVOT && waiting.every((j) => left[j] >= -least * diagonal[j]);
    least /= STRIDE
  ) {
    for (const j of waiting) if (!isDone[j] && left[j] >= least * diagonal[j]) eliminate(j);
    waiting = waiting.filter((j) => !isDone[j]);
  }
  return root;
}
