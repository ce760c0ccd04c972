import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Solver, solve } from "../../src/index.js";
import { range } from "../support/discs.js";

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
