import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { wasm, withHost } from "../../src/kernels/wasm.js";
import { choosePattern, ResidentMatrix } from "../../src/linalg/resident.js";
import { checkConvex } from "../../src/problem/convexity.js";
import { ASYMMETRY } from "../../src/problem/semidefinite.js";
import { range } from "../support/discs.js";
import { denseOf, whole } from "../support/problems.js";
import { forSeeds, testArena } from "../support/solver.js";

/** P is given row after row. */
function check(entries: number[], sign = 1) {
  const n = Math.sqrt(entries.length);
  return checkConvex({ ...denseOf([entries], n), rows: n }, sign, testArena());
}

test.each([
  ["singular", [1, 1, 1, 1, 1, 1, 1, 1, 1], 1],
  ["badly scaled", [1e12, 0.9, 0.9, 1e-12], 1],
  ["zero", [0, 0, 0, 0], 1],
  ["concave and maximised", [-2, 1, 1, -2], -1],
])("a P that is %s passes", (_, entries, sign) => {
  expect(() => check(entries, sign)).not.toThrow();
});

test.each([
  ["one triangle", [2, 1, 0, 2], 1, /symmetric/],
  ["a negative diagonal, however small", [1, 0, 0, -1e-12], 1, /non-convex/],
  ["a product of two variables", [0, 1, 1, 0], 1, /non-convex/],
  ["sound minors of order two alone", [1, -0.9, -0.9, -0.9, 1, -0.9, -0.9, -0.9, 1], 1, /non-convex/],
  ["a correlation of 1.001", [1, 1.001, 1.001, 1], 1, /non-convex/],
  ["correlations of one digit that conflict", [1, 0.9, 0.7, 0.9, 1, 0.3, 0.7, 0.3, 1], 1, /non-convex/],
  ["a saddle beside a large entry", [1e6, 10, 1, 10, 1, 2, 1, 2, 1], 1, /non-convex/],
  ["a saddle among large entries", [1, 2, 1, 0, 2, 1, 0, 0, 1, 0, 100, 1, 0, 0, 1, 100], 1, /non-convex/],
  ["a product among large entries", [100, 1, 0, 0, 1, 100, 1, 0, 0, 1, 0, -1, 0, 0, -1, 0], 1, /non-convex/],
  ["a convex maximum", [1], -1, /negative semidefinite/],
])("a P with %s is refused", (_, entries, sign, message) => {
  const inHundredths = entries.map((entry) => entry / 100);
  expect(() => check(entries, sign)).toThrow(message);
  expect(() => check(inHundredths, sign)).toThrow(message);
});

test("the test within the envelope passes what is convex, and nothing that the general test would not", () => {
  const verdicts = new Set<boolean>();
  forSeeds(300, (seed) => {
    const random = new Random(seed);
    const [n, width, sign] = [whole(random, 2, 30), whole(random, 1, 30), seed % 2 ? 1 : -1];
    const units = range(n, () => (random.uniform(0, 1) < 0.1 ? 0 : 10 ** random.uniform(-6, 6)));
    const factors = range(whole(random, n, 2 * n), (k) =>
      range(n, (j) => (j >= k % n && j < (k % n) + width ? random.normal() * units[j] : 0)),
    );
    const P = range(n, (i) => range(n, (j) => sign * factors.reduce((sum, f) => sum + f[i] * f[j], 0)));
    const [i, j] = [whole(random, 1, n - 1), 0];
    const fault = ["none", "asymmetric", "indefinite"][seed % 3];
    if (fault !== "none") P[i][j] += 3 * Math.sqrt(P[i][i] * P[j][j]) + 1;
    if (fault === "indefinite") P[j][i] = P[i][j];
    const arena = testArena();
    const held = new ResidentMatrix(arena, n, choosePattern(denseOf(P, n)));
    held.load(denseOf(P, n));
    const passes = withHost(arena, () => wasm.isConvexByEnvelope(held.record, sign, ASYMMETRY, 1e-8));
    expect(passes).toBe(fault === "none");
    if (passes) expect(check(P.flat(), sign)).toBeUndefined();
    verdicts.add(passes);
  });
  expect(verdicts.size).toBe(2);
});

/** Of n assets over n / 3 days, with variances from 1e-4 to 1e-3, less `shift` on the diagonal. */
function covariance(seed: number, n: number, shift = 0) {
  const random = new Random(seed);
  const returns = range(n, () => random.normals(n / 3, random.uniform(0.01, 0.03)));
  return returns.flatMap((u, i) =>
    returns.map((v, j) => u.reduce((sum, a, day) => sum + a * v[day], 0) / u.length - (i === j ? shift : 0)),
  );
}

test.each([6, 8])("a singular covariance with %i decimals passes, whatever it is multiplied by", (decimals) => {
  forSeeds(30, (seed) => {
    const [n, factor] = [[12, 30, 90][seed % 3], new Random(seed).uniform(-1e3, 1e3)];
    const print = (entries: number[]) => entries.map((entry) => factor * Number(entry.toFixed(decimals)));
    const ridge = check(print(covariance(seed, n)), Math.sign(factor));
    expect(Math.max(...(ridge ?? [0]))).toBeLessThan(Math.abs(factor) * (10 ** -decimals * Math.sqrt(n) + 1e-7));

    const beyondRounding = print(covariance(seed, n, 20 * 10 ** -decimals));
    expect(() => check(beyondRounding, Math.sign(factor))).toThrow(/non-convex/);
  });
});

test("a printed covariance passes though half of its assets are so calm that their variances have one digit", () => {
  forSeeds(20, (seed) => {
    const n = [12, 30, 90][seed % 3];
    const scaleOf = (asset: number) => (asset < n / 2 ? 0.1 : 1);
    const mixed = covariance(seed, n).map((entry, k) => entry * scaleOf(k % n) * scaleOf(Math.floor(k / n)));
    const ridge = check(mixed.map((entry) => Number(entry.toFixed(6))));
    expect(Math.max(...(ridge ?? [0]))).toBeLessThan(1e-6 * Math.sqrt(n));
  });
});

test.each([1, 2, -3])("%i (ff' − I), as in number partitioning, is exact and so is refused", (factor) => {
  const f = [4, 5, 6, 7, 11, 13];
  const entries = f.flatMap((a, i) => f.map((b, j) => factor * (a * b - Number(i === j))));
  expect(() => check(entries, Math.sign(factor))).toThrow(/non-convex.*more digits/);
});

test("a band is allowed the rounding of its few entries, however long it is", () => {
  const n = 100;
  const entryAt = (i: number, j: number) => [0.5, i + j === 1 ? -0.27 : -0.26][Math.abs(i - j)] ?? 0;
  expect(() => check(range(n * n, (k) => entryAt(Math.floor(k / n), k % n)))).toThrow(/non-convex/);
});

test("a matrix with all its digits is not excused as a printed one", () => {
  expect(() => check(covariance(1, 30, 1e-6))).toThrow(/non-convex/);
});
