// Whether a matrix is semidefinite, but for rounding. The caller brings the factorisation, so this needs no kernels.
import { locate, type SparseMatrix } from "../linalg/matrix.js";
import { InputError } from "./errors.js";
import { ridgeForDecimals, ridgeForDigits } from "./printing.js";

/** What rounding may do to P, once its diagonal is scaled to 1. */
export const ASYMMETRY = 1e-9;
export const CONCAVITY = 1e-8;

/** For the diagonal of sign · P: a test of whether that matrix, with a ridge, has a Cholesky factor. */
type CholeskyTest = (diagonal: Float64Array) => (ridge: Float64Array) => boolean;

/**
 * Undefined unless sign · P is positive semidefinite. If that takes the rounding of a printed P, `ridge` is what must be
 * added to each entry of the diagonal. Throws an InputError unless P is symmetric.
 */
export function findRidge(P: SparseMatrix, sign: number, testOf: CholeskyTest): { ridge?: Float64Array } | undefined {
  const diagonal = new Float64Array(P.rows);
  for (let j = 0; j < P.rows; j++) diagonal[j] = sign * (P.values[locate(P, j, j)] ?? 0);
  const root = diagonal.map((entry) => Math.sqrt(Math.abs(entry)));
  checkSymmetric(P, root);
  // No rounding makes a variance negative.
  if (diagonal.some((entry) => entry < 0)) return undefined;
  if (isDiagonallyDominant(P, root)) return {};
  const isConvexWith = testOf(diagonal);
  const ofArithmetic = diagonal.map((entry) => CONCAVITY * entry);
  if (isConvexWith(ofArithmetic)) return {};
  const ofDigits = ridgeForDigits(P, diagonal).map((entry, j) => entry + ofArithmetic[j]);
  if (isConvexWith(ofDigits)) return { ridge: ofDigits };
  const ofDecimals = ridgeForDecimals(P, diagonal);
  // That bound is for a rank of one. The less that is needed, the more answers can be trusted.
  for (const share of [0.4, 0.6, 1]) {
    const ridge = ofDigits.map((entry, j) => entry + share * ofDecimals[j]);
    if (isConvexWith(ridge)) return { ridge };
  }
  return undefined;
}

function checkSymmetric({ rows, values, pattern: { start, index } }: SparseMatrix, root: Float64Array): void {
  // As i rises, each row j is searched for column i from where its last search ended.
  const next = start.slice();
  for (let i = 0, k = 0; i < rows; i++) {
    for (; k < start[i + 1]; k++) {
      const j = index[k];
      while (next[j] < start[j + 1] && index[next[j]] < i) next[j]++;
      const value = values[k];
      const mirror = next[j] < start[j + 1] && index[next[j]] === i ? values[next[j]] : 0;
      if (value === 0 || Math.abs(value - mirror) <= ASYMMETRY * Math.max(root[i] * root[j], Math.abs(value))) continue;
      const found = `P[${i}][${j}] is ${value} and P[${j}][${i}] is ${mirror}`;
      throw new InputError("P", `must be symmetric, with both triangles given, but ${found}`);
    }
  }
}

/** Once P is scaled to a diagonal of ones. */
function isDiagonallyDominant({ rows, values, pattern: { start, index } }: SparseMatrix, root: Float64Array): boolean {
  for (let i = 0, k = 0; i < rows; i++) {
    let sum = 0;
    for (; k < start[i + 1]; k++) {
      if (values[k] !== 0 && index[k] !== i) sum += Math.abs(values[k]) / (root[i] * root[index[k]]);
    }
    if (!(sum <= 1)) return false;
  }
  return true;
}
