import type { Arena } from "../../kernels/arena.js";
import type { Ref } from "../../kernels/bindings.js";
import { norm } from "../../kernels/vector.js";
import { type KktData, Stacked } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Iterate } from "../conic/iterate.js";

/**
 * The conditions of an optimum, as equations in x and v. Every v stands for a y and an s that lie in their cones and are
 * complementary, which leaves
 *
 *     P x + c − A'y = 0,    A x + b − s = 0.
 */
export abstract class Equations {
  /** x, and v in the place of y. */
  readonly point: Stacked;
  /** The duals of the last `evaluate`. */
  readonly y: Float64Array;
  readonly step: Stacked;
  /** Whether `evaluate` and `factor` heed their μ. */
  abstract readonly isSmoothable: boolean;
  /** Minus the two left-hand sides. */
  protected readonly residual: Stacked;
  protected readonly record: Ref<"Equations">;
  protected readonly s: Float64Array;

  /** v has an entry for each row of the Jacobian's A. */
  constructor(
    arena: Arena,
    protected readonly form: StandardForm,
    jacobian: Pick<KktData, "A">,
  ) {
    this.point = new Stacked(arena, jacobian);
    this.step = new Stacked(arena, jacobian);
    this.residual = new Stacked(arena, jacobian);
    this.y = arena.doubles(form.rows);
    this.s = arena.doubles(form.rows);
    this.record = arena.record("Equations", {
      P: form.P.record,
      A: form.A.record,
      b: form.b,
      c: form.c,
      cones: form.cones.record,
      x: this.point.x,
      v: this.point.y,
      y: this.y,
      s: this.s,
      Ax: arena.doubles(form.rows),
      dualResidual: this.residual.x,
      residual: this.residual.y,
    });
  }

  /** Moves to `iterate`, and returns the size of the residual. It is infinite if this form cannot hold that point. */
  abstract load(iterate: Iterate): number;

  /** Writes the point of the last `evaluate`. */
  abstract store(iterate: Iterate): void;

  /** Returns the size of the residual, with the kinks rounded off by μ. Unless x `hasMoved`, A x is as it was. */
  abstract evaluate(mu?: number, hasMoved?: boolean): number;

  /** Whether the kept factorisation is a Jacobian, for a basic set that misses the point's by less than `slack`. */
  abstract isFactoredNearby(slack: number): boolean;

  /** Factors the Jacobian at the point, with the kinks rounded off by μ. */
  abstract factor(mu: number): void;

  /** Sets `step` to the (dx, dv) against the last residual. */
  abstract findStep(): void;

  /** The residual beside the point: near 1, the point is hardly better than none. */
  relativeResidual(): number {
    const { residual, y, s, form } = this;
    const dual = norm(residual.x) / (norm(form.c) + norm(y) + Number.MIN_VALUE);
    return Math.max(dual, norm(residual.y) / (norm(form.b) + norm(s) + Number.MIN_VALUE));
  }
}
