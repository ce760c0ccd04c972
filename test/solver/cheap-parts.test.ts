// A warm path stops sooner than a cold one, but not before the parts that hardly show in the objective have converged.
import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { fromTriplets } from "../../src/linalg/matrix.js";
import type { Problem } from "../../src/problem/model.js";
import { forSeeds, Session } from "../support/solver.js";

const [NODES, FEW, CHEAP] = [120, 5, 1e-3];
const range = <T>(n: number, at: (k: number) => T) => Array.from({ length: n }, (_, k) => at(k));
const matrixOf = (rows: number, cols: number, entries: number[][]) => {
  const [row, col, data] = range(3, (part) => entries.map((entry) => entry[part]));
  return fromTriplets(rows, cols, { row, col, data });
};

/** Total variation on a graph, which is degenerate, beside a few cheap variables that are drawn to targets in a box. */
function denoising(random: Random) {
  const edges = range(1.5 * NODES, (e) => {
    const from = e % NODES;
    return [from, (from + (e < NODES ? 1 : Math.floor(random.uniform(2, NODES)))) % NODES];
  });
  const first = NODES + edges.length;
  const [n, m] = [first + FEW, 2 * edges.length];
  const rows = edges.flatMap(([from, to], e) =>
    [1, -1].flatMap((sign, k) => [
      [2 * e + k, NODES + e, 1],
      [2 * e + k, from, sign],
      [2 * e + k, to, -sign],
    ]),
  );
  const squares = [...range(NODES, (j) => [j, j, 1]), ...range(FEW, (k) => [first + k, first + k, CHEAP])];
  const upper = Float64Array.from(range(n, (j) => (j < first ? Infinity : 1)));
  const costs = (targets: number[]) =>
    Float64Array.from([
      ...range(NODES, (j) => Math.round(random.uniform(-1, 1) + 4 * Math.floor(j / 30) - 6)),
      ...edges.map(() => 1),
      ...targets.map((target) => -CHEAP * target),
    ]);
  const problem: Problem = {
    sense: "min",
    offset: 0,
    c: costs(range(FEW, () => 0)),
    P: matrixOf(n, n, squares),
    A: matrixOf(m, n, rows),
    b: new Float64Array(m),
    cones: [{ type: "nonneg", dim: m, count: 1 }],
    lower: upper.map((bound) => -bound),
    upper,
  };
  return { problem, costs };
}

test.each(["auto", "ipm"] as const)("under %s, each re-solve has the cheap part at its own optimum", (method) => {
  forSeeds(10, (seed) => {
    const random = new Random(seed);
    const { problem, costs } = denoising(random);
    const session = new Session(problem, { method });
    for (let step = 0; step < 8; step++) {
      const targets = range(FEW, () => random.uniform(-1.5, 1.5));
      const { status, x } = session.solve({ c: costs(targets) });
      expect(status).toBe("optimal");
      const nearest = targets.map((target) => Math.max(-1, Math.min(1, target)));
      expect([...x.subarray(-FEW)]).toEqual(nearest.map((entry) => expect.closeTo(entry, 4)));
    }
  });
});
