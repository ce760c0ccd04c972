import { expect, test } from "vitest";
import { ResidentProblem } from "../../src/problem/resident.js";
import { Engines } from "../../src/solver/engines.js";
import { diagnose } from "../../src/solver/ipm/diagnosis.js";
import { DEFAULT_OPTIONS } from "../../src/solver/options.js";
import { Run } from "../../src/solver/run.js";
import { modelOf } from "../support/problems.js";
import { testArena } from "../support/solver.js";

test.each([
  [2, "unbounded"],
  [0, "stalled"],
])("a search for a feasible point that stalls at x = %i, with x ≥ 1, leaves the problem %s", (x, ending) => {
  const arena = testArena();
  const { conic, run } = new Engines(
    arena,
    new Run(arena, new ResidentProblem(arena, modelOf([-1], ["nonneg", [1, -1]]))),
  );
  run.begin({ options: DEFAULT_OPTIONS }, performance.now());
  run.ray = Float64Array.of(1);
  const stall = ({ run: inner }) => {
    inner.best.x.set([x]);
    return "stalled" as const;
  };
  expect(diagnose(conic, stall)).toBe(ending);
});
