import type { Arena } from "../kernels/arena.js";
import { type Ref, Sizes } from "../kernels/bindings.js";
import { wasm } from "../kernels/wasm.js";
import { type Places, withPlaces } from "./places.js";

/** L D L' of a quasi-definite matrix, which needs no pivoting: its order is chosen for sparsity alone. */
export class Ldl {
  /** The matrix: a term for each of its places. Terms in one place add up. */
  readonly terms: Float64Array;
  /** The entries of L, and the multiplications in a factorisation. */
  readonly entries: number;
  readonly operations: number;
  readonly record: Ref<"Factor">;

  /** `signOf` gives the sign of each node's pivot. Throws before it allocates if the factor would not fit. */
  constructor(arena: Arena, places: Places, signOf: (node: number) => number) {
    const foresee = (entries: number): void => arena.checkRoom("the factorisation", 8 * entries);
    const made = withPlaces(arena, places, foresee, (record, scratch) => {
      const sizes = scratch.figures(Sizes);
      const analysis = wasm.analyse(record, sizes);
      const signs = scratch.doubles(places.size);
      for (let node = 0; node < places.size; node++) signs[node] = signOf(node);
      const factor = allocateFactor(arena, places, sizes);
      wasm.layOutFactor(analysis, signs, factor.record);
      return factor;
    });
    this.terms = made.terms;
    this.entries = made.entries;
    this.operations = made.operations;
    this.record = made.record;
  }

  /** Returns how many pivots were too small or of the wrong sign, and were replaced. */
  factor(): number {
    return wasm.factor(this.record);
  }

  /** Replaces `right` by the solution. */
  solve(right: Float64Array): void {
    wasm.solve(this.record, right);
  }
}

/** kernels/assembly/ldl/shape.ts describes the fields. */
function allocateFactor(arena: Arena, { size, row }: Places, sizes: Sizes): Omit<Ldl, "factor" | "solve"> {
  const { supernodes, twigs, twigEntries, below, updates, values, scratch, strips, entries, operations } = sizes;
  arena.checkRoom("the factorisation", 4 * updates + 8 * values);
  const ints = (length: number): Int32Array => arena.zeroInts(length);
  const doubles = (length: number): Float64Array => arena.doubles(length);
  const terms = arena.doubles(row.length);
  const record = arena.record("Factor", {
    size,
    supernodes,
    twigs,
    twigOf: ints(twigEntries),
    order: ints(size),
    first: ints(supernodes + 1),
    belowStart: ints(supernodes + 1),
    panelStart: ints(supernodes + 1),
    below: ints(below),
    ownRows: ints(supernodes),
    updates: ints(updates),
    termCount: terms.length,
    position: ints(terms.length),
    terms,
    sign: doubles(size),
    values: doubles(values),
    pivot: doubles(size),
    inverse: doubles(size),
    work: doubles(size + 4),
    scratch: doubles(scratch),
    strips: doubles(strips),
    repairs: 0,
  });
  return { terms, entries, operations, record };
}
