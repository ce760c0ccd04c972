import { Arena } from "../kernels/arena.js";
import { wasm, withHost } from "../kernels/wasm.js";
import { Ldl } from "../linalg/ldl.js";
import { type Matrix, type SparseMatrix, type Terms, toSparse, toTriplets } from "../linalg/matrix.js";
import { minimumDegreeOrder } from "../linalg/places.js";
import { squareRoot } from "../linalg/square-root.js";
import { InputError } from "./errors.js";
import { signOf } from "./model.js";
import type { ResidentProblem } from "./resident.js";
import { ASYMMETRY, CONCAVITY, findRidge } from "./semidefinite.js";

/**
 * Throws an InputError unless P is symmetric and sign · P is positive semidefinite, but for rounding.
 * If that takes the rounding of a printed P, returns what must be added to each entry of the diagonal.
 */
export function checkConvex(given: Matrix, sign: number, parent: Arena): Float64Array | undefined {
  const P = toSparse(given);
  const found = parent.withScratch((arena) => findRidge(P, sign, (diagonal) => choleskyTest(P, sign, diagonal, arena)));
  if (!found) throw notConvex(sign);
  return found.ridge;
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
