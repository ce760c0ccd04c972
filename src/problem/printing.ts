// How far printing may have pushed the eigenvalues of a positive semidefinite matrix below zero. Each function gives a
// ridge: what to add to each entry of the diagonal to make up for it.
import { countNonzeros, rowOf, type SparseMatrix } from "../linalg/matrix.js";

/** What printing to six digits may do to an entry, twice over. */
const SIX_DIGITS = 1e-5;
/** In steps: every variance of a printed block has at least the first, or else many of its entries have the second. */
const [LEAST_VARIANCE, LEAST_ENTRY] = [50, 10];
/** What rounding leaves of the ratio of two printed entries, once they have been scaled a few times. */
const RATIO_ERROR = 16 * Number.EPSILON;

/** To six significant digits. With the diagonal scaled to ones, the errors of a row add up like its 2-norm. */
export function ridgeForDigits(P: SparseMatrix, diagonal: Float64Array): Float64Array {
  const { start, index } = P.pattern;
  return diagonal.map((own, i) => {
    let squares = 0;
    for (let k = start[i]; k < start[i + 1]; k++) {
      if (diagonal[index[k]] > 0) squares += P.values[k] * (P.values[k] / diagonal[index[k]]);
    }
    return SIX_DIGITS * Math.sqrt(squares * own);
  });
}

/**
 * To a fixed number of decimals, and then perhaps scaled. The entries of a block are then multiples of a step q, with errors
 * that are uniform on ±q/2. With d of them in a row, their norm is near q √(d/3) (Wigner), and below that plus q/2.
 */
export function ridgeForDecimals(P: SparseMatrix, diagonal: Float64Array): Float64Array {
  const ridge = new Float64Array(P.rows);
  for (const block of blocksOf(P)) {
    const step = commonStep(P, block);
    // Whole numbers are taken as exact: ff' − I cannot be told from a rounded ff'.
    if (step >= 1 || !hasEnoughDigits(P, diagonal, block, step)) continue;
    const mostInRow = block.reduce((most, i) => Math.max(most, countNonzeros(rowOf(P, i))), 0);
    for (const j of block) ridge[j] = step * (Math.sqrt(mostInRow / 3) + 0.5);
  }
  return ridge;
}

/** A matrix with a digit or so has a step too, but if it is indefinite, it was meant to be. */
function hasEnoughDigits(P: SparseMatrix, diagonal: Float64Array, block: readonly number[], step: number): boolean {
  if (block.every((j) => diagonal[j] >= LEAST_VARIANCE * step)) return true;
  let count = 0;
  eachBelowDiagonal(P, block, (size) => {
    count += Number(size >= LEAST_ENTRY * step);
  });
  return count > block.length;
}

/** The connected components of the nonzeros. Each may have had a factor of its own. */
function* blocksOf({ rows, values, pattern: { start, index } }: SparseMatrix): Generator<number[]> {
  const isSeen = new Uint8Array(rows);
  for (let first = 0; first < rows; first++) {
    if (isSeen[first]) continue;
    isSeen[first] = 1;
    const block = [first];
    for (const i of block) {
      for (let k = start[i]; k < start[i + 1]; k++) {
        if (values[k] === 0 || isSeen[index[k]]) continue;
        isSeen[index[k]] = 1;
        block.push(index[k]);
      }
    }
    if (block.length > 1) yield block;
  }
}

/** The greatest common divisor of a block's entries. The diagonal is left out, since other terms often add to it. */
function commonStep(P: SparseMatrix, block: readonly number[]): number {
  let least = Infinity;
  let steps = 1;
  eachBelowDiagonal(P, block, (size) => {
    least = Math.min(least, size);
  });
  eachBelowDiagonal(P, block, (size) => {
    steps *= denominatorOf((size / least) * steps);
  });
  return Number.isFinite(least) ? least / steps : 0;
}

/** Calls `visit` with the size of each nonzero. */
function eachBelowDiagonal(P: SparseMatrix, block: readonly number[], visit: (size: number) => void): void {
  for (const i of block) {
    const { index, values } = rowOf(P, i);
    for (let k = 0; k < index.length && index[k] < i; k++) if (values[k] !== 0) visit(Math.abs(values[k]));
  }
}

/** The least k for which k · ratio is whole but for rounding, from the convergents of its continued fraction. */
function denominatorOf(ratio: number): number {
  let [k, before, rest] = [1, 0, ratio];
  while (Math.abs(k * ratio - Math.round(k * ratio)) > RATIO_ERROR * k * ratio) {
    rest = 1 / (rest - Math.floor(rest));
    [k, before] = [Math.floor(rest) * k + before, k];
  }
  return k;
}
