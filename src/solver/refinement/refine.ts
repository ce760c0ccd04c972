// The one remedy for a point that does not meet the rule: iterative refinement. docs/accuracy.md describes it.
import { eachConstraint } from "../../problem/cones.js";
import { ResidentProblem } from "../../problem/resident.js";
import { Engines } from "../engines.js";
import { climb, join, type Outcome } from "../ladder.js";
import type { Run } from "../run.js";
import { CorrectionRun, correctionProblem, type Origin } from "./correction.js";

/** This share of x is left to the correction. So that is no noise, but has the shape of the answer. */
const SHARE = 2 ** -20;
/** The share of the largest multipliers that is left to it. All is at first, so that the active set may change. */
const ROUNDS = [1, SHARE, SHARE ** 2];
/** A multiplier is among the largest if it pulls with this share of the strongest pull. */
const LARGEST = 1e-3;

export function needsRefinement({ ending }: Outcome, run: Run): boolean {
  if (run.ray || run.residuals?.meetsRule) return false;
  return ending === "roundoff" || ((ending === "optimal" || ending === "stalled") && !run.residuals?.isBeyondQuestion);
}

export function refine(engines: Engines, first: Outcome): Outcome {
  const { arena, run } = engines;
  if (!needsRefinement(first, run)) return first;
  // The correction needs as much memory again. Where two factorisations do not fit, they take turns.
  const takesTurns = !engines.correction && !arena.hasRoomToDouble;
  if (takesTurns) engines.dropFactorisations();
  let outcome = first;
  for (const ofMultipliers of ROUNDS) {
    const before = run.residuals;
    if (!before || !needsRefinement(outcome, run)) break;
    const { x, y, z } = run.best;
    const origin = originOf(run, ofMultipliers);
    const less = (v: Float64Array, part: Float64Array): Float64Array => v.map((entry, k) => entry - part[k]);
    const start = { x: less(x, origin.x), y: less(y, origin.y), z: less(z, origin.z), statuses: outcome.statuses };
    // The less that is in question, the less is spent on it.
    const coldest = !before.isOptimal ? "cold" : before.isBeyondQuestion ? "hot" : "warm";
    outcome = join(outcome, climb(loadCorrection(engines, origin), start, { coldest }));
    if (run.residuals !== before) engines.forgetIterate();
    if (run.residuals?.isSettled) break;
  }
  if (takesTurns) engines.dropFactorisations();
  return outcome;
}

function originOf({ best: { x, y, z }, source }: Run, ofMultipliers: number): Origin {
  const pulls = y.map((entry, i) => Math.abs(entry) * source.rowNorms[i]);
  const least = LARGEST * [...pulls, ...z].reduce((most, pull) => Math.max(most, Math.abs(pull)), 0);
  const origin = {
    x: x.map((entry) => entry - SHARE * entry),
    y: y.map(() => 0),
    z: z.map((entry) => (Math.abs(entry) >= least ? entry - ofMultipliers * entry : 0)),
  };
  eachConstraint(source.problem.cones, (_, from, dim) => {
    if (!pulls.subarray(from, from + dim).some((pull) => pull >= least)) return;
    for (let i = from; i < from + dim; i++) origin.y[i] = y[i] - ofMultipliers * y[i];
  });
  return origin;
}

/** The engines of the correction problem are kept, since a session that needs them once mostly needs them again. */
function loadCorrection(engines: Engines, origin: Origin): Engines {
  const problem = correctionProblem(engines.arena, engines.source, origin);
  if (!engines.correction?.source.update(problem)) {
    engines.correction?.arena.dispose();
    const arena = engines.arena.child();
    engines.correction = new Engines(arena, new CorrectionRun(arena, new ResidentProblem(arena, problem), engines.run));
  }
  (engines.correction.run as CorrectionRun).beginAt(origin);
  return engines.correction;
}
