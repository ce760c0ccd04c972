import type { Arena } from "../kernels/arena.js";
import { copy } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import type { ResidentMatrix } from "../linalg/resident.js";
import { eachCone } from "./model.js";
import type { ResidentProblem, Versions } from "./resident.js";

export const PARTS = ["A", "P", "b", "c"] as const;
type Part = (typeof PARTS)[number];

/** In bits: how far a whole part of the data may grow or shrink, and one row or column of a matrix. */
const DRIFT = 6;
const DRIFT_OF_LINE = 12;

/** Tells when the data have grown or shrunk too far from those that the units were fitted to. */
export class Drift {
  /** The logarithm of the size of each part. */
  readonly levels = { A: 0, P: 0, b: 0, c: 0 };
  /** The size of each row and column. `latest` is that of the matrix whose level was last found. */
  private readonly lines: Record<"A" | "P" | "latest", Float64Array>;
  /** The inequalities on the heads of curved cones, with the least constant that the units still suit. */
  private caps: { row: number; least: number }[] = [];

  constructor(
    arena: Arena,
    private readonly source: ResidentProblem,
  ) {
    const { rows, variables } = source;
    const [A, P] = [arena.doubles(rows + variables), arena.doubles(2 * variables)];
    this.lines = { A, P, latest: arena.doubles(Math.max(A.length, P.length)) };
  }

  /** Starts from the current data. */
  reset(): void {
    for (const part of PARTS) {
      this.levels[part] = this.levelOf(part);
      if (part === "A" || part === "P") copy(this.lines[part], this.lines.latest);
    }
    const { b } = this.source;
    this.caps = listCaps(this.source).map((row) => ({ row, least: Math.abs(b[row]) / 2 ** DRIFT || Infinity }));
  }

  /** The same, but with the levels of the problem that they have grown from. False if they are far from those. */
  resetWithin({ levels }: Drift): boolean {
    this.reset();
    const isNear = PARTS.every((part) => !isFar(this.levels[part], levels[part]));
    Object.assign(this.levels, levels);
    return isNear;
  }

  /** Looks only at the parts that have changed since they were last `seen`. */
  isTooFar(seen: Versions): boolean {
    const { levels, lines, source } = this;
    const { A, P, b, c } = source.versions;
    return (
      (c !== seen.c && isFar(levelOfVector(source.c), levels.c)) ||
      (b !== seen.b && (isFar(levelOfVector(source.b), levels.b) || this.hasCapShrunk())) ||
      (A !== seen.A && this.isMatrixFar(source.A, levels.A, lines.A)) ||
      (P !== seen.P && this.isMatrixFar(source.P, levels.P, lines.P))
    );
  }

  private hasCapShrunk(): boolean {
    const { b } = this.source;
    for (const { row, least } of this.caps) if (b[row] !== 0 && Math.abs(b[row]) < least) return true;
    return false;
  }

  private isMatrixFar(matrix: ResidentMatrix, level: number, fitted: Float64Array): boolean {
    if (isFar(this.levelOfMatrix(matrix), level)) return true;
    const { latest } = this.lines;
    return Boolean(wasm.differByFactor(fitted.length, fitted, latest, 2 ** DRIFT_OF_LINE));
  }

  private levelOf(part: Part): number {
    return part === "b" || part === "c" ? levelOfVector(this.source[part]) : this.levelOfMatrix(this.source[part]);
  }

  private levelOfMatrix({ record }: ResidentMatrix): number {
    return Math.log2(wasm.sizeLines(record, this.lines.latest) + Number.MIN_VALUE);
  }
}

const levelOfVector = (v: Float64Array): number => wasm.meanLog(v.length, v);
const isFar = (level: number, fitted: number): boolean => Math.abs(level - fitted) > DRIFT;

/** One such constant, as in ‖w‖² ≤ t ≤ 25, may set the size of a whole cone. */
function listCaps({ A, cones, variables, isPolyhedral }: ResidentProblem): number[] {
  if (isPolyhedral) return [];
  const isHead = new Uint8Array(variables);
  eachCone(cones, (type, from) => {
    const end = A.start[from + { zero: 0, nonneg: 0, soc: 1, rsoc: 2 }[type]];
    for (let k = A.start[from]; k < end; k++) if (A.values[k] !== 0) isHead[A.index[k]] = 1;
  });
  const caps: number[] = [];
  eachCone(cones, (type, from, dim) => {
    for (let i = from; type === "nonneg" && i < from + dim; i++) {
      let k = A.start[i];
      while (k < A.start[i + 1] && !(isHead[A.index[k]] && A.values[k] !== 0)) k++;
      if (k < A.start[i + 1]) caps.push(i);
    }
  });
  return caps;
}
