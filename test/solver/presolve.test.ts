// Squares written as t², with a row that defines t. `auto` takes those rows out, and `ipm` solves the problem as it was sent.
import { describe, expect, test } from "vitest";
import { affine, Constraints, diagonalMatrix, variable } from "../../loadtest/bench/workloads/constraints.js";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { ResidentProblem } from "../../src/problem/resident.js";
import { findDefinitions } from "../../src/solver/presolve/substitution.js";
import { range } from "../support/discs.js";
import { expectObjective, expectProof, forSeeds, HOT, Session, solveAfresh, testArena } from "../support/solver.js";

const SIZE = 40;
/** The variables are x, then t, and last a free one that only the budget's row may hold. */
const LAST = 2 * SIZE;

function tracking(random: Random, kind: "QP" | "SOCP", sense: "min" | "max") {
  const sign = sense === "max" ? -1 : 1;
  const model = new Constraints()
    .add(
      "zero",
      range(SIZE, (j) => affine(random.normal(), [j, random.uniform(0.5, 2)], [SIZE + j, random.uniform(-3, -1)])),
    )
    .add("nonneg", [affine(3, ...range(SIZE, (j) => [j, -1]), [LAST, -1]), affine(9, [0, 1], [1, -1])]);
  if (kind === "SOCP") for (const j of range(5)) model.add("soc", [affine(0.7), variable(2 * j), variable(2 * j + 1)]);
  const box = (side) => Float64Array.from(range(LAST + 1, (j) => side * (j < SIZE ? 1 : Infinity)));
  const c = random.normals(LAST + 1, 0.3).fill(-0.1 * sign, LAST);
  const P = diagonalMatrix(range(LAST + 1, (j) => (j >= SIZE && j < LAST ? sign * random.uniform(1, 4) : 0)));
  return model.toProblem(c, { sense, P, lower: box(-1), upper: box(1) });
}

function expectAsSent(session: Session, perturbation, status = "optimal") {
  const result = session.solve(perturbation);
  expectProof(session.problem, result, status);
  if (status === "optimal") expectObjective(result, solveAfresh(session.problem, { method: "ipm" }).objective, 1e-7);
  return result;
}

const setAt = (index: number, value: number) => ({ set: { index: [index], data: [value] } });

describe.each([
  ["QP", "min"],
  ["QP", "max"],
  ["SOCP", "min"],
] as const)("a %s, to %s", (kind, sense) => {
  const opened = (seed: number) => {
    const random = new Random(seed);
    const session = new Session(tracking(random, kind, sense));
    session.role = "step";
    expectAsSent(session, {});
    return { random, session };
  };

  test("has a definition for each square", () => {
    const source = new ResidentProblem(testArena(), tracking(new Random(1), kind, sense));
    expect(findDefinitions(source).map(({ t }) => t)).toEqual(range(SIZE, (j) => SIZE + j));
  });

  test("stays hot and right as each part changes, and under each method", () =>
    forSeeds(4, (seed) => {
      const { random, session } = opened(seed);
      const nudged = (v: Float64Array) => v.map((entry) => entry * (1 + random.uniform() / 1000));
      const { A, P, b, c } = session.problem;
      const changes = [
        { b: nudged(b) },
        { c: nudged(c) },
        { A: { ...A, values: nudged(A.values) } },
        { P: { ...P, values: nudged(P.values) } },
      ];
      for (const change of changes) expect(expectAsSent(session, change)).toMatchObject(HOT);
      expectProof(session.problem, session.solve({}, { method: "ipm" }));
      expect(expectAsSent(session, { b })).toMatchObject(HOT);
      expectAsSent(session, { c: random.normals(c.length).fill(c[LAST], LAST) });
    }));

  test("keeps a row whose t gains a bound, or drops out of it", () =>
    forSeeds(3, (seed) => {
      const { session } = opened(seed);
      const t = session.basis.x[SIZE + 20];
      const side = session.basis.x[20] > 0 ? "upper" : "lower";
      const bound = t + (side === "upper" ? -0.05 : 0.05);
      expect(expectAsSent(session, { [side]: setAt(SIZE + 20, bound) }).x[SIZE + 20]).toBeCloseTo(bound, 7);
      expectAsSent(session, { A: { set: { row: [21], col: [SIZE + 21], data: [0] } }, b: setAt(21, 0.1) });
    }));

  test("has certificates in the terms of the problem as it was sent", () =>
    forSeeds(3, (seed) => {
      const { session } = opened(seed);
      const { b, c } = session.problem;
      expectAsSent(session, { b: setAt(SIZE + 1, -9) }, "infeasible");
      expectAsSent(session, { b, c: setAt(LAST, -c[LAST]) }, "unbounded");
      expectAsSent(session, { c });
    }));
});
