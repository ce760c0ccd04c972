// From a quadratic constraint to a cone, with no new variable. With s = 1 for ≥ and −1 for ≤, and M = −s Q, the constraint is
// s (a'x − rhs) ≥ x'Mx. It is convex in two cases:
//
//   M = R'R:                             2 · s (a'x − rhs) · ½ ≥ ‖R x‖², a rotated cone whose first row is the linear row's
//   x'Mx = ‖R x‖² − h, a = 0, s rhs ≥ 0:   h ≥ s rhs + ‖R x‖², a cone if h is t² or t u, and the bounds fix their signs
import { fromTriplets, type SparseMatrix, type Terms, toTriplets } from "../../linalg/matrix.js";
import { convexRoot } from "../../problem/convexity.js";
import { InputError } from "../../problem/errors.js";
import { quote } from "../failure.js";
import { CONE_HEAD } from "./legend.js";
import { faultAt, type Lines } from "./lines.js";
import type { Member, RowList } from "./model.js";

export interface QuadraticRow {
  readonly name: string;
  readonly line: number;
  readonly index: number;
  readonly direction: number;
  readonly rhs: number;
  readonly hasTwoSides: boolean;
  readonly hasLinearTerms: boolean;
  /** Symmetric, over the variables in `columns`. */
  readonly Q: SparseMatrix;
  readonly columns: readonly number[];
}

/** 1 if its bounds keep a variable from being negative, −1 if from being positive, and else 0. */
type Orientation = (column: number) => number;

export function addQuadraticRow(list: RowList, row: QuadraticRow, orientation: Orientation, lines: Lines): void {
  const { name, line, index: origin, direction, rhs, Q, columns } = row;
  const refuse = (why: string): InputError =>
    faultAt(line, `the quadratic constraint ${quote(name)} is not convex: ${why}`, "unsupported");
  if (row.hasTwoSides) throw refuse("it has two sides");

  const { heads, rest } = splitHeads({ ...Q, values: Q.values.map((entry) => -direction * entry) });
  const inner = (terms: Terms, constant = 0): Member => ({ origin, sign: 0, constant, terms });
  const indefinite = `its quadratic part must be ${direction < 0 ? "positive" : "negative"} semidefinite, or have the form of a cone`;
  const tail = rootOf(rest, row, lines)?.map(({ index, values }) =>
    inner({ index: Array.from(index, (j) => columns[j]), values }),
  );
  if (!tail) throw refuse(indefinite);
  const constantRow = (constant: number): Member => inner({ index: [], values: [] }, constant);
  if (!heads) {
    list.addCone("rsoc", [{ origin, sign: direction, constant: -direction * rhs }, constantRow(0.5), ...tail]);
    return;
  }

  const { weight, members } = heads;
  const signs = members.map((j) => orientation(columns[j]));
  if (row.hasLinearTerms) throw refuse(`${indefinite} with no linear terms`);
  if (direction * rhs < 0)
    throw refuse(`as a cone, its right-hand side must be ${direction < 0 ? "at most" : "at least"} 0`);
  if (!(signs[0] * (signs[1] ?? signs[0]) * weight > 0)) {
    throw refuse("as a cone, it needs bounds of 0 that keep the variables of its negative term on one side");
  }
  const [first, ...second] = members.map((j, k) =>
    inner({ index: [columns[j]], values: [signs[k] * Math.sqrt(Math.abs(weight))] }),
  );
  const head = { ...first, sign: CONE_HEAD * direction };
  list.addCone(second.length > 0 ? "rsoc" : "soc", [head, ...second, constantRow(Math.sqrt(direction * rhs)), ...tail]);
}

/** Takes −weight · t² or −2 weight · t u out of x'Mx, if just one such term has its variables to itself. */
function splitHeads(M: SparseMatrix): { heads?: { weight: number; members: number[] }; rest: SparseMatrix } {
  const { row, col, data } = toTriplets(M);
  const isAlone = (j: number): boolean => M.pattern.start[j + 1] - M.pattern.start[j] === 1;
  const found = [...data.keys()].filter(
    (k) => isAlone(row[k]) && isAlone(col[k]) && (row[k] === col[k] ? data[k] < 0 : row[k] < col[k]),
  );
  if (found.length !== 1) return { rest: M };
  const members = [...new Set([row[found[0]], col[found[0]]])];
  const rest = fromTriplets(M.rows, M.cols, {
    row,
    col,
    data: data.map((entry, k) => (members.includes(row[k]) ? 0 : entry)),
  });
  return { heads: { weight: -data[found[0]], members }, rest };
}

/** Undefined if M is indefinite. */
function rootOf(M: SparseMatrix, { name, line }: QuadraticRow, lines: Lines): Terms[] | undefined {
  try {
    const { root, hasRidge } = convexRoot(M, 1, (count) => lines.checkNonzeros(count));
    const rounded = `${quote(name)} is convex only up to the rounding of its printed digits. Its diagonal was raised by that much`;
    if (hasRidge) lines.warnings.add("rounded", line, rounded);
    return root;
  } catch (error) {
    if (error instanceof InputError && error.field === "P") return undefined;
    throw error;
  }
}
