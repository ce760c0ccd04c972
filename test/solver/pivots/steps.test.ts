// What the steps of a session keep.
import { expect, test } from "vitest";
import { Random } from "../../../loadtest/bench/workloads/random.js";
import { withoutZeros } from "../../../src/linalg/matrix.js";
import { network, smallIntegers, withSingularP } from "../../support/degenerate.js";
import { range } from "../../support/discs.js";
import { expectObjective, expectProof, forSeeds, HOT, Session, solveAfresh } from "../../support/solver.js";

function opened(problem, role = "step") {
  const session = Object.assign(new Session(problem), { role });
  expectProof(problem, session.solve());
  return session;
}

function expectAsAfresh(session: Session, perturbation) {
  const [result, fresh] = [session.solve(perturbation), solveAfresh(session.problem)];
  expectProof(session.problem, result, fresh.status);
  if (fresh.status === "optimal") expectObjective(result, fresh.objective, 1e-8);
  return result;
}

test("entries that come and go, one after another, load no new problem after the first two", () => {
  const whole = network(new Random(1), 100);
  const lacking = (k: number) => withoutZeros({ ...whole.A, values: whole.A.values.with(7 * k, 0) });
  const session = opened({ ...whole, A: lacking(0) });
  const loaded = range(8, (k) => {
    expectAsAfresh(session, { A: lacking(k + 1) });
    return session.workspace.loaded;
  });
  expect(new Set(loaded).size).toBe(1);
});

test.each([1e-6, 1e-2, 1e6])("a step stays hot and right when a few columns are scaled by %d", (factor) =>
  forSeeds(4, (seed) => {
    const session = opened(smallIntegers(new Random(seed), 100));
    const { c, lower, upper } = session.problem;
    const scales = c.map((_, j) => (j % 20 === 0 ? factor : 1));
    const result = expectAsAfresh(session, {
      A: { scaleColumns: scales },
      c: c.map((cost, j) => cost * scales[j]),
      lower: lower.map((bound, j) => bound / scales[j]),
      upper: upper.map((bound, j) => bound / scales[j]),
    });
    expect(result).toMatchObject(HOT);
  }),
);

test("a large QP gets a basic set only if a solve will go on from it", () => {
  const problem = withSingularP(network)(new Random(1), 400);
  expect(opened(problem).basis.statuses).toBeDefined();
  expect(opened(problem, "last").basis.statuses).toBeUndefined();
});
