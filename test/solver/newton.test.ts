// Newton steps, on tall cones in their two forms and on degenerate problems.
import { expect, test } from "vitest";
import { paperSequence, Random } from "../../loadtest/bench/workloads/index.js";
import { perturb } from "../../src/problem/perturbation.js";
import { ResidentProblem } from "../../src/problem/resident.js";
import { Engines } from "../../src/solver/engines.js";
import { DEFAULT_OPTIONS } from "../../src/solver/options.js";
import { Run } from "../../src/solver/run.js";
import { range } from "../support/discs.js";
import { type Block, modelOf } from "../support/problems.js";
import { expectObjective, expectProof, HOT, Session, solveAfresh, testArena } from "../support/solver.js";

test.each(["b", "c", "A"] as const)("after a change of %s, one cut for each cone is as good as the cone", (part) => {
  const { problem, perturbations } = paperSequence({ m: 10, count: 6, dim: 30 }, part, 1e-3)(5, 1);
  const session = new Session(problem);
  session.solve();
  const changed = perturb(problem, perturbations[0]);
  const [onCuts, onCones] = (["newtonOnCuts", "newton"] as const).map((form) => {
    const arena = testArena();
    const { conic, run } = new Engines(arena, new Run(arena, new ResidentProblem(arena, changed)));
    run.begin({ options: DEFAULT_OPTIONS }, performance.now());
    conic.startingPoint.moveTo(session.basis);
    conic[form].begin(conic.iterate);
    expect(conic[form].solve(conic.iterate, Infinity)).toBe("optimal");
    expect(run.stats.newtonSteps).toBeGreaterThan(0);
    expect(run.stats.newtonSteps).toBeLessThan(8);
    return [...conic.iterate.x, ...conic.iterate.v];
  });
  for (const [k, entry] of onCuts.entries()) expect(entry).toBeCloseTo(onCones[k], 5);
});

test("a tall cone that passes through its apex, where it has no tangent cut, stays hot", () => {
  const random = new Random(3);
  const rows = range(40, () => [...random.normals(3)]);
  const noise = random.normals(rows.length);
  // Minimise t ≥ ‖R (x − 1) + ε · noise‖.
  const regression = (size: number) =>
    modelOf(
      [0, 0, 0, 1],
      ["soc", [0, 0, 0, 1, 0], ...rows.map((row, i) => [...row, 0, size * noise[i] - row[0] - row[1] - row[2]])],
    );
  const session = new Session(regression(0.02));
  session.solve();
  for (const size of [0.01, 0, 0, -0.01, -0.02]) {
    const result = session.solve({ b: regression(size).b });
    expect(result).toMatchObject(HOT);
    expectProof(session.problem, result);
    expectObjective(result, solveAfresh(session.problem).objective, 1e-8);
  }
});

/** The stiffest truss on a grid of 5 × 3 nodes, whose first three are fixed: minimise Σ s, with force² ≤ 2 s · area. */
function truss(random: Random, drift: number) {
  const nodes = range(15, (k) => [Math.floor(k / 3), k % 3].map((place) => place + drift * random.uniform(-1, 1)));
  const bars = range(15, (i) => range(15, (j) => [i, j]))
    .flat()
    .filter(
      ([i, j]) => i < j && j >= 3 && Math.floor(j / 3) - Math.floor(i / 3) < 2 && Math.abs((i % 3) - (j % 3)) < 2,
    );
  const span = bars.map(([i, j]) => range(2, (axis) => nodes[j][axis] - nodes[i][axis]));
  const length = span.map((sides) => Math.hypot(...sides));
  // The variables of bar e are its s, its area and its force.
  const rowOf = (part: number, entry: (e: number) => number, constant = 0) => [
    ...range(3 * bars.length, (j) => (j % 3 === part ? entry(Math.floor(j / 3)) : 0)),
    constant,
  ];
  const balances = range(24, (k) => {
    const [node, axis] = [3 + (k >> 1), k & 1];
    const pull = (e: number) =>
      ((Number(bars[e][1] === node) - Number(bars[e][0] === node)) * span[e][axis]) / length[e];
    return rowOf(2, pull, Number(node === 13 && axis === 1));
  });
  return modelOf(
    rowOf(0, (e) => length[e]).slice(0, -1),
    ["zero", ...balances],
    ["nonneg", rowOf(1, (e) => -length[e], 10)],
    ...bars.map((_, bar): Block => ["rsoc", ...range(3, (part) => rowOf(part, (e) => Number(e === bar)))]),
  );
}

test("a truss, whose idle bars sit at the apex of their cones, mostly stays hot as its nodes move", () => {
  const random = new Random(1);
  const session = new Session(truss(random, 0));
  session.solve();
  const results = range(30, () => {
    const { A, c } = truss(random, 1e-2);
    const result = session.solve({ A, c });
    expectProof(session.problem, result);
    expectObjective(result, solveAfresh(session.problem).objective, 1e-7);
    return result;
  });
  expect(results.filter(({ start }) => start === "hot").length).toBeGreaterThanOrEqual(28);
});
