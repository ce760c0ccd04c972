// Row and column scales that bring the largest entries of [P A'; A 0] to 1 (Ruiz). The rows of a cone share one scale.
import type { Arena } from "../kernels/arena.js";
import { NEGLIGIBLE } from "../kernels/bindings.js";
import type { Cones } from "../kernels/cones.js";
import { heedDeadline } from "../kernels/deadline.js";
import { clear } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import type { KktData } from "../linalg/kkt.js";

const MAX_PASSES = 10;

export interface Scales {
  readonly row: Float64Array;
  readonly column: Float64Array;
}

const number = new DataView(new ArrayBuffer(8));

/** The nearest, between 2⁻²⁰⁰ and 2²⁰⁰: a √2 with the bits of its fraction cleared. */
export function powerOfTwo(a: number): number {
  number.setFloat64(0, Math.max(2 ** -200, Math.min(a * Math.SQRT2, 2 ** 200)));
  number.setUint32(0, number.getUint32(0) & 0xfff00000);
  number.setUint32(4, 0);
  return number.getFloat64(0);
}

export function balanceMatrices(arena: Arena, data: KktData): Scales {
  const { A, cones } = data;
  const row = arena.doubles(A.rows).fill(1);
  const column = arena.doubles(A.cols).fill(1);
  // A bound can be scaled to suit any column, so it gets no say in the column's scale.
  for (let i = 0; i < cones.linear; i++) if (A.start[i + 1] - A.start[i] === 1) row[i] = 0;
  balanceLargest(arena, data, { row, column });
  for (let j = 0; j < A.cols; j++) column[j] = powerOfTwo(column[j]);
  for (let i = 0; i < A.rows; i++) {
    const k = A.start[i];
    row[i] = powerOfTwo(row[i] || 1 / (Math.abs(A.values[k]) * column[A.index[k]] || 1));
  }
  return { row, column };
}

/** Gives every row of a cone the largest value among them. */
function shareInCones({ count, start }: Cones, v: Float64Array): void {
  for (let k = 0; k < count; k++) {
    let most = 0;
    for (let i = start[k]; i < start[k + 1]; i++) most = Math.max(most, v[i]);
    for (let i = start[k]; i < start[k + 1]; i++) v[i] = most;
  }
}

function balanceLargest(arena: Arena, { P, A, cones }: KktData, { row, column }: Scales): void {
  const rowMost = arena.doubles(A.rows);
  const columnMost = arena.doubles(A.cols);
  const unused = arena.doubles(A.cols);
  for (let pass = 0, spread = Infinity; pass < MAX_PASSES && spread > 2; pass++) {
    heedDeadline(A.values.length);
    clear(columnMost);
    wasm.largestEntries(A.record, row, column, rowMost, columnMost);
    wasm.largestEntries(P.record, column, column, unused, columnMost);
    shareInCones(cones, rowMost);
    spread = Math.max(divideByRoots(row, rowMost), divideByRoots(column, columnMost));
  }
}

/** Returns by what factor the farthest of `most` misses 1. */
function divideByRoots(scales: Float64Array, most: Float64Array): number {
  let spread = 1;
  for (let k = 0; k < scales.length; k++) {
    if (most[k] < NEGLIGIBLE) continue;
    scales[k] /= Math.sqrt(most[k]);
    spread = Math.max(spread, most[k], 1 / most[k]);
  }
  return spread;
}
