import { expect, test } from "vitest";
import { plantedOptimum, RECIPES } from "../support/problems.js";
import { expectObjective, expectProof, forSeeds, Session, solveAfresh } from "../support/solver.js";

test.each(["LP", "QP", "SOCP"] as const)("in a %s, a bound that becomes finite loads nothing again", (kind) => {
  forSeeds(10, (seed) => {
    const session = new Session(plantedOptimum(seed, RECIPES[kind]).problem);
    const { x } = session.solve();
    session.solve();
    const loaded = session.workspace.loaded;
    const form = loaded.engines.source.isPolyhedral ? undefined : loaded.engines.conic.form;
    const upper = session.problem.upper?.slice() ?? x.map(() => Infinity);
    const free = upper.indexOf(Infinity);
    upper[free] = x[free] + 1;
    const result = session.solve({ upper });
    expectProof(session.problem, result);
    expect(result.start).toBe("hot");
    expect(session.workspace.loaded).toBe(loaded);
    if (form) expect(loaded.engines.conic.form).toBe(form);
  });
});

test.each(["auto", "ipm", "dspe"] as const)(
  "under %s, bounds may come and go one by one, past the spare slots",
  (method) => {
    forSeeds(6, (seed) => {
      const session = new Session(plantedOptimum(seed, RECIPES.SOCP).problem, { method });
      const { x } = session.solve();
      const lower = x.map(() => -Infinity);
      for (let j = 0; j < x.length; j++) {
        lower[j] = x[j] + (j % 2 ? -1 : 1e-3);
        if (j >= 4) lower[j - 4] = -Infinity;
        const result = session.solve({ lower: lower.slice() });
        const fresh = solveAfresh(session.problem);
        expect(result.status).toBe(fresh.status);
        if (fresh.status === "optimal") expectObjective(result, fresh.objective);
      }
    });
  },
);
