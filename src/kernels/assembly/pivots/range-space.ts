// A dual active-set method for dense, strictly convex QPs (Goldfarb and Idnani, 1983; Arnström, Bemporad and Axehill, 2022).
// It factorises only the block of G that belongs to the constraints that hold, so a set that is not at hand costs little.
import { DENSE_SPEED, Meter } from "../lu/meter";
import { axpy, clear, combine, scale } from "../vector";
import { Doubles, Ints, larger, NONE } from "../views";
import { AT_LOWER, BASIC, BasicSet, FIXED, PINNED } from "./basic-set";
import { Cholesky } from "./cholesky";
import { Polyhedron } from "./polyhedron";
import { Responses } from "./responses";
import { ROUNDING, Tolerances } from "./tolerances";

/** A constraint depends on those that hold if they account for all but this share of its entry in G. */
const DEPENDENT: f64 = 1e-9;

@unmanaged
export class RangeSpace {
  private responses: Responses;
  private isLoaded: bool = false;
  /** The factor of G on the variables that are held, and for each of those: which it is, and its reduced cost. */
  private factor: Cholesky;
  private held: Ints;
  private dual: Doubles;
  private direction: Doubles;
  private unconstrained: Doubles;

  constructor(
    private model: Polyhedron,
    private set: BasicSet,
    private tolerances: Tolerances,
    private meter: Meter,
  ) {
    this.responses = new Responses(model, meter);
    this.factor = new Cholesky(model.n);
    this.held = Ints.zeros(model.n);
    this.dual = Doubles.zeros(model.n);
    this.direction = Doubles.zeros(model.n);
    this.unconstrained = Doubles.zeros(model.size);
  }

  noteNewMatrices(): void {
    this.isLoaded = false;
    this.factor.size = 0;
  }

  /** Until the matrices change. */
  giveUp(): void {
    this.responses.isDefinite = false;
  }

  /** Whether it has reached an optimum. If not, the set is still one to go on from. */
  solve(): bool {
    if (!this.isLoaded) this.responses.loadMatrix();
    this.isLoaded = true;
    if (!this.responses.isDefinite) return false;
    this.set.returnToBounds();
    this.responses.findUnconstrained(this.unconstrained);
    this.takeSet();
    // Only rounding can make it cycle.
    for (let added = 0; added < 4 * this.model.size; added++) {
      this.findDuals();
      this.findValues();
      if (added === 0) this.tolerances.measure();
      const broken = this.findMostBroken();
      if (broken === NONE) return true;
      if (!this.bringIn(broken)) return false;
    }
    return false;
  }

  /** Factorises the set. What it has in common with the last one, up to the first difference, is there already. */
  private takeSet(): void {
    const status = this.set.status;
    const known = this.factor.size;
    let same = 0;
    while (same < known && status[this.held[same]] !== BASIC && status[this.held[same]] !== PINNED) same++;
    this.factor.size = same;
    const isKept = this.set.dual.fill(this.model.size, 0);
    for (let k = 0; k < same; k++) isKept[this.held[k]] = 1;
    for (let j = 0, size = this.model.size; j < size; j++) {
      if (status[j] === BASIC || isKept[j] !== 0) continue;
      this.meter.pause();
      if (status[j] === PINNED || !this.append(j, 0)) status[j] = BASIC;
    }
    clear(this.factor.size, this.dual);
  }

  /** False if j depends on those that are held. `direction` is then L⁻¹ of its column. */
  private append(j: i32, dual: f64): bool {
    const count = this.factor.size;
    const column = this.responses.column(j);
    for (let k = 0; k < count; k++) this.direction[k] = column[this.held[k]];
    this.meter.spend((count * count) / 2);
    if (!this.factor.append(this.direction, column[j], DEPENDENT)) return false;
    this.held[count] = j;
    this.dual[count] = dual;
    return true;
  }

  /** Moves the reduced costs to those at which all that is held is on its bound. One that reaches zero on the way is let go. */
  private findDuals(): void {
    const direction = this.direction;
    for (let isBlocked = true; isBlocked; ) {
      const count = this.factor.size;
      for (let k = 0; k < count; k++) direction[k] = this.set.value[this.held[k]] - this.unconstrained[this.held[k]];
      this.factor.solveLower(direction);
      this.factor.solveUpper(direction);
      this.meter.spend(count * count);
      combine(count, direction, 1, direction, -1, this.dual);
      this.advance(1);
      isBlocked = this.factor.size < count;
    }
  }

  /** Moves the reduced costs along `direction`, up to `most` times it or until one is let go. Returns how far. */
  private advance(most: f64): f64 {
    const dual = this.dual;
    const direction = this.direction;
    const count = this.factor.size;
    let step = most;
    let blocking = NONE;
    for (let k = 0; k < count; k++) {
      const status = this.set.status[this.held[k]];
      const side: f64 = status === FIXED ? 0 : status === AT_LOWER ? 1 : -1;
      if (!(side * direction[k] < 0)) continue;
      // Of those that start at zero, the one that would go most wrong is let go first.
      const reach = (larger(0, side * dual[k]) + 1e-150) / abs(direction[k]);
      if (reach >= step) continue;
      step = reach;
      blocking = k;
    }
    if (step < Infinity) axpy(count, dual, step, direction);
    if (blocking !== NONE) this.letGo(blocking);
    return step;
  }

  private letGo(gone: i32): void {
    this.meter.takePivot();
    this.set.status[this.held[gone]] = BASIC;
    this.factor.remove(gone);
    for (let k = gone; k < this.factor.size; k++) {
      this.held[k] = this.held[k + 1];
      this.dual[k] = this.dual[k + 1];
    }
  }

  /** v = v₀ + G d. Those that are held stay exactly on their bounds. */
  private findValues(): void {
    const set = this.set;
    const size = this.model.size;
    const count = this.factor.size;
    const bounds = this.direction;
    for (let k = 0; k < count; k++) bounds[k] = set.value[this.held[k]];
    scale(size, set.value, 1, this.unconstrained);
    clear(size, set.dual);
    for (let k = 0; k < count; k++) axpy(size, set.value, this.dual[k], this.responses.column(this.held[k]));
    for (let k = 0; k < count; k++) {
      set.value[this.held[k]] = bounds[k];
      set.dual[this.held[k]] = this.dual[k];
    }
    this.meter.spend((count * size) / DENSE_SPEED + 3 * size);
  }

  private findMostBroken(): i32 {
    const value = this.set.value;
    const lower = this.model.lower;
    const upper = this.model.upper;
    let worst = NONE;
    for (let j = 0, size = this.model.size, most = this.tolerances.primal; j < size; j++) {
      const excess = larger(lower[j] - value[j], value[j] - upper[j]) - ROUNDING * abs(value[j]);
      if (excess <= most) continue;
      most = excess;
      worst = j;
    }
    return worst;
  }

  /**
   * Holds j at the bound that it breaks. While it depends on the others, its reduced cost grows at their expense until one
   * is let go. False if none is, which leaves a contradiction to be proved.
   */
  private bringIn(j: i32): bool {
    const model = this.model;
    const side: f64 = this.set.value[j] < model.lower[j] ? 1 : -1;
    this.meter.takePivot();
    for (let dual: f64 = 0; !this.append(j, dual); ) {
      this.factor.solveUpper(this.direction);
      scale(this.factor.size, this.direction, -side, this.direction);
      dual += side * this.advance(Infinity);
      if (!Number.isFinite(dual)) return false;
    }
    this.set.hold(j, side > 0 ? model.lower[j] : model.upper[j], model.lower[j], model.upper[j]);
    return true;
  }
}

/** Whether its pivots are the cheaper. Their cost follows the constraints that hold, and that of the others the free variables. */
export function suitsRangeSpace(model: Polyhedron, set: BasicSet): bool {
  let bounds = 0;
  let rows = 0;
  for (let j = 0; j < model.n; j++) bounds += i32(set.status[j] !== BASIC);
  for (let j = model.n; j < model.size; j++) rows += i32(set.status[j] !== BASIC);
  return bounds + rows <= 4 * (model.n - bounds + rows);
}
