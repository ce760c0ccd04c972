// The feasible point of an unbounded problem, where large terms could hide a violation.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { eachCone } from "../../src/problem/cones.js";
import type { Problem } from "../../src/problem/model.js";
import { modelOf, plantedUnbounded, times } from "../support/problems.js";
import { expectProof, forSeeds, solveAfresh } from "../support/solver.js";

function worstViolation({ A, b, cones }: Problem, x: Float64Array) {
  const slack = times(A, x).map((product, i) => product + b[i]);
  const violations = [0];
  eachCone(cones, (type, from, dim) => {
    const s = [...slack.subarray(from, from + dim)];
    const [u, v, ...w] = type === "rsoc" ? [(s[0] + s[1]) / Math.SQRT2, (s[0] - s[1]) / Math.SQRT2, ...s.slice(2)] : s;
    if (type === "zero") violations.push(...s.map(Math.abs));
    else if (type === "nonneg") violations.push(-Math.min(...s));
    else violations.push(Math.hypot(v ?? 0, ...w) - u);
  });
  return Math.max(...violations);
}

describe.each(["auto", "ipm", "dspe"] as const)("%s", (method) => {
  test("with the origin 1e5 away, x misses no constraint by 1e-6", () => {
    forSeeds(60, (seed) => {
      const near = plantedUnbounded(seed);
      const shift = new Random(seed).normals(near.c.length, 1e5);
      const moved = times(near.A, shift);
      const problem = {
        ...near,
        b: near.b.map((constant, i) => constant - moved[i]),
        lower: near.lower?.map((bound, j) => bound + shift[j]),
        upper: near.upper?.map((bound, j) => bound + shift[j]),
      };
      const result = solveAfresh(problem, { method });
      expectProof(problem, result, "unbounded");
      expect(worstViolation(problem, result.x)).toBeLessThan(1e-6);
    });
  });

  test("a ray beside a disc that misses its half-plane by 1e-5 is no proof", () => {
    const disc = [
      [0, 0, 0, 1],
      [1, 0, 0, -1e5],
      [0, 1, 0, -2e5],
    ];
    const problem = modelOf([0, 0, -1], ["soc", ...disc], ["nonneg", [0.6, 0.8, 0, -220_001.00001], [0, 0, 1, 0]]);
    expect(solveAfresh(problem, { method }).status).toBe("infeasible");
  });
});
