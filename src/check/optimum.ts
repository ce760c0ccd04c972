// Whether a point is optimal. It is a function of the problem and the point, and trusts no method.
// docs/accuracy.md states the rule, and kernels/assembly/check computes it.
import { MOST_TERMS, PESSIMISM } from "../kernels/bindings.js";
import { dot } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import type { ResidentProblem } from "../problem/resident.js";
import type { Candidate } from "./candidate.js";

/** The share of the objective that may be owed to the rounding of an indefinite P. */
const MOST_CONCAVITY = 0.1;
/** Residuals within this leave only a few digits to find. */
export const NEAR = 1e-6;

export interface Residuals {
  readonly objective: number;
  /** Those of the rule if the point meets it, and else those of the fallback. `error` is the largest. */
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
  readonly error: number;
  /** The largest residual of the rule, and its primal one. */
  readonly ruleError: number;
  readonly rulePrimal: number;
  /** E, the bound on the error of the objective. */
  readonly objectiveError: number;
  readonly meetsRule: boolean;
  /** Whether it meets the rule or the fallback. */
  readonly isOptimal: boolean;
  /** Whether only the objective, or a few digits, are missing. Refinement can then be expected to find those. */
  readonly isNear: boolean;
  /** Whether it is optimal without taking an objective for zero that might be only small. */
  readonly isSettled: boolean;
  readonly isObjectiveZero: boolean;
  /**
   * Whether it is settled, and the fallback cannot have overlooked a small contradiction. Nor is any term above U, beside which
   * a real slack or multiplier may pass for a small share.
   */
  readonly isBeyondQuestion: boolean;
  /** Whether it meets the rule, or is beyond question and so near to the rule that even a small part of it has converged. */
  readonly isResolved: boolean;
  /** Whether x is so far out that round-off in P x may cover the slope along a ray. */
  readonly mayHideRay: boolean;
  /** The row at which `primal` is worst, and the variable at which `dual` is, or −1. */
  readonly worstRow: number;
  readonly worstColumn: number;
  /** Whether `gap` is the share of the objective that the rounding of an indefinite P accounts for. */
  readonly restsOnConcavity: boolean;
}

/** Moves x within its bounds and y into K*, finds z, and measures that point. If it `isRefined`, `low` is part of x. */
export function checkOptimum(
  source: ResidentProblem,
  point: Candidate,
  tolerance: number,
  isRefined = false,
): Residuals {
  const { figures } = point;
  figures.tolerance = tolerance;
  figures.offset = source.problem.offset;
  wasm.checkOptimum(source.record, point.record, figures, isRefined);
  const concavity = source.concavity ? shareOfConcavity(source, point, source.concavity) : 0;
  const restsOnConcavity = concavity > MOST_CONCAVITY;
  const ruleError = restsOnConcavity ? concavity : largest(figures.primal, figures.dual, figures.gap);
  const meetsRule = ruleError <= tolerance;
  const primal = meetsRule ? figures.primal : figures.loosePrimal;
  const dual = meetsRule ? figures.dual : figures.looseDual;
  const gap = restsOnConcavity ? concavity : meetsRule ? figures.gap : figures.looseGap;
  const error = largest(primal, dual, gap);
  const isSettled = error <= tolerance && figures.relativeError <= PESSIMISM * tolerance;
  const isBeyondQuestion = isSettled && figures.primal <= tolerance && !(figures.mostOfPrimal > MOST_TERMS);
  const isNearRule = ruleError <= MOST_TERMS * tolerance && figures.dual <= PESSIMISM * tolerance;
  return {
    objective: figures.objective,
    primal,
    dual,
    gap,
    error,
    ruleError,
    rulePrimal: figures.primal,
    objectiveError: figures.error,
    meetsRule,
    isOptimal: error <= tolerance,
    isNear: Math.max(primal, dual) <= Math.max(NEAR, tolerance),
    isSettled,
    isObjectiveZero: figures.besideZero <= 1,
    isBeyondQuestion,
    isResolved: meetsRule || (isBeyondQuestion && isNearRule),
    mayHideRay: !meetsRule && figures.excusedByP > tolerance,
    worstRow: figures.worstRow,
    worstColumn: figures.worstColumn,
    restsOnConcavity,
  };
}

const largest = (primal: number, dual: number, gap: number): number =>
  Number.isNaN(primal + dual + gap) ? Infinity : Math.max(primal, dual, gap);

/** Where the wrong curvature of a rounded P outweighs c'x, a stationary point may be a saddle. */
function shareOfConcavity({ c, problem }: ResidentProblem, { x, figures }: Candidate, ridge: Float64Array): number {
  const cx = Math.abs(dot(c, x));
  const curvature = ridge.reduce((sum, entry, j) => sum + entry * x[j] ** 2, 0);
  return cx === 0 ? 0 : curvature / Math.max(cx, Math.abs(figures.objective - problem.offset));
}
