// Sorts the rows of a polyhedral problem: one with a single entry is a bound, and only the others are factorised.
import { Matrix, markRuns, newMatrix } from "../matrix";
import { markPlainRuns, RowMap } from "../scaling/row-map";
import { Source } from "../source";
import { Doubles, Ints, NONE } from "../views";

@unmanaged
export class SortedRows {
  /** The general rows. A cone of two rows, s₀ ≥ |s₁|, gives its sum and its difference (Xia). */
  general: RowMap = changetype<RowMap>(__alloc(offsetof<RowMap>()));
  /** For each of the source's rows: the variable that it bounds or NONE, its one entry, and whether it is an equality. */
  bounded: Ints;
  entry: Doubles;
  isEquality: Ints;
  /** 1 and −1 for the two rows of a cone, and else 0. */
  private side: Ints;

  /** Whether some general row has a single nonzero. */
  hasMissedBounds: bool = false;

  /** In a session's step, a row with zeros in its pattern stays general, since they may not be zeros for long. */
  constructor(
    private source: Source,
    isStep: bool,
  ) {
    const rows = source.A.rows;
    this.bounded = Ints.zeros(rows);
    this.entry = Doubles.zeros(rows);
    this.isEquality = Ints.zeros(rows);
    this.side = Ints.zeros(rows);
    let count = 0;
    for (let run = source.cones; !run.isEnd; run = run.next) {
      this.isEquality.from(run.from).fill(run.to - run.from, i32(run.heads() === 0));
      for (let k = run.first; k < run.end; k++) {
        const at = run.start[k];
        if (run.start[k + 1] - at === run.heads()) continue;
        this.side[at] = 1;
        this.side[at + 1] = -1;
      }
    }
    for (let i = 0; i < rows; i++) {
      this.bounded[i] = isStep && source.A.start[i + 1] - source.A.start[i] > 1 ? NONE : this.findBounded(i);
      count += i32(this.bounded[i] === NONE);
    }
    this.listGeneral(count);
    this.reload();
  }

  /** Reads the entries of the bounds again. False if one is no longer the same variable's bound. */
  reload(): bool {
    this.hasMissedBounds = false;
    for (let i = 0, rows = this.source.A.rows; i < rows; i++) {
      if (this.findBounded(i) === this.bounded[i]) continue;
      if (this.bounded[i] !== NONE) return false;
      this.hasMissedBounds = true;
    }
    return true;
  }

  /** The source's row under which a general row is stored. Of a sum and a difference, each takes one. */
  nameOf(row: i32): i32 {
    return this.general.sign[row] < 0 ? this.general.second[row] : this.general.first[row];
  }

  /** A matrix of zeros with the pattern of the general rows. */
  newPattern(): Matrix {
    const A = this.source.A;
    const map = this.general;
    let most = 0;
    for (let i = 0; i < map.rows; i++) {
      most += A.start[max(map.first[i], map.second[i]) + 1] - A.start[map.first[i]];
    }
    const out = newMatrix(map.rows, A.cols, most);
    for (let i = 0, count = 0; i < map.rows; i++) {
      let p = A.start[map.first[i]];
      let q = A.start[map.second[i]];
      const pEnd = A.start[map.first[i] + 1];
      const qEnd = map.sign[i] === 0 ? q : A.start[map.second[i] + 1];
      while (p < pEnd || q < qEnd) {
        const column = q === qEnd || (p < pEnd && A.index[p] < A.index[q]) ? A.index[p] : A.index[q];
        if (p < pEnd && A.index[p] === column) p++;
        if (q < qEnd && A.index[q] === column) q++;
        out.index[count++] = column;
      }
      out.start[i + 1] = count;
    }
    markRuns(out);
    return out;
  }

  @inline
  private findBounded(i: i32): i32 {
    const A = this.source.A;
    let found = NONE;
    for (let k = A.start[i], end = this.side[i] === 0 ? A.start[i + 1] : k; k < end; k++) {
      if (A.values[k] === 0) continue;
      if (found !== NONE) {
        found = NONE;
        break;
      }
      found = A.index[k];
      this.entry[i] = A.values[k];
    }
    return found;
  }

  private listGeneral(count: i32): void {
    const map = this.general;
    map.first = Ints.zeros(count);
    map.second = Ints.zeros(count);
    map.sign = Doubles.zeros(count);
    map.run = Ints.zeros(count);
    map.scale = Doubles.zeros(count);
    for (let i = 0; i < this.source.A.rows; i++) {
      if (this.bounded[i] !== NONE) continue;
      map.first[map.rows] = i - i32(this.side[i] < 0);
      map.second[map.rows] = i + i32(this.side[i] > 0);
      map.sign[map.rows++] = this.side[i];
    }
    markPlainRuns(map);
  }
}
