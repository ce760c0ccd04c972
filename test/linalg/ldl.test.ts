import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Arena, MemoryLimitError } from "../../src/kernels/arena.js";
import { Ldl } from "../../src/linalg/ldl.js";
import { expectClose } from "../support/methods.js";
import { whole } from "../support/problems.js";
import { forSeeds, resident, testArena } from "../support/solver.js";

type Edge = [number, number];

function placesOf(size: number, edges: Edge[]) {
  const all = [...Array.from({ length: size }, (_, i): Edge => [i, i]), ...edges];
  return { size, row: Int32Array.from(all, ([i]) => i), col: Int32Array.from(all, ([, j]) => j) };
}

const randomEdges = (random: Random, size: number, count: number) =>
  Array.from({ length: count }, (): Edge => [whole(random, 0, size - 1), whole(random, 0, size - 1)]).filter(
    ([i, j]) => i !== j,
  );

function expectSolves(random: Random, size: number, edges: Edge[]) {
  const arena = testArena();
  const signOf = (node: number) => (node % 3 === 0 ? -1 : 1);
  const places = placesOf(size, edges);
  const ldl = new Ldl(arena, places, signOf);
  ldl.terms.set(random.uniforms(edges.length), size);
  for (const node of [...Array(size).keys(), ...edges.flat()]) ldl.terms[node] += signOf(node);

  const x = random.normals(size);
  const right = new Float64Array(size);
  ldl.terms.forEach((term, k) => {
    const [i, j] = [places.row[k], places.col[k]];
    right[i] += term * x[j];
    if (i !== j) right[j] += term * x[i];
  });
  const solution = resident(arena, right);
  expect(ldl.factor()).toBe(0);
  ldl.solve(solution);
  expectClose(solution, x, 1e-11);
}

test("it solves quasi-definite systems, from very sparse to several full panels", () =>
  forSeeds(80, (seed) => {
    const random = new Random(seed);
    const size = whole(random, 1, 150);
    expectSolves(random, size, randomEdges(random, size, size * [0.5, 1.5, 4, 30][seed % 4]));
  }));

test("it solves systems of many small blocks, each joined to nearly all of a dense border", () =>
  forSeeds(30, (seed) => {
    const random = new Random(seed);
    const [border, size] = [whole(random, 12, 60), whole(random, 150, 300)];
    const edges: Edge[] = [];
    for (let i = border; i < size; i++) {
      if (i > border && random.uniform(0, 1) < 0.4) edges.push([i, i - 1]);
      const share = random.uniform(0, 1) < 0.3 ? 0 : 0.97;
      for (let j = 0; j < border; j++) if (random.uniform(0, 1) < share) edges.push([i, j]);
    }
    expectSolves(random, size, edges);
  }));

const entriesOf = (size: number, edges: Edge[]) => new Ldl(testArena(), placesOf(size, edges), () => 1).entries;

test("a tree makes no fill, and nor does a dense node, which goes last", () => {
  const random = new Random(1);
  const tree = Array.from({ length: 999 }, (_, k): Edge => [k + 1, whole(random, 0, k)]);
  expect(entriesOf(1000, tree)).toBe(999);
  const hub = Array.from({ length: 1000 }, (_, k): Edge => [1000, k]);
  expect(entriesOf(1001, [...tree, ...hub])).toBe(1999);
});

test("an asset of a factor model goes after its helper, which would else touch every factor too", () => {
  const [factors, assets] = [20, 1000];
  for (const [asset, helper] of [
    [0, 1],
    [1, 0],
  ]) {
    const edges = Array.from({ length: assets }, (_, k): Edge[] => [
      [factors + 2 * k + asset, factors + 2 * k + helper],
      ...Array.from({ length: factors }, (_, factor): Edge => [factors + 2 * k + asset, factor]),
    ]).flat();
    expect(entriesOf(factors + 2 * assets, edges)).toBe(edges.length + (factors * (factors - 1)) / 2);
    expectSolves(new Random(1), factors + 2 * assets, edges);
  }
});

test("a grid fills far less than its band", () => {
  const side = 60;
  const edges = Array.from({ length: side * side }, (_, k): Edge[] => [
    [k, k % side ? k - 1 : k],
    [k, k < side ? k : k - side],
  ]);
  expect(entriesOf(side * side, edges.flat())).toBeLessThan(0.3 * side ** 3);
});

test("a pivot of the wrong sign is replaced and counted", () => {
  const ldl = new Ldl(testArena(), placesOf(2, [[0, 1]]), () => 1);
  ldl.terms.set([1, 1, 2]);
  expect(ldl.factor()).toBe(1);
});

test("a factor past the limit is refused before anything is allocated", () => {
  const arena = new Arena(2 ** 20);
  const places = placesOf(5000, randomEdges(new Random(1), 5000, 20_000));
  expect(() => new Ldl(arena, places, () => 1)).toThrow(MemoryLimitError);
  expect(arena.bytes).toBe(0);
});
