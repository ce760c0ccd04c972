import { Arena } from "../kernels/arena.js";
import { wasm, withHost } from "../kernels/wasm.js";
import { Ldl } from "../linalg/ldl.js";
import { locate, type Matrix, type SparseMatrix, type Terms, toSparse, toTriplets } from "../linalg/matrix.js";
import { minimumDegreeOrder } from "../linalg/places.js";
import { squareRoot } from "../linalg/square-root.js";
import { InputError } from "./errors.js";
import { signOf } from "./model.js";
import { ridgeForDecimals, ridgeForDigits } from "./printing.js";
import type { ResidentProblem } from "./resident.js";

/** What rounding may do to P, once its diagonal is scaled to 1. */
export const ASYMMETRY = 1e-9;
const CONCAVITY = 1e-8;

/**
 * Throws an InputError unless P is symmetric and sign · P is positive semidefinite, but for rounding.
 * If that takes the rounding of a printed P, returns what must be added to each entry of the diagonal.
 */
export function checkConvex(given: Matrix, sign: number, parent: Arena): Float64Array | undefined {
  const P = toSparse(given);
  const diagonal = new Float64Array(P.rows);
  for (let j = 0; j < P.rows; j++) diagonal[j] = sign * (P.values[locate(P, j, j)] ?? 0);
  const root = diagonal.map((entry) => Math.sqrt(Math.abs(entry)));
  checkSymmetric(P, root);
  // No rounding makes a variance negative.
  if (diagonal.some((entry) => entry < 0)) throw notConvex(sign);
  if (isDiagonallyDominant(P, root)) return undefined;
  return parent.withScratch((arena) => {
    const isConvexWith = choleskyTest(P, sign, diagonal, arena);
    const ofArithmetic = diagonal.map((entry) => CONCAVITY * entry);
    if (isConvexWith(ofArithmetic)) return undefined;
    const ofDigits = ridgeForDigits(P, diagonal).map((entry, j) => entry + ofArithmetic[j]);
    if (isConvexWith(ofDigits)) return ofDigits;
    const ofDecimals = ridgeForDecimals(P, diagonal);
    // That bound is for a rank of one. The less that is needed, the more answers can be trusted.
    for (const share of [0.4, 0.6, 1]) {
      const ridge = ofDigits.map((entry, j) => entry + share * ofDecimals[j]);
      if (isConvexWith(ridge)) return ridge;
    }
    throw notConvex(sign);
  });
}

/** The same for a problem that the kernels hold, where most matrices pass a quicker test. */
export function checkHeldConvex({ P, problem }: ResidentProblem, parent: Arena): Float64Array | undefined {
  const sign = signOf(problem);
  const passes = (arena: Arena): boolean =>
    withHost(arena, () => wasm.isConvexByEnvelope(P.record, sign, ASYMMETRY, CONCAVITY));
  return !problem.P || parent.withScratch(passes) ? undefined : checkConvex(problem.P, sign, parent);
}

function notConvex(sign: number): InputError {
  const rule = sign > 0 ? "positive semidefinite to be minimised" : "negative semidefinite to be maximised";
  const advice = "If it was rounded, give it more digits or add a small ridge";
  return new InputError("P", `makes the problem non-convex: it must be ${rule}. ${advice}`, "unsupported");
}

/** R with R'R = sign · P, by rows. If P passes `checkConvex` only as a printed one, the root is of P with that ridge. */
export function convexRoot(
  P: Matrix,
  sign: number,
  checkEntries: (count: number) => void,
): { root: Terms[]; hasRidge: boolean } {
  const M = toSparse(P);
  const ridge = checkConvex(M, sign, new Arena());
  const order =
    M.values.length > M.rows
      ? minimumDegreeOrder({ size: M.rows, ...toTriplets(M) }, checkEntries)
      : new Int32Array(M.rows).map((_, j) => j);
  return {
    root: squareRoot({ ...M, values: M.values.map((entry) => sign * entry) }, order, ridge, checkEntries),
    hasRidge: ridge !== undefined,
  };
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

/** Tells whether sign · P with a ridge, scaled to a diagonal of ones, has a Cholesky factor. */
function choleskyTest(
  { rows, values, pattern }: SparseMatrix,
  sign: number,
  diagonal: Float64Array,
  arena: Arena,
): (ridge: Float64Array) => boolean {
  const most = rows + values.length;
  const [row, col, entries] = [new Int32Array(most), new Int32Array(most), new Float64Array(most)];
  // The diagonal comes first, and then the nonzeros below it.
  let count = rows;
  for (let i = 0; i < rows; i++) {
    row[i] = col[i] = i;
    for (let k = pattern.start[i]; k < pattern.start[i + 1] && pattern.index[k] < i; k++) {
      if (values[k] === 0) continue;
      row[count] = i;
      col[count] = pattern.index[k];
      entries[count++] = sign * values[k];
    }
  }
  const ldl = new Ldl(arena, { size: rows, row: row.subarray(0, count), col: col.subarray(0, count) }, () => 1);
  return (ridge) => {
    const { terms } = ldl;
    const root = diagonal.map((entry, j) => Math.sqrt(entry + ridge[j]));
    terms.fill(1, 0, rows);
    for (let k = rows; k < count; k++) terms[k] = entries[k] / (root[row[k]] * root[col[k]]);
    return ldl.factor() === 0;
  };
}
