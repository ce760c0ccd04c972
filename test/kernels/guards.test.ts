// The tests run on the build that checks array bounds.
import { expect, test } from "vitest";
import { wasm } from "../../src/kernels/wasm.js";
import { testArena } from "../support/solver.js";

test.each([1, 2, 7, 8])("a kernel that goes one entry past an array of %d traps", (length) => {
  const arena = testArena();
  const [short, long] = [arena.doubles(length).fill(1), arena.doubles(length + 1).fill(1)];
  expect(wasm.dot(length, short, long)).toBe(length);
  expect(() => wasm.dot(length + 1, short, long)).toThrow(WebAssembly.RuntimeError);
  expect(() => wasm.clear(length + 1, short)).toThrow(WebAssembly.RuntimeError);
});

test("a kernel that reads a freed array traps", () => {
  const freed = testArena().withScratch((scratch) => scratch.doubles(4));
  expect(() => wasm.maxAbs(4, freed)).toThrow(WebAssembly.RuntimeError);
});
