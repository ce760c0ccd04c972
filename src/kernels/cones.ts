// The cone of the standard form, and what is done in it. ./assembly/cones.ts and interior.ts hold the formulas.
import type { Arena } from "./arena.js";
import type { Ref } from "./bindings.js";
import { wasm } from "./wasm.js";

/** Rows [0, zeros) are equalities, [zeros, linear) are nonnegative, and cone k is [start[k], start[k + 1]). */
export class Cones {
  readonly start: Int32Array;
  readonly count: number;
  readonly rows: number;
  readonly record: Ref<"Cones">;
  private readonly violation: Float64Array;

  constructor(
    arena: Arena,
    readonly zeros: number,
    readonly linear: number,
    start: ArrayLike<number>,
  ) {
    this.start = arena.ints(start);
    this.count = start.length - 1;
    this.rows = start[this.count];
    this.violation = arena.doubles(1);
    this.record = arena.record("Cones", { zeros, linear, count: this.count, start: this.start });
  }

  /** How many inequalities and cones there are: e'e, for the identity e. */
  get degree(): number {
    return this.linear - this.zeros + this.count;
  }

  /** Splits v = y − s with y ∈ K*, s ∈ K and y ∘ s = μ e. With μ = 0, y is the projection of v. */
  project(v: Float64Array, mu: number, y: Float64Array, s: Float64Array): void {
    wasm.project(this.record, v, mu, y, s);
  }

  /** The first row of the inequality that s breaks by most and by more than `tolerance`, or −1. */
  mostViolated(s: Float64Array, tolerance: number): number {
    const row = wasm.mostViolated(this.record, s, this.violation);
    return this.violation[0] > tolerance ? row : -1;
  }

  /** The least α ≥ 0 for which s + α e meets every inequality. */
  shortfall(s: Float64Array): number {
    this.mostViolated(s, 0);
    return this.violation[0];
  }

  /** v += α e */
  addIdentity(v: Float64Array, alpha: number): void {
    for (let i = this.zeros; i < this.linear; i++) v[i] += alpha;
    for (let k = 0; k < this.count; k++) v[this.start[k]] += alpha;
  }

  /** e'v */
  trace(v: Float64Array): number {
    let sum = 0;
    for (let i = this.zeros; i < this.linear; i++) sum += v[i];
    for (let k = 0; k < this.count; k++) sum += v[this.start[k]];
    return sum;
  }

  /** The largest α with v + α dv in the cone, for v inside it. */
  largestStep(v: Float64Array, dv: Float64Array): number {
    return wasm.largestStep(this.record, v, dv);
  }
}

/** A symmetric matrix with a block for each cone, held by its eigenvalues and frames. */
export class Metric {
  readonly diagonal: Float64Array;
  /** (1, t) for each cone. */
  readonly frame: Float64Array;
  /** Each cone's eigenvalue on (1, t), and on (1, −t). On the rest it is the cone's `diagonal`. */
  readonly along: Float64Array;
  readonly across: Float64Array;
  readonly record: Ref<"Metric">;

  constructor(
    arena: Arena,
    private readonly cones: Cones,
    frame = arena.doubles(cones.rows),
  ) {
    this.diagonal = arena.doubles(cones.rows);
    this.frame = frame;
    this.along = arena.doubles(cones.count);
    this.across = arena.doubles(cones.count);
    this.record = arena.record("Metric", { diagonal: this.diagonal, frame, along: this.along, across: this.across });
  }

  /** out = M v */
  apply(v: Float64Array, out: Float64Array): void {
    wasm.applyMetric(this.cones.record, this.record, v, out);
  }

  /** Becomes the identity, but zero on the equalities. */
  setIdentity(): void {
    this.diagonal.fill(1, this.cones.zeros);
    this.along.fill(1);
    this.across.fill(1);
    for (let k = 0; k < this.cones.count; k++) {
      const at = this.cones.start[k];
      this.frame.fill(0, at, this.cones.start[k + 1]).fill(1, at, at + 2);
    }
  }

  /** Becomes the H with ds = −H dy along the split v = y − s of `Cones.project`. */
  linearize(v: Float64Array, mu: number): void {
    wasm.linearize(this.cones.record, v, mu, this.record);
  }

  /** Becomes the Nesterov-Todd scaling W², and sets λ = W y. False if s or y has left the interior. */
  scale(s: Float64Array, y: Float64Array, lambda: Float64Array): boolean {
    return wasm.scaleNesterovTodd(this.cones.record, s, y, this.record, lambda);
  }

  /** Replaces ds by W (λ \ (W⁻¹ds ∘ W dy − target · e)), and overwrites dy. */
  centeringTerm(y: Float64Array, lambda: Float64Array, target: number, ds: Float64Array, dy: Float64Array): void {
    const { cones, record } = this;
    wasm.centeringTerm(cones.record, record, y, lambda, target, ds, dy);
  }
}
