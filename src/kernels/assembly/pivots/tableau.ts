import { addExactly } from "../compensated";
import { Basis } from "../lu/basis";
import { Meter } from "../lu/meter";
import { SparseVector } from "../lu/sparse-vector";
import { addRows } from "../matrix";
import { clear, scale } from "../vector";
import { Doubles, larger, NONE } from "../views";
import { BASIC, BasicSet, MAY_FALL, MAY_RISE } from "./basic-set";
import { isDense, newSimplexColumns, writeSimplexColumns } from "./columns";
import { Polyhedron } from "./polyhedron";
import { ROUNDING, Tolerances } from "./tolerances";

/** The share by which a pivot may differ between its row and its column before the factors are made afresh. */
const PIVOT_MISMATCH: f64 = 1e-7;

/** The simplex tableau B⁻¹[A I], of which a pivot needs one row and one column, and the values that go with it. */
@unmanaged
export class Tableau {
  basis: Basis;
  /** The model's bounds and costs, as the pivots have shifted them. */
  lower: Doubles;
  upper: Doubles;
  cost: Doubles;
  /** From the last `findRow`: that row of B⁻¹, and the tableau's entries for the nonbasic variables. */
  inverseRow: SparseVector;
  row: SparseVector;
  /** How far rounding alone has been found to put each variable outside its bounds. */
  excuse: Doubles;
  private prices: SparseVector;
  private zeros: Doubles;
  private low: Doubles;

  constructor(
    public model: Polyhedron,
    public set: BasicSet,
    public tolerances: Tolerances,
    public meter: Meter,
  ) {
    const columns = newSimplexColumns(model);
    const isFull = isDense(columns, model.A.start[model.m], min(model.n, model.m));
    this.basis = new Basis(columns, model.n, isFull, meter);
    this.lower = Doubles.zeros(model.size);
    this.upper = Doubles.zeros(model.size);
    this.cost = Doubles.zeros(model.size);
    this.inverseRow = new SparseVector(model.m);
    this.row = new SparseVector(model.size);
    this.excuse = Doubles.zeros(model.size);
    this.prices = new SparseVector(model.m);
    this.zeros = Doubles.zeros(model.m);
    this.low = Doubles.zeros(model.size);
  }

  loadMatrix(): void {
    writeSimplexColumns(this.model, this.basis.columns);
    this.basis.noteNewValues();
  }

  forgetExcuses(): void {
    clear(this.model.size, this.excuse);
  }

  /** Takes back every shift. */
  restore(): void {
    const model = this.model;
    scale(model.size, this.lower, 1, model.lower);
    scale(model.size, this.upper, 1, model.upper);
    scale(model.size, this.cost, 1, model.cost);
    this.set.returnToBounds();
    this.basis.column.negligible = this.inverseRow.negligible = this.row.negligible = this.tolerances.negligible;
  }

  /** Brings the factors, the values and the reduced costs up to date with the statuses, which it mends if need be. */
  refresh(): void {
    const basis = this.basis;
    const set = this.set;
    basis.become(set.status);
    for (let j = 0, size = this.model.size; j < size; j++) {
      if (basis.slotOf[j] !== NONE) set.status[j] = BASIC;
      else if (set.status[j] === BASIC) set.hold(j, set.value[j], this.lower[j], this.upper[j]);
    }
    basis.solveValues(set.value, this.zeros, this.tolerances.refinements);
    this.findReducedCosts();
  }

  /** d = cost − [A I]'π, with the prices π that make it zero on the basic variables. */
  private findReducedCosts(): void {
    const model = this.model;
    const basis = this.basis;
    const dual = this.set.dual;
    const prices = this.prices;
    const refinements = this.tolerances.refinements;
    scale(model.size, dual, 1, this.cost);
    if (refinements > 0) clear(model.size, this.low);
    for (let pass = 0; pass <= refinements; pass++) {
      for (let slot = 0; slot < model.m; slot++) prices.values[slot] = -dual[basis.basic[slot]];
      prices.relist();
      basis.solveTransposed(prices);
      if (refinements > 0) {
        this.addPricesExactly();
      } else {
        addRows(model.A, 0, model.m, prices.values, dual);
        for (let i = 0; i < model.m; i++) dual[model.n + i] += prices.values[i];
      }
    }
    for (let slot = 0; slot < model.m; slot++) dual[basis.basic[slot]] = 0;
    this.meter.spend(model.A.start[model.m] + 8 * model.size);
  }

  private addPricesExactly(): void {
    const columns = this.basis.columns;
    const dual = this.set.dual;
    const low = this.low;
    for (let j = 0; j < columns.rows; j++) {
      for (let k = columns.start[j], end = columns.start[j + 1]; k < end; k++) {
        addExactly(dual, low, j, columns.values[k], this.prices.values[columns.index[k]]);
      }
      const sum = dual[j] + low[j];
      low[j] -= sum - dual[j];
      dual[j] = sum;
    }
  }

  /** Sets `inverseRow` and `row`, by the rows of A that take part. */
  findRow(slot: i32): void {
    const A = this.model.A;
    const inverseRow = this.inverseRow;
    const row = this.row;
    this.basis.solveRow(slot, inverseRow);
    row.clear();
    let work = 0;
    for (let k = 0; k < inverseRow.count; k++) work += A.start[inverseRow.index[k] + 1] - A.start[inverseRow.index[k]];
    if (3 * work > A.cols) {
      addRows(A, 0, A.rows, inverseRow.values, row.values);
      this.listNonbasicEntries();
    } else {
      for (let k = 0; k < inverseRow.count; k++) {
        const i = inverseRow.index[k];
        const weight = inverseRow.values[i];
        for (let p = A.start[i], end = A.start[i + 1]; p < end; p++) row.add(A.index[p], weight * A.values[p]);
      }
      this.dropBasicEntries();
    }
    for (let k = 0, status = this.set.status.from(A.cols); k < inverseRow.count; k++) {
      const i = inverseRow.index[k];
      if (status[i] !== BASIC && abs(inverseRow.values[i]) > row.negligible) row.add(A.cols + i, inverseRow.values[i]);
    }
    this.meter.spend(2 * work + 8 * row.count);
  }

  /** Lists the entries for x, which were written directly. */
  private listNonbasicEntries(): void {
    const index = this.row.index;
    const values = this.row.values;
    const status = this.set.status;
    const negligible = this.row.negligible;
    let kept = 0;
    for (let j = 0, n = this.model.n; j < n; j++) {
      const isKept = i32(status[j] !== BASIC) & i32(abs(values[j]) > negligible);
      index[kept] = j;
      kept += isKept;
      values.keepIf(j, isKept);
    }
    this.row.count = kept;
  }

  private dropBasicEntries(): void {
    const index = this.row.index;
    const values = this.row.values;
    const status = this.set.status;
    const negligible = this.row.negligible;
    let kept = 0;
    for (let k = 0, count = this.row.count; k < count; k++) {
      const j = index[k];
      const isKept = i32(status[j] !== BASIC) & i32(abs(values[j]) > negligible);
      index[kept] = j;
      kept += isKept;
      values.keepIf(j, isKept);
    }
    this.row.count = kept;
  }

  /** Whether the row and the column agree on the pivot. Fresh factors need agree only roughly. */
  confirms(slot: i32, entering: i32): bool {
    const pivot = this.basis.column.values[slot];
    const allowed = this.basis.updates > 0 ? PIVOT_MISMATCH : 1e-2;
    return abs(pivot - this.row.values[entering]) < allowed * abs(pivot);
  }

  /** By how much a variable is outside its bounds, or zero if that is within the tolerance. */
  @inline
  primalExcess(j: i32): f64 {
    const value = this.set.value[j];
    const excess = larger(this.lower[j] - value, value - this.upper[j]);
    return excess > this.tolerances.primal + ROUNDING * abs(value) + this.excuse[j] ? excess : 0;
  }

  /** The rate at which moving a variable would gain, or zero if that is within the tolerance. */
  @inline
  dualExcess(j: i32): f64 {
    const dual = this.set.dual[j];
    const mayGain = this.set.status[j] & (dual < 0 ? MAY_RISE : MAY_FALL);
    return mayGain !== 0 && abs(dual) > this.tolerances.dual + ROUNDING * abs(this.cost[j]) ? abs(dual) : 0;
  }

  /** Makes `entering` basic, and holds the variable of `slot` at a bound. */
  exchange(slot: i32, entering: i32, bound: f64): void {
    const leaving = this.basis.basic[slot];
    this.set.hold(leaving, bound, this.lower[leaving], this.upper[leaving]);
    this.set.status[entering] = BASIC;
    this.basis.exchange(slot, entering);
  }
}
