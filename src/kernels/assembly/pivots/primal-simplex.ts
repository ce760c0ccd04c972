// Primal pivots: the point stays feasible, and moves along one edge of descent after another.
import { clear } from "../vector";
import { Doubles, Ints, larger, NONE, smaller } from "../views";
import { BASIC, PINNED } from "./basic-set";
import { OPTIMAL, RAY, STALLED } from "./endings";
import { Pricing } from "./pricing";
import { PrimalRatioTest } from "./primal-ratio";
import { Tableau } from "./tableau";
import { irregular, PATIENCE, VAST } from "./tolerances";

/** Devex begins anew when a weight is found to be this many times too large. */
const WEIGHT_DRIFT: f64 = 9;

@unmanaged
export class PrimalSimplex {
  private ratioTest: PrimalRatioTest;
  /** The variables in which Devex measures the length of an edge (Harris, 1973). */
  private isReference: Ints;
  private idlePivots: i32 = 0;

  constructor(
    private tableau: Tableau,
    private pricing: Pricing,
    private ray: Doubles,
  ) {
    this.ratioTest = new PrimalRatioTest(tableau.basis, tableau.set.value, tableau.lower, tableau.upper);
    this.isReference = Ints.zeros(tableau.model.size);
  }

  /** Ends at the optimum within the shifted bounds, or with a ray. */
  run(): i32 {
    const tableau = this.tableau;
    const basis = tableau.basis;
    this.resetReference();
    this.idlePivots = 0;
    this.begin();
    for (let entering = this.pricing.choose(); entering !== NONE; entering = this.pricing.choose()) {
      const direction: f64 = tableau.set.dual[entering] < 0 ? 1 : -1;
      basis.solveColumn(entering);
      const isBlocked = this.findStep(entering, direction) < Infinity;
      if (!isBlocked || !this.pivot(entering, direction)) {
        if (basis.updates === 0) return isBlocked ? STALLED : this.writeRay(entering, direction);
        basis.isFactored = false;
      }
      if (basis.isFactored) continue;
      tableau.refresh();
      this.begin();
    }
    return OPTIMAL;
  }

  /**
   * At an optimum a pinned variable costs nothing to move. Each takes the shorter way to a bound, so that the point is
   * a vertex; one that meets none nearby stays. Returns whether any has moved.
   */
  releasePins(): bool {
    const tableau = this.tableau;
    const reach = VAST * tableau.tolerances.primalScale;
    let hasMoved = false;
    let hasReference = false;
    for (let j = 0, size = tableau.model.size; j < size; j++) {
      if (tableau.set.status[j] !== PINNED) continue;
      if (!hasReference) this.resetReference();
      hasReference = true;
      tableau.meter.pause();
      tableau.basis.solveColumn(j);
      const direction: f64 = this.findStep(j, 1) <= this.findStep(j, -1) ? 1 : -1;
      if (this.findStep(j, direction) < reach && this.pivot(j, direction)) hasMoved = true;
      if (!tableau.basis.isFactored) tableau.refresh();
    }
    return hasMoved;
  }

  /** Shifts each broken bound out to its variable. */
  private begin(): void {
    const tableau = this.tableau;
    this.pricing.clear();
    for (let j = 0, size = tableau.model.size; j < size; j++) {
      if (tableau.primalExcess(j) > 0) this.widenBounds(j);
      this.pricing.note(j, tableau.dualExcess(j));
    }
  }

  private findStep(entering: i32, direction: f64): f64 {
    return this.ratioTest.choose(entering, direction, this.tableau.tolerances, NONE);
  }

  /** Takes the step of the last ratio test. False if its pivot cannot be trusted. */
  private pivot(entering: i32, direction: f64): bool {
    const tableau = this.tableau;
    const slot = this.ratioTest.slot;
    if (slot !== NONE) tableau.findRow(slot);
    if (slot !== NONE && !tableau.confirms(slot, entering)) return false;
    tableau.meter.takePivot();
    const bound = this.ratioTest.move(entering, direction);
    if (slot === NONE) {
      tableau.set.hold(entering, bound, tableau.lower[entering], tableau.upper[entering]);
    } else {
      const leaving = tableau.basis.basic[slot];
      this.updateDualsAndWeights(leaving, entering, tableau.basis.column.values[slot]);
      tableau.exchange(slot, entering, bound);
      this.pricing.note(leaving, tableau.dualExcess(leaving));
    }
    this.pricing.note(entering, 0);
    this.idlePivots = this.ratioTest.step > tableau.tolerances.primal ? 0 : this.idlePivots + 1;
    if (this.idlePivots > PATIENCE) this.perturbBounds();
    return true;
  }

  private updateDualsAndWeights(leaving: i32, entering: i32, pivot: f64): void {
    const tableau = this.tableau;
    const row = tableau.row;
    const dual = tableau.set.dual;
    const weight = this.pricing.weight;
    let length = this.referenceLength(entering);
    if (weight[entering] > WEIGHT_DRIFT * length) {
      this.resetReference();
      length = 1;
    }
    const step = dual[entering] / pivot;
    const ofLeaving = length / (pivot * pivot);
    for (let k = 0, count = row.count; k < count; k++) {
      const j = row.index[k];
      const entry = row.values[j];
      dual[j] -= step * entry;
      weight[j] = larger(weight[j], entry * entry * ofLeaving);
      this.pricing.note(j, tableau.dualExcess(j));
    }
    dual[entering] = 0;
    dual[leaving] = -step;
    weight[leaving] = larger(1, ofLeaving);
    tableau.meter.spend(4 * row.count + 8 * tableau.basis.column.count);
  }

  private referenceLength(entering: i32): f64 {
    const basis = this.tableau.basis;
    const column = basis.column;
    let squares = f64(this.isReference[entering]);
    for (let k = 0; k < column.count; k++) {
      const entry = column.values[column.index[k]];
      squares += f64(this.isReference[basis.basic[column.index[k]]]) * entry * entry;
    }
    return larger(1, squares);
  }

  private resetReference(): void {
    const status = this.tableau.set.status;
    for (let j = 0, size = this.tableau.model.size; j < size; j++) this.isReference[j] = i32(status[j] !== BASIC);
    this.pricing.resetWeights();
    this.tableau.meter.spend(this.tableau.model.size);
  }

  /** Pivots of no gain may cycle. Small unequal slacks end that. */
  private perturbBounds(): void {
    const basis = this.tableau.basis;
    for (let slot = 0; slot < basis.size; slot++) this.widenBounds(basis.basic[slot]);
    this.idlePivots = 0;
  }

  /** Leaves a little room between a basic variable and each bound. */
  private widenBounds(j: i32): void {
    const tableau = this.tableau;
    const value = tableau.set.value[j];
    const room = tableau.tolerances.perturbation * tableau.tolerances.primalScale * (1 + irregular(j));
    if (tableau.lower[j] === tableau.upper[j] && tableau.primalExcess(j) === 0) return;
    tableau.lower[j] = smaller(tableau.lower[j], value - room);
    tableau.upper[j] = larger(tableau.upper[j], value + room);
  }

  private writeRay(entering: i32, direction: f64): i32 {
    clear(this.tableau.model.size, this.ray);
    this.tableau.basis.writeEdge(entering, direction, this.ray);
    return RAY;
  }
}
