// Sorts the rows of a polyhedral problem: one with a single entry is a bound, and only the others are factorised.
import { Matrix, markDenseRuns, newMatrix } from "../matrix";
import { RowMap } from "../scaling";
import { SECOND_ORDER, Source, ZERO } from "../source";
import { Doubles, Ints, NONE } from "../views";

@unmanaged
export class SortedRows {
  /** The general rows. A cone of two rows, s₀ ≥ |s₁|, gives its sum and its difference (Xia). */
  general: RowMap = changetype<RowMap>(__alloc(offsetof<RowMap>()));
  /** For each of the source's rows: the variable that it bounds or NONE, its one entry, and whether it is an equality. */
  bounded: Ints;
  entry: Doubles;
  isEquality: Ints;
  private mayBeBound: Ints;

  constructor(private source: Source) {
    const rows = source.A.rows;
    this.bounded = Ints.zeros(rows);
    this.entry = Doubles.zeros(rows);
    this.isEquality = Ints.zeros(rows);
    this.mayBeBound = Ints.zeros(rows);
    let count = 0;
    for (let k = 0; k < source.blocks; k++) {
      for (let i = source.start[k]; i < source.start[k + 1]; i++) {
        this.isEquality[i] = i32(source.type[k] === ZERO);
        this.mayBeBound[i] = i32(!isPair(source, k));
        this.bounded[i] = this.findBounded(i);
        count += i32(this.bounded[i] === NONE);
      }
    }
    this.listGeneral(count);
  }

  /** Reads the entries of the bounds again. False if the rows no longer sort as they did. */
  reload(): bool {
    for (let i = 0, rows = this.source.A.rows; i < rows; i++) if (this.findBounded(i) !== this.bounded[i]) return false;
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
    markDenseRuns(out);
    return out;
  }

  @inline
  private findBounded(i: i32): i32 {
    const A = this.source.A;
    let found = NONE;
    for (let k = A.start[i], end = this.mayBeBound[i] ? A.start[i + 1] : k; k < end; k++) {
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
    const source = this.source;
    const map = this.general;
    map.first = Ints.zeros(count);
    map.second = Ints.zeros(count);
    map.sign = Doubles.zeros(count);
    map.scale = Doubles.zeros(count);
    for (let k = 0; k < source.blocks; k++) {
      const from = source.start[k];
      for (let i = from; i < source.start[k + 1]; i++) {
        if (this.bounded[i] !== NONE) continue;
        map.first[map.rows] = isPair(source, k) ? from : i;
        map.second[map.rows] = isPair(source, k) ? from + 1 : i;
        if (isPair(source, k)) map.sign[map.rows] = i === from ? 1 : -1;
        map.rows++;
      }
    }
  }
}

function isPair(source: Source, block: i32): bool {
  return source.type[block] === SECOND_ORDER && source.start[block + 1] - source.start[block] === 2;
}
