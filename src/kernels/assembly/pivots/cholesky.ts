import { axpy, dot, scale } from "../vector";
import { Doubles } from "../views";

/** L L' of a dense positive definite matrix that gains and loses rows. Row i of L begins at i · capacity. */
@unmanaged
export class Cholesky {
  size: i32 = 0;
  private L: Doubles;
  private inverse: Doubles;

  constructor(private capacity: i32) {
    this.L = Doubles.zeros(capacity * capacity);
    this.inverse = Doubles.zeros(capacity);
  }

  /**
   * Adds a row, whose entries left of the diagonal are `row`. False if less than this share of `diagonal` is left of it, so
   * that it depends on the others. Either way, `row` becomes L⁻¹ row.
   */
  append(row: Doubles, diagonal: f64, leastShare: f64): bool {
    const k = this.size;
    this.solveLower(row);
    const left = diagonal - dot(k, row, row);
    if (k === this.capacity || !(left > leastShare * diagonal && left > 0)) return false;
    scale(k, this.L.from(k * this.capacity), 1, row);
    this.L[k * this.capacity + k] = sqrt(left);
    this.inverse[this.size++] = 1 / sqrt(left);
    return true;
  }

  /** The later rows move up, and Givens rotations clear what they then have above the diagonal. */
  remove(gone: i32): void {
    const L = this.L;
    const stride = this.capacity;
    const size = --this.size;
    for (let i = gone; i < size; i++) scale(i + 2, L.from(i * stride), 1, L.from((i + 1) * stride));
    for (let j = gone; j < size; j++) {
      let pair = L.from(j * stride + j);
      const inverse = 1 / sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
      const cos = pair[0] * inverse;
      const sin = pair[1] * inverse;
      for (let i = j; i < size; i++, pair = pair.from(stride)) {
        const first = pair[0];
        pair[0] = cos * first + sin * pair[1];
        pair[1] = cos * pair[1] - sin * first;
      }
      this.inverse[j] = inverse;
    }
  }

  /** x ← L⁻¹x */
  solveLower(x: Doubles): void {
    for (let i = 0, size = this.size, row = this.L; i < size; i++, row = row.from(this.capacity))
      x[i] = (x[i] - dot(i, row, x)) * this.inverse[i];
  }

  /** x ← L⁻ᵀx */
  solveUpper(x: Doubles): void {
    for (let i = this.size - 1; i >= 0; i--) {
      x[i] *= this.inverse[i];
      axpy(i, x, -x[i], this.L.from(i * this.capacity));
    }
  }
}
