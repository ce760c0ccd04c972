// The stored basic set of an LP or QP: what it saves, and that it is only a hint.
import { describe, expect, test } from "vitest";
import { Random } from "../../../loadtest/bench/workloads/random.js";
import type { Problem } from "../../../src/problem/model.js";
import type { Basis } from "../../../src/solver/result.js";
import { decodeRecord, encodeRecord } from "../../../src/store/record.js";
import { CHANGES, shuffledChanges } from "../../support/changes.js";
import { FAMILIES, ROWS, withSingularP } from "../../support/degenerate.js";
import { whole } from "../../support/problems.js";
import { expectObjective, expectProof, forSeeds, HOT, Session, solveAfresh } from "../../support/solver.js";

function sessionFrom(problem: Problem, basis: Basis) {
  const session = new Session(problem);
  session.basis = basis;
  return session;
}

/** A new session that knows only what a record holds. */
function restored(problem: Problem, basis: Basis) {
  const { revision, set } = encodeRecord({ problem, basis, step: 0, options: {}, createdAt: 0 }).change;
  const { state } = decodeRecord({ owner: "default", kind: "session", id: "a" }, { revision, fields: set });
  return sessionFrom(state.problem, state.basis);
}

describe.each([
  ["LP", "dense inverse", 5],
  ["LP", "sparse LU", 2],
  ["QP", "dense inverse", 5],
  ["QP", "sparse LU", 2],
] as const)("%s on the %s", (kind, factors, seeds) => {
  /** Runs `check` on a solved session of each family, for each seed. */
  const forSolved = (check: (session: Session, objective: number, random: Random) => void) =>
    forSeeds(seeds, (seed) => {
      for (const linear of Object.values(FAMILIES)) {
        const random = new Random(seed);
        const session = new Session((kind === "QP" ? withSingularP(linear) : linear)(random, ROWS[factors]));
        const result = session.solve();
        expectProof(session.problem, result);
        check(session, result.objective, random);
      }
    });

  test("is solved again from its record with one factorisation and no pivots", () =>
    forSolved(({ problem, basis }, objective) => {
      const result = restored(problem, basis).solve();
      expect(result).toMatchObject({ ...HOT, stats: { ...HOT.stats, factorizations: 1, pivots: 0, newtonSteps: 0 } });
      expectProof(problem, result);
      expectObjective(result, objective, 1e-9);
    }));

  test("goes on hot from a record without statuses", () =>
    forSolved(({ problem, basis: { x, y, z } }, _, random) => {
      const session = restored(problem, { x, y, z });
      const result = session.solve(CHANGES["many constants"](random, problem));
      expect(result).toMatchObject(HOT);
      expectProof(session.problem, result, solveAfresh(session.problem).status as "optimal" | "infeasible");
    }));

  test("is solved rightly from any statuses", () =>
    forSolved(({ problem, basis }, objective, random) => {
      const { statuses } = basis;
      for (const garbage of [
        ...[0, 1, 2, 3, 255].map((status) => statuses.map(() => status)),
        statuses.map(() => whole(random, 0, 255)),
        statuses.toReversed(),
        statuses.subarray(1),
      ]) {
        const result = sessionFrom(problem, { ...basis, statuses: garbage }).solve();
        expectProof(problem, result);
        expectObjective(result, objective);
      }
    }));

  test("answers a what-if with the same x, whatever its workspace did before", () =>
    forSolved((used, _, random) => {
      const { problem, basis } = used;
      for (const [name, change] of shuffledChanges(random)) {
        const perturbation = change(random, problem);
        // A step keeps its scales, its weights and its general rows, which the what-if must not see.
        Object.assign(used, { problem, basis, role: "step" });
        for (const [, other] of shuffledChanges(random).slice(0, 2)) used.solve(other(random, used.problem));
        Object.assign(used, { problem, basis, role: "last" });
        const [result, fresh] = [used, sessionFrom(problem, basis)].map((session) => session.solve(perturbation));
        expect(result.status, name).toBe(fresh.status);
        if (fresh.status !== "optimal") continue;
        expect(Math.max(...fresh.x.map((value, j) => Math.abs(value - result.x[j]))), name).toBeLessThan(1e-9);
      }
    }));
});
