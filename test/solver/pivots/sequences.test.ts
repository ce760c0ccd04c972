// Degenerate LPs and QPs as they change, step by step beside HiGHS.
import { describe, expect, test } from "vitest";
import { Random } from "../../../loadtest/bench/workloads/random.js";
import type { Perturbation } from "../../../src/problem/perturbation.js";
import type { Result } from "../../../src/solver/result.js";
import { backTo, CHANGES, shuffledChanges } from "../../support/changes.js";
import { FAMILIES, type Family, network, ROWS, smallIntegers, withSingularP } from "../../support/degenerate.js";
import { askHighs } from "../../support/highs.js";
import { expectObjective, expectProof, forSeeds, HOT, Session } from "../../support/solver.js";

function solveBesideHighs(session: Session, perturbation?: Perturbation) {
  const result = session.solve(perturbation);
  const { status, objective } = askHighs(session.problem, result.x);
  expectProof(session.problem, result, status);
  if (status === "optimal") expectObjective(result, objective);
  return result;
}

/** The re-solves after each change. One that leaves no optimum is taken back in a further step. */
function follow(family: Family, rows: number, seed: number) {
  const random = new Random(seed);
  const session = new Session(family(random, rows));
  const results: Result[] = [];
  const step = (name: string, perturbation: Perturbation) => {
    // A session would learn that such large changes are not worth pivots.
    session.basis = { ...session.basis, setbacks: undefined };
    const result = solveBesideHighs(session, perturbation);
    expect(result, name).toMatchObject(HOT);
    results.push(result);
    return result.status;
  };
  expect(solveBesideHighs(session).status).toBe("optimal");
  for (const [name, change] of shuffledChanges(random)) {
    const before = session.problem;
    if (step(name, change(random, before)) !== "optimal") step(`back from ${name}`, backTo(before));
  }
  return results;
}

describe.each([
  ["LP", "dense inverse", 6],
  ["LP", "sparse LU", 2],
  ["QP", "dense inverse", 6],
  ["QP", "sparse LU", 2],
] as const)("%s on the %s", (kind, factors, seeds) => {
  test.each(Object.entries(FAMILIES))("stays hot through every verdict: %s", (_, linear) => {
    const family = kind === "QP" ? withSingularP(linear) : linear;
    const results: Result[] = [];
    forSeeds(seeds, (seed) => void results.push(...follow(family, ROWS[factors], seed)));
    expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["optimal", "infeasible", "unbounded"]));
    expect(results.filter(({ stats }) => stats.pivots > 0).length).toBeGreaterThan(results.length / 4);
  });
});

test.each([
  ["an LP on the dense inverse", network, 30, 100],
  ["a QP on the dense inverse", withSingularP(smallIntegers), 20, 100],
  ["an LP on the sparse LU", network, 300, 5],
  ["a QP on the sparse LU", withSingularP(smallIntegers), 150, 5],
])("%s updates its factors, and renews them along a long session", (_, family, rows, steps) => {
  const random = new Random(1);
  const session = new Session(family(random, rows));
  session.solve({ upper: session.problem.upper.map((bound) => Math.min(bound, 5)) });
  let [pivots, factorizations] = [0, 0];
  for (let step = 0; step < steps; step++) {
    const result = solveBesideHighs(session, CHANGES["all costs"](random, session.problem));
    expect(result).toMatchObject(HOT);
    pivots += result.stats.pivots;
    factorizations += result.stats.factorizations;
  }
  expect(factorizations).toBeGreaterThan(0);
  expect(pivots).toBeGreaterThan(5 * factorizations);
});

describe.each([
  ["LP", smallIntegers],
  ["QP", withSingularP(smallIntegers)],
])("a sparse %s whose matrix drifts", (_, family) => {
  // Small moves keep most pivots of the factors. Large ones make some too small, and change the basis too.
  test.each([1e-3, 0.05, 0.5])("by %d a step is factored again, and stays hot", (size) => {
    forSeeds(2, (seed) => {
      const random = new Random(seed);
      const session = new Session(family(random, 200));
      session.solve(CHANGES["a box"](random, session.problem));
      for (let step = 0; step < 6; step++) {
        const { A, b } = session.problem;
        const moved = { ...A, values: A.values.map((entry) => entry * random.uniform(1 - size, 1 + size)) };
        // With b zero on the equations and positive elsewhere, the origin stays feasible.
        const limits = b.map((_, i) => (i < session.problem.cones[0].dim ? 0 : 1));
        const result = solveBesideHighs(session, { A: moved, b: limits });
        expect(result).toMatchObject({ ...HOT, status: "optimal" });
        // Wrong factors would be mended by a second factorisation.
        const again = session.solve({ A: { scaleColumns: session.problem.c.map(() => 1 + 1e-6) } });
        expect(again.stats.factorizations).toBe(1);
      }
    });
  });
});
