// What a direction does to the optimality conditions and to the objective while the optimum stands still.
import type { Arena } from "../../kernels/arena.js";
import { clear, dot, scale } from "../../kernels/vector.js";
import { Stacked } from "../../linalg/kkt.js";
import { eachEntry } from "../../linalg/matrix.js";
import { signOf } from "../../problem/model.js";
import type { Squares } from "../../problem/squares.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import { MARGIN, patternless } from "./noise.js";
import type { Optima, Optimum } from "./optimum.js";
import type { Direction } from "./sensitivity.js";

/** A rate in the source's units, and with its error in those of the standard form. */
export interface ObjectiveRate {
  readonly value: number;
  readonly scaled: number;
  readonly error: number;
}

export class Forcing {
  /** (dA'y − σ (dc + dP x), −(db + dA x)), scaled. A bound is a row, with its own db. */
  readonly right: Stacked;
  private readonly shift: Stacked;
  /** In the source's units. */
  private readonly x: Float64Array;
  private readonly y: Float64Array;
  private readonly gradient: Float64Array;
  private readonly slack: Float64Array;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
    private readonly squares: Squares,
  ) {
    [this.right, this.shift] = [new Stacked(arena, form), new Stacked(arena, form)];
    [this.x, this.gradient] = [arena.doubles(form.variables), arena.doubles(form.variables)];
    [this.y, this.slack] = [arena.doubles(form.source.rows), arena.doubles(form.source.rows)];
  }

  /** The more accurate of its readings at the two optima. Where it exists they agree, so a real gap is error. */
  rateOfObjective(direction: Direction, { corner, middle }: Optima): ObjectiveRate {
    const [best, other] = [corner, middle].map((at) => this.rateAt(direction, at)).sort((p, q) => p.error - q.error);
    const gap = Math.abs(best.scaled - other.scaled) - MARGIN * other.error;
    return { ...best, error: Math.max(best.error, gap) };
  }

  /** ½ x'dP x + dc'x + dOffset − σ y'(db + dA x) */
  private rateAt(direction: Direction, { point, y, error }: Optimum): ObjectiveRate {
    const { form, right, shift } = this;
    const { c, P, offset = 0 } = direction;
    this.load({ c, P: P && { ...P, values: P.values.map((entry) => entry / 2) } }, point.x, y, shift);
    const [ofCost, scaledCost] = [dot(this.gradient, this.x), -dot(shift.x, point.x)];
    this.load(direction, point.x, y, right);
    const spoilt = (rates: Float64Array, v: Float64Array, errors: Float64Array): number =>
      rates.reduce((sum, rate, k) => sum + (v[k] && Math.abs(rate) * (errors[k] + Number.EPSILON * Math.abs(v[k]))), 0);
    return {
      value: offset + ofCost - signOf(form.source.problem) * (dot(this.y, this.slack) - form.dotOverBounds(y, right.y)),
      scaled: scaledCost + dot(right.y, y),
      error: spoilt(right.x, point.x, error.x) + spoilt(right.y, y, error.y),
    };
  }

  /** Sets `right`, and `rightError` to its rounding and what the error of the optimum adds through dA and dP. */
  set(direction: Direction, { point, y, error }: Optimum, rightError: Stacked): void {
    const { right, shift } = this;
    for (let k = 0; k < shift.all.length; k++) {
      shift.all[k] = patternless(k) * (error.all[k] + Number.EPSILON * Math.abs(point.all[k]));
    }
    for (let i = 0; i < y.length; i++) if (y[i] === 0) shift.y[i] = 0;
    this.load({ A: direction.A, P: direction.P }, shift.x, shift.y, rightError);
    this.load(direction, point.x, y, right);
    for (let k = 0; k < rightError.all.length; k++) {
      rightError.all[k] = Math.abs(rightError.all[k]) + Number.EPSILON * Math.abs(right.all[k]);
    }
  }

  private load(direction: Direction, scaledX: Float64Array, scaledY: Float64Array, out: Stacked): void {
    const { form, x, y, gradient, slack } = this;
    const { b, c, A, P } = direction;
    const sign = signOf(form.source.problem);
    form.unscalePrimal(scaledX, 1, x);
    form.unscaleDual(scaledY, 1, y);
    clear(gradient);
    clear(slack);
    if (b) slack.set(b);
    if (c) gradient.set(c);
    if (P) {
      // Only its symmetric part moves x'Px.
      eachEntry(P, (i, j, k) => {
        gradient[i] += (P.values[k] * x[j]) / 2;
        gradient[j] += (P.values[k] * x[i]) / 2;
      });
    }
    this.squares.turnSlacks(slack);
    if (A) {
      // In the rows as sent, one head of a square would drown the other.
      const turned = this.squares.turnEntries(A);
      eachEntry(turned, (i, j, k) => {
        slack[i] += turned.values[k] * x[j];
        gradient[j] -= sign * turned.values[k] * y[i];
      });
    }
    form.scaleCost(gradient, out.x);
    form.scaleSlack(slack, direction, out.y);
    scale(out.all, -1, out.all);
  }
}
