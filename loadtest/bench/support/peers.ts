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
/** In a knockout, a peer is beaten once it takes this many times as long as the quickest so far that passed. */
const BEATEN_RATIO = 1.5;
const PYTHON_SECONDS = 0.15;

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
  /** Only the re-solves count, unless it is cold. The bounds must not move. */
  readonly problems: readonly Problem[];
  /** Unset, every peer that can take the problem runs. */
  readonly only?: readonly string[];
  /** Every problem counts, and is set up and solved afresh. */
  readonly isCold?: boolean;
  /** Only the fastest peer counts, so the others are given up as soon as they are beaten. */
  readonly isKnockout?: boolean;
}

/** The arguments of `run` in ../peers/__main__.py. */
interface Run {
  readonly peer: string;
  readonly variant: string;
  readonly tolerance: number;
  /** For the cold solve, and again for all the re-solves together. */
  readonly seconds: number;
}

interface Allowance {
  /** Of one run. */
  readonly seconds: number;
  /** The mean time above which a peer is given up. */
  readonly beatenMs: number;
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

async function timeRun(python: Python, { problems, isCold = false }: Contest, run: Run): Promise<Outcome> {
  const first = isCold ? 0 : 1;
  const sent = await python.call<{ ms: number; x: string; y: string; z: string }[]>("run", { ...run, cold: isCold });
  const answers = sent.slice(first);
  const ms = meanOf(answers, (answer) => answer.ms);
  if (sent.length < problems.length) return { ms, error: Infinity, failure: "timed out" };
  const points = answers.map(({ x, y, z }) => ({ x: readVector(x), y: readVector(y), z: readVector(z) }));
  const error = Math.max(...points.map((point, k) => errorOf(problems[first + k], point)));
  return { ms, error, failure: error > ACCURACY && ms >= 1000 * run.seconds ? "timed out" : undefined };
}

/** Each peer measures its tolerance in its own way, so it starts loose and tightens until it passes our check. */
async function tighten(
  attempt: (tolerance: number) => Promise<PeerTiming>,
  loosest: number,
  { seconds, beatenMs }: Allowance,
): Promise<PeerTiming | undefined> {
  let nearest: PeerTiming | undefined;
  const deadline = performance.now() + 1000 * SEARCH_LIMITS * Math.max(seconds, LEAST_SECONDS);
  for (const tolerance of TOLERANCES.filter((candidate) => candidate <= loosest)) {
    const timing = await attempt(tolerance);
    if (isAccurate(timing) || timing.failure) return timing;
    // A tighter tolerance would be no quicker.
    if (performance.now() > deadline || timing.ms > beatenMs) return { ...timing, failure: "timed out" };
    if (!nearest || timing.error < nearest.error) nearest = timing;
  }
  return nearest;
}

/** The quickest that passes, or else the one that comes nearest. */
export function bestOf<T extends Timing>(timings: readonly T[]): T | undefined {
  const [quickest] = timings.filter(isAccurate).sort((one, other) => one.ms - other.ms);
  return quickest ?? timings.toSorted((one, other) => one.error - other.error)[0];
}

function allowanceOf(earlier: readonly PeerTiming[], { problems, isKnockout }: Contest): Allowance {
  const quickestMs = bestOf(earlier.filter(isAccurate))?.ms ?? Infinity;
  const quickestSeconds = (problems.length * quickestMs) / 1000;
  // A run's limit is on the wall, so a knockout adds to it what Python may take.
  const seconds = isKnockout
    ? BEATEN_RATIO * quickestSeconds + PYTHON_SECONDS
    : Math.max(HOPELESS_RATIO * quickestSeconds, LEAST_SECONDS);
  return { seconds: Math.min(seconds, MOST_SECONDS), beatenMs: isKnockout ? BEATEN_RATIO * quickestMs : Infinity };
}

/** One timing for each peer that can take the problems. */
export async function timePeers(python: Python | undefined, contest: Contest): Promise<PeerTiming[]> {
  if (!python) return [];
  const sequence = describeSequence(contest.problems);
  const load = (): Promise<Entrant[]> => python.call("load", { sequence });

  const attempt = async (run: Run, { beatenMs }: Allowance): Promise<PeerTiming> => {
    const { peer, variant, tolerance } = run;
    const setting = `${variant} ${tolerance.toExponential()}`.trim();
    const isContender = (round: Timing): boolean => isAccurate(round) && round.ms <= beatenMs;
    try {
      return { peer, setting, ...(await medianRound(() => timeRun(python, contest, run), isContender)) };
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
      const allowance = allowanceOf([...timings, ...attempts], contest);
      const { seconds } = allowance;
      const found = await tighten(
        (tolerance) => attempt({ peer, variant, tolerance, seconds }, allowance),
        loosest,
        allowance,
      );
      if (found) attempts.push(found);
    }
    const best = bestOf(attempts);
    if (best) timings.push(best);
  }
  return timings;
}
