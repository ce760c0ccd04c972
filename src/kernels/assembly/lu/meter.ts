import { checkpoint } from "../host";

/** About a fifth of a millisecond. */
const WORK_BETWEEN_CHECKPOINTS: f64 = 2e5;
/** Dense arithmetic is about so many times as quick as sparse. */
export const DENSE_SPEED = 4;

/** The work of one solve. */
@unmanaged
export class Meter {
  pivots: f64 = 0;
  phaseOnePivots: f64 = 0;
  factorizations: f64 = 0;
  /** In multiplications at the speed of a sparse product. Unlike a clock, it gives the same answer twice. */
  work: f64 = 0;
  /** The caller is asked for leave to go on once `pivots` has reached this, and whenever `work` has the next. */
  pivotLimit: f64 = 0;
  nextCheckpoint: f64 = 0;
  /** 1 during a phase one, and else 0. */
  isPhaseOne: f64 = 0;

  @inline
  spend(work: i32): void {
    this.work += f64(work);
  }

  /** Call this only where the computation may be abandoned. */
  pause(): void {
    if (this.work < this.nextCheckpoint) return;
    this.nextCheckpoint = this.work + WORK_BETWEEN_CHECKPOINTS;
    checkpoint();
  }

  /** Counts a pivot that is about to be taken, unless the caller forbids it. */
  takePivot(): void {
    if (this.pivots >= this.pivotLimit) checkpoint();
    this.pause();
    this.pivots++;
    this.phaseOnePivots += this.isPhaseOne;
  }
}
