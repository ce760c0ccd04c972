import { expect, test } from "vitest";
import { landing, paperProblem, Random, REFERENCE_SHAPE } from "../../loadtest/bench/workloads/index.js";
import { fromTriplets } from "../../src/linalg/matrix.js";
import { DEFAULT_OPTIONS } from "../../src/solver/options.js";
import { Workspace } from "../../src/solver/workspace.js";
import { denseOf, modelOf, sparseProjection, whole } from "../support/problems.js";
import { expectOptimum, expectProof, Session, solveAfresh } from "../support/solver.js";

const problem = paperProblem(new Random(1), REFERENCE_SHAPE);

test.each(["auto", "dspe", "ipm"] as const)("%s stops at each limit, with its best point", (method) => {
  const limited = solveAfresh(problem, { method, maxIterations: 3 });
  expect(limited.status).toBe("iteration_limit");
  expect(limited.stats.pivots + limited.stats.newtonSteps + limited.stats.interiorSteps).toBe(3);
  expect(limited.x).toHaveLength(REFERENCE_SHAPE.m);
  expect(limited.objective).toSatisfy(Number.isFinite);

  const { workspace } = new Session(problem);
  const options = { ...DEFAULT_OPTIONS, method };
  expect(workspace.solve(problem, { options, isCancelled: () => true }).result.status).toBe("time_limit");
  expect(workspace.solve(problem, { options, began: -options.timeLimitMs }).result.status).toBe("time_limit");
  expectProof(problem, workspace.solve(problem, { options }).result);
});

test("a factorisation past the memory limit is refused by name, and nothing is left held", () => {
  const n = 4000;
  const random = new Random(1);
  const row = Array.from({ length: 4 * n }, (_, k) => k >> 2);
  const A = fromTriplets(n, n, { row, col: row.map(() => whole(random, 0, n - 1)), data: random.normals(4 * n) });
  const tangled = {
    ...modelOf([]),
    A,
    c: random.normals(n),
    b: random.normals(n),
    cones: [{ type: "soc", dim: 4, count: n / 4 }],
  } as const;
  const workspace = new Workspace(6 * 2 ** 20);
  expect(() => workspace.solve(tangled, { options: DEFAULT_OPTIONS })).toThrow(
    /factorisation needs at least .* limit of 6 MiB/,
  );
  expect(workspace.bytes).toBe(0);
});

test("an answer is refined with no room for a second factorisation", () => {
  const nearest = sparseProjection(new Random(1), 600);
  const [far, options] = [nearest(2 ** 30), { ...DEFAULT_OPTIONS, method: "dspe" } as const];
  const roomy = new Workspace();
  const { objective } = roomy.solve(nearest(0), { options }).result;
  const unrefined = roomy.bytes;
  roomy.solve(far, { options });
  expect(roomy.bytes).toBeGreaterThan(1.9 * unrefined);
  roomy.dispose();

  const tight = new Workspace(1.9 * unrefined);
  const first = tight.solve(far, { options });
  expectOptimum(first.result, objective);
  expectOptimum(tight.solve(far, { options, basis: first.basis }).result, objective);
  tight.dispose();
});

test("a refused P leaves the workspace sound", () => {
  const session = new Session({ ...modelOf([1]), P: denseOf([[2]], 1) });
  const sound = session.problem;
  session.solve();
  expect(() => session.solve({ P: denseOf([[-2]], 1) })).toThrow(/non-convex/);
  session.problem = sound;
  expect(session.solve().objective).toBeCloseTo(-0.25, 9);
});

test("memory does not grow along a session", () => {
  const sequence = landing()(1, 300);
  const session = new Session(sequence.problem);
  session.solve();
  const sizes = sequence.perturbations.map((perturbation) => {
    session.solve(perturbation);
    return session.workspace.bytes;
  });
  expect(sizes.at(-1)).toBeLessThan(1.2 * sizes[0]);
});

test("the basis reports each cone's state, and cuts that sum to the duals", () => {
  const cones = modelOf(
    [3, 4, 2, 0, 0],
    ["soc", [0, 0, 0, 0, 0, 1], [1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0]],
    ["nonneg", [1, 0, 0, 0, 0, 9]],
    ["soc", [0, 0, 1, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0]],
  );
  const { basis, y } = solveAfresh(cones, { fields: ["basis"] });
  expect(basis.states).toEqual(["boundary", "inside", "zero"]);
  const sum = new Float64Array(y.length);
  for (const { row, direction = [], weight } of basis.cuts) {
    [-1, ...direction].forEach((t, i) => {
      sum[row + i] -= weight * t;
    });
  }
  expect([...sum]).toEqual([...y].map((entry) => expect.closeTo(entry, 8)));
});
