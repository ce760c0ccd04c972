// The inequalities of the standard form that stand for bounds.
import { Matrix } from "../matrix";
import { Source } from "../source";
import { Doubles, Ints } from "../views";

/** Slot k is row first + k. It holds the lower bound of variable j if bound[k] is 2 j, the upper if 2 j + 1, or none. */
@unmanaged
export class BoundSlots {
  first: i32;
  count: i32;
  bound: Ints;
  rowScale: Doubles;
  columnScale: Doubles;
}

function constantOf(source: Source, bound: i32): f64 {
  return bound < 0 ? Infinity : bound & 1 ? source.upper[bound >> 1] : -source.lower[bound >> 1];
}

/**
 * Writes each slot's entry and constant. One with no finite bound says 0 x + 1 ≥ 0, which is never active.
 * Returns how many entries have changed.
 */
export function loadBounds(slots: BoundSlots, source: Source, A: Matrix, b: Doubles): i32 {
  const values = A.values.from(A.start[slots.first]);
  let changes = 0;
  for (let k = 0, i = slots.first; k < slots.count; k++, i++) {
    const bound = slots.bound[k];
    const constant = constantOf(source, bound);
    const entry = constant < Infinity ? (bound & 1 ? -1 : 1) * slots.rowScale[i] * slots.columnScale[bound >> 1] : 0;
    changes += i32(entry !== values[k]);
    values[k] = entry;
    b[i] = constant < Infinity ? slots.rowScale[i] * constant : 1;
  }
  return changes;
}

/** Sets each variable whose bound has a positive multiplier to exactly that bound. */
export function moveToActiveBounds(slots: BoundSlots, source: Source, y: Doubles, x: Doubles): void {
  for (let k = 0; k < slots.count; k++) {
    const bound = slots.bound[k];
    const constant = y[slots.first + k] > 0 ? constantOf(source, bound) : Infinity;
    if (constant < Infinity) x[bound >> 1] = bound & 1 ? constant : 0 - constant;
  }
}

/** The first finite bound from `from` on whose flag is 0, or −1. */
export function findBoundWithoutSlot(source: Source, hasSlot: Ints, from: i32): i32 {
  for (let bound = from, end = 2 * source.A.cols; bound < end; bound++)
    if (!hasSlot[bound] && constantOf(source, bound) < Infinity) return bound;
  return -1;
}
