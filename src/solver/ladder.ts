// Which attempts a solve makes, and in what order. The first that does not stall is the last.
import {
  type Attempt,
  coldExchanges,
  coldPath,
  coldPivots,
  exchanges,
  exchangesThenNewton,
  type Found,
  fewColdPivots,
  newtonOnCuts,
  newtonSteps,
  pivotsFromPoint,
  pivotsFromSet,
  warmPath,
  withCrossover,
} from "./attempts.js";
import type { Engines } from "./engines.js";
import type { Basis, Result, Start } from "./result.js";

export interface Outcome extends Found, Pick<Result, "start" | "startNote"> {}

type Ladders = Readonly<Record<"LP" | "QP" | "SOCP", readonly Attempt[]>>;

/** Hot pivots may circle, where x is so large that rounding hides their gain. */
const PIVOTS_ALONE = [pivotsFromSet(1000), pivotsFromPoint(1000), coldPivots(Infinity)];
const PATH_ALONE = [warmPath, coldPath];

/** Each number is a budget, in cold interior-point solves. */
const LADDERS: Readonly<Record<"auto" | "dspe" | "ipm", Ladders>> = {
  auto: {
    LP: [pivotsFromSet(8), pivotsFromPoint(8), coldPivots(4), withCrossover(coldPath, 8)],
    QP: [
      pivotsFromSet(4),
      newtonSteps(0.8),
      pivotsFromPoint(1),
      withCrossover(warmPath, 0.5),
      fewColdPivots(2.5),
      withCrossover(coldPath, 1),
      coldPivots(30),
    ],
    SOCP: [newtonOnCuts(0.25), newtonSteps(0.8), exchangesThenNewton(6), warmPath, coldPath, coldExchanges(30)],
  },
  dspe: { LP: PIVOTS_ALONE, QP: PIVOTS_ALONE, SOCP: [exchanges(Infinity), coldExchanges(Infinity)] },
  ipm: { LP: PATH_ALONE, QP: PATH_ALONE, SOCP: PATH_ALONE },
};

/** The methods that have no ladder of their own take that of `auto`. */
export function climb(
  engines: Engines,
  given?: Basis,
  { method = engines.run.options.method, coldest = "cold" as Start } = {},
): Outcome {
  const { source, run } = engines;
  const kind = !source.isPolyhedral ? "SOCP" : source.isQuadratic ? "QP" : "LP";
  const basis = given && fits(given, engines) ? given : undefined;
  const failed: Attempt[] = [];
  let outcome: Outcome = { ending: "stalled", algorithm: "ipm", start: coldest === "cold" ? "cold" : "hot" };
  for (const attempt of LADDERS[method === "dspe" || method === "ipm" ? method : "auto"][kind]) {
    const { start } = attempt;
    if (start !== "hot" && start !== coldest && coldest !== "cold") break;
    const own = attempt.algorithm !== "pivots" ? attempt.algorithm : kind === "LP" ? "simplex" : "active-set";
    run.attempt = { algorithm: own, start };
    const found = attempt.run(engines, basis);
    if (!found) continue;
    const { ending, cuts, statuses, algorithm = own } = found;
    const startNote = given && start !== "hot" ? explain(attempt, failed) : undefined;
    outcome = { ending, cuts, statuses, algorithm, start, startNote };
    if (ending !== "stalled") break;
    failed.push(attempt);
  }
  return outcome;
}

function fits({ x, y, statuses }: Basis, { source: { variables, rows } }: Engines): boolean {
  return x.length === variables && y.length === rows && (!statuses || statuses.length === variables + rows);
}

/** Why a solve that had a basic set is not hot. */
function explain(attempt: Attempt, failed: readonly Attempt[]): string {
  if (failed.length > 0) return `no answer came from ${failed.map(({ name }) => name).join(", nor from ")}`;
  return attempt.start === "warm"
    ? "the interior-point method was asked for"
    : "the basic set does not fit the problem";
}

const REFINED = "the answer from the basic set did not meet the tolerance, and its refinement took more than hot steps";

/** The outcome of a solve that went on with `next`. It is as warm as the colder of the two. */
export function join(first: Outcome, next: Outcome): Outcome {
  const { ending, statuses } = next.ending === "stalled" ? first : next;
  if (next.start === "hot" || first.start === "cold") return { ...first, ending, statuses };
  return { ...next, ending, statuses, cuts: undefined, startNote: first.startNote ?? REFINED };
}
