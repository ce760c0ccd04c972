// Modelling tools write a square (f x + d)² as t², with a row that defines t. Such a t and its row can be taken out.
import { renumbering, without, withoutColumns, withoutRows } from "../../linalg/blocks.js";
import { locate, type Matrix, type Pattern, widen } from "../../linalg/matrix.js";
import type { ResidentMatrix } from "../../linalg/resident.js";
import { CONES, type Cone, eachCone } from "../../problem/cones.js";
import { type Problem, signOf } from "../../problem/model.js";
import { conesWithout } from "../../problem/reshaping.js";
import type { ResidentProblem, Versions } from "../../problem/resident.js";

/** The equality a t + r x + b = 0, where t is free, is in no other row, and has at most its diagonal in P. */
interface Definition {
  readonly row: number;
  readonly t: number;
  readonly x: number;
  /** Where a and r are in the values of A. */
  readonly ofT: number;
  readonly ofX: number;
}

export function findDefinitions(source: ResidentProblem): Definition[] {
  const { A, P } = source;
  const uses = new Int32Array(A.cols);
  for (let k = 0; k < A.index.length; k++) uses[A.index[k]]++;
  const isAlone = (j: number): boolean =>
    uses[j] === 1 && P.start[j + 1] === P.start[j] + 1 && P.index[P.start[j]] === j;
  const definitions: Definition[] = [];
  eachCone(source.problem.cones, (type, from, dim) => {
    for (let row = from; CONES[type].heads === 0 && row < from + dim; row++) {
      const first = A.start[row];
      if (A.start[row + 1] !== first + 2) continue;
      const [ofT, ofX] = isAlone(A.index[first]) ? [first, first + 1] : [first + 1, first];
      const definition = { row, t: A.index[ofT], x: A.index[ofX], ofT, ofX };
      if (isAlone(definition.t) && holds(source, definition)) definitions.push(definition);
    }
  });
  return definitions;
}

/** All else about a definition is in the patterns, so it survives any change of the data that passes this. */
const holds = ({ A, lower, upper }: ResidentProblem, { t, ofT }: Definition): boolean =>
  A.values[ofT] !== 0 && lower[t] === -Infinity && upper[t] === Infinity;

const asMatrix = ({ rows, cols, values, start, index }: ResidentMatrix): Matrix => ({
  rows,
  cols,
  values,
  pattern: { start, index },
});

/** With t = f x + d, its terms ½ p t² + c t add p f² to the curvature of x, and f (c + p d) to its cost. */
export class Substitution {
  /** What is taken out, and what is kept, in ascending order. */
  readonly goneRows: Int32Array;
  readonly goneColumns: Int32Array;
  readonly keptRows: Int32Array;
  readonly keptColumns: Int32Array;
  private readonly goneEntries: Int32Array;
  private readonly columnNumber: Int32Array;
  private readonly patternOfA?: Pattern;
  private readonly shapeOfP: Matrix;
  private readonly cones: readonly Cone[];
  private last?: { readonly versions: Versions; readonly problem: Problem };

  constructor(
    private readonly source: ResidentProblem,
    private readonly definitions: readonly Definition[],
  ) {
    const { A, P, variables, rows } = source;
    const all = (length: number): Int32Array => new Int32Array(length).map((_, k) => k);
    this.goneRows = Int32Array.from(definitions, ({ row }) => row);
    this.goneColumns = Int32Array.from(definitions, ({ t }) => t).sort();
    this.goneEntries = new Int32Array(2 * definitions.length).map((_, k) => A.start[definitions[k >> 1].row] + (k & 1));
    this.keptRows = without(all(rows), this.goneRows);
    this.keptColumns = without(all(variables), this.goneColumns);
    this.columnNumber = renumbering(variables, this.goneColumns);
    this.patternOfA = withoutColumns(withoutRows(asMatrix(A), this.goneRows), this.goneColumns).pattern;
    const diagonal = definitions.map(({ x }) => this.columnNumber[x]);
    const keptOfP = withoutColumns(withoutRows(asMatrix(P), this.goneColumns), this.goneColumns);
    this.shapeOfP = widen(keptOfP, { row: diagonal, col: diagonal });
    this.cones = conesWithout(source.problem.cones, this.goneRows);
  }

  get isValid(): boolean {
    return this.definitions.every((definition) => holds(this.source, definition));
  }

  /** The smaller problem, for the source as it stands. It shares the parts that have not changed with the last one. */
  reduce(): Problem {
    const { source, keptRows, keptColumns } = this;
    const { versions, problem } = source;
    const [was, old] = [this.last?.versions, this.last?.problem];
    const keeps = (...parts: (keyof Versions)[]): Problem | undefined =>
      parts.every((part) => was?.[part] === versions[part]) ? old : undefined;
    const reduced: Problem = {
      sense: problem.sense,
      c: keeps("A", "P", "b", "c")?.c ?? this.reduceCosts(),
      offset: problem.offset,
      P: keeps("A", "P")?.P ?? this.reduceCurvature(),
      A: keeps("A")?.A ?? {
        rows: keptRows.length,
        cols: keptColumns.length,
        values: without(source.A.values, this.goneEntries),
        pattern: this.patternOfA,
      },
      b: keeps("b")?.b ?? pick(problem.b, keptRows),
      cones: this.cones,
      lower: keeps("bounds")?.lower ?? pick(source.lower, keptColumns),
      upper: keeps("bounds")?.upper ?? pick(source.upper, keptColumns),
    };
    this.last = { versions, problem: reduced };
    return reduced;
  }

  /** Completes a point of the smaller problem, or with a `level` of 0 a ray. */
  restorePrimal(reduced: Float64Array, level: number, out: Float64Array): void {
    const { A, b } = this.source;
    place(reduced, this.keptColumns, out);
    for (const { row, t, x, ofT, ofX } of this.definitions)
      out[t] = -(A.values[ofX] * out[x] + level * b[row]) / A.values[ofT];
  }

  /** Completes its multipliers at the whole `x`, so that σ (p t + c) = a y. Those of a Farkas certificate have no `x`. */
  restoreDual(reduced: Float64Array, x: Float64Array | undefined, out: Float64Array): void {
    const { A, P, c, problem } = this.source;
    const sign = signOf(problem);
    place(reduced, this.keptRows, out);
    for (const { row, t, ofT } of this.definitions)
      out[row] = x ? (sign * (P.values[P.start[t]] * x[t] + c[t])) / A.values[ofT] : 0;
  }

  private reduceCosts(): Float64Array {
    const { A, P, b, c } = this.source;
    const costs = pick(c, this.keptColumns);
    for (const { row, t, x, ofT, ofX } of this.definitions) {
      const a = A.values[ofT];
      costs[this.columnNumber[x]] -= (A.values[ofX] / a) * (c[t] - (P.values[P.start[t]] * b[row]) / a);
    }
    return costs;
  }

  private reduceCurvature(): Matrix {
    const { columnNumber, shapeOfP } = this;
    const { A, P } = this.source;
    const values = new Float64Array(shapeOfP.values.length);
    this.keptColumns.forEach((j, row) => {
      for (let k = P.start[j]; k < P.start[j + 1]; k++)
        values[locate(shapeOfP, row, columnNumber[P.index[k]])] = P.values[k];
    });
    for (const { t, x, ofT, ofX } of this.definitions) {
      values[locate(shapeOfP, columnNumber[x], columnNumber[x])] +=
        P.values[P.start[t]] * (A.values[ofX] / A.values[ofT]) ** 2;
    }
    const old = this.last?.problem.P;
    return old?.values.every((entry, k) => entry === values[k]) ? old : { ...shapeOfP, values };
  }
}

export function pick(
  whole: Float64Array,
  kept: Int32Array,
  out: Float64Array = new Float64Array(kept.length),
): Float64Array {
  for (let k = 0; k < kept.length; k++) out[k] = whole[kept[k]];
  return out;
}

function place(reduced: Float64Array, kept: Int32Array, out: Float64Array): void {
  for (let k = 0; k < kept.length; k++) out[kept[k]] = reduced[k];
}
