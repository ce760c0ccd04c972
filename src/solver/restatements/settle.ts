// When an answer is in doubt, the problem is put in another way and solved again. docs/accuracy.md says when and why.
import { findIdlePenalties, restorePenalties, withoutPenalties } from "../../problem/idle-penalties.js";
import type { Problem } from "../../problem/model.js";
import { ResidentProblem } from "../../problem/resident.js";
import { withoutVastLimits } from "../../problem/vast-limits.js";
import { Engines } from "../engines.js";
import { climbAgain, type Outcome } from "../ladder.js";
import { type Ending, isLimit, type KeptPoint, type Run } from "../run.js";
import { solveAboutPoint } from "./about-point.js";
import { isCertain, isOpen } from "./certainty.js";
import { followMargin } from "./margin.js";

const IN_DOUBT = "the answer from the basic set was in doubt, so the problem was restated and solved again";

/** Leaves the problem as it was sent, and the run with the best that was found. */
export function settleDoubt(engines: Engines, first: Outcome): Outcome {
  const { run } = engines;
  if (!isOpen(first) || run.ray) return first;
  const { interiorSteps, phaseOnePivots } = run.stats;
  const restated = isCertain(run) ? undefined : restate(engines, first);
  const best = restated ?? first;
  const last = (isOpen(best) && followMargin(engines, best)) || restated;
  if (!last) return first;
  engines.forgetIterate();
  const hasOnlyRefined = run.stats.interiorSteps === interiorSteps && run.stats.phaseOnePivots === phaseOnePivots;
  const { ending, statuses } = last;
  if (hasOnlyRefined && last.start !== "cold") return { ...first, ending, statuses, cuts: undefined };
  const start = first.start === "cold" || last.start === "cold" ? "cold" : "warm";
  const startNote = first.start === "hot" ? IN_DOUBT : first.startNote;
  return { ending, statuses, method: last.start === "hot" ? first.method : last.method, start, startNote };
}

function restate(engines: Engines, first: Outcome): Outcome {
  const { run, source } = engines;
  // Vast limits may have drawn x far out, and so may a start that was.
  const withinReach = withoutVastLimits(source, run.isSolved ? run.x : undefined);
  let last = (withinReach && solveAfresh(engines, first, withinReach)) ?? solveAboutPoint(engines, first);
  if (last.ending === "stalled") last = solveWithoutPenalties(engines) ?? last;
  if (last.ending === "stalled" && withinReach !== source.problem)
    last = solveAfresh(engines, first, source.problem) ?? last;
  return last;
}

/** Solves the problem or a relaxed one from cold, unless that has been done. */
function solveAfresh(engines: Engines, first: Outcome, problem: Problem): Outcome | undefined {
  if (problem === engines.source.problem && first.start === "cold") return undefined;
  return solveInstead(engines, problem, (relaxed, ending) => holdsAsSent(relaxed, ending, engines.run));
}

function solveWithoutPenalties(engines: Engines): Outcome | undefined {
  const { run, source } = engines;
  const penalties = run.verdict ? findIdlePenalties(source, run, run.verdict.objective) : [];
  if (penalties.length === 0) return undefined;
  const outcome = solveInstead(engines, withoutPenalties(source.problem, penalties), (pinned, ending) => {
    const point = pinned.keepPoint();
    // A pin that is a row holds only to the tolerance, and the penalty would make much of that.
    for (const { variable, limit } of penalties) point.x[variable] = limit;
    return ending === "optimal" && restorePenalties(source.problem, penalties, point.y) && takeIfFeasible(run, point);
  });
  return outcome && { ...outcome, statuses: undefined };
}

/**
 * Solves another problem with the same rows and variables, from cold. It is undefined, with the run's point as it was,
 * unless the answer is taken.
 */
function solveInstead(
  { arena, run, source }: Engines,
  problem: Problem,
  take: (other: Run, ending: Ending) => boolean,
): Outcome | undefined {
  return arena.withScratch((scratch) => {
    const other = new Engines(scratch, new ResidentProblem(scratch, problem));
    other.run.beginWithin(run, run.options.tolerance);
    const { ending, method, start, statuses } = settleDoubt(other, climbAgain(other));
    if (!isLimit(ending) && !take(other.run, ending)) return undefined;
    return { ending, method, start, statuses: source.isPolyhedral ? statuses : undefined };
  });
}

/** Whether the proof that a relaxed problem ended with holds for the whole one too. If so, that one's run takes it. */
function holdsAsSent(relaxed: Run, ending: Ending, run: Run): boolean {
  const { refutation, ray, feasiblePoint } = relaxed;
  if (ending === "optimal") return takeIfFeasible(run, relaxed.keepPoint());
  if (ending === "infeasible") run.refutation = refutation;
  if (ending !== "unbounded" || !ray || !feasiblePoint) return run.refutation !== undefined;
  run.judge.x.set(feasiblePoint);
  if (!run.weighFeasible()) return false;
  run.judge.x.set(ray);
  return run.weighRay();
}

/** An optimum of a relaxed problem that keeps every limit is an optimum. The judge moves an x that breaks a bound. */
function takeIfFeasible(run: Run, point: KeptPoint): boolean {
  const { judge, options } = run;
  judge.x.set(point.x);
  judge.y.set(point.y);
  const { primal } = judge.weigh(options.tolerance);
  const isFeasible = primal <= options.tolerance && judge.x.every((entry, j) => entry === point.x[j]);
  if (isFeasible) run.restorePoint(point);
  return isFeasible;
}
