import { expect, test } from "vitest";
import { Solver } from "../../src/index.js";
import { memory } from "../../src/kernels/wasm.js";
import { WorkspaceCache } from "../../src/library/workspaces.js";
import { DEFAULT_OPTIONS } from "../../src/solver/options.js";
import { Workspace } from "../../src/solver/workspace.js";
import { runProgram } from "../support/command.js";
import { disc, expectDisc, grow, heavyDisc, range } from "../support/discs.js";
import { modelOf } from "../support/problems.js";

test("solvers that are dropped in a plain loop make room for the next, and one that is kept stays hot", () => {
  const kept = new Solver(disc());
  kept.solve();
  const problem = heavyDisc();
  const sizeAfter = (count: number) => {
    for (let k = 0; k < count; k++) new Solver(problem).solve({}, { maxIterations: 1 });
    return memory.buffer.byteLength;
  };
  expect(sizeAfter(40)).toBeGreaterThan(2 ** 27);
  expect(sizeAfter(5)).toBe(sizeAfter(40));
  const result = kept.solve(grow);
  expectDisc(result, 2);
  expect(result.start).toBe("hot");
});

test("workspaces that are used in turn are freed once at most", () => {
  const cache = new WorkspaceCache(1);
  const workspaces = range(5, () => new Workspace());
  const problem = modelOf([1], ["nonneg", [1, -1]]);
  const emptyInRound = () =>
    workspaces.filter((workspace) => {
      cache.use(workspace);
      const isEmpty = workspace.bytes === 0;
      workspace.solve(problem, { options: DEFAULT_OPTIONS });
      return isEmpty;
    }).length;
  expect(range(3, emptyInRound)).toEqual([5, 4, 0]);
});

test.skipIf(process.platform !== "linux").each([
  [8, "solve examples/workshop.lp"],
  [16, "serve --port 0"],
])("with %i GiB of address space, `%s` names that as the cause", async (gib, command) => {
  const script = `ulimit -v ${gib * 2 ** 20}; exec "$0" dist/cli.js ${command}`;
  const { code, stderr } = await runProgram(["sh", "-c", script, process.execPath]);
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/^hotcone \w+: There is too little address space.*ulimit -v/),
  ]);
});
