import { describe, expect, test } from "vitest";
import { affine, Constraints, diagonalMatrix, variable } from "../../loadtest/bench/workloads/constraints.js";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Solver, solve } from "../../src/index.js";
import { shiftBasis } from "../../src/solver/horizon/shift.js";
import { range } from "../support/discs.js";
import { plantedOptimum, RECIPES } from "../support/problems.js";
import { forSeeds, solveAfresh } from "../support/solver.js";

const [ASSETS, WINDOW] = [8, 120];

/** The least CVaR. The variables are the weights, a threshold, and each week's loss beyond it. */
function leastCvar(returns: number[][], isSparse: boolean) {
  const own = (t: number) => range(WINDOW).map((k) => Number(k === t));
  const rows = [
    [...range(ASSETS).fill(1), 0, ...own(-1)],
    ...returns.map((week, t) => [...week, 1, ...own(t)]),
    ...range(WINDOW).map((t) => [...range(ASSETS + 1).fill(0), ...own(t)]),
  ];
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]])));
  const [row, col, data] = range(3).map((part) => entries.map((entry) => entry[part]));
  return {
    c: [...range(ASSETS).fill(0), 1, ...range(WINDOW).fill(4 / WINDOW)],
    A: isSparse ? { shape: [rows.length, rows[0].length], row, col, data } : rows,
    b: rows.map((_, i) => (i === 0 ? -1 : 0)),
    cones: [
      { type: "zero", dim: 1 },
      { type: "nonneg", dim: 2 * WINDOW },
    ],
    lower: [...range(ASSETS).fill(0), ...range(WINDOW + 1).fill(null)],
  };
}

const demeaned = (weeks: number[][]) =>
  weeks.map((week) => week.map((value, j) => value - weeks.reduce((sum, other) => sum + other[j], 0) / weeks.length));

test.each([
  ["by one", 1, (weeks) => weeks, true],
  ["by five, sent densely", 5, (weeks) => weeks, false],
  ["newest first", 2, (weeks) => weeks.toReversed(), true],
  ["less its mean", 1, demeaned, true],
])("a window that rolls %s takes a fraction of the pivots of a cold solve", (_, step, arrange, isSparse) => {
  const random = new Random(step);
  const history = range(WINDOW + 10 * step).map(() => [...random.normals(ASSETS, 0.02)]);
  const problemAt = (k: number) => leastCvar(arrange(history.slice(k * step, k * step + WINDOW)), isSparse);
  const solver = new Solver(problemAt(0));
  solver.solve();
  const pivots = { hot: 0, cold: 0 };
  for (let k = 1; k <= 10; k++) {
    const [hot, cold] = [solver.solve({ A: problemAt(k).A }), solve(problemAt(k))];
    expect([hot.start, hot.objective]).toEqual(["hot", expect.closeTo(cold.objective, 9)]);
    pivots.hot += hot.stats.pivots;
    pivots.cold += cold.stats.pivots;
  }
  expect(pivots.hot).toBeLessThan(pivots.cold / 3);
});

const [PERIODS, UNITS] = [30, 3];

/** Where variable `kind` (0 a level, 1 an inflow) of a unit is in a period. */
const LAYOUTS = {
  "period by period": (t, unit, kind) => (t * UNITS + unit) * 2 + kind,
  "variable by variable": (t, unit, kind) => (kind * UNITS + unit) * PERIODS + t,
};

/** Leaky tanks, whose inflows share a limit in each period. The first period has no level before it. */
function tanks(at, { price = (_t) => 1, start = [1, 2, 3], isCurved = false, startsByBounds = false }) {
  const size = 2 * PERIODS * UNITS;
  const [c, lower, upper] = [0, -9, 9].map((entry) => new Float64Array(size).fill(entry));
  const model = new Constraints();
  for (const t of range(PERIODS)) {
    for (const unit of range(UNITS)) {
      const [level, inflow] = [at(t, unit, 0), at(t, unit, 1)];
      c[inflow] = price(t);
      if (t > 0) model.add("zero", [affine(0, [at(t - 1, unit, 0), 0.5 + unit / 10], [inflow, 1], [level, -1])]);
      else if (startsByBounds) lower[level] = upper[level] = start[unit];
      else model.add("zero", [affine(start[unit], [level, -1])]);
    }
    const inflows = range(UNITS, (unit) => at(t, unit, 1));
    if (isCurved) model.add("soc", [affine(1), ...inflows.map((j) => variable(j))]);
    else model.add("nonneg", [affine(1, ...inflows.map((j) => [j, -1]))]);
  }
  return model.toProblem(c, { lower, upper, P: diagonalMatrix(c.map(() => 1)) });
}

describe.each(Object.entries(LAYOUTS))("a horizon written %s", (_, at) => {
  const expectMoved = (shifted, x, by) => {
    for (const t of range(PERIODS - by - 1, (k) => k + 1)) {
      for (const unit of range(UNITS)) expect(shifted.x[at(t, unit, 0)]).toBe(x[at(t + by, unit, 0)]);
    }
  };

  test.each([1, 4])("is moved on by %i when its revised prices are", (by) => {
    const random = new Random(by);
    const prices = random.normals(PERIODS + by);
    const before = tanks(at, { price: (t) => prices[t] });
    const after = { ...before, c: tanks(at, { price: (t) => prices[t + by] + random.normal(0.03) }).c };
    const { x, y } = solveAfresh(before);
    expectMoved(shiftBasis({ x, y }, before, after), x, by);
  });

  test.each([
    ["rows", {}],
    ["bounds", { startsByBounds: true }],
    ["rows, with cones", { isCurved: true }],
  ])("is moved on when a state given by %s follows the plan, and only then", (_, form) => {
    const before = tanks(at, form);
    const { x, y } = solveAfresh(before);
    const basis = { x, y };
    const startingAt = (start) => ({ ...tanks(at, { ...form, start }), A: before.A, c: before.c });
    const planned = range(UNITS, (unit) => x[at(1, unit, 0)]);
    expectMoved(shiftBasis(basis, before, startingAt(planned.map((level) => level + 0.01))), x, 1);
    expect(shiftBasis(basis, before, startingAt([1.5, 2.5, 3.5]))).toBe(basis);
  });

  test("stays where it is when its prices are all new", () => {
    const random = new Random(1);
    const [before, after] = range(2, () => tanks(at, { price: () => random.normal() }));
    const { x, y } = solveAfresh(before);
    const basis = { x, y };
    expect(shiftBasis(basis, before, { ...before, c: after.c })).toBe(basis);
  });
});

test("weights that move from one fold to the next move no observation", () => {
  const random = new Random(1);
  const rows = range(60, (i) => affine(-1, [0, random.normal(9)], [1, random.normal(9)], [2 + i, 1]));
  const leavingOut = (fold) => Float64Array.from(range(62, (j) => Number(j >= 2 && j % 3 !== fold)));
  const before = new Constraints().add("nonneg", rows).toProblem(leavingOut(0));
  const basis = { x: random.normals(62), y: random.normals(60) };
  expect(shiftBasis(basis, before, { ...before, c: leavingOut(1) })).toBe(basis);
});

test.each(Object.keys(RECIPES))("whatever seems to move in a %s, the start holds only numbers that it held", (kind) =>
  forSeeds(30, (seed) => {
    const random = new Random(seed);
    const { problem } = plantedOptimum(seed, { ...RECIPES[kind], maxVariables: 60 });
    const roll = (v) => v.map((_, k) => v[(k + 1) % v.length]);
    const basis = { x: random.normals(problem.c.length), y: random.normals(problem.b.length) };
    const { x, y } = shiftBasis(basis, problem, { ...problem, b: roll(problem.b), c: roll(problem.c) });
    expect([x.length, y.length]).toEqual([basis.x.length, basis.y.length]);
    expect(x.every((entry) => basis.x.includes(entry)) && y.every((entry) => basis.y.includes(entry))).toBe(true);
  }),
);
