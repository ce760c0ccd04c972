// Fits units to the evidence by reweighted least squares, each round by conjugate gradients.

import { powerOfTwo } from "../logarithms";
import { Source } from "../source";
import { axpy, clear, combine, dot, maxAbs, multiplyEach } from "../vector";
import { Doubles, Ints, larger } from "../views";
import { noteWork } from "../work";
import { Evidence } from "./evidence";
import { keepWithinReach } from "./reach";

const ROUNDS = 3;
const MOST_STEPS = 50;
/** In bits: the fit is done when no unit alone would move by more than this. */
const SETTLED: f64 = 0.1;

/**
 * The unknowns are logarithms: one for each column, b included, and then one for each row. The rows of a cone share
 * that of its first. A rotated cone, 2 u v ≥ ‖w‖², has a boost h as well: u takes the shared unit plus h, and v minus h.
 */
@unmanaged
class Fit {
  unknown: Doubles;
  rowUnit: Doubles;
  private size: i32;
  /** Row i has the unit unknown[shared[i]] + side[i] · unknown[shared[i] + 1]. */
  shared: Ints;
  private side: Doubles;
  private inverseDiagonal: Doubles;
  private residual: Doubles;
  private scaled: Doubles;
  private direction: Doubles;
  private image: Doubles;

  constructor(
    source: Source,
    private evidence: Evidence,
  ) {
    const first = source.A.cols + 1;
    const size = first + evidence.rows + 1;
    this.size = size;
    this.unknown = Doubles.zeros(size);
    this.rowUnit = Doubles.zeros(evidence.rows);
    this.shared = Ints.zeros(evidence.rows);
    this.side = Doubles.zeros(evidence.rows);
    this.inverseDiagonal = Doubles.zeros(size);
    this.residual = Doubles.zeros(size);
    this.scaled = Doubles.zeros(size);
    this.direction = Doubles.zeros(size);
    this.image = Doubles.zeros(size);
    for (let i = 0; i < evidence.rows; i++) this.shared[i] = first + i;
    for (let run = source.cones; !run.isEnd; run = run.next) {
      for (let k = run.first; k < run.end; k++) {
        for (let from = run.start[k], i = from; i < run.start[k + 1]; i++) {
          this.shared[i] = first + from;
          this.side[i] = run.boost(i - from);
        }
      }
    }
  }

  improve(): void {
    const size = this.size;
    const residual = this.residual;
    const scaled = this.scaled;
    const direction = this.direction;
    this.findDiagonal();
    this.findSlope(this.unknown, 1, residual);
    for (let step = 0, last = Infinity; step < MOST_STEPS; step++) {
      multiplyEach(size, scaled, 1, this.inverseDiagonal, residual);
      if (!(maxAbs(size, scaled) > SETTLED)) break;
      const now = dot(size, scaled, residual);
      combine(size, direction, now / last, direction, -1, scaled);
      last = now;
      this.findSlope(direction, 0, this.image);
      const length = now / dot(size, direction, this.image);
      if (!Number.isFinite(length)) break;
      axpy(size, this.unknown, length, direction);
      axpy(size, residual, length, this.image);
    }
    this.findRowUnits();
  }

  findRowUnits(): void {
    for (let i = 0; i < this.evidence.rows; i++) this.rowUnit[i] = this.unitOfRow(this.unknown, i);
  }

  @inline
  private unitOfRow(v: Doubles, i: i32): f64 {
    return v[this.shared[i]] + this.side[i] * v[this.shared[i] + 1];
  }

  /** The gradient of the weighted squares at v, with this share of the logarithms. */
  private findSlope(v: Doubles, share: f64, out: Doubles): void {
    const evidence = this.evidence;
    const column = evidence.column;
    const logarithm = evidence.logarithm;
    const weight = evidence.weight;
    noteWork(4 * f64(evidence.start[evidence.rows]));
    clear(this.size, out);
    for (let i = 0, k = 0, rows = evidence.rows; i < rows; i++) {
      const end = evidence.start[i + 1];
      if (k === end) continue;
      const unit = this.unitOfRow(v, i);
      let sum: f64 = 0;
      for (; k < end; k++) {
        const miss = weight[k] * (share * logarithm[k] + v[column[k]] - unit);
        out[column[k]] += miss;
        sum += miss;
      }
      out[this.shared[i]] -= sum;
      out[this.shared[i] + 1] -= this.side[i] * sum;
    }
  }

  private findDiagonal(): void {
    const evidence = this.evidence;
    const diagonal = this.inverseDiagonal;
    clear(this.size, diagonal);
    for (let i = 0; i < evidence.rows; i++) {
      let sum: f64 = 0;
      for (let k = evidence.start[i], end = evidence.start[i + 1]; k < end; k++) {
        diagonal[evidence.column[k]] += evidence.weight[k];
        sum += evidence.weight[k];
      }
      diagonal[this.shared[i]] += sum;
      diagonal[this.shared[i] + 1] += abs(this.side[i]) * sum;
    }
    for (let u = 0; u < this.size; u++) if (diagonal[u] > 0) diagonal[u] = 1 / diagonal[u];
  }
}

/** Writes the unit of each variable and of each row, as powers of two, and returns that of the objective. */
export function fitScaleFactors(source: Source, column: Doubles, row: Doubles): f64 {
  const n = source.A.cols;
  const m = source.A.rows;
  const evidence = new Evidence(source);
  const fit = new Fit(source, evidence);
  const unknown = fit.unknown;
  for (let round = 0; round < ROUNDS; round++) {
    if (round > 0) evidence.reweigh(unknown, fit.rowUnit);
    fit.improve();
  }

  // The column of b has the unit 1. If there is no b, a QP's length is that at which its two terms are equal.
  const hasCost = evidence.start[m + 1] > evidence.start[m];
  const hasCurvature = evidence.start[m + 2] > evidence.start[m + 1];
  const isHomogeneous = maxAbs(m, source.b) === 0 && evidence.rows === m + 2;
  const level = isHomogeneous && hasCost && hasCurvature ? 2 * fit.rowUnit[m + 1] - fit.rowUnit[m] : unknown[n];
  for (let u = 0; u <= n + m + 2; u++) {
    const isBoost = u > n + 1 && fit.shared[u - n - 1] !== u;
    unknown[u] = nearest(unknown[u] - (isBoost ? 0 : level));
  }
  fit.findRowUnits();
  for (let j = 0; j < n; j++) column[j] = powerOfTwo(unknown[j]);
  for (let i = 0; i < m; i++) row[i] = powerOfTwo(fit.rowUnit[i]);
  keepWithinReach(source, column);
  const ofCost = hasCost ? powerOfTwo(fit.rowUnit[m]) : 0;
  return larger(ofCost, hasCurvature ? powerOfTwo(2 * fit.rowUnit[m + 1]) : 0);
}
