import { Bytes, Doubles, Ints, larger, NONE, smaller } from "../views";
import { Polyhedron } from "./polyhedron";

// A variable's status. The first four are also stored, so their numbers are part of the format.
export const BASIC = 0;
export const AT_LOWER = 1;
export const AT_UPPER = 2;
/** Held where it is, between its bounds. */
export const PINNED = 3;
export const FIXED = 4;
/** The bits of a status that say which way a nonbasic variable may move. */
export const MAY_RISE = AT_LOWER;
export const MAY_FALL = AT_UPPER;

/** Stored for a row with one entry that holds its variable at a bound. Any other row that holds is stored as 1. */
export const HOLDS_AS_BOUND = 2;

/** Which constraints hold, with the point and the reduced costs that go with them. */
@unmanaged
export class BasicSet {
  status: Ints;
  value: Doubles;
  dual: Doubles;

  constructor(private model: Polyhedron) {
    this.status = Ints.zeros(model.size);
    this.value = Doubles.zeros(model.size);
    this.dual = Doubles.zeros(model.size);
  }

  /** Holds a variable at `at`, or at the nearer bound if that is outside them. */
  @inline
  hold(j: i32, at: f64, lower: f64, upper: f64): void {
    this.value[j] = smaller(larger(at, lower), upper);
    this.status[j] = lower === upper ? FIXED : at <= lower ? AT_LOWER : at >= upper ? AT_UPPER : PINNED;
  }

  /** Puts each nonbasic variable on the model's bound. One whose bound is gone stays where it is. */
  returnToBounds(): void {
    const status = this.status;
    const lower = this.model.lower;
    const upper = this.model.upper;
    for (let j = 0, size = this.model.size; j < size; j++) {
      if (status[j] === BASIC) continue;
      const bound = status[j] === AT_LOWER ? lower[j] : status[j] === AT_UPPER ? upper[j] : Infinity;
      this.hold(j, Number.isFinite(bound) ? bound : this.value[j], lower[j], upper[j]);
    }
  }

  /** Every logical is basic, and x is as near to zero as its bounds allow. */
  startAtOrigin(): void {
    const model = this.model;
    this.status.fill(model.size, BASIC);
    this.value.fill(model.size, 0);
    for (let j = 0; j < model.n; j++) this.hold(j, 0, model.lower[j], model.upper[j]);
  }

  /** `stored` has a status for each of x and then for each of the source's rows, and x is in the source's units. */
  load(stored: Bytes, x: Doubles): void {
    const model = this.model;
    for (let j = 0; j < model.n; j++) {
      this.status[j] = stored[j] & PINNED;
      this.value[j] = x[j] / model.scales.column[j];
    }
    for (let i = 0; i < model.m; i++) {
      const j = model.n + i;
      const ofRow = stored[model.n + model.rows.nameOf(i)];
      const holds = ofRow === HOLDS_AS_BOUND ? this.releaseBounded(i) : ofRow !== BASIC;
      this.status[j] = holds ? AT_UPPER : BASIC;
      if (this.status[j] !== BASIC && model.upper[j] === Infinity) this.findLogical(i);
    }
    this.returnToBounds();
  }

  /** A row that has gained entries is a bound no more. The variable that it held, if nothing else does, is basic. */
  private releaseBounded(i: i32): bool {
    const model = this.model;
    for (let k = model.A.start[i]; k < model.A.start[i + 1]; k++) {
      const j = model.A.index[k];
      if (this.status[j] === BASIC || this.value[j] <= model.lower[j] || this.value[j] >= model.upper[j]) continue;
      this.status[j] = BASIC;
      return true;
    }
    return false;
  }

  /** A fixed variable is stored at the bound on which it presses, which is where it stays if it is freed. */
  store(stored: Bytes): void {
    const model = this.model;
    for (let i = 0, rows = model.source.A.rows; i < rows; i++) stored[model.n + i] = BASIC;
    for (let j = 0; j < model.n; j++) {
      const status = this.status[j] !== FIXED ? this.status[j] : this.dual[j] < 0 ? AT_UPPER : AT_LOWER;
      const row = status === AT_LOWER ? model.lowerRow[j] : status === AT_UPPER ? model.upperRow[j] : NONE;
      stored[j] = status;
      if (row !== NONE) stored[model.n + row] = HOLDS_AS_BOUND;
    }
    for (let i = 0; i < model.m; i++) stored[model.n + model.rows.nameOf(i)] = i32(this.status[model.n + i] !== BASIC);
  }

  /**
   * Guesses the set at an optimum in the source's units: a constraint holds if its multiplier is larger than its slack, each
   * beside the largest of its kind. The guess may have too many basic variables or too few.
   */
  guess(x: Doubles, y: Doubles, z: Doubles): void {
    const model = this.model;
    const value = this.value;
    const dual = this.dual;
    model.scaleDual(y, z, dual);
    for (let j = 0; j < model.n; j++) value[j] = x[j] / model.scales.column[j];
    for (let i = 0; i < model.m; i++) this.findLogical(i);
    const exchangeRate = rootMeanSquare(value, model.size) / rootMeanSquare(dual, model.size);
    for (let j = 0; j < model.size; j++) {
      const bound = dual[j] > 0 ? model.lower[j] : model.upper[j];
      const holds = model.lower[j] === model.upper[j] || abs(value[j] - bound) < exchangeRate * abs(dual[j]);
      if (holds) this.hold(j, bound, model.lower[j], model.upper[j]);
      else this.status[j] = BASIC;
    }
  }

  private findLogical(i: i32): void {
    const A = this.model.A;
    let sum: f64 = 0;
    for (let k = A.start[i]; k < A.start[i + 1]; k++) sum += A.values[k] * this.value[A.index[k]];
    this.value[A.cols + i] = -sum;
  }
}

function rootMeanSquare(v: Doubles, length: i32): f64 {
  let squares: f64 = 0;
  for (let j = 0; j < length; j++) squares += v[j] * v[j];
  return squares > 0 ? sqrt(squares / f64(length)) : 1;
}
