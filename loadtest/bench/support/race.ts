// Our time beside the peers' on the same problems, and the table that shows it.
import { problemsOf, type Sequence, type Workload } from "../workloads/index.js";
import type { Bench } from "./bench.js";
import { isAccurate, meanStat, type Solves, type Step, timeResolves, warmUp } from "./ours.js";
import { bestOf, type Outcome, type PeerTiming, timePeers } from "./peers.js";
import { figure, listed, type Row, type Table } from "./report.js";
import { geometricMean } from "./statistics.js";

export const STEPS = 20;

export interface Race {
  readonly ours: Solves;
  readonly peers: readonly PeerTiming[];
}

export async function raceOn({ python }: Bench, sequence: Sequence): Promise<Race> {
  return { ours: await timeResolves(sequence), peers: await timePeers(python, { problems: problemsOf(sequence) }) };
}

export function race(bench: Bench, workload: Workload): Promise<Race> {
  warmUp(workload, bench.seed, STEPS);
  return raceOn(bench, workload(bench.seed, STEPS));
}

/** The fastest peer whose answers pass the check. */
export const rivalOf = ({ peers }: Race): PeerTiming | undefined => bestOf(peers.filter(isAccurate));

/** How many times faster we are than the fastest accurate peer: 0 if we miss the accuracy, and unset if all of them do. */
export function speedUp(result: Race): number | undefined {
  const { ours } = result;
  const rival = rivalOf(result);
  return isAccurate(ours) ? rival && rival.ms / ours.ms : 0;
}

/** A time in µs, which says so if the answers fall short. */
export function timeCell(timing: Outcome): string {
  const time = figure(1000 * timing.ms);
  if (timing.failure) return Number.isFinite(timing.ms) ? `${timing.failure} (${time} so far)` : timing.failure;
  if (isAccurate(timing)) return time;
  return `missed (${time}, ${Number.isFinite(timing.error) ? `error ${timing.error.toExponential(1)}` : "no proof"})`;
}

/** The mean work of a solve. */
export function workCell(steps: readonly Step[]): string {
  const counts = ["pivots", "newtonSteps", "interiorSteps", "factorizations"] as const;
  return counts.map((count) => Number(meanStat(steps, count).toFixed(1))).join(" / ");
}

export const WORK_NOTE = "Work is the mean of pivots / Newton steps / interior-point steps / factorisations.";

function rowOf(result: Race & { name: string }): Row {
  const { name, ours, peers } = result;
  const rival = rivalOf(result);
  return {
    Case: name,
    hotcone: timeCell(ours),
    Hot: `${ours.steps.filter((step) => step.result.start === "hot").length}/${ours.steps.length}`,
    Work: workCell(ours.steps),
    "Times faster": speedUp(result),
    Than: rival && `${rival.peer} (${rival.setting})`,
    ...Object.fromEntries(peers.map((timing) => [timing.peer, timeCell(timing)])),
  };
}

export function raceTable(title: string, note: string, races: readonly (Race & { name: string })[]): Table {
  const table = { title, note: `${note} Times are means, in µs. ${WORK_NOTE}`, rows: races.map(rowOf) };
  if (races.every(({ peers }) => peers.length === 0)) return table;
  const ratios = races.flatMap((result) => speedUp(result) ?? []);
  const losses = races.filter((result) => (speedUp(result) ?? Infinity) < 1).map(({ name }) => name);
  const mean = `${figure(geometricMean(ratios))} times faster, over the ${ratios.length} cases with an accurate peer`;
  return { ...table, findings: [`Geometric mean: ${mean}.`, listed("Cases that we lose", losses)] };
}
