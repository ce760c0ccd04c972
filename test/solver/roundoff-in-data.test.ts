// Computed data often hold 1e-16 where a zero was meant. That must change neither the verdict nor the objective.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import type { Problem } from "../../src/problem/model.js";
import { range } from "../support/discs.js";
import { type Block, denseOf, modelOf, whole } from "../support/problems.js";
import { forSeeds, Session, solveAfresh } from "../support/solver.js";

const [NODES, ARCS] = [14, 50];
/** The arcs, then a closed arc, and two that go round in a circle at no cost. */
const VARIABLES = ARCS + 3;

type Kind = "LP" | "QP" | "SOCP";

const rowOf = (entries: Record<number, number>, constant = 0) => [
  ...range(VARIABLES, (j) => entries[j] ?? 0),
  constant,
];

/** A flow through a network. As in real models, most constants and costs are zero, and some rows are redundant. */
function network(random: Random, kind: Kind): Problem {
  const ends = range(ARCS, (j) => (j < NODES - 1 ? [j, j + 1] : range(2, () => whole(random, 0, NODES - 1))));
  const balances = range(NODES, (i) => {
    const entries = ends.map(([from, to]) => Number(to === i) - Number(from === i));
    return rowOf({ ...entries }, i === 0 ? 7 : i === NODES - 1 ? -7 : 0);
  });
  const blocks: Block[] = [
    ["zero", ...balances, rowOf({}), rowOf({ [ARCS]: 2 }), rowOf({ [ARCS + 1]: 1, [ARCS + 2]: -1 })],
    ["nonneg", rowOf({ [ARCS]: -1 }), rowOf({ 3: -1, 5: -1 }, 30)],
  ];
  if (kind === "SOCP") blocks.push(["soc", rowOf({}, 20), rowOf({ 1: 1 }), rowOf({ 2: 1 })]);
  const c = range(VARIABLES, (j) => (j < ARCS && ends[j][0] === 0 ? random.uniform(1, 3) : 0));
  const diagonal = range(VARIABLES, (j) => rowOf({ [j]: Number(j < 4) }).slice(0, -1));
  const P = kind === "QP" ? denseOf(diagonal, VARIABLES) : undefined;
  return { ...modelOf(c, ...blocks), P, lower: new Float64Array(VARIABLES) };
}

const withRoundoff = (random: Random, v: Float64Array, share = 0.7) =>
  v.map((entry) => entry || (random.uniform(0, 1) < share ? random.uniform(-4e-16, 4e-16) : 0));

const PARTS: Record<string, (problem: Problem, random: Random) => Partial<Problem>> = {
  b: ({ b }, random) => ({ b: withRoundoff(random, b) }),
  c: ({ c }, random) => ({ c: withRoundoff(random, c) }),
  "the bounds": ({ lower }, random) => ({ lower: withRoundoff(random, lower) }),
  // A row of nothing but round-off is a real constraint in other units, and a flow of 1e16 would make round-off real too.
  A({ A }, random) {
    const values = A.values.slice();
    values.set(withRoundoff(random, values.subarray(0, NODES * VARIABLES), 0.2));
    return { A: { ...A, values }, upper: new Float64Array(VARIABLES).fill(100) };
  },
};

describe.each(["LP", "QP", "SOCP"] as const)("%s", (kind) => {
  test.each(Object.keys(PARTS))("round-off in %s changes nothing, cold or in a session", (part) => {
    forSeeds(12, (seed) => {
      const random = new Random(seed);
      const problem = network(random, kind);
      const session = new Session(problem);
      const { objective } = session.solve();
      const noisy = PARTS[part](problem, random);
      for (const result of [solveAfresh({ ...problem, ...noisy }), session.solve(noisy)]) {
        expect(result.status).toBe("optimal");
        expect(result.objective / objective).toBeCloseTo(1, 6);
      }
    });
  });

  test("round-off is no contradiction about a new origin either", () => {
    forSeeds(12, (seed) => {
      const random = new Random(seed);
      const problem = network(random, kind);
      // An objective that its offset cancels needs refinement.
      const offset = -solveAfresh(problem).objective * (1 - 1e-9);
      expect(solveAfresh({ ...problem, offset, b: withRoundoff(random, problem.b) }).status).toMatch(
        /optimal|inaccurate/,
      );
    });
  });
});

test("data as small as round-off count in full where their units are that small", () => {
  const { objective, x } = solveAfresh(modelOf([1e15, 1e-15], ["nonneg", [1, 0, -2e-15], [0, 1e-15, -3]]));
  expect(objective).toBeCloseTo(5, 8);
  expect(x[0] / 2e-15).toBeCloseTo(1, 8);
});

test.each([1e-9, 1e-11, 1e-12, 1e-13])("a cap of %s holds where the objective rests on it", (rare) => {
  // Five probabilities. The tighter cap leaves 2.5 rare to the last, which gains most.
  const problem = modelOf(
    [5.3, -5.8 / rare, 4.8, 5.4 / rare, -7.4 / rare],
    ["zero", [1, 1, 1, 1, 1, -1]],
    ["nonneg", [0, -1, -1, 0, -1, 2.5 * rare], [0, -1, 0, -1, -1, 4.5 * rare]],
  );
  const upper = Float64Array.of(1, 1, Infinity, Infinity, Infinity);
  expect(solveAfresh({ ...problem, lower: new Float64Array(5), upper }).objective).toBeCloseTo(5.3 - 2.5 * 7.4, 6);
});

test.each([1, 1e12, 1e15])("a cost is no round-off if its variable reaches %s", (unit) => {
  const problem = modelOf([7.8, -0.068 / unit, -0.5], ["nonneg", [0, 0, -2, 6.8]]);
  const { objective } = solveAfresh({
    ...problem,
    lower: new Float64Array(3),
    upper: Float64Array.of(3, 6.5 * unit, 5),
  });
  expect(objective).toBeCloseTo(-0.068 * 6.5 - 0.5 * 3.4, 8);
});

test.each(["auto", "ipm"] as const)("under %s, the dual of a bound hides no miss of a certificate", (method) => {
  // (0, 1e14) keeps the row, and the second variable may grow for ever.
  const problem = modelOf([-2.2e14, -1.1e-15], ["nonneg", [-7.9, 4.3e-30, -7e-17]]);
  expect(solveAfresh({ ...problem, lower: new Float64Array(2) }, { method }).status).toBe("unbounded");
});
