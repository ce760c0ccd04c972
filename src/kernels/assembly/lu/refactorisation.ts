// Factors a basis again after its values have changed, on the pivots of the last factorisation. That saves the search
// for pivots and the upkeep of the active submatrix, which cost far more than the arithmetic. It goes column by column
// (Gilbert and Peierls, 1988), so the pattern may change. What has lost its pivot joins the dense tail.
import { Matrix } from "../matrix";
import { Doubles, Ints, larger, NONE } from "../views";
import { DenseTail } from "./dense-tail";
import { DEPENDENT, Factors } from "./factors";
import { Lists } from "./lists";
import { Meter } from "./meter";
import { PendingPlaces } from "./pending";

/** An old pivot must still be this share of the largest entry in its column. */
const THRESHOLD: f64 = 0.02;
/** The `placeOf` a row that has pivoted, but whose column of L is empty. */
const IDLE = -2;

@unmanaged
export class Refactorisation {
  /** The pivots before the dense tail, in order: the row and the variable of each. */
  private count: i32 = 0;
  private rowAt: Ints;
  private variableAt: Ints;
  /** Where each variable is among the candidates, if it is one. */
  private candidateOf: Ints;
  /** The place of each row's pivot. It is NONE until there is one. */
  private placeOf: Ints;
  private pending: PendingPlaces;
  private pendingCount: i32 = 0;
  /** The column in hand, in full, and the rows in which it has entries. */
  private values: Doubles;
  private index: Ints;
  private isListed: Ints;
  private length: i32 = 0;
  private rest: Lists;

  /** `columns` holds a column in each of its rows. */
  constructor(
    private columns: Matrix,
    private factors: Factors,
    private tail: DenseTail,
    private meter: Meter,
  ) {
    const size = columns.cols;
    this.rowAt = Ints.zeros(size);
    this.variableAt = Ints.zeros(size);
    this.candidateOf = Ints.zeros(columns.rows);
    this.placeOf = Ints.zeros(size);
    this.pending = PendingPlaces.none(size);
    this.values = Doubles.zeros(size);
    this.index = Ints.zeros(size);
    this.isListed = Ints.zeros(size);
    this.rest = new Lists(1, size);
  }

  /** Notes the first `count` pivots of the factors, which must be fresh. The unit columns that fill in come last, and are left out. */
  remember(count: i32, basic: Ints): void {
    const rowAt = this.factors.order.rowAt;
    for (this.count = 0; this.count < count && basic[rowAt[this.count]] !== NONE; this.count++) {
      this.rowAt[this.count] = rowAt[this.count];
      this.variableAt[this.count] = basic[rowAt[this.count]];
    }
  }

  /** Eliminates as many candidates as there are rows. False if they are dependent, or too few pivots still serve. */
  eliminate(candidates: Ints): bool {
    const size = this.columns.cols;
    const mostLost = 4 + size / 100;
    for (let c = 0; c < size; c++) this.candidateOf[candidates[c]] = c;
    let lost = 0;
    for (let place = 0; place < this.count; place++) {
      lost += i32(candidates[this.candidateOf[this.variableAt[place]]] !== this.variableAt[place]);
    }
    this.placeOf.fill(size, NONE);
    for (let place = 0; place < this.count && lost <= mostLost; place++) {
      const j = this.variableAt[place];
      if (candidates[this.candidateOf[j]] === j && !this.pivot(this.rowAt[place], j)) lost++;
    }
    return this.count > 0 && lost <= mostLost && this.finishDensely(candidates);
  }

  private pivot(row: i32, j: i32): bool {
    const factors = this.factors;
    const values = this.values;
    const index = this.index;
    const placeOf = this.placeOf;
    this.applyLower(j);
    let largest: f64 = 0;
    let below = -1;
    for (let k = 0, length = this.length; k < length; k++) {
      if (placeOf[index[k]] !== NONE) continue;
      largest = larger(largest, abs(values[index[k]]));
      below++;
    }
    const pivot = values[row];
    if (!(abs(pivot) > larger(DEPENDENT, THRESHOLD * largest))) {
      for (let k = 0; k < this.length; k++) this.take(index[k]);
      return false;
    }
    const place = factors.order.count;
    factors.addPivot(row, this.candidateOf[j], pivot, below, factors.upper.length(row));
    values[row] = 0;
    this.distribute(this.candidateOf[j], factors.lower, row, 1 / pivot);
    placeOf[row] = factors.lower.length(row) > 0 ? place : IDLE;
    return true;
  }

  private finishDensely(candidates: Ints): bool {
    const size = this.columns.cols;
    const tail = this.tail;
    tail.begin();
    for (let i = 0; i < size; i++) if (this.placeOf[i] === NONE) tail.addRow(i);
    for (let c = 0; c < size; c++) {
      if (this.factors.rowOf[c] !== NONE) continue;
      this.applyLower(candidates[c]);
      this.rest.used = 0;
      this.rest.open(0, this.length);
      this.distribute(c, this.rest, 0, 1);
      tail.addColumn(this.rest, 0, c);
    }
    tail.finish();
    return this.factors.order.count === size;
  }

  /** Takes column j in hand, and solves with the columns of L that there are so far. */
  private applyLower(j: i32): void {
    const columns = this.columns;
    const lower = this.factors.lower;
    const values = this.values;
    const isListed = this.isListed;
    // Only with no column in hand are the arrays clear, and fit to be abandoned.
    this.meter.pause();
    let first = this.factors.order.count;
    let work = 0;
    this.length = 0;
    for (let k = columns.start[j], end = columns.start[j + 1]; k < end; k++) {
      const i = columns.index[k];
      values[i] = columns.values[k];
      this.list(i);
      if (u32(this.placeOf[i]) < u32(first)) first = this.placeOf[i];
    }
    for (let word = first >> 6; this.pendingCount > 0; word++, work++) {
      for (let place = this.pending.takeFirst(word); place !== NONE; place = this.pending.takeFirst(word)) {
        const row = this.factors.order.rowAt[place];
        const known = values[row];
        for (let k = lower.start[row], end = known !== 0 ? lower.end[row] : k; k < end; k++) {
          const i = lower.index[k];
          values[i] -= known * lower.values[k];
          if (!isListed[i]) this.list(i);
        }
        this.pendingCount--;
        work += 2 * lower.length(row);
      }
    }
    this.meter.spend(work + 8 * this.length);
  }

  @inline
  private list(i: i32): void {
    this.isListed[i] = 1;
    this.index[this.length++] = i;
    if (this.placeOf[i] >= 0) {
      this.pending.add(this.placeOf[i]);
      this.pendingCount++;
    }
  }

  /** Empties the column in hand: into U where a row has pivoted, and else, times `factor`, into a list. */
  private distribute(candidate: i32, lists: Lists, list: i32, factor: f64): void {
    for (let k = 0, length = this.length; k < length; k++) {
      const i = this.index[k];
      const entry = this.take(i);
      if (abs(entry) <= this.factors.negligible) continue;
      if (this.placeOf[i] === NONE) lists.put(list, i, factor * entry);
      else this.factors.upper.push(i, candidate, entry);
    }
  }

  @inline
  private take(i: i32): f64 {
    const entry = this.values[i];
    this.values[i] = 0;
    this.isListed[i] = 0;
    return entry;
  }
}
