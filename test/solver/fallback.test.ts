// Sparse cone programs with constraints that have neither slack nor multiplier, which often pass only the fallback.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { fromTriplets } from "../../src/linalg/matrix.js";
import type { ConeType } from "../../src/problem/cones.js";
import { validate } from "../../src/problem/validate.js";
import { whole } from "../support/problems.js";
import { expectOptimum, forSeeds, Session, solveAfresh } from "../support/solver.js";

type Row = [terms: [variable: number, weight: number][], constant: number];

const range = <T>(n: number, at: (k: number) => T) => Array.from({ length: n }, (_, k) => at(k));

class Model {
  readonly variables: { cost: number; lower: number; upper: number }[] = [];
  private readonly cones: [ConeType, Row[]][] = [];

  variable(cost = 0, lower = -Infinity, upper = Infinity) {
    return this.variables.push({ cost, lower, upper }) - 1;
  }

  cone(type: ConeType, ...rows: Row[]) {
    this.cones.push([type, rows]);
  }

  get problem() {
    const rows = this.cones.flatMap(([, ofCone]) => ofCone);
    const entries = rows.flatMap(([terms], i) => terms.map((term) => [i, ...term]));
    const [row, col, data] = range(3, (part) => entries.map((entry) => entry[part]));
    const [c, lower, upper] = (["cost", "lower", "upper"] as const).map((part) =>
      Float64Array.from(this.variables, (variable) => variable[part]),
    );
    const A = fromTriplets(rows.length, c.length, { row, col, data });
    const b = Float64Array.from(rows, ([, constant]) => constant);
    const cones = this.cones.map(([type, ofCone]) => ({ type, dim: ofCone.length, count: 1 }));
    return validate({ sense: "min", offset: 0, c, A, b, cones, lower, upper });
  }
}

function sumOfNorms(random: Random, n: number) {
  const model = new Model();
  const x = range(n, () => model.variable());
  const term = (): Row => [range(3, () => [x[whole(random, 0, n - 1)], random.normal()]), random.normal()];
  for (let k = 0; k < n; k++) model.cone("soc", [[[model.variable(1), 1]], 0], ...range(3, term));
  return model;
}

/** A quarter of the bounds and cones that hold at the planted x have no multiplier. */
function planted(random: Random, n: number) {
  const model = new Model();
  const x = random.normals(n);
  const multiplier = () => (random.uniform(0, 1) < 0.25 ? 0 : random.uniform(0.2, 1.2));
  for (const [j, a] of x.entries()) model.variable(j % 5 === 0 ? multiplier() : 0, j % 5 === 0 ? a : a - 5, a + 5);
  for (let k = 0; k < n; k++) {
    const [u, v] = random.normals(2);
    const s = [Math.hypot(u, v) + (k % 3 === 0 ? 1 : 0), u, v];
    const size = k % 3 === 0 ? 0 : multiplier();
    const rows = s.map((slack, i): Row => {
      const terms: Row[0] = range(3, () => [(k + whole(random, 0, 11)) % n, random.normal()]);
      for (const [j, a] of terms) model.variables[j].cost += a * size * (i === 0 ? slack : -slack);
      return [terms, terms.reduce((rest, [j, a]) => rest - a * x[j], slack)];
    });
    model.cone("soc", ...rows);
  }
  return { problem: model.problem, objective: model.variables.reduce((sum, { cost }, j) => sum + cost * x[j], 0) };
}

/** A fund moves from equal weights, at a cost of t ≥ u^1.5 for a trade of u. That is u² ≤ t s and s² ≤ u. */
function rebalancing(random: Random, wealth: number) {
  const model = new Model();
  const only = (j: number, weight = 1): Row => [[[j, weight]], 0];
  const holdings = range(12, () => model.variable(-random.uniform(0, 1e-3), 0));
  model.cone("zero", [holdings.map((j) => [j, 1]), -wealth]);
  model.cone("soc", [[], 0.008 * wealth], ...holdings.map((j) => only(j, random.uniform(0.01, 0.03))));
  for (const j of holdings) {
    const [u, t, s] = [1e-4, 1e-3 / Math.sqrt(wealth), 0].map((cost) => model.variable(cost));
    for (const side of [1, -1]) model.cone("nonneg", [[...only(u)[0], [j, side]], (-side * wealth) / 12]);
    model.cone("rsoc", only(t), only(s, 0.5), only(u));
    model.cone("rsoc", only(u), [[], 0.5], only(s));
  }
  return model.problem;
}

describe.each(["auto", "ipm"] as const)("%s", (method) => {
  test.each([1e-4, 1e-8])("a part with costs of %d beside a sum of norms is at its own optimum", (unit) => {
    forSeeds(4, (seed) => {
      const model = sumOfNorms(new Random(seed), 200);
      const [u, v] = [model.variable(3 * unit), model.variable(4 * unit)];
      model.cone("soc", [[], 1], [[[u, 1]], 0], [[[v, 1]], 0]);
      const { status, x } = solveAfresh(model.problem, { method });
      expect(status).toBe("optimal");
      expect(Math.hypot(x[u] + 0.6, x[v] + 0.8)).toBeLessThan(1e-3);
    });
  });

  test("a cost that is small only by its unit leaves the verdict standing", () => {
    forSeeds(10, (seed) => {
      const [inShares, inMoney] = [1, 1e8].map((wealth) =>
        solveAfresh(rebalancing(new Random(seed), wealth), { method }),
      );
      expectOptimum(inMoney, 1e8 * inShares.objective);
    });
  });

  test("a narrow box goes over to the other plant when two close prices swap", () => {
    const model = new Model();
    const [a, b] = [30, 30.00003].map((price) => model.variable(price, 1, 1.1));
    model.cone("zero", [[a, b].map((j) => [j, 1]), -2.06]);
    model.variable(30, 0.5);
    const session = new Session(model.problem, { method });
    expect(session.solve().x[a]).toBeCloseTo(1.06, 4);
    expect(session.solve({ c: Float64Array.of(30, 29.99997, 30) }).x[a]).toBeCloseTo(1, 4);
  });

  test("bounds with neither slack nor multiplier leave the verdict standing", () => {
    forSeeds(6, (seed) => {
      const { problem, objective } = planted(new Random(seed), 300);
      expectOptimum(solveAfresh(problem, { method }), objective);
    });
  });
});
