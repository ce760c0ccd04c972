// Finds each peer's quickest way through a sequence that passes the common check.
import { toSparse } from "../../../src/linalg/matrix.js";
import { eachCone } from "../../../src/problem/cones.js";
import type { Problem } from "../../../src/problem/model.js";
import { ACCURACY, errorOf } from "./check.js";
import { isAccurate, type Timing } from "./ours.js";
import { type Python, PythonError, readVector } from "./python.js";
import { meanOf, medianRound } from "./statistics.js";

const TOLERANCES = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12];
/** A run may take this many times as long as the quickest so far that passed, within the bounds below. */
const HOPELESS_RATIO = 4;
const [LEAST_SECONDS, MOST_SECONDS] = [1.5, 8];
/** The search for a tolerance ends once it has taken this many times the limit of a run. */
const SEARCH_LIMITS = 3;

interface Entrant {
  readonly peer: string;
  readonly variants: readonly string[];
  readonly loosest: number;
}

export interface Outcome extends Timing {
  /** Why there is no answer to check. */
  readonly failure?: "timed out" | "failed";
}

export interface PeerTiming extends Outcome {
  readonly peer: string;
  /** The variant and the tolerance that it ran with. */
  readonly setting: string;
}

export interface Contest {
  /** Only the re-solves count. The bounds must not move. */
  readonly problems: readonly Problem[];
  /** Unset, every peer that can take the problem runs. */
  readonly only?: readonly string[];
}

/** The arguments of `run` in ../peers/__main__.py. */
interface Run {
  readonly peer: string;
  readonly variant: string;
  readonly tolerance: number;
  /** For the cold solve, and again for all the re-solves together. */
  readonly seconds: number;
}

/** The parts in which a problem differs from the one before, as ../peers/problems.py reads them. */
export function describeStep(problem: Problem, before?: Problem): object {
  const changed = (["P", "c", "A", "b", "lower", "upper"] as const).filter((part) => problem[part] !== before?.[part]);
  const parts = changed.map((part) => [part, problem[part]] as const);
  return Object.fromEntries(parts.map(([part, value]) => [part, value && "rows" in value ? toSparse(value) : value]));
}

export function describeSequence(problems: readonly Problem[]): object {
  const cones: unknown[] = [];
  eachCone(problems[0].cones, (...cone) => cones.push(cone));
  const steps = problems.map((problem, k) => describeStep(problem, problems[k - 1]));
  return { sense: problems[0].sense, cones, steps };
}

async function timeRun(python: Python, { problems }: Contest, run: Run): Promise<Outcome> {
  const answers = (await python.call<{ ms: number; x: string; y: string; z: string }[]>("run", run)).slice(1);
  const ms = meanOf(answers, (answer) => answer.ms);
  if (1 + answers.length < problems.length) return { ms, error: Infinity, failure: "timed out" };
  const points = answers.map(({ x, y, z }) => ({ x: readVector(x), y: readVector(y), z: readVector(z) }));
  const error = Math.max(...points.map((point, k) => errorOf(problems[1 + k], point)));
  return { ms, error, failure: error > ACCURACY && ms >= 1000 * run.seconds ? "timed out" : undefined };
}

/** Each peer measures its tolerance in its own way, so it starts loose and tightens until it passes our check. */
async function tighten(
  attempt: (tolerance: number) => Promise<PeerTiming>,
  loosest: number,
  seconds: number,
): Promise<PeerTiming | undefined> {
  let nearest: PeerTiming | undefined;
  const deadline = performance.now() + 1000 * SEARCH_LIMITS * seconds;
  for (const tolerance of TOLERANCES.filter((candidate) => candidate <= loosest)) {
    const timing = await attempt(tolerance);
    if (isAccurate(timing) || timing.failure) return timing;
    if (performance.now() > deadline) return { ...timing, failure: "timed out" };
    if (!nearest || timing.error < nearest.error) nearest = timing;
  }
  return nearest;
}

/** The quickest that passes, or else the one that comes nearest. */
export function bestOf<T extends Timing>(timings: readonly T[]): T | undefined {
  const [quickest] = timings.filter(isAccurate).sort((one, other) => one.ms - other.ms);
  return quickest ?? timings.toSorted((one, other) => one.error - other.error)[0];
}

function secondsAllowed(earlier: readonly PeerTiming[], solves: number): number {
  const quickestMs = bestOf(earlier.filter(isAccurate))?.ms ?? Infinity;
  return Math.min(Math.max((HOPELESS_RATIO * solves * quickestMs) / 1000, LEAST_SECONDS), MOST_SECONDS);
}

/** One timing for each peer that can take the problems. */
export async function timePeers(python: Python | undefined, contest: Contest): Promise<PeerTiming[]> {
  if (!python) return [];
  const sequence = describeSequence(contest.problems);
  const load = (): Promise<Entrant[]> => python.call("load", { sequence });

  const attempt = async (run: Run): Promise<PeerTiming> => {
    const { peer, variant, tolerance } = run;
    const setting = `${variant} ${tolerance.toExponential()}`.trim();
    try {
      return { peer, setting, ...(await medianRound(() => timeRun(python, contest, run), isAccurate)) };
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      console.error(`${peer} (${setting}) failed. ${error.message}`);
      await load();
      return { peer, setting, ms: NaN, error: Infinity, failure: "failed" };
    }
  };

  const timings: PeerTiming[] = [];
  for (const { peer, variants, loosest } of await load()) {
    if (contest.only && !contest.only.includes(peer)) continue;
    const attempts: PeerTiming[] = [];
    for (const variant of variants) {
      const seconds = secondsAllowed([...timings, ...attempts], contest.problems.length);
      const found = await tighten((tolerance) => attempt({ peer, variant, tolerance, seconds }), loosest, seconds);
      if (found) attempts.push(found);
    }
    const best = bestOf(attempts);
    if (best) timings.push(best);
  }
  return timings;
}
