import type { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { wasm } from "../kernels/wasm.js";
import type { Matrix, Pattern } from "../linalg/matrix.js";
import { choosePattern, ResidentMatrix } from "../linalg/resident.js";
import { checkConvex } from "./convexity.js";
import { CONE_TYPES, type Cone, eachCone, hasBounds, type Problem, signOf } from "./model.js";
import { Squares } from "./squares.js";
import { Units } from "./units.js";

/** How often each part has changed, so that what was made from it can tell whether it still holds. */
export interface Versions {
  readonly A: number;
  readonly P: number;
  readonly b: number;
  readonly c: number;
  /** Of the choice of rows that an infinite b or a missing bound leaves free. */
  readonly freeRows: number;
}

/**
 * A problem in the kernels' memory, unscaled. Its bounds are nonneg rows after its n own:
 * row n + 2j is x_j − lower_j, and row n + 2j + 1 is upper_j − x_j. Its squares are rotated cones.
 */
export class ResidentProblem {
  readonly variables: number;
  readonly rows: number;
  readonly cones: readonly Cone[];
  /** Whether every cone is linear. One of two rows is: it is a pair of inequalities. */
  readonly isPolyhedral: boolean;
  readonly A: ResidentMatrix;
  readonly P: ResidentMatrix;
  readonly c: Float64Array;
  /** Zero on a free row. */
  readonly b: Float64Array;
  readonly isFree: Int32Array;
  readonly squares: Squares;
  readonly units: Units;
  /** The `Source` of the kernels. */
  readonly record: Ref<"Source">;
  versions: Versions = { A: 0, P: 0, b: 0, c: 0, freeRows: 0 };
  /** If P is indefinite by rounding: what would make it convex, for each entry of its diagonal. */
  concavity?: Float64Array;
  /** The objective where x is zero, with the problem's offset and without. A restatement may move that point. */
  offset: number;
  bareOffset = 0;
  isRestated = false;
  /** The point of the problem as sent that is zero here. */
  readonly origin: Float64Array;
  /** b, which is infinite on a free row. */
  readonly limits: Float64Array;

  constructor(
    private readonly arena: Arena,
    public problem: Problem,
    readonly turnsSquares = true,
  ) {
    const variables = problem.c.length;
    const bounds = hasBounds(problem) ? 2 * variables : 0;
    if (problem.P) this.concavity = checkConvex(problem.P, signOf(problem), arena);
    this.variables = variables;
    this.offset = problem.offset;
    this.rows = problem.b.length + bounds;
    this.squares = new Squares(problem, turnsSquares);
    const arranged = this.squares.arrange(problem.A);
    this.A = new ResidentMatrix(arena, variables, withBoundRows(choosePattern(arranged), bounds));
    this.A.load(arranged);
    this.squares.turnMatrix(this.A);
    this.cones = [...this.squares.cones, { type: "nonneg", dim: bounds, count: 1 }];
    this.P = new ResidentMatrix(arena, variables, problem.P ? choosePattern(problem.P) : noEntries(variables));
    this.c = arena.doubles(variables);
    this.origin = arena.doubles(variables);
    this.b = arena.doubles(this.rows);
    this.limits = arena.doubles(this.rows);
    this.isFree = arena.zeroInts(this.rows);

    const types: number[] = [];
    const starts: number[] = [];
    let isPolyhedral = true;
    eachCone(this.cones, (type, from, dim) => {
      types.push(CONE_TYPES.indexOf(type));
      starts.push(from);
      isPolyhedral &&= type === "zero" || type === "nonneg" || dim <= 2;
    });
    starts.push(this.rows);
    this.isPolyhedral = isPolyhedral;
    this.record = arena.record("Source", {
      A: this.A.record,
      P: this.P.record,
      limits: this.limits,
      b: this.b,
      c: this.c,
      sign: signOf(problem),
      blocks: types.length,
      type: arena.ints(types),
      start: arena.ints(starts),
    });

    for (let k = 0; k < bounds; k++) this.A.values[this.A.values.length - bounds + k] = k % 2 === 0 ? 1 : -1;
    if (problem.P) this.P.load(problem.P);
    this.c.set(problem.c);
    this.loadLimits(problem, true);
    this.units = new Units(arena, this);
  }

  get isQuadratic(): boolean {
    return this.P.values.length > 0;
  }

  /** Takes the parts of `next` that are new. False, with this spoilt, if its structure is another. */
  update(next: Problem): boolean {
    const last = this.problem;
    if (!haveSameShape(last, next) || isMostlyEmptied(this.A, next.A) || isMostlyEmptied(this.P, next.P)) return false;
    let { A, P, b, c, freeRows } = this.versions;
    if (next.P && next.P !== last.P) {
      this.concavity = checkConvex(next.P, signOf(next), this.arena);
      if (!this.P.load(next.P)) return false;
      P++;
    }
    if (next.A !== last.A) {
      if (!this.A.load(this.squares.arrange(next.A))) return false;
      this.squares.turnMatrix(this.A);
      A++;
    }
    if (next.c !== last.c) {
      this.c.set(next.c);
      c++;
    }
    const hasNewBounds = next.lower !== last.lower || next.upper !== last.upper;
    if (hasNewBounds || next.b !== last.b) {
      freeRows += this.loadLimits(next, hasNewBounds);
      b++;
    }
    this.versions = { A, P, b, c, freeRows };
    this.problem = next;
    this.offset = next.offset;
    // The rows or the variables may have moved up, and left their units behind.
    if (next.cones !== last.cones) this.units.fit();
    return true;
  }

  /** Holds the problem as it was sent, but for what `edit` then does to its finite limits, to c and to its offsets. */
  restate(edit?: () => void): void {
    const { problem, versions } = this;
    this.c.set(problem.c);
    this.loadLimits(problem, true);
    this.offset = problem.offset;
    this.bareOffset = 0;
    this.origin.fill(0);
    this.isRestated = edit !== undefined;
    edit?.();
    wasm.markFreeRows(this.record, this.isFree);
    this.versions = { ...versions, b: versions.b + 1, c: versions.c + 1 };
    this.units.fit();
  }

  /** Runs `work` while these rows, if linear, hold no limit. Only rays may be judged meanwhile. */
  withRowsFree<T>(rows: readonly number[], work: () => T): T {
    const { limits, isFree, b } = this;
    for (const i of rows) [limits[i], isFree[i]] = [Infinity, 1];
    try {
      return work();
    } finally {
      for (const i of rows) [limits[i], isFree[i]] = [b[i], 0];
    }
  }

  /** Returns 1 if other rows are free than before, and else 0. */
  private loadLimits({ b, lower, upper }: Problem, hasNewBounds: boolean): number {
    const { limits } = this;
    limits.set(b);
    this.squares.turnSlacks(limits);
    for (let i = b.length, j = 0; hasNewBounds && i < limits.length; j++) {
      limits[i++] = lower ? -lower[j] : Infinity;
      limits[i++] = upper ? upper[j] : Infinity;
    }
    return Number(wasm.markFreeRows(this.record, this.isFree));
  }
}

const noEntries = (rows: number): Pattern => ({ start: new Int32Array(rows + 1), index: new Int32Array(0) });

/** Then the pattern that is held would cost each solve more than a new one costs once. */
const isMostlyEmptied = (held: ResidentMatrix, next?: Matrix): boolean =>
  next !== undefined && 4 * (next.values.length + next.rows) < held.start[next.rows];

function haveSameShape(a: Problem, b: Problem): boolean {
  const sameCones = (): boolean =>
    a.cones.length === b.cones.length &&
    a.cones.every(
      ({ type, dim, count }, k) => type === b.cones[k].type && dim === b.cones[k].dim && count === b.cones[k].count,
    );
  return (
    a.sense === b.sense &&
    a.c.length === b.c.length &&
    !a.P === !b.P &&
    hasBounds(a) === hasBounds(b) &&
    (a.cones === b.cones || sameCones())
  );
}

function withBoundRows(pattern: Pattern, bounds: number): Pattern {
  if (bounds === 0) return pattern;
  const start = new Int32Array(pattern.start.length + bounds);
  const index = new Int32Array(pattern.index.length + bounds);
  start.set(pattern.start);
  index.set(pattern.index);
  for (let k = 0; k < bounds; k++) {
    index[pattern.index.length + k] = k >> 1;
    start[pattern.start.length + k] = pattern.index.length + k + 1;
  }
  return { start, index };
}
