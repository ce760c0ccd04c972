// What rounding does to a solution of the Jacobian's equations, entry by entry. A norm would not do: its largest entry
// hides a small row that is broken, or a small slack that is real.
import type { Arena } from "../../kernels/arena.js";
import { axpy, clear, combine, copy, maxAbs } from "../../kernels/vector.js";
import { Stacked } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Jacobian } from "./jacobian.js";
import type { Spectrum } from "./spectrum.js";

/** Noise is an estimate, so only what exceeds it this many times is real. */
export const MARGIN = 1e3;
/** A residual of this many roundings needs no more steps. */
export const SETTLED = 4;
/** Terms that should all vanish only shrink with each step, so they count as this share of the largest. */
const FLOOR = 1e-8;
const PROBES = 3;

/** The kth of a fixed sequence in [−1, 1] that has no pattern. */
export const patternless = (k: number): number => Math.sin((k + 1) ** 2);

export class Noise {
  /** Set this: the error in each entry of the right-hand side. */
  readonly rightError: Stacked;
  /** After `spread`: the error in each entry of x and v. */
  readonly error: Stacked;
  private readonly rounding: Stacked;
  private readonly unmet: Stacked;
  private readonly probe: Stacked;
  private readonly answer: Stacked;
  private readonly image: Stacked;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
    private readonly jacobian: Jacobian,
    private readonly spectrum: Spectrum,
  ) {
    [this.rightError, this.error, this.rounding, this.unmet, this.probe, this.answer, this.image] = Array.from(
      { length: 7 },
      () => new Stacked(arena, form),
    );
  }

  /** The worst residual at u = (x, v), whose dual part is y, in roundings of its own equation's terms. */
  measure(u: Stacked, y: Float64Array, residual: Stacked): number {
    const { A, P, cones } = this.form;
    const { rounding, image, probe, answer } = this;
    const weights = probe.y;
    copy(weights, y);
    A.measure(u.x, image.y, rounding.y);
    for (let i = 0; i < cones.linear; i++) rounding.y[i] += Math.abs(u.y[i] - y[i]);
    // A cone's y and s are both computed from the whole of its v, unless y is v itself. Its head may then be a penalty.
    this.spectrum.eachCurvedCone((from, to) => {
      if (this.spectrum.isWellInside(from, to, u.y)) {
        for (let i = from; i < to; i++) rounding.y[i] += Math.abs(u.y[i]);
        return;
      }
      const size = maxAbs(u.y.subarray(from, to));
      rounding.y.fill(size + maxAbs(rounding.y.subarray(from, to)), from, to);
      if (maxAbs(y.subarray(from, to)) > 0) weights.fill(size, from, to);
    });
    P.measure(u.x, image.x, rounding.x);
    A.measureTransposed(weights, image.x, answer.x);
    axpy(rounding.x, 1, answer.x);
    const floor = FLOOR * maxAbs(rounding.all);
    for (let k = 0; k < rounding.all.length; k++) {
      rounding.all[k] = Number.EPSILON * (rounding.all[k] + floor) + this.rightError.all[k];
    }
    return worstShare(residual.all, rounding.all);
  }

  /**
   * Estimates `error` by solving for the residual, and for random vectors of the size of the rounding that was last
   * measured. Dependent equations also pass their rounding to each other. Returns the worst residual beside all that.
   */
  spread(residual: Stacked): number {
    const { rounding, unmet, probe, error } = this;
    clear(error.all);
    this.include(residual);
    copy(unmet.all, rounding.all);
    for (let round = 0, k = 0; round < PROBES; round++) {
      for (let i = 0; i < probe.all.length; i++) probe.all[i] = rounding.all[i] * patternless(k++);
      this.follow();
      raise(unmet.all, probe.all);
    }
    return worstShare(residual.all, unmet.all);
  }

  /** Raises `error` to the effect of this error in the equations. */
  include(miss: Stacked): void {
    copy(this.probe.all, miss.all);
    this.follow();
  }

  /** Raises `error` to the solution for `probe`, and leaves there the part that has none. */
  private follow(): void {
    const { jacobian, probe, answer, image } = this;
    jacobian.solve(probe, answer);
    jacobian.multiplySolved(answer, image);
    combine(probe.all, 1, probe.all, -1, image.all);
    // That part drives the answer far along a null vector, which is no error. Solving for the image comes back.
    if (!jacobian.isRegular) {
      jacobian.solve(image, answer);
      jacobian.multiplySolved(answer, image);
    }
    jacobian.correct(image, answer);
    raise(this.error.all, answer.all);
  }
}

function raise(sizes: Float64Array, v: Float64Array): void {
  for (let k = 0; k < v.length; k++) sizes[k] = Math.max(sizes[k], Math.abs(v[k]));
}

function worstShare(v: Float64Array, sizes: Float64Array): number {
  let worst = 0;
  for (let k = 0; k < v.length; k++) if (v[k] !== 0) worst = Math.max(worst, Math.abs(v[k]) / sizes[k]);
  return Number.isNaN(worst) ? Infinity : worst;
}
