// The matrix of a quadratic form. It is held to the solver's own rule for P.
import { concatenate } from "../linalg/blocks.js";
import { fromTriplets, locate, type SparseMatrix, type Terms, toTriplets } from "../linalg/matrix.js";
import { squareRoot } from "../linalg/square-root.js";
import { InputError } from "../problem/errors.js";
import { findRidge } from "../problem/semidefinite.js";
import { ModelError } from "./error.js";

const MEND = "If it was rounded, give it more digits or add a little to its diagonal";

/** A symmetric matrix, as `sign` times a positive semidefinite one. */
export class Semidefinite {
  readonly sign: 1 | -1;
  readonly matrix: SparseMatrix;
  /** Whether it is semidefinite only within the rounding of its digits. */
  private readonly needsRidge: boolean;
  private rows?: readonly Terms[];

  constructor(
    private readonly subject: string,
    given: SparseMatrix,
  ) {
    const diagonal = Array.from({ length: given.rows }, (_, j) => given.values[locate(given, j, j)] ?? 0);
    this.sign = diagonal.some((entry) => entry < 0) ? -1 : 1;
    this.matrix = symmetricPart(given, this.sign);
    try {
      const found = findRidge(given, this.sign, (signed) => (ridge) => this.hasFullRank(signed, ridge));
      if (!found)
        throw new ModelError(subject, `the matrix is indefinite, so the form is neither convex nor concave. ${MEND}`);
      this.needsRidge = found.ridge !== undefined;
    } catch (error) {
      throw error instanceof InputError
        ? new ModelError(subject, `the matrix ${error.reason.replaceAll("P[", "Q[")}`)
        : error;
    }
  }

  /** The rows of R with R'R = `matrix`, one for each unit of rank. A ridge would move a constraint unseen. */
  get root(): readonly Terms[] {
    if (this.needsRidge)
      throw new ModelError(
        this.subject,
        `the matrix is slightly indefinite, which only a term of the objective may be. ${MEND}`,
      );
    this.rows ??= squareRoot(this.matrix, this.order());
    return this.rows;
  }

  /** Empty rows do not count. */
  private hasFullRank(diagonal: Float64Array, ridge: Float64Array): boolean {
    const { start } = this.matrix.pattern;
    const isUsed = (j: number): boolean =>
      diagonal[j] > 0 || this.matrix.values.subarray(start[j], start[j + 1]).some(Boolean);
    return squareRoot(this.matrix, this.order(), ridge).length === diagonal.filter((_, j) => isUsed(j)).length;
  }

  /** Short rows come first, so that a few dense ones cause no fill. */
  private order(): Int32Array {
    const { rows, pattern } = this.matrix;
    const lengthOf = (i: number): number => pattern.start[i + 1] - pattern.start[i];
    return new Int32Array(rows).map((_, i) => i).sort((i, j) => lengthOf(i) - lengthOf(j));
  }
}

/** sign · (Q + Q')/2 */
function symmetricPart(Q: SparseMatrix, sign: number): SparseMatrix {
  const { row, col, data } = toTriplets(Q);
  const halves = concatenate(data, data).map((entry) => (sign * entry) / 2);
  return fromTriplets(Q.rows, Q.cols, { row: concatenate(row, col), col: concatenate(col, row), data: halves });
}
