// Models on which residuals look small while the answer is wrong. A small cone beside an LP keeps it from the pivots.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import type { Problem } from "../../src/problem/model.js";
import { type Block, modelOf } from "../support/problems.js";
import { expectOptimum, forSeeds, HOT, Session, solveAfresh } from "../support/solver.js";

const UNIX_TIME = 1.7e9;

/** One more variable, whose cone takes 1 off the objective. */
function besideCone(c: number[], rows: number[][]): Problem {
  const none = c.map(() => 0);
  const widened = rows.map((row) => [...row.slice(0, -1), 0, row.at(-1)]);
  return modelOf([...c, 1], ["nonneg", ...widened], ["soc", [...none, 0, 1.25], [...none, 1, 0], [...none, 0, 0.75]]);
}

/** t ≥ ‖w‖², as modelling tools write it. */
const square = (t: number[], ...w: number[][]): Block => [
  "soc",
  t.map((a, j) => (j === t.length - 1 ? 1 + a : a)),
  t.map((a, j) => (j === t.length - 1 ? 1 - a : -a)),
  ...w.map((row) => row.map((a) => 2 * a)),
];

describe.each(["auto", "ipm"] as const)("%s", (method) => {
  test.each([1e6, 1e9, 1e12])("a switch with an M of %d is shut, and opened again", (M) => {
    const plants = (open: number) =>
      besideCone(
        [2, 5, 30],
        [
          [1, 1, 0, -8],
          [-1, 0, M, 0],
          [1, 0, 0, 0],
          [0, 1, 0, 0],
          [0, 0, 1, -open],
          [0, 0, -1, open],
        ],
      );
    const session = new Session(plants(1), { method });
    for (const open of [1, 0, 1, 0]) expectOptimum(session.solve({ b: plants(open).b }), open ? 45 : 39);
  });

  /** The first variables are switches, and the others are amounts. */
  const withSwitches = (switches: number, problem: Problem): Problem => ({
    ...problem,
    lower: problem.c.map((_, j) => (j < problem.c.length - 1 ? 0 : -Infinity)),
    upper: problem.c.map((_, j) => (j < switches ? 1 : Infinity)),
  });

  test.each([1e8, 1e10, 1e12])("a switch with an M of %d opens all the way if that pays", (M) => {
    const rows = [
      [M, -1, 0, 0, 0],
      [M, 0, -1, 0, 0],
      [M, 0, 0, -1, 0],
      [0, 1, 1, 1, -10],
    ];
    expectOptimum(solveAfresh(withSwitches(1, besideCone([-0.125, 1, 2, 7], rows)), { method }), 8.875);
  });

  test.each([1e7, 1e9, 1e11])("two switches that an M of %d ties together open together", (M) => {
    const rows = [
      [M, -M, -1, 0, 0, 0],
      [-M, M, 0, -1, 0, 0],
      [0, M, 0, 0, -1, 0],
      [0, 0, 1, 1, 1, -10],
    ];
    expectOptimum(solveAfresh(withSwitches(2, besideCone([-0.125, -0.125, 3, 3, 4], rows)), { method }), 38.75);
  });

  test.each([1e-8, 1e-12, 1e8])("a session in which one variable changes its unit by %d", (unit) => {
    const centre = (points: number[][], k: number) =>
      modelOf([0, 0, 1], ...points.map(([x, y]): Block => ["soc", [0, 0, 1, 0], [1, 0, 0, -x], [0, k, 0, -y]]));
    const session = new Session(
      centre(
        [
          [50, 32],
          [4, -31],
          [-28, -32],
        ],
        1,
      ),
      { method },
    );
    session.solve();
    const { A, b } = centre(
      [
        [-20, 5],
        [40, 85],
        [10, 40],
      ],
      unit,
    );
    expectOptimum(session.solve({ A, b }), 50);
  });

  test("a deadline in Unix time is missed by half a second, or met", () => {
    const jobs = (deadline: number) =>
      besideCone(
        [-1, 0, 1],
        [
          [1, 0, 0, -UNIX_TIME],
          [-1, 1, 0, -10],
          [0, -1, 1, -20],
          [0, 0, -1, UNIX_TIME + deadline],
        ],
      );
    const session = new Session(jobs(100), { method });
    expectOptimum(session.solve(), 29);
    expect(session.solve({ b: jobs(29.5).b }).status).toBe("infeasible");
    expectOptimum(session.solve({ b: jobs(30.5).b }), 29);
  });

  test("a deadline that is missed by a second is seen, though the objective is a Unix time", () => {
    const rows = [
      [1, 0, -UNIX_TIME],
      [-1, 1, -600],
      [0, -1, UNIX_TIME + 599],
    ];
    expect(solveAfresh(besideCone([0, 1], rows), { method }).status).toBe("infeasible");
  });

  test("a part that is a trillion times smaller than the rest keeps its demand", () => {
    const problem = modelOf([0, 1e12, 2e12], ["nonneg", [1, 0, 0, -1], [0, 1, 1, -3e-12], [1e3, -1, 0, 0]]);
    const boxed = { ...problem, lower: new Float64Array(3), upper: Float64Array.of(2, 2e-12, 2e-12) };
    expectOptimum(solveAfresh(boxed, { method }), 4);
  });

  test("a controller that has come to rest is solved beside its limits", () => {
    const state = 1e-12;
    const problem = modelOf([0, 0, 1], ["zero", [1, -1, 0, state]], ["soc", [0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0]]);
    const limits = { lower: Float64Array.of(-1, -Infinity, -Infinity), upper: Float64Array.of(1, Infinity, Infinity) };
    expectOptimum(solveAfresh({ ...problem, ...limits }, { method }), state / Math.SQRT2);
  });

  test("a squared distance in map coordinates keeps its digits", () => {
    const [east, north] = [2e7, 4e7];
    const beyondLine: Block = ["nonneg", [1, 1, 0, -east - north - 1]];
    const problem = modelOf([0, 0, 1], beyondLine, square([0, 0, 1, 0], [1, 0, 0, -east], [0, 1, 0, -north]));
    const result = solveAfresh(problem, { method });
    expectOptimum(result, 0.5);
    expect(result.x[0] - east).toBeCloseTo(0.5, 4);
  });

  test("small discs that lie apart in map coordinates do not meet", () => {
    const disc = (radius: number, east: number, north: number): Block => [
      "soc",
      [0, 0, radius],
      [1, 0, -1e8 - east],
      [0, 1, -1e8 - north],
    ];
    const statusAt = (gap: number) =>
      solveAfresh(modelOf([0, 0], disc(0.125, 0, 0), disc(8, 0.6 * (8.125 + gap), 0.8 * (8.125 + gap))), { method })
        .status;
    expect([2 ** -6, -(2 ** -6)].map(statusAt)).toEqual(["infeasible", "optimal"]);
  });

  test("a square of lateness in Unix time, beside a big M, is not taken for zero", () => {
    const order: Block = ["nonneg", [1, -1, -1e10, 0, 1e10 - 14], [-1, 1, 1e10, 0, -13]];
    const lateness = square([0, 0, 0, 1, 0], [1, 0, 0, 0, 8 - UNIX_TIME], [0, 1, 0, 0, 9 - UNIX_TIME]);
    const limits = {
      lower: Float64Array.of(UNIX_TIME, UNIX_TIME + 3, 1, -Infinity),
      upper: Float64Array.of(Infinity, Infinity, 1, Infinity),
    };
    expectOptimum(solveAfresh({ ...modelOf([0, 0, 0, 1], order, lateness), ...limits }, { method }), 25 ** 2 + 12 ** 2);
  });

  test("a tiny residual is not taken for zero, and a zero one is optimal", () => {
    const regression = (miss: number) => modelOf([0, 1], square([0, 1, 0], [1, 0, -1024 - miss], [1, 0, -1024 + miss]));
    expectOptimum(solveAfresh(regression(2 ** -14), { method }), 2 ** -27);
    const exact = solveAfresh(regression(0), { method });
    expect(exact.status).toBe("optimal");
    expect(Math.abs(exact.objective)).toBeLessThan(1e-14);
  });

  test.each([1e9, 1e12, 1e15])("an idle ball of radius %d leaves a flat optimal face its answer", (radius) => {
    const disc: Block = ["soc", [0, 0, 0, 1], [1, -1, 0.5, 0], [0.25, 1, -2, 0]];
    const ball: Block = ["soc", [0, 0, 0, radius], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
    expectOptimum(solveAfresh(modelOf([4, 1, -6.5], disc, ball), { method }), -5);
  });

  test("a vast limit that binds is kept", () => {
    const problem = modelOf([-1, 1], ["nonneg", [0, 1, -1], [-1, 0, 1e12]]);
    expectOptimum(solveAfresh(problem, { method }), 1 - 1e12);
  });

  test.each([1e-6, 1e-7, -1e-7])("a margin of %d on a price of 100 is worth a volume of 1e10, if any", (margin) => {
    const trade = (sale: number) =>
      besideCone(
        [100, -sale],
        [
          [1, -1, 0],
          [0, 1, 0],
          [-1, 0, 1e10],
        ],
      );
    const expected = -1 - 1e10 * Math.max(0, 100 + margin - 100);
    expectOptimum(solveAfresh(trade(100 + margin), { method }), expected);
    const session = new Session(trade(99), { method });
    session.solve();
    expectOptimum(session.solve({ c: trade(100 + margin).c }), expected);
  });

  test("such a margin is unbounded if the vast limit is on the other side", () => {
    const rows = [
      [1, -1, 0],
      [0, 1, 0],
      [1, 0, 1e10],
    ];
    expect(solveAfresh(besideCone([100, -100.0000001], rows), { method }).status).toBe("unbounded");
  });
});

test("a re-solve that moves the origin is still hot", () => {
  const span = (length: number) => modelOf([-1, 1], ["nonneg", [1, 0, -UNIX_TIME], [-1, 1, -length]]);
  const session = new Session(span(2));
  session.solve();
  expect(session.solve({ b: span(0.75).b })).toMatchObject({ ...HOT, status: "optimal", objective: 0.75 });
});

test("an answer that no double can hold is inaccurate, and says what to try", () => {
  const result = solveAfresh(modelOf([-1, 1], ["nonneg", [1, 0, -1e15], [-1, 1, -0.3]]));
  expect(result.status).toBe("inaccurate");
  expect(result.statusNote).toMatch(/1\.0e\+15.*move the origin|Row 1 is broken/);
});

test("an optimum that is never attained is right or inaccurate", () => {
  const statuses = new Set<string>();
  forSeeds(40, (seed) => {
    const random = new Random(seed);
    const [width, least] = [10 ** random.uniform(-2, 2), 10 ** random.uniform(-1, 1)];
    const hyperbola: Block = ["soc", [0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, width]];
    const asVariable = modelOf([-1, 1, least], ["zero", [0, 0, 1, -1]], hyperbola);
    for (const result of [asVariable, { ...asVariable, c: Float64Array.of(-1, 1, 0), offset: least }].map((problem) =>
      solveAfresh(problem),
    )) {
      statuses.add(result.status);
      if (result.status === "optimal") expect(Math.abs(result.objective / least - 1)).toBeLessThan(1e-6);
    }
  });
  expect(statuses).toEqual(new Set(["optimal", "inaccurate"]));
});

test("a covariance that is indefinite by printing is solved, with a warning", () => {
  const loading = [1 / 3, 2 / 7, 5 / 9];
  const values = Float64Array.from(loading.flatMap((a) => loading.map((b) => Number((a * b).toPrecision(6)))));
  const budget = modelOf([0, 0, 0], ["zero", [1, 1, 1, -1]]);
  const result = solveAfresh({ ...budget, P: { rows: 3, cols: 3, values }, lower: new Float64Array(3) });
  expectOptimum(result, values[4] / 2);
  expect(result.warnings).toEqual([expect.stringMatching(/six digits/)]);
});

test.each([
  [4e-4, "optimal"],
  [2e-4, "inaccurate"],
])("beside a cost of %d, a printed P with x'Rx = 2.8e-5 is %s", (cost, status) => {
  const P = { rows: 2, cols: 2, values: Float64Array.of(1, 1.000004, 1.000004, 1) };
  const longAndShort = modelOf([cost, 0], ["zero", [1, 0, -1], [0, 1, 1]]);
  expect(solveAfresh({ ...longAndShort, P }).status).toBe(status);
});
