import type { Arena } from "../../kernels/arena.js";
import { axpy, clear, combine, dot, maxAbs, norm } from "../../kernels/vector.js";
import type { Stacked } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";

/** A vector over x, y and τ. */
export class Embedded implements Stacked {
  readonly all: Float64Array;
  readonly xy: Float64Array;
  readonly x: Float64Array;
  readonly y: Float64Array;

  constructor(arena: Arena, { variables, rows }: StandardForm) {
    this.all = arena.doubles(variables + rows + 1);
    this.xy = this.all.subarray(0, -1);
    this.x = this.xy.subarray(0, variables);
    this.y = this.xy.subarray(variables);
  }

  get tau(): number {
    return this.all[this.xy.length];
  }

  set tau(value: number) {
    this.all[this.xy.length] = value;
  }
}

/** A point or a direction of the embedding. */
export class Variables extends Embedded {
  readonly s: Float64Array;
  kappa = 1;

  constructor(arena: Arena, form: StandardForm) {
    super(arena, form);
    this.s = arena.doubles(form.rows);
  }

  advance(alpha: number, step: Variables): void {
    axpy(this.all, alpha, step.all);
    axpy(this.s, alpha, step.s);
    this.kappa += alpha * step.kappa;
  }
}

/**
 * The residuals of the homogeneous embedding, with P taken directly (Andersen and Ye, 1999):
 *
 *     x:    P x − A'y + c τ
 *     y:    A x + b τ − s
 *     tau:  κ + c'x + b'y + x'Px / τ
 *
 * Where they vanish, τ > 0 gives an optimum (x, y) / τ, and κ > 0 a certificate.
 */
export class Residuals extends Embedded {
  mu = 0;
  /** The norm of those of x and y. */
  size = Infinity;
  readonly Px: Float64Array;
  xPx = 0;
  /** How far (x, y) / τ is from optimal, in the scaled units. */
  error = Infinity;
  /** How far y is from a proof of infeasibility, and x from a ray. */
  farkasError = Infinity;
  rayError = Infinity;

  private readonly Aty: Float64Array;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
  ) {
    super(arena, form);
    this.Px = arena.doubles(form.variables);
    this.Aty = arena.doubles(form.variables);
  }

  update({ x, y, s, tau, kappa }: Variables): void {
    const { A, P, b, c, cones } = this.form;
    const { Px, Aty } = this;
    P.multiply(x, Px);
    clear(Aty);
    A.addTransposed(y, Aty);
    A.multiply(x, this.y);
    axpy(this.y, -1, s);
    const cx = dot(c, x);
    const by = dot(b, y);
    const sy = dot(s, y);
    this.farkasError = by < 0 ? maxAbs(Aty) / -by : Infinity;
    this.rayError = cx < 0 ? Math.max(maxAbs(this.y), maxAbs(Px)) / -cx : Infinity;

    axpy(this.y, tau, b);
    combine(this.x, 1, Px, -1, Aty);
    axpy(this.x, tau, c);
    this.size = norm(this.xy);
    this.xPx = dot(x, Px);
    this.tau = kappa + cx + by + this.xPx / tau;
    this.mu = (sy + tau * kappa) / (cones.degree + 1);

    const primalError = maxAbs(this.y) / (tau + maxAbs(s) + tau * maxAbs(b));
    const dualError = maxAbs(this.x) / (tau + maxAbs(Px) + tau * maxAbs(c));
    const gap = sy / tau / (tau + Math.abs(cx + this.xPx / (2 * tau)));
    this.error = Math.max(primalError, dualError, gap);
  }
}
