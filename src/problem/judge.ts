// The one judge. It decides from the current data, and trusts no method. The arithmetic is in kernels/assembly/judge.
import type { Arena } from "../kernels/arena.js";
import { Verdict as Figures, type Ref } from "../kernels/bindings.js";
import { clear, copy, dot, maxAbs } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import { polishCertificate } from "./polish.js";
import type { ResidentProblem } from "./resident.js";
import { listRowsBeyond } from "./vast-limits.js";

/** The feasible point of an unbounded problem is held to this, whatever tolerance is asked of an optimum. */
export const FEASIBILITY_TOLERANCE = 1e-8;
/** An objective that is known to this share of itself is not zero. */
const NONZERO = 0.1;
/** x is far from the origin if a constant is below this share of its terms, or if a limit lets it go so many units out. */
const FAR = { share: 1e-6, units: 1e3 };
/** Times the tolerance: by how much a cone may be broken, both as it was sent and as a share of itself. */
const MOST_VISIBLE = 100;
/** Times the tolerance: the share of its terms at which an objective is zero. About a new origin, those are smaller. */
const NIL_SHARE = { asSent: 1e-5, restated: 1e-3 };
/** What each entry of a certificate may miss by, beside its own terms: in the end, and to be worth polishing. */
const EXACT = 1e-12;
const NEARLY_EXACT = 1e-2;
const POLISHES = 2;
/** A certificate is often sparse, and only the noise in its other entries spoils it. So it is tried without that too. */
const NOISE_LEVELS = [0, 1e-14, 1e-11, 1e-8, 1e-5, 1e-2];
/** An x whose every entry is below this share of its unit may be the noise of an optimum at the origin. */
const NEAR_ORIGIN = 1e-4;
/** The share of the objective that may be owed to the rounding of an indefinite P. */
const MOST_CONCAVITY = 0.1;

/** The fields of the kernels' `Verdict`. */
const [TOLERANCE, OBJECTIVE_UNIT, OBJECTIVE_GRAIN, NIL, DUST, COST_DUST] = [0, 1, 2, 3, 4, 5];
const [OFFSET, BARE_OFFSET] = [6, 7];
const [PRIMAL, DUAL, GAP, DOUBT, BESIDE_ZERO, OBJECTIVE, WORST_ROW, WORST_COLUMN] = [8, 9, 10, 11, 12, 13, 14, 15];
const [FINEST, COARSEST, NOISE, VISIBLE, PRIMAL_LEVEL, FARTHEST, VERDICT_LENGTH] = [16, 17, 18, 19, 20, 22, 31];

export interface Verdict {
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
  /** The largest of the three. */
  readonly error: number;
  /** The gap, were neither rounding nor an objective near zero forgiven. It is infinite if x has strayed. */
  readonly doubt: number;
  /** Whether x is so far from the origin that the terms of a row or a cone may hide a violation. */
  readonly isFar: boolean;
  /** What the rounding of x and of the offset may leave of an objective of zero. */
  readonly noise: number;
  /** Whether the objective is zero, as far as the size of its terms lets one tell. */
  readonly isNil: boolean;
  readonly objective: number;
  /** The row of the resident problem at which `primal` is worst, and the variable at which `dual` is. */
  readonly worstRow: number;
  readonly worstColumn: number;
  /** Whether `gap` is the share of the objective that the rounding of an indefinite P accounts for. */
  readonly restsOnRounding: boolean;
}

export class Judge {
  /** What is judged, and may be tidied. y has an entry for each row of the resident problem, bounds included. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  private readonly figures: Float64Array;
  private readonly trial: Ref<"Trial">;
  private readonly spare: { readonly x: Float64Array; readonly y: Float64Array };

  constructor(
    private readonly arena: Arena,
    private readonly source: ResidentProblem,
  ) {
    const columns = (): Float64Array => arena.doubles(source.variables + 1);
    const rows = (): Float64Array => arena.doubles(source.rows);
    this.x = arena.doubles(source.variables);
    this.y = rows();
    this.spare = { x: arena.doubles(source.variables), y: rows() };
    this.figures = arena.doubles(VERDICT_LENGTH);
    this.trial = arena.record("Trial", {
      source: source.record,
      firstBound: source.problem.b.length,
      unit: source.units.column,
      grain: source.units.grain,
      price: source.units.price,
      origin: source.origin,
      x: this.x,
      y: this.y,
      Ax: rows(),
      AxTerms: rows(),
      Px: columns(),
      PxTerms: columns(),
      Aty: columns(),
      AtyTerms: columns(),
    });
  }

  /** How far (x, y) is from an optimum, once x is within its bounds and y within its cone. */
  weigh(tolerance: number): Verdict {
    this.prepare(tolerance);
    if (this.source.units.objective === 0) clear(this.y);
    const verdict = this.weighAsItIs();
    const mayBeOrigin = verdict.error > tolerance && this.figures[PRIMAL_LEVEL] < NEAR_ORIGIN;
    return (mayBeOrigin && this.weighOrigin(tolerance)) || verdict;
  }

  /** The objective at x with this offset, in twice the working precision. */
  evaluate(offset: number): number {
    return wasm.findObjectiveExactly(this.trial, offset);
  }

  isFeasible(): boolean {
    this.prepare(FEASIBILITY_TOLERANCE);
    wasm.weighPoint(this.trial, new Figures(this.figures));
    return this.figures[PRIMAL] <= FEASIBILITY_TOLERANCE;
  }

  /** Whether y ∈ K*, A'y = 0 and b'y < 0. Scales y to b'y = −1. */
  provesInfeasible(): boolean {
    return this.proves(this.y, (noise) => wasm.weighRefutation(this.trial, noise));
  }

  /** Whether x is a ray: A x ∈ K, P x = 0 and the objective improves along it. Scales x to improve it by 1. */
  provesRay(): boolean {
    return this.proves(this.x, (noise) => wasm.weighRay(this.trial, noise, this.source.units.objective));
  }

  private proves(v: Float64Array, missOf: (noise: number) => number): boolean {
    const { arena, source } = this;
    source.units.follow();
    return NOISE_LEVELS.some((noise) => {
      let miss = missOf(noise);
      for (let k = 0; k < POLISHES && miss > EXACT && miss < NEARLY_EXACT; k++) {
        arena.withScratch((scratch) => polishCertificate(scratch, source, v, v === this.x));
        miss = missOf(noise);
      }
      return miss <= EXACT && maxAbs(v) < Infinity;
    });
  }

  private prepare(tolerance: number): void {
    const { figures, source } = this;
    source.units.follow();
    figures[TOLERANCE] = tolerance;
    figures[OBJECTIVE_GRAIN] = source.units.objectiveGrain;
    figures[NIL] = source.isRestated ? NIL_SHARE.restated : NIL_SHARE.asSent;
    figures[DUST] = source.units.dust;
    figures[COST_DUST] = source.units.costDust;
    figures[OFFSET] = source.offset;
    figures[BARE_OFFSET] = source.bareOffset;
    figures[OBJECTIVE_UNIT] = source.units.objective;
  }

  private weighAsItIs(): Verdict {
    const { figures } = this;
    wasm.weighOptimum(this.trial, new Figures(figures));
    const concavity = this.weighConcavity();
    const restsOnRounding = concavity > MOST_CONCAVITY;
    const gap = restsOnRounding ? concavity : figures[GAP];
    const error = Math.max(figures[PRIMAL], figures[DUAL], gap);
    return {
      primal: figures[PRIMAL],
      dual: figures[DUAL],
      gap,
      error: Number.isNaN(error) ? Infinity : error,
      doubt: restsOnRounding ? Infinity : figures[DOUBT],
      isFar: this.isFar(),
      noise: figures[NOISE],
      isNil: figures[BESIDE_ZERO] <= figures[TOLERANCE] && !(figures[DOUBT] > 0 && figures[DOUBT] < NONZERO),
      objective: figures[OBJECTIVE],
      worstRow: figures[WORST_ROW],
      worstColumn: figures[WORST_COLUMN],
      restsOnRounding,
    };
  }

  /** Far out, the least constant sets the scale of violations, and of the rounding that may hide one. */
  private isFar(): boolean {
    const { figures } = this;
    if (figures[VISIBLE] > MOST_VISIBLE * figures[TOLERANCE]) return true;
    const hidden = Math.max(figures[COARSEST], Number.EPSILON);
    const isDrawnOut = figures[FARTHEST] > FAR.units && listRowsBeyond(this.source, FAR.units).length > 0;
    if (isDrawnOut) return hidden > figures[TOLERANCE] * figures[FINEST];
    return figures[FINEST] < FAR.share && hidden > FAR.share * figures[FINEST];
  }

  /** Where the wrong curvature of a rounded P outweighs c'x, a stationary point may be a saddle. */
  private weighConcavity(): number {
    const { x, source } = this;
    const cx = source.concavity ? Math.abs(dot(source.c, x)) : 0;
    if (!source.concavity || cx === 0) return 0;
    const curvature = source.concavity.reduce((sum, ridge, j) => sum + ridge * x[j] ** 2, 0);
    return curvature / Math.max(cx, Math.abs(this.figures[OBJECTIVE] - source.problem.offset));
  }

  /** Near the origin all terms vanish with the residuals, so only the origin itself can pass: with y, or with none. */
  private weighOrigin(tolerance: number): Verdict | undefined {
    const { x, y, spare } = this;
    copy(spare.x, x);
    copy(spare.y, y);
    for (const noise of [x, y]) {
      clear(noise);
      const verdict = this.weighAsItIs();
      if (verdict.error <= tolerance) return verdict;
    }
    copy(x, spare.x);
    copy(y, spare.y);
    return undefined;
  }
}
