import { expect, test } from "vitest";
import { Sizes } from "../../src/kernels/bindings.js";
import { wasm, withHost } from "../../src/kernels/wasm.js";
import { minimumDegreeOrder } from "../../src/linalg/places.js";
import { testArena } from "../support/solver.js";

test("a kernel allocates from its own host, also after that host has run another kernel", () => {
  const arena = testArena();
  const [row, col] = [arena.ints([0, 1, 2]), arena.ints([1, 2, 0])];
  const places = arena.record("Places", { size: 3, count: 3, row, col });
  const blocks: [number, number][] = [];
  let interruptions = 0;
  const host = {
    reserve(bytes: number) {
      const at = arena.reserve(bytes);
      blocks.push([at, at + bytes]);
      return at;
    },
    foresee() {
      interruptions++;
      minimumDegreeOrder({ size: 3, row, col }, () => {});
    },
  };
  const analysis = withHost(host, () => wasm.analyse(places, arena.figures(Sizes)));
  expect(interruptions).toBeGreaterThan(0);
  expect(blocks.some(([from, to]) => from <= analysis && analysis < to)).toBe(true);
});
