// Kinds of model on which a check by residuals is apt to be too lax or too strict. Each has an answer that is known.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { type Block, denseOf, modelOf, whole } from "../support/problems.js";
import { expectOptimum, forSeeds, Session, solveAfresh } from "../support/solver.js";

const range = <T>(n: number, at: (k: number) => T) => Array.from({ length: n }, (_, k) => at(k));
const dot = (u: number[], v: number[]) => u.reduce((sum, a, k) => sum + a * v[k], 0);
const rowsOf =
  (n: number) =>
  (entries: Record<number, number>, constant = 0) => [...range(n, (j) => entries[j] ?? 0), constant];
const gramOf = (factors: number[][], n: number) =>
  range(n, (i) => range(n, (j) => factors.reduce((sum, f) => sum + f[i] * f[j], 0)));

/** u v ≥ w², as a rotated cone or as modelling tools write it. */
const FORMS: Record<string, (u: number[], v: number[], w: number[]) => Block> = {
  rotated: (u, v, w) => ["rsoc", u.map((a) => a / 2), v, w],
  plain: (u, v, w) => ["soc", u.map((a, j) => a + v[j]), w.map((a) => 2 * a), u.map((a, j) => a - v[j])],
};

describe.each(["auto", "ipm"] as const)("%s", (method) => {
  describe.each(Object.keys(FORMS))("with %s cones", (form) => {
    const hyperbola = FORMS[form];

    test("a kiosk beside a factory buys from its cheaper supplier, at that price", () => {
      forSeeds(15, (seed) => {
        const random = new Random(seed);
        const [output, need, markup] = [
          10 ** random.uniform(4, 10),
          10 ** random.uniform(-2, 1),
          random.uniform(0.1, 3),
        ];
        const row = rowsOf(4);
        const purchases = (first: number, second: number) => ({
          ...modelOf(
            [first, second, 0, 60],
            ["zero", row([1, 1], -need), row({ 2: 1 }, -output)],
            hyperbola(row({ 3: 1 }), row({}, output), row({ 2: 1 })),
          ),
          lower: Float64Array.of(0, 0, -Infinity, -Infinity),
        });
        const session = new Session(purchases(20, 20 + markup), { method });
        for (const [dearer, c] of [purchases(20 + markup, 20).c, purchases(20, 20 + markup).c].entries()) {
          const result = session.solve({ c });
          expectOptimum(result, 60 * output + 20 * need);
          expect(result.x[dearer]).toBeLessThan(1e-4 * need);
          expect(result.y[0]).toBeCloseTo(20, 3);
        }
      });
    });

    test("a vast optimum leaves nothing behind for the next step", () => {
      // The most of w − u / p with u ≥ w² is p / 4.
      const row = rowsOf(2);
      const profit = (p: number) => modelOf([-1, 1 / p], hyperbola(row({ 1: 1 }), row({}, 1), row({ 0: 1 })));
      const session = new Session(profit(1), { method });
      for (const p of [1e9, 3, 1e7, 1e-3]) expectOptimum(session.solve({ c: profit(p).c }), -p / 4);
    });

    test("a pool at the market's price offers no profit", () => {
      forSeeds(20, (seed) => {
        const random = new Random(seed);
        const [cash, price] = [10 ** random.uniform(2, 8), 10 ** random.uniform(-2, 3.5)];
        const row = rowsOf(4);
        const reserves = [row([0.997, -1], cash / price), row({ 2: 0.997, 3: -1 }, cash)] as const;
        const trade = modelOf([price, -price, 1, -1], hyperbola(...reserves, row({}, cash / Math.sqrt(price))));
        const { status, x } = solveAfresh({ ...trade, lower: new Float64Array(4) }, { method });
        expect(status).toBe("optimal");
        expect(price * (x[0] + x[1]) + x[2] + x[3]).toBeLessThan(1e-6 * cash);
      });
    });
  });

  test.each([1, 1e3, 1e6])("a perfect hedge of %d has no variance", (wealth) => {
    forSeeds(10, (seed) => {
      const random = new Random(seed);
      const n = whole(random, 4, 10);
      const factors = range(2, () => range(n, () => 0.2 * random.normal())).map((f) => {
        const mean = f.reduce((sum, a) => sum + a) / n;
        return f.map((a) => a - mean);
      });
      const budget = modelOf(
        range(n, () => 0),
        ["zero", [...range(n, () => 1), -wealth]],
      );
      const problem = { ...budget, P: denseOf(gramOf(factors, n), n), lower: new Float64Array(n) };
      const { status, x } = solveAfresh(problem, { method });
      expect(status).toBe("optimal");
      for (const f of factors) expect(Math.abs(dot(f, [...x]))).toBeLessThan(1e-6 * wealth);
    });
  });

  test.each([100, 2000, 1e4, 3e4])(
    "a cubic in a raw reading near %d fits as well as one in the centred reading",
    (middle) => {
      forSeeds(8, (seed) => {
        const random = new Random(seed);
        const readings = range(16, (k) => middle + k - 8);
        const heights = readings.map((t) => Math.sin((t - middle) / 4) + 0.1 * random.normal());
        const fitAbout = (origin: number) => {
          const misses = readings.map((t, i) => [...range(4, (power) => (t - origin) ** power), 0, -heights[i]]);
          return solveAfresh(modelOf([0, 0, 0, 0, 1], ["soc", [0, 0, 0, 0, 1, 0], ...misses]), { method });
        };
        const [raw, centred] = [fitAbout(0), fitAbout(middle)];
        // From 10,000 on, the terms are 1e10 times the heights, and doubles may not suffice.
        if (middle >= 1e4 && raw.status === "inaccurate") return;
        expect([raw.status, centred.status]).toEqual(["optimal", "optimal"]);
        expect(raw.objective / centred.objective).toBeCloseTo(1, 6);
      });
    },
  );

  test.each([
    [2, 1],
    [2, 0.1],
    [3, 0.5],
    [10, 1000],
  ])("a chain that multiplies its rounding by %d and stays at %d is never wrong", (gain, level) => {
    forSeeds(4, (seed) => {
      const random = new Random(seed);
      const n = Math.ceil(random.uniform(35, 80) / Math.log2(gain));
      const links = range(n - 1, (j) => rowsOf(n)({ [j + 1]: 1, [j]: -gain }, (gain - 1) * level));
      const shuffled = links.map((link) => ({ link, key: random.uniform(0, 1) })).sort((a, b) => a.key - b.key);
      const last = range(n, (j) => Number(j === n - 1));
      const lower = Float64Array.from(last, (_, j) => (j === 0 ? level : 0));
      const result = solveAfresh(
        { ...modelOf(last, ["nonneg", ...shuffled.map(({ link }) => link)]), lower },
        { method },
      );
      if (result.status !== "inaccurate") expectOptimum(result, level);
    });
  });

  test.each([1e5, 1e8])("a QP whose data put the origin %d away is still unbounded", (far) => {
    forSeeds(25, (seed) => {
      const random = new Random(seed);
      const n = whole(random, 3, 8);
      const ray = range(n, (j) => (j === 0 ? 1 : whole(random, -4, 4)));
      const across = (slope: number) => {
        const a = range(n, (j) => (j === 0 ? 0 : whole(random, -4, 4)));
        return a.with(0, slope - dot(a, ray));
      };
      const origin = range(n, () => whole(random, -far, far));
      const P = gramOf(
        range(n - 2, () => across(0)),
        n,
      );
      const c = across(-1).map((cost, j) => cost - dot(P[j], origin));
      const rows = range(n, (i) => across(i % 2)).map((a, i) => [...a, (i % 3) - dot(a, origin)]);
      expect(solveAfresh({ ...modelOf(c, ["nonneg", ...rows]), P: denseOf(P, n) }, { method }).status).toBe(
        "unbounded",
      );
    });
  });
});
