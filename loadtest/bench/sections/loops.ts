// Whole loops of applications in this process, each beside the fastest peer whose answers pass the check.
import { STARTS } from "../../../src/solver/result.js";
import { type Bench, measureEach, type Section } from "../support/bench.js";
import { KINDS, type Kind, kindOf } from "../support/instances.js";
import { isAccurate, solveCold, timeResolves, timeSolves, warmUp } from "../support/ours.js";
import { timePeers } from "../support/peers.js";
import { type Race, rivalOf, speedUp } from "../support/race.js";
import { figure, type Row, type Table, tally } from "../support/report.js";
import { meanRatio } from "../support/statistics.js";
import { problemsOf, type Workload } from "../workloads/index.js";
import { LOOPS } from "../workloads/loops/index.js";

const STEPS = 24;
/** Cold solves are timed at every so many steps. The number is prime to each loop's own period. */
const COLD_INTERVAL = 7;

interface Loop {
  readonly name: string;
  readonly kind: Kind;
  readonly size: string;
  readonly resolves: Race;
  readonly cold: Race;
}

async function measure({ python, seed }: Bench, workload: Workload): Promise<Omit<Loop, "name">> {
  warmUp(workload, seed, STEPS);
  const sequence = workload(seed, STEPS);
  const problems = problemsOf(sequence);
  const sample = problems.filter((_, k) => k % COLD_INTERVAL === 1);
  const { c, b } = sequence.problem;
  return {
    kind: kindOf(sequence.problem),
    size: `${figure(c.length)} × ${figure(b.length)}`,
    resolves: { ours: await timeResolves(sequence), peers: await timePeers(python, { problems, isKnockout: true }) },
    cold: {
      ours: await timeSolves(() => sample.map((problem) => solveCold(problem))),
      peers: await timePeers(python, { problems: sample, isKnockout: true, isCold: true }),
    },
  };
}

const gainOf = ({ resolves, cold }: Loop): number => cold.ours.ms / resolves.ours.ms;

function rowOf(loop: Loop): Row {
  const { name, kind, size, resolves, cold } = loop;
  const starts = STARTS.map((start) => resolves.ours.steps.filter(({ result }) => result.start === start).length);
  return {
    Loop: name,
    Class: kind,
    Size: size,
    "Fastest peer": rivalOf(resolves)?.peer,
    "Peer (ms)": rivalOf(resolves)?.ms,
    "hotcone (ms)": resolves.ours.ms,
    "Times faster": speedUp(resolves),
    "Gain over cold": gainOf(loop),
    "Cold, times faster": speedUp(cold),
    "Cold, than": rivalOf(cold)?.peer,
    "Hot/warm/cold": starts.join("/"),
  };
}

function summary(loops: readonly Loop[]): Table {
  const groups = KINDS.map((kind) => ({ name: kind, group: loops.filter((loop) => loop.kind === kind) }));
  const worst = loops
    .map(({ name, resolves }) => ({ name, ratio: speedUp(resolves) ?? Infinity }))
    .filter(({ ratio }) => ratio < Infinity)
    .sort((one, other) => one.ratio - other.ratio)
    .slice(0, 1);
  return {
    title: "The loops, by class",
    note: "These are geometric means.",
    rows: [...groups, { name: "All", group: loops }]
      .filter(({ group }) => group.length > 0)
      .map(({ name, group }) => ({
        Class: name,
        Loops: group.length,
        "Times faster": meanRatio(group, ({ resolves }) => speedUp(resolves)),
        "Gain over cold": meanRatio(group, gainOf),
        "Cold, times faster": meanRatio(group, ({ cold }) => speedUp(cold)),
      })),
    findings: [
      ...worst.map(({ name, ratio }) => `The worst loop is ${name}, at ${figure(ratio)} times the peer's speed.`),
      tally("All our answers pass the check", loops, ({ resolves, cold }) =>
        [resolves.ours, cold.ours].every(isAccurate),
      ),
    ],
  };
}

export const loops: Section = async (bench) => {
  const cases = Object.entries(LOOPS).map(([name, workload]) => ({ name, workload }));
  const measured = await measureEach(bench, cases, ({ workload }) => measure(bench, workload));
  bench.report.show({
    title: "Whole loops of applications",
    note:
      `${STEPS} steps each. A size is variables × rows, without the bounds. Times are means over the steps. A cold ` +
      `solve includes its set-up, is timed at every ${COLD_INTERVAL}th step, and stands beside the peer that is fastest ` +
      "cold. The gain is our cold time over that of our step. A ratio is 0 if an answer of ours misses the check.",
    rows: measured.map(rowOf),
  });
  bench.report.show(summary(measured));
};
