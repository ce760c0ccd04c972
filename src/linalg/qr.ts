import type { Arena } from "../kernels/arena.js";
import { clear } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";

/**
 * Q'N = [R; 0] for a list N of up to n columns, updated by plane rotations in O(n²).
 * Q starts as I, or as L⁻ᵀ for a metric L L', and is orthogonal in that metric.
 */
export class UpdatedQr {
  count = 0;
  private readonly Qt: Float64Array;
  private readonly R: Float64Array;

  constructor(
    arena: Arena,
    readonly order: number,
  ) {
    this.Qt = arena.doubles(order * order);
    this.R = arena.doubles(order * order);
  }

  /** Empties the list. `inverseRoot` is L⁻¹, by rows. */
  reset(inverseRoot?: Float64Array): void {
    this.count = 0;
    if (inverseRoot) {
      wasm.scale(this.Qt.length, this.Qt, 1, inverseRoot);
      return;
    }
    clear(this.Qt);
    for (let j = 0; j < this.order; j++) this.Qt[j * this.order + j] = 1;
  }

  /** d = Q'a. Its first `count` entries lie in the span of N, and the rest outside it. */
  rotate(a: Float64Array, d: Float64Array): void {
    const n = this.order;
    wasm.multiplyBlock(n, n, this.Qt, n, a, d);
  }

  /** out += Σ dᵢ · (column i of Q), over i ≥ from. */
  addColumns(from: number, d: Float64Array, out: Float64Array): void {
    wasm.addColumnsFrom(this.order, this.Qt, from, d, out);
  }

  /** The squared length of the part of d that lies outside the span of N. */
  squaredRemainder(d: Float64Array): number {
    return wasm.sumSquaresFrom(this.order, this.count, d);
  }

  /** Appends a column, given as d = Q'a, and overwrites d. */
  append(d: Float64Array): void {
    wasm.appendColumn(this.order, this.Qt, this.R, this.count++, d);
  }

  /** Removes column k, and keeps d = Q'a true. */
  remove(k: number, d: Float64Array): void {
    wasm.removeColumn(this.order, this.Qt, this.R, this.count--, k, d);
  }

  /** out = R⁻¹d: the combination of the columns that is nearest to a. */
  solve(d: Float64Array, out: Float64Array): void {
    wasm.solveTriangle(this.order, this.R, this.count, d, out);
  }

  /** Replaces the first `count` entries of d by R⁻ᵀd. */
  solveTransposed(d: Float64Array): void {
    wasm.solveTriangleTransposed(this.order, this.R, this.count, d);
  }
}
