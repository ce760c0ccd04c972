// The matrix of a quadratic form.
import { eachEntry, fromTriplets, locate, type SparseMatrix, type Terms, toTriplets } from "../linalg/matrix.js";
import { squareRoot } from "../linalg/square-root.js";
import { ModelError } from "./error.js";

/** What rounding may do to the matrix, once its diagonal is scaled to 1. The solver allows P the same. */
const ASYMMETRY = 1e-9;
const CONCAVITY = 1e-8;

/** A symmetric matrix, as `sign` times a positive semidefinite one. */
export class Semidefinite {
  readonly sign: 1 | -1;
  readonly matrix: SparseMatrix;
  private readonly diagonal: Float64Array;
  private rows?: readonly Terms[];

  constructor(subject: string, given: SparseMatrix) {
    const diagonal = new Float64Array(given.rows).map((_, j) => entryOf(given, j, j));
    this.sign = diagonal.some((entry) => entry < 0) ? -1 : 1;
    this.diagonal = diagonal.map((entry) => this.sign * entry);
    checkSymmetric(subject, given, diagonal);
    this.matrix = symmetricPart(given, this.sign);
    if (!this.isSemidefinite()) {
      throw new ModelError(
        subject,
        "the matrix is indefinite, so the form is neither convex nor concave. If it was rounded, give it more digits " +
          "or add a little to its diagonal",
      );
    }
  }

  /** The rows of R with R'R = `matrix`, one for each unit of rank. */
  get root(): readonly Terms[] {
    this.rows ??= squareRoot(this.matrix, this.order());
    return this.rows;
  }

  /** By diagonal dominance, or else by whether the matrix with a small ridge has a Cholesky factor of full rank. */
  private isSemidefinite(): boolean {
    const { matrix, diagonal } = this;
    const beside = new Float64Array(matrix.rows);
    eachEntry(matrix, (i, j, k) => {
      if (i !== j) beside[i] += Math.abs(matrix.values[k]);
    });
    if (diagonal.every((entry, j) => entry >= beside[j])) return true;
    if (diagonal.some((entry, j) => entry <= 0 && entry < beside[j])) return false;
    const ridge = diagonal.map((entry) => CONCAVITY * entry);
    return squareRoot(matrix, this.order(), ridge).length === diagonal.filter((entry) => entry > 0).length;
  }

  /** Short rows come first, so that a few dense ones cause no fill. */
  private order(): Int32Array {
    const { start } = this.matrix.pattern;
    const lengthOf = (i: number): number => start[i + 1] - start[i];
    return Int32Array.from(this.diagonal.keys()).sort((i, j) => lengthOf(i) - lengthOf(j));
  }
}

const entryOf = (matrix: SparseMatrix, i: number, j: number): number => matrix.values[locate(matrix, i, j)] ?? 0;

function checkSymmetric(subject: string, matrix: SparseMatrix, diagonal: Float64Array): void {
  eachEntry(matrix, (i, j, k) => {
    const [entry, mirror] = [matrix.values[k], entryOf(matrix, j, i)];
    if (Math.abs(entry - mirror) <= ASYMMETRY * Math.sqrt(Math.abs(diagonal[i] * diagonal[j]))) return;
    const found = `entry (${i}, ${j}) is ${entry} and entry (${j}, ${i}) is ${mirror}`;
    throw new ModelError(subject, `the matrix must be symmetric, but ${found}. Give both triangles, or (Q + Q')/2`);
  });
}

/** sign · (Q + Q')/2 */
function symmetricPart(Q: SparseMatrix, sign: number): SparseMatrix {
  const { row, col, data } = toTriplets(Q);
  const join = (first: ArrayLike<number>, second: ArrayLike<number>): Float64Array => {
    const both = new Float64Array(2 * data.length);
    both.set(first);
    both.set(second, data.length);
    return both;
  };
  const halves = join(data, data).map((entry) => (sign * entry) / 2);
  return fromTriplets(Q.rows, Q.cols, { row: join(row, col), col: join(col, row), data: halves });
}
