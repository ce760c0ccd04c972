// The x of an `unbounded` answer has passed to 1e-8 of each constraint's terms, which far from the origin is no small
// number. No duality gap draws it closer, as it does an optimum. So it is projected onto the feasible set, about itself.
import { fromTriplets, multiply } from "../../linalg/matrix.js";
import { type ConeType, eachCone, nearestToZero, type Problem } from "../../problem/model.js";
import { ResidentProblem } from "../../problem/resident.js";
import { joinDuals, splitDuals } from "../duals.js";
import { Engines } from "../engines.js";
import { climbAgain, type Outcome } from "../ladder.js";
import { type Ending, isLimit } from "../run.js";

/** The share of its terms by which a constraint may be broken. */
const ROUNDING = 4e-15;
/** Where the feasible set has no interior, the rounding of A x + b may leave it empty. It is then widened by this share. */
const WIDENING = ROUNDING / 2;
/** Each projection shrinks the violation by about its tolerance. */
const [TOLERANCE, MOST_PROJECTIONS] = [1e-6, 3];
/** An x that is so many units out has followed the ray, and its own rounding is large for no reason. */
const FAR_UNITS = 100;

interface Candidate {
  readonly x: Float64Array;
  /** A x + b, and the sizes of its terms. */
  readonly slack: Float64Array;
  readonly terms: Float64Array;
  /** The worst violation of a cone, as a share of its terms. */
  readonly error: number;
}

/** For a run that has found a ray and a feasible point. A projection may show that there is no such point after all. */
export function refineFeasiblePoint(engines: Engines, outcome: Outcome): Outcome {
  const { run, source } = engines;
  const { interiorSteps, phaseOnePivots } = run.stats;
  const found = measure(source, run.feasiblePoint as Float64Array);
  if (found.error === 0) return outcome;
  const isFar = found.x.some((entry, j) => Math.abs(entry) > FAR_UNITS * source.units.column[j]);
  const fromOrigin = isFar ? refineFrom(engines, measure(source, nearestToZero(source.problem)), found) : undefined;
  const ending = fromOrigin ?? refineFrom(engines, found, found) ?? "unbounded";
  const hasOnlyRefined = run.stats.interiorSteps === interiorSteps && run.stats.phaseOnePivots === phaseOnePivots;
  if (hasOnlyRefined || outcome.start !== "hot") return { ...outcome, ending };
  return { ...outcome, ending, start: "warm", startNote: "the point from the basic set had to be made feasible" };
}

/** Gives the run the point that it reaches, if that is as good as the one that it had `found`. Undefined if it is not. */
function refineFrom(engines: Engines, start: Candidate, found: Candidate): Ending | undefined {
  const { run, source } = engines;
  let best = start;
  for (let k = 0; k < MOST_PROJECTIONS && best.error > ROUNDING; k++) {
    const projected = project(engines, best, best.slack) ?? project(engines, best, widen(source.problem, best));
    if (typeof projected === "string") return projected;
    if (!projected) break;
    best = projected;
  }
  if (best.error > Math.max(ROUNDING, found.error)) return undefined;
  run.judge.x.set(best.x);
  if (!run.judge.isFeasible()) return undefined;
  run.feasiblePoint = run.judge.x.slice();
  return "unbounded";
}

/**
 * Minimises ‖d / unit‖² over A d + slack ∈ K, with x + d within its bounds. Undefined unless x + d is the better point,
 * which even a projection that has stalled may give. A limit or a certificate ends the whole solve.
 */
function project(
  { arena, run, source }: Engines,
  { x, error }: Candidate,
  slack: Float64Array,
): Candidate | Ending | undefined {
  const { A, cones, lower, upper } = source.problem;
  const index = Int32Array.from(x.keys());
  const data = x.map((_, j) => source.units.column[j] ** -2);
  const P = fromTriplets(x.length, x.length, { row: index, col: index, data });
  const aboutX = (bounds?: Float64Array): Float64Array | undefined => bounds?.map((bound, j) => bound - x[j]);
  const c = new Float64Array(x.length);
  const problem: Problem = {
    sense: "min",
    offset: 0,
    c,
    P,
    A,
    b: slack,
    cones,
    lower: aboutX(lower),
    upper: aboutX(upper),
  };
  return arena.withScratch((scratch) => {
    const other = new Engines(scratch, new ResidentProblem(scratch, problem));
    other.run.beginWithin(run, TOLERANCE);
    const { ending } = climbAgain(other, { x: c, y: new Float64Array(slack.length) });
    if (isLimit(ending)) return ending;
    const { refutation, verdict, x: d } = other.run;
    if (refutation) {
      joinDuals(source, splitDuals(other.source, refutation), run.judge.y);
      if (run.weighRefutation()) return "infeasible";
    }
    const moved = x.map((entry, j) => entry + d[j]);
    const next = verdict && measure(source, moved);
    return next && next.error < error ? next : undefined;
  });
}

function measure({ problem: { A, b, cones }, units }: ResidentProblem, x: Float64Array): Candidate {
  const slack = multiply(A, x).map((product, i) => product + b[i]);
  const sizes = x.map((entry, j) => Math.abs(entry) + units.column[j]);
  const terms = multiply({ ...A, values: A.values.map(Math.abs) }, sizes).map((sum, i) => sum + Math.abs(b[i]));
  let error = 0;
  eachConstraint(cones, (type, from, to) => {
    const [violation, size] = [VIOLATIONS[type](slack.subarray(from, to)), norm(terms.subarray(from, to))];
    if (violation > error * size) error = violation / size;
  });
  return { x, slack, terms, error };
}

function widen({ cones }: Problem, { slack: exact, terms }: Candidate): Float64Array {
  const slack = exact.slice();
  eachConstraint(cones, (type, from, to) => {
    for (let i = from; i < to; i++) {
      if (i - from < HEADS[type]) slack[i] += WIDENING * terms[i];
      else if (Math.abs(slack[i]) <= WIDENING * terms[i]) slack[i] = 0;
    }
  });
  return slack;
}

/** Each linear row, and each curved cone. */
function eachConstraint(cones: Problem["cones"], visit: (type: ConeType, from: number, to: number) => void): void {
  eachCone(cones, (type, from, dim) => {
    const width = type === "zero" || type === "nonneg" ? 1 : dim;
    for (let first = from; first < from + dim; first += width) visit(type, first, first + width);
  });
}

const norm = (v: Float64Array): number => v.reduce((sum, entry) => Math.hypot(sum, entry), 0);

/** How many of a cone's first rows loosen it as they grow. */
const HEADS: Record<ConeType, number> = { zero: 0, nonneg: 1, soc: 1, rsoc: 2 };
const VIOLATIONS: Record<ConeType, (s: Float64Array) => number> = {
  zero: (s) => Math.abs(s[0]),
  nonneg: (s) => -s[0],
  soc: (s) => norm(s.subarray(1)) - s[0],
  rsoc: (s) => Math.hypot(s[0] - s[1], Math.SQRT2 * norm(s.subarray(2))) - s[0] - s[1],
};
