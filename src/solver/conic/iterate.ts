import type { Arena } from "../../kernels/arena.js";
import { axpy, combine, copy } from "../../kernels/vector.js";
import { Stacked } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";

/**
 * A point of the standard form, as the methods hand it to each other: x, and v = y − s.
 * Since y and s are complementary, v holds both: y = Π(v) and s = y − v.
 */
export class Iterate {
  readonly all: Float64Array;
  readonly x: Float64Array;
  readonly v: Float64Array;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
  ) {
    ({ all: this.all, x: this.x, y: this.v } = new Stacked(arena, form));
  }

  copyFrom(other: Iterate): void {
    copy(this.all, other.all);
  }

  /** Becomes (x, y), with the slack s = A x + b of the inequalities. `y` must not be this iterate's own v. */
  setFrom(x: Float64Array, y: Float64Array): void {
    const { A, b, cones } = this.form;
    copy(this.x, x);
    A.multiply(x, this.v);
    axpy(this.v, 1, b);
    this.v.fill(0, 0, cones.zeros);
    combine(this.v, 1, y, -1, this.v);
  }
}
