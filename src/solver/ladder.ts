// Which attempts a solve makes, and in what order. The first that does not stall is the last.
import {
  type Attempt,
  type Crossover,
  coldExchanges,
  coldPath,
  coldPivots,
  exchanges,
  exchangesThenNewton,
  type Found,
  fewColdPivots,
  fewPivots,
  hotPivots,
  inSteps,
  newtonOnCuts,
  newtonSteps,
  pivotsIfNear,
  simplexPivots,
  warmPath,
  withCrossover,
} from "./attempts.js";
import type { Engines } from "./engines.js";
import type { Basis, Result, Start } from "./result.js";

export interface Outcome extends Found, Pick<Result, "start" | "startNote"> {}

type Ladders = Readonly<Record<"LP" | "QP" | "SOCP", readonly Attempt[]>>;

/** Hot pivots may circle, where x is so large that rounding hides their gain. */
const PIVOTS_ALONE = [hotPivots(1000), coldPivots(Infinity)];
const PATH_ALONE = [warmPath, coldPath];
const TO_VERTEX: Crossover = { toKeep: 1000, toFinish: 8, needsVertex: true };

/** Each number is a budget, in cold interior-point solves. */
const LADDERS: Readonly<Record<"auto" | "dspe" | "ipm", Ladders>> = {
  auto: {
    LP: [
      simplexPivots(8),
      inSteps(withCrossover(warmPath, TO_VERTEX)),
      coldPivots(4),
      withCrossover(coldPath, TO_VERTEX),
    ],
    QP: [
      fewPivots(0.3, 4),
      newtonSteps(0.8),
      pivotsIfNear(1),
      withCrossover(warmPath, { toKeep: 0, toFinish: 0.5 }),
      fewColdPivots(2.5),
      withCrossover(coldPath, { toKeep: 2, toFinish: 1 }),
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
  const { experience } = run;
  const [failed, passed]: Attempt[][] = [[], []];
  let outcome: Outcome = { ending: "stalled", algorithm: "ipm", start: coldest === "cold" ? "cold" : "hot" };
  for (const attempt of LADDERS[method === "dspe" || method === "ipm" ? method : "auto"][kind]) {
    const { start } = attempt;
    if (start !== "hot" && start !== coldest && coldest !== "cold") break;
    const learns = start === "hot" && method === "auto" && (kind !== "LP" || run.role === "step");
    if (learns && experience.passesOver(attempt.name)) {
      passed.push(attempt);
      continue;
    }
    const { work } = run;
    const own = attempt.algorithm !== "pivots" ? attempt.algorithm : kind === "LP" ? "simplex" : "active-set";
    run.attempt = { algorithm: own, start };
    const found = attempt.run(engines, basis);
    if (!found) continue;
    const { ending, cuts, statuses, algorithm = own } = found;
    const spent = run.work - work;
    if (learns)
      experience.note(
        attempt.name,
        ending === "stalled",
        attempt.wasDear?.(engines, spent) ?? engines.exceedsColdCost(spent),
      );
    const startNote = given && start !== "hot" ? explain(attempt, failed, passed) : undefined;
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
function explain(attempt: Attempt, failed: readonly Attempt[], passed: readonly Attempt[]): string {
  const list = (attempts: readonly Attempt[], between: string): string =>
    attempts.map(({ name }) => name).join(between);
  const reasons = [];
  if (passed.length > 0) reasons.push(`${list(passed, " and ")} have not paid of late after changes of this size`);
  if (failed.length > 0) reasons.push(`no answer came from ${list(failed, ", nor from ")}`);
  if (reasons.length > 0) return reasons.join("; ");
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
