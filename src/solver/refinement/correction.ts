// Far from the origin, the terms of a problem cancel and take its digits with them. About a point near the answer they
// are small, and the digits come back (Gleixner, Steffy and Wolter, 2016).
import type { CertificateKind } from "../../check/certificate.js";
import type { Residuals } from "../../check/optimum.js";
import type { Arena } from "../../kernels/arena.js";
import { copy } from "../../kernels/vector.js";
import { wasm } from "../../kernels/wasm.js";
import type { Point, Problem } from "../../problem/model.js";
import type { ResidentProblem } from "../../problem/resident.js";
import { Run } from "../run.js";

/** The parts of x, y and z that a correction takes as given. */
export type Origin = Required<Point>;

/**
 * The problem whose answer is what must be added to the origin. Its constants b + A x and c + P x − σ (A'y + z) are
 * found in twice the working precision.
 */
export function correctionProblem(arena: Arena, source: ResidentProblem, origin: Origin): Problem {
  const { problem, isFree, variables, rows } = source;
  return arena.withScratch((scratch) => {
    const [x, z, c] = [0, 1, 2].map(() => scratch.doubles(variables));
    const [y, b] = [0, 1].map(() => scratch.doubles(rows));
    x.set(origin.x);
    y.set(origin.y);
    z.set(origin.z);
    wasm.shiftConstants(source.record, x, y, z, b, c, scratch.doubles(Math.max(variables, rows)));
    return {
      ...problem,
      b: b.map((constant, i) => (isFree[i] ? Infinity : constant)),
      c: c.slice(),
      lower: problem.lower?.map((bound, j) => bound - x[j]),
      upper: problem.upper?.map((bound, j) => bound - x[j]),
    };
  });
}

/** A solve of the correction problem. All that it finds is checked by the outer run, as an answer to the whole problem. */
export class CorrectionRun extends Run {
  private origin: Origin = this.best;

  constructor(
    arena: Arena,
    source: ResidentProblem,
    private readonly outer: Run,
  ) {
    super(arena, source);
  }

  beginAt(origin: Origin): void {
    this.origin = origin;
    this.beginWithin(this.outer);
  }

  override offerPoint(): Residuals {
    const { candidate, outer, origin } = this;
    this.addOrigin();
    for (let i = 0; i < origin.y.length; i++) outer.candidate.y[i] = origin.y[i] + candidate.y[i];
    const found = outer.offerPoint(true);
    for (let j = 0; j < origin.z.length; j++) candidate.z[j] = outer.candidate.z[j] - origin.z[j];
    return this.keepIfBest(found);
  }

  override offerCertificate(kind: CertificateKind, factors?: Float64Array): boolean {
    const { candidate, outer } = this;
    copy(outer.candidate.x, candidate.x);
    copy(outer.candidate.y, candidate.y);
    const isProof = outer.offerCertificate(kind, factors);
    [this.ray, this.farkas] = [outer.ray, outer.farkas];
    return isProof;
  }

  override offerFeasible(): boolean {
    this.addOrigin();
    const isKnown = this.outer.offerFeasible(true);
    this.feasible = this.outer.feasible;
    return isKnown;
  }

  /** x + low = origin + d exactly (Knuth's two-sum), and x is on each bound that d is on. */
  private addOrigin(): void {
    const { source, outer } = this;
    const origin = this.origin.x;
    const { x, low } = outer.candidate;
    this.candidate.x.forEach((d, j) => {
      const bound =
        d <= source.lower[j] ? outer.source.lower[j] : d >= source.upper[j] ? outer.source.upper[j] : undefined;
      x[j] = bound ?? origin[j] + d;
      const taken = x[j] - origin[j];
      low[j] = bound === undefined ? origin[j] - (x[j] - taken) + (d - taken) : 0;
    });
  }
}
