// Dense, strictly convex QPs, whose pivots need no factorisation of the optimality conditions.
import { expect, test } from "vitest";
import { affine, Constraints, weighted } from "../../../loadtest/bench/workloads/constraints.js";
import { dot, Random } from "../../../loadtest/bench/workloads/random.js";
import { range } from "../../support/discs.js";
import { denseOf, whole } from "../../support/problems.js";
import { expectObjective, expectProof, forSeeds, HOT, Session, solveAfresh } from "../../support/solver.js";

/** Its slew limits depend on its bounds and on each other, and one row comes twice. */
function controller(random: Random, ridge = 1) {
  const n = whole(random, 6, 30);
  const roots = range(n, () => random.normals(ridge < 1 ? n - 2 : n));
  const P = denseOf(
    roots.map((u, i) => roots.map((v, j) => dot(u, v) + (i === j ? ridge : 0))),
    n,
  );
  const twice = weighted(random.normals(n), 1);
  const slews = range(n - 1).flatMap((j) => [1, -1].map((side) => affine(0.5, [j, side], [j + 1, -side])));
  const model = new Constraints().add("zero", [weighted(random.normals(n))]).add("nonneg", [twice, twice, ...slews]);
  const box = (side: number) => new Float64Array(n).fill(side);
  return model.toProblem(random.normals(n, 10), { P, lower: box(-1), upper: box(1) });
}

function follow(seed: number, ridge?: number) {
  const random = new Random(seed);
  const session = new Session(controller(random, ridge));
  session.role = "step";
  return range(6, () => {
    const result = session.solve({ c: random.normals(session.problem.c.length, 10) });
    expectProof(session.problem, result);
    expectObjective(result, solveAfresh(session.problem, { method: "ipm" }).objective, 1e-7);
    return result;
  });
}

test("they follow wholly new costs through dependent constraints, mostly with no factorisation", () => {
  const results = [];
  forSeeds(25, (seed) => void results.push(...follow(seed).slice(1)));
  for (const result of results) expect(result).toMatchObject({ ...HOT, algorithm: "active-set" });
  expect(results.filter(({ stats }) => stats.factorizations === 0).length).toBeGreaterThan(0.9 * results.length);
});

test("a P that is nearly singular is left to the other pivots", () =>
  forSeeds(10, (seed) => void expect(follow(seed, 1e-9)[0].stats.factorizations).toBeGreaterThan(0)));

test("a contradiction is proved, and the session goes on", () =>
  forSeeds(10, (seed) => {
    const session = new Session(controller(new Random(seed)));
    const { objective } = session.solve();
    const { lower, upper } = session.problem;
    const apart = { lower: { set: { index: [0], data: [1] } }, upper: { set: { index: [2], data: [-0.5] } } };
    const result = session.solve(apart);
    expectProof(session.problem, result, "infeasible");
    expectObjective(session.solve({ lower, upper }), objective, 1e-9);
  }));

test("a long session over many constraints holds only a few of their columns", () => {
  const random = new Random(1);
  const model = new Constraints().add(
    "nonneg",
    range(2000, () => weighted(random.normals(3), 1)),
  );
  const session = new Session(
    model.toProblem(random.normals(3), {
      P: denseOf(
        [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
        3,
      ),
    }),
  );
  session.role = "step";
  const bytes = range(40, () => {
    const result = session.solve({ c: random.normals(3, 10) });
    expectProof(session.problem, result);
    expect(result.stats.factorizations).toBe(0);
    return session.workspace.bytes;
  });
  expect(bytes.at(-1)).toBe(bytes[9]);
});
