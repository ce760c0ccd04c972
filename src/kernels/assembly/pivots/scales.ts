// Scales that bring the geometric mean of each row and column of [P A'; A 0] near 1. They depend on A and P alone, so
// that the same matrices can pivot alike on any thread, whatever b and c have been.

import { powerOfTwo, roughLog } from "../logarithms";
import { diagonalOf, Matrix } from "../matrix";
import { Doubles, larger } from "../views";
import { noteWork } from "../work";

const MOST_PASSES = 8;
/** In bits: a pass that moves no column by more than this is the last. */
const SETTLED: f64 = 0.75;
/** An entry counts as at most so many bits below the largest of its row. A tiny one is harmless, and must not rule. */
const DEPTH: f64 = 10;

@unmanaged
export class Scales {
  /** x = column · x̂, and the objective is multiplied by `cost`. Until the end of `choose` they hold logarithms. */
  column: Doubles;
  cost: f64 = 1;
  private sum: Doubles;
  private count: Doubles;
  /** The sizes of the entries in one row, and the diagonal of P. */
  private sizes: Doubles;
  private curvature: Doubles;

  constructor(
    variables: i32,
    public row: Doubles,
  ) {
    this.column = Doubles.zeros(variables);
    this.sum = Doubles.zeros(variables);
    this.count = Doubles.zeros(variables);
    this.sizes = Doubles.zeros(variables);
    this.curvature = Doubles.zeros(variables);
  }

  choose(A: Matrix, P: Matrix): void {
    const n = A.cols;
    this.column.fill(n, 0);
    for (let j = 0; j < n; j++) this.curvature[j] = diagonalOf(P, j);
    for (let pass = 0, moved = Infinity; pass < MOST_PASSES && moved > SETTLED; pass++) {
      noteWork(20 * f64(A.start[A.rows]));
      this.sum.fill(n, 0);
      this.count.fill(n, 0);
      this.balanceRows(A, 0);
      this.balanceCurvature(P);
      moved = 0;
      for (let j = 0; j < n; j++) {
        const excess = this.count[j] > 0 ? this.sum[j] / this.count[j] : 0;
        this.column[j] -= excess;
        moved = larger(moved, abs(excess));
      }
    }
    for (let j = 0; j < n; j++) this.column[j] = powerOfTwo(this.column[j]);
    for (let i = 0; i < A.rows; i++) this.row[i] = powerOfTwo(this.row[i]);
    this.cost = powerOfTwo(this.cost);
  }

  /** While new, keeps the scales of the upper left corner of A, and chooses only those of the rest. */
  extend(A: Matrix, known: Scales, corner: Matrix): void {
    const column = this.column;
    for (let i = 0; i < corner.rows; i++) {
      this.row[i] = known.row[i];
      for (let k = A.start[i + 1] - 1; k >= A.start[i] && A.index[k] >= corner.cols; k--) {
        if (A.values[k] === 0) continue;
        this.sum[A.index[k]] += roughLog(A.values[k] * known.row[i]);
        this.count[A.index[k]]++;
      }
    }
    for (let j = 0; j < A.cols; j++) {
      column[j] = j < corner.cols ? roughLog(known.column[j]) : -this.sum[j] / larger(this.count[j], 1);
    }
    this.balanceRows(A, corner.rows);
    for (let j = 0; j < A.cols; j++) column[j] = j < corner.cols ? known.column[j] : powerOfTwo(column[j]);
    for (let i = corner.rows; i < A.rows; i++) this.row[i] = powerOfTwo(this.row[i]);
    this.cost = known.cost;
  }

  /** Chooses the rows' scales for those of the columns, and sums what is then left in each column. */
  private balanceRows(A: Matrix, firstRow: i32): void {
    const column = this.column;
    const sum = this.sum;
    const count = this.count;
    const sizes = this.sizes;
    for (let i = firstRow; i < A.rows; i++) {
      const index = A.index.from(A.start[i]);
      const values = A.values.from(A.start[i]);
      const length = A.start[i + 1] - A.start[i];
      let top = -Infinity;
      for (let k = 0; k < length; k++) {
        sizes[k] = roughLog(values[k]) + column[index[k]];
        top = larger(top, sizes[k]);
      }
      let total: f64 = 0;
      let entries = 0;
      for (let k = 0; k < length; k++) {
        if (values[k] === 0) continue;
        sizes[k] = larger(top - DEPTH, sizes[k]);
        total += sizes[k];
        entries++;
      }
      const row = entries > 0 ? -total / f64(entries) : 0;
      for (let k = 0; k < length; k++) {
        if (values[k] === 0) continue;
        sum[index[k]] += sizes[k] + row;
        count[index[k]]++;
      }
      this.row[i] = row;
    }
  }

  /** The roots of the diagonal of P count as one more row. They bound its other entries. */
  private balanceCurvature(P: Matrix): void {
    if (P.start[P.rows] === 0) {
      this.cost = 0;
      return;
    }
    const curvature = this.curvature;
    let top = -Infinity;
    for (let j = 0; j < P.rows; j++) top = larger(top, roughLog(curvature[j]) / 2 + this.column[j]);
    let total: f64 = 0;
    let entries = 0;
    for (let j = 0; j < P.rows; j++) {
      const entry = curvature[j];
      if (entry === 0) continue;
      const size = larger(top - DEPTH, roughLog(entry) / 2 + this.column[j]);
      this.sum[j] += size;
      this.count[j]++;
      total += size;
      entries++;
    }
    this.cost = entries > 0 ? (-2 * total) / f64(entries) : 0;
    for (let j = 0; j < P.rows && entries > 0; j++) if (curvature[j] !== 0) this.sum[j] += this.cost / 2;
  }
}
