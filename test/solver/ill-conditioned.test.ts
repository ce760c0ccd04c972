// Kinds of model on which a check by residuals is apt to be too lax or too strict. Each has an answer that is known.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { type Block, denseOf, modelOf, sparseProjection, whole } from "../support/problems.js";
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
  test("a projection in hundreds of variables is the same far from the origin", () => {
    forSeeds(3, (seed) => {
      const nearest = sparseProjection(new Random(seed), 600);
      const { objective } = solveAfresh(nearest(0), { method });
      for (const t of [2 ** 24, 2 ** 30]) expectOptimum(solveAfresh(nearest(t), { method }), objective);
    });
  });

  describe.each(Object.keys(FORMS))("with %s cones", (form) => {
    const hyperbola = FORMS[form];

    test("a kiosk beside a factory buys from its cheaper supplier, at that price", () => {
      forSeeds(100, (seed) => {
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
    [2, Math.PI],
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

  test("least squares on a square system leaves no residual, though every dual term then vanishes", () => {
    forSeeds(30, (seed) => {
      const random = new Random(seed);
      const n = whole(random, 2, 5);
      const rows = range(n, (i) => [...random.normals(n), ...range(n, (k) => -Number(k === i)), random.normal()]);
      const P = range(2 * n, (i) => range(2 * n, (j) => (i === j && i >= n ? 2 : 0)));
      const system = modelOf(
        range(2 * n, () => 0),
        ["zero", ...rows],
      );
      const { status, objective } = solveAfresh({ ...system, P: denseOf(P, 2 * n) }, { method });
      expect([status, objective < 1e-20]).toEqual(["optimal", true]);
    });
  });

  test.each([1e-3, 1e-4])("a fourth power of %d is small, and not zero", (least) => {
    const row = rowsOf(3);
    const squares = [0, 1].map((j) => FORMS.plain(row({ [j + 1]: 1 }), row({}, 1), row({ [j]: 1 })));
    expectOptimum(solveAfresh(modelOf([0, 0, 1], ["nonneg", row([1], -least)], ...squares), { method }), least ** 4);
  });

  test.each([1e6, 1e12])("an exact penalty of %d leaves the distance that it does not pay", (penalty) => {
    const row = rowsOf(4);
    const [site, total] = [[12345.678, -8765.4321], 3589.2459];
    const sides = [1, -1].map((side) => row({ 0: side, 1: side, 3: 1 }, -side * total));
    const distance: Block = ["soc", row({ 2: 1 }), ...site.map((at, j) => row({ [j]: 1 }, -at))];
    const result = solveAfresh(modelOf([0, 0, 1, penalty], ["nonneg", ...sides], distance), { method });
    expectOptimum(result, 9 / Math.SQRT2);
  });

  test("a cap of 1e-10 on squared residuals that need twice as much is infeasible", () => {
    const row = rowsOf(2);
    const misses = [1, -1].map((side) => row([2], 2 * (side * 1e-5 - 1000)));
    const square: Block = ["soc", row({ 1: 1 }, 1), row({ 1: -1 }, 1), ...misses];
    expect(solveAfresh(modelOf([1, 0], ["nonneg", row({ 1: -1 }, 1e-10)], square), { method }).status).toBe(
      "infeasible",
    );
  });

  test("a million that is halved 43 times is not nothing", () => {
    const row = rowsOf(44);
    const links = range(43, (j) => row({ [j]: 0.5, [j + 1]: -1 }));
    const chain = modelOf(
      range(44, (j) => -Number(j === 43)),
      ["nonneg", row([-1], 1e6), ...links],
    );
    expectOptimum(solveAfresh({ ...chain, lower: new Float64Array(44) }, { method }), -1e6 / 2 ** 43);
  });

  test.each([1, 0.1])("gates that double a zero never reach %d", (cap) => {
    const row = rowsOf(61);
    const links = range(60, (j) => row({ [j]: 2, [j + 1]: -1 }));
    const chain = modelOf(
      range(61, (j) => -Number(j === 60)),
      ["zero", row([1])],
      ["nonneg", ...links],
    );
    const bounds = { lower: new Float64Array(61), upper: new Float64Array(61).fill(cap) };
    const { status, objective } = solveAfresh({ ...chain, ...bounds }, { method });
    if (status !== "inaccurate") expect([status, Math.abs(objective) < 1e-10]).toEqual(["optimal", true]);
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
