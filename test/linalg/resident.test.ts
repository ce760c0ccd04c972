import { expect, test } from "vitest";
import { Random, vectorOf } from "../../loadtest/bench/workloads/random.js";
import { toSparse } from "../../src/linalg/matrix.js";
import { choosePattern, ResidentMatrix } from "../../src/linalg/resident.js";
import { expectClose } from "../support/methods.js";
import { denseOf, patchwork, times } from "../support/problems.js";
import { forSeeds, resident, testArena } from "../support/solver.js";

test("products agree with plain arithmetic on any mix of dense blocks and sparse rows", () =>
  forSeeds(200, (seed) => {
    const arena = testArena();
    const random = new Random(seed);
    const dense = patchwork(random, 1 + (seed % 40), 1 + (seed % 23));
    const sent = seed % 2 ? dense : toSparse(dense);
    const A = new ResidentMatrix(arena, dense.cols, choosePattern(sent));
    expect(A.load(sent)).toBe(true);
    const x = resident(arena, random.normals(A.cols));
    const y = resident(
      arena,
      vectorOf(A.rows, (i) => (i % 11 < 6 ? 0 : random.normal())),
    );
    const absolute = { ...dense, values: dense.values.map(Math.abs) };

    const [Ax, rowSize] = [arena.doubles(A.rows), arena.doubles(A.rows)];
    A.multiply(x, Ax);
    expectClose(Ax, times(dense, x), 1e-13);
    A.measure(x, Ax.fill(7), rowSize);
    expectClose([...Ax, ...rowSize], [...times(dense, x), ...times(absolute, x.map(Math.abs))], 1e-13);

    const [Aty, columnSize] = [arena.doubles(A.cols).fill(1), arena.doubles(A.cols)];
    A.addTransposed(y, Aty);
    expectClose(
      Aty,
      times(dense, y, true).map((a) => a + 1),
      1e-13,
    );
    A.measureTransposed(y, Aty, columnSize);
    expectClose([...Aty, ...columnSize], [...times(dense, y, true), ...times(absolute, y.map(Math.abs), true)], 1e-13);
  }));

test.each([
  ["dense", (matrix) => matrix],
  ["sparse", toSparse],
])("a %s matrix loads only if its nonzeros lie in the pattern", (_, sent) => {
  const A = new ResidentMatrix(testArena(), 4, choosePattern(denseOf([[1, 0, 2, 0]], 4)));
  expect(A.load(sent(denseOf([[0, 0, 5, 0]], 4)))).toBe(true);
  expect([...A.values]).toEqual([0, 5]);
  expect(A.load(sent(denseOf([[1, 3, 2, 0]], 4)))).toBe(false);
  expect(A.load(sent(denseOf([[1, 0, 2, 3]], 4)))).toBe(false);
});

test("so they do on rows of data with a few helper variables, before them or after", () =>
  forSeeds(20, (seed) => {
    const arena = testArena();
    const random = new Random(seed);
    const isUsed = (j: number) => (j >= 40 && j < 50 + seed) || random.uniform(0, 1) < 0.03;
    const rows = Array.from({ length: 30 }, () => vectorOf(120, (j) => (isUsed(j) ? random.normal() : 0)));
    const dense = denseOf(rows, 120);
    const A = new ResidentMatrix(arena, dense.cols, choosePattern(dense));
    A.load(dense);
    const [x, y] = [A.cols, A.rows].map((length) => resident(arena, random.normals(length)));
    const [Ax, Aty] = [arena.doubles(A.rows), arena.doubles(A.cols)];
    A.multiply(x, Ax);
    A.addTransposed(y, Aty);
    expectClose([...Ax, ...Aty], [...times(dense, x), ...times(dense, y, true)], 1e-13);
  }));
