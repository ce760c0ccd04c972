import { expect, test } from "vitest";
import { normPenalty } from "../../../../loadtest/bench/workloads/papers.js";
import { Random } from "../../../../loadtest/bench/workloads/random.js";
import { solve } from "../../../../src/index.js";
import { expectClose, expectSameAsAuto, sent } from "../../../support/methods.js";
import { problemOf } from "../../../support/problems.js";

const method = "parametric";

test("agrees with auto on the paper's class, and its root is exact whatever the tolerance", () => {
  const random = new Random(1);
  for (let k = 0; k < 30; k++) {
    const problem = sent(normPenalty(random, 1 + (k % 8), 10 + k));
    const { residuals, objective, stats } = expectSameAsAuto(problem, { method, tolerance: 1e-3 });
    expect(Math.max(residuals.primal, residuals.dual)).toBeLessThan(1e-12);
    expect(objective).toBeCloseTo(solve(problem).objective, 12);
    expect(stats.interiorSteps).toBe(0);
  }
});

const cone = ["soc", [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]] as const;

test("finds a root that lies where the active set changes", () => {
  // On x₁ + x₂ = 1, the slope of ‖x‖ + x₂ is zero just where x₂ reaches its bound.
  const problem = { ...problemOf([1, 0, 1], ["zero", [0, 1, 1, -1]], [...cone]), lower: [null, 0, 0] };
  expectClose(solve(problem, { method }).x, [1, 1, 0], 1e-12);
});

test("finds the root S = 0, at the apex", () => {
  const { x, y } = solve(problemOf([1, 0.3, -0.4], [...cone]), { method });
  expectClose([...x, ...y], [0, 0, 0, 1, 0.3, -0.4], 1e-15);
});

test.each([
  [/every variable in the cone, but x\[2\] is not/, [[0, 1, 0, 0]]],
  [/one variable in each of the cone's later rows, but row 1 has 2/, [[0, 1, 1, 0]]],
  [
    /row 2 repeats x\[1\]/,
    [
      [0, 1, 0, 0],
      [0, 2, 0, 0],
    ],
  ],
])("refuses: %s", (condition, tail) => {
  expect(() => solve(problemOf([1, 0, 0], ["soc", [1, 0, 0, 0], ...tail]), { method })).toThrow(condition);
});
