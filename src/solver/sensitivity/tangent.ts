// The rates of x and v at which the basic set keeps its equations, and Xia's ranging: for which steps it holds.
import type { Arena } from "../../kernels/arena.js";
import { axpy, clear, combine, copy } from "../../kernels/vector.js";
import { Stacked } from "../../linalg/kkt.js";
import { MARGIN, patternless, SETTLED } from "./noise.js";
import type { Instruments, Optimum } from "./optimum.js";

const MAX_STEPS = 10;

export class Tangent {
  /** dx and dv, and dy = D dv. */
  readonly rate: Stacked;
  readonly dy: Float64Array;
  private readonly residual: Stacked;
  private readonly step: Stacked;
  private readonly spare: Float64Array;

  constructor(
    arena: Arena,
    private readonly instruments: Instruments,
    private readonly optimum: Optimum,
  ) {
    const { form } = instruments;
    [this.rate, this.residual, this.step] = Array.from({ length: 3 }, () => new Stacked(arena, form));
    this.dy = arena.doubles(form.rows);
    this.spare = arena.doubles(form.rows);
  }

  /** False unless every equation is met to its own rounding. Leaves the error of the rates in the noise. */
  solve(right: Stacked): boolean {
    const { form, jacobian, noise } = this.instruments;
    const { rate, dy, residual, step } = this;
    clear(rate.all);
    copy(residual.all, right.all);
    for (let steps = 0, miss = Infinity; steps < MAX_STEPS && miss > SETTLED; steps++) {
      jacobian.correct(residual, step);
      axpy(rate.all, 1, step.all);
      jacobian.multiplySolved(rate, residual);
      combine(residual.all, 1, right.all, -1, residual.all);
      jacobian.D.apply(rate.y, dy);
      miss = noise.measure(rate, dy, residual);
    }
    const isSolved = noise.spread(residual) <= MARGIN;
    if (isSolved && form.cones.count > 0) this.addErrorOfFrames();
    return isSolved;
  }

  /** The steps over which no eigenvalue of v + t dv changes its sign. A tie counts as a slack of zero. */
  ratioTest(): { lower: number; upper: number } {
    const { spectrum, noise } = this.instruments;
    const { point, zero } = this.optimum;
    const dv = this.rate.y;
    const still = spectrum.findZeros(dv, noise.error.y, MARGIN);
    let [lower, upper] = [-Infinity, Infinity];
    spectrum.eachEigenvalue({ v: point.y, zero }, dv, (value, rate, row) => {
      if (Math.abs(rate) <= still[row]) return;
      const isTie = Math.abs(value) <= zero[row];
      const t = isTie ? 0 : -value / rate;
      if (isTie ? rate > 0 : t > 0) upper = Math.min(upper, t);
      else lower = Math.max(lower, t);
    });
    return { lower, upper };
  }

  /** Whether dv turns the frame of some bend. If not, and A stays, the tangent itself is a path of optima. */
  turnsFrames(): boolean {
    const { spectrum, noise } = this.instruments;
    const { point, zero } = this.optimum;
    const still = spectrum.findZeros(this.rate.y, noise.error.y, MARGIN);
    return spectrum.turns({ v: point.y, zero }, this.rate.y, still);
  }

  /** On a bend, D is known only as well as v. If its error moves dy by δ, the equations miss by (A'δ, δ). */
  private addErrorOfFrames(): void {
    const { form, jacobian, noise } = this.instruments;
    const { point, error, zero } = this.optimum;
    const { rate, step, residual: miss, spare } = this;
    const v = step.y;
    copy(v, point.y);
    this.instruments.spectrum.tilt({ v, zero }, -1);
    jacobian.projectRate(v, rate.y, spare);
    for (let i = form.cones.linear; i < v.length; i++) v[i] += patternless(i) * error.y[i];
    jacobian.projectRate(v, rate.y, miss.y);
    axpy(miss.y, -1, spare);
    clear(miss.x);
    form.A.addTransposed(miss.y, miss.x);
    noise.include(miss);
  }
}
