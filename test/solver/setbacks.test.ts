// A session does not pay for the same failure at every step.
import { expect, test } from "vitest";
import { paperSequence, Random, type Sequence, unrelated } from "../../loadtest/bench/workloads/index.js";
import { assembly } from "../../loadtest/bench/workloads/loops/assembly.js";
import type { Problem } from "../../src/problem/model.js";
import { Experience, type Setbacks } from "../../src/solver/setbacks.js";
import { decodeRecord, encodeRecord } from "../../src/store/record.js";
import { range } from "../support/discs.js";
import { expectOptimum, expectProof, HOT, Session, solveAfresh } from "../support/solver.js";

/** The steps at which an attempt is made. */
function tries(
  steps: number,
  outcome: (step: number) => { hasFailed?: boolean; wasDear?: boolean; distance?: number },
) {
  let setbacks: Setbacks | undefined;
  return range(steps).filter((step) => {
    const { hasFailed = false, wasDear = false, distance = 1 } = outcome(step);
    const experience = new Experience(setbacks, () => distance);
    const isTried = !experience.passesOver("it");
    if (isTried) experience.note("it", hasFailed, wasDear);
    setbacks = experience.setbacks;
    return isTried;
  });
}

test("an attempt that keeps losing is tried ever more rarely, but never given up", () => {
  expect(tries(160, () => ({ hasFailed: true }))).toEqual([0, 1, 6, 23, 88, 153]);
  expect(tries(30, () => ({ wasDear: true }))).toEqual([0, 1, 6, 23]);
  expect(tries(30, () => ({ hasFailed: true, wasDear: true }))).toEqual([0, 5]);
});

test("one that mostly pays is always tried", () => {
  expect(tries(30, (step) => ({ hasFailed: step % 2 === 0 }))).toHaveLength(30);
});

test("a much smaller change does not wait", () => {
  const outcome = (step: number) => (step < 8 ? { hasFailed: true } : { distance: 0.01 });
  expect(tries(11, outcome)).toEqual([0, 1, 6, 8, 9, 10]);
});

test("an attempt that pays leaves nothing to store, and nothing is measured", () => {
  const experience = new Experience(undefined, () => expect.unreachable());
  expect(experience.passesOver("it")).toBe(false);
  experience.note("it", false);
  expect(experience.setbacks).toBeUndefined();
});

function opened(problem: Problem) {
  const session = new Session(problem);
  session.role = "step";
  session.solve();
  return session;
}

/** The first perturbation is kept back. */
function after({ problem, perturbations }: Sequence) {
  const session = opened(problem);
  const results = perturbations.slice(1).map((perturbation) => session.solve(perturbation));
  return { session, results, next: perturbations[0] };
}

const afterLargeChanges = () => after(unrelated(paperSequence({ m: 40, count: 5, dim: 60 }, "b", 0))(1, 12));

test("a session goes straight to interior-point steps after large changes, and is hot again after a small one", () => {
  const { session, results } = afterLargeChanges();
  expectProof(session.problem, results.at(-1));
  expect(results.filter(({ startNote }) => startNote?.includes("have not paid")).length).toBeGreaterThan(5);
  expect(session.solve({ b: new Random(1).jolt(session.problem.b, 1e-4) })).toMatchObject(HOT);
});

test("another replica knows what the session has learnt, and a damaged memory costs no more than itself", () => {
  const { session, results, next } = afterLargeChanges();
  const { problem, basis } = session;
  const state = { problem, basis, step: 0, options: {}, createdAt: 0 };
  for (const result of [results.at(-1), undefined]) {
    const { revision, set } = encodeRecord(state, { result }).change;
    const read = decodeRecord({ owner: "default", kind: "session", id: "a" }, { revision, fields: set }).state;
    expect(read.basis.setbacks).toEqual(basis.setbacks);
  }
  const { startNote } = session.solve(next);
  expect(startNote).toMatch(/have not paid/);
  expect(Object.assign(new Session(problem), { basis, role: "step" }).solve(next).startNote).toBe(startNote);
  for (const setbacks of [null, 3, "text", { "Newton steps": { losses: "many" } }]) {
    const damaged = Object.assign(new Session(problem), { basis: { ...basis, setbacks }, role: "step" });
    expectProof(session.problem, damaged.solve(next));
  }
});

/** An LP whose scenarios lie so far apart that its pivots cost several interior-point solves. */
const afterScenarios = () => after(assembly()(1, 5));

test("an LP's session leaves dear pivots for a warm path to a vertex, from which a small change is hot", () => {
  const { session, results } = afterScenarios();
  expect(results.map(({ start }) => start)).toEqual(["hot", "hot", "warm", "warm"]);
  expectOptimum(results[3], solveAfresh(session.problem, { method: "dspe" }).objective);
  expect(session.solve({}, { method: "dspe" })).toMatchObject({ ...HOT, stats: { pivots: 0 } });
  expect(session.solve({ b: new Random(1).jolt(session.problem.b, 1e-4) })).toMatchObject(HOT);
});

test("on that path, a step with no optimum gets its certificate", () => {
  const { session, next } = afterScenarios();
  const result = session.solve({ b: next.b.with(0, -1) });
  expect(result.startNote).toMatch(/have not paid/);
  expectProof(session.problem, result, "infeasible");
});

test("a what-if on such a session still pivots, as on any thread", () => {
  const { session, next } = afterScenarios();
  session.role = "last";
  expect(session.solve(next)).toMatchObject(HOT);
});

test("pivots are not dear where a crossover has been", () => {
  const { problem, perturbations } = assembly()(1, 4);
  const session = opened(problem);
  const dearCrossover = { "pivots that finish a path": { losses: 1, wait: 0, distance: 0 } };
  session.basis = { ...session.basis, setbacks: dearCrossover };
  for (const perturbation of perturbations) expect(session.solve(perturbation)).toMatchObject(HOT);
});
