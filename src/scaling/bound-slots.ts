import type { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { wasm } from "../kernels/wasm.js";
import type { ResidentProblem } from "../problem/resident.js";

/** At first, so many slots wait for bounds that are still infinite. */
const firstSpare = (variables: number): number => 2 + (variables >> 6);

/** Bound 2j is the lower of variable j, and 2j + 1 its upper. The finite ones come first, and then −1 for each spare slot. */
export function planSlots({ lower, upper }: ResidentProblem, spare = 0): number[] {
  const bounds: number[] = [];
  for (let j = 0; j < lower.length; j++) {
    if (lower[j] > -Infinity) bounds.push(2 * j);
    if (upper[j] < Infinity) bounds.push(2 * j + 1);
  }
  const count = Math.min(2 * lower.length, bounds.length + Math.max(firstSpare(lower.length), spare));
  while (bounds.length < count) bounds.push(-1);
  return bounds;
}

/**
 * The slacks and multipliers of the bounds, which are inequalities of the standard form. They reach the KKT matrix only
 * on its diagonal. So a bound that becomes finite takes a spare slot, and the ordering and the factorisation stay.
 */
export class BoundSlots {
  readonly bound: Int32Array;
  readonly record: Ref<"BoundSlots">;
  private readonly hasSlot: Int32Array;
  private used = 0;

  constructor(
    arena: Arena,
    private readonly source: ResidentProblem,
    /** The row of the first slot. */
    readonly first: number,
    bounds: readonly number[],
    scales: { readonly rowScale: Float64Array; readonly columnScale: Float64Array },
  ) {
    this.bound = arena.ints(bounds);
    this.hasSlot = arena.zeroInts(2 * source.variables);
    for (; bounds[this.used] >= 0; this.used++) this.hasSlot[bounds[this.used]] = 1;
    this.record = arena.record("BoundSlots", { first, count: bounds.length, bound: this.bound, ...scales });
  }

  /** Calls `visit` with the row of each slot that is taken, its variable, and 1 for a lower bound or −1 for an upper. */
  each(visit: (row: number, variable: number, side: number) => void): void {
    for (let k = 0; k < this.used; k++) visit(this.first + k, this.bound[k] >> 1, this.bound[k] & 1 ? -1 : 1);
  }

  /** Gives a slot to each bound that has become finite, and tells `place`. False if the slots have run out. */
  assign(place: (row: number, variable: number, bound: number) => void): boolean {
    const { source, hasSlot } = this;
    const next = (from: number): number => wasm.findBoundWithoutSlot(source.record, hasSlot, from);
    for (let bound = next(0); bound >= 0; bound = next(bound)) {
      if (this.used === this.bound.length) return false;
      hasSlot[bound] = 1;
      place(this.first + this.used, bound >> 1, (bound & 1 ? source.upper : source.lower)[bound >> 1]);
      this.bound[this.used++] = bound;
    }
    return true;
  }
}
