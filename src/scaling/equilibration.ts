// Scales that bring a problem's entries near 1. They are powers of two, so scaling rounds nothing.
import type { Arena } from "../kernels/arena.js";
import { NEGLIGIBLE } from "../kernels/bindings.js";
import { maxAbs, scale } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import type { KktData } from "../linalg/kkt.js";
import { balanceMatrices, powerOfTwo, type Scales } from "./balance.js";

/** A slack this many times the typical constant is scaled down, or one loose bound would set every scale. */
export const LOOSE = 1e3;
/** A bound beyond this mostly stands for none, and is not typical however many there are. */
const VAST = 1e6;
const MEDIAN_SAMPLE = 128;

interface Data extends KktData {
  readonly b: Float64Array;
  readonly c: Float64Array;
}

/** With x = diag(column) x̂, the rows times `row` and the objective times `cost`, the data are near 1. */
export function equilibrate(arena: Arena, data: Data): Scales & { readonly cost: number } {
  const { P, A, b, c, cones } = data;
  const { row, column } = balanceMatrices(arena, data);

  const constants = arena.doubles(A.rows);
  for (let i = 0; i < A.rows; i++) constants[i] = Math.abs(row[i] * b[i]);
  clearRoundoff(constants);
  const isNoBound = (i: number): boolean => i >= cones.zeros && i < cones.linear && b[i] > 0 && constants[i] > VAST;
  const meant = constants.map((size, i) => (isNoBound(i) ? 0 : size));
  // A bound is not loose beside a constant that x must reach, however many tiny ones there are.
  let needed = 0;
  for (let i = 0; i < cones.linear; i++) if (i < cones.zeros || b[i] < 0) needed = Math.max(needed, constants[i]);
  const typical = Math.max(median(meant.some((size) => size > 0) ? meant : constants), needed / LOOSE);
  for (let i = cones.zeros; i < cones.linear; i++) {
    if (b[i] < 0 || constants[i] <= LOOSE * typical) continue;
    const size = constants[i] > VAST * typical ? typical : LOOSE * typical;
    row[i] *= powerOfTwo(size / constants[i]);
    constants[i] = size;
  }
  const length = middleOf(constants, needed / LOOSE);
  scale(row, 1 / length, row);
  scale(column, length, column);

  const gradient = arena.doubles(A.cols);
  wasm.largestEntries(P.record, column, column, gradient, gradient);
  for (let j = 0; j < A.cols; j++) gradient[j] = Math.max(gradient[j], Math.abs(column[j] * c[j]));
  clearRoundoff(gradient);
  return { row, column, cost: 1 / middleOf(gradient) };
}

/** There may be more round-off than data, so it must not count towards a median. */
function clearRoundoff(sizes: Float64Array): void {
  const roundoff = NEGLIGIBLE * Math.min(1, maxAbs(sizes));
  for (let k = 0; k < sizes.length; k++) if (sizes[k] < roundoff) sizes[k] = 0;
}

/** Of a sample of the nonzeros, or 1 if there are none. */
function median(sizes: Float64Array): number {
  let nonzeros = 0;
  for (let k = 0; k < sizes.length; k++) if (sizes[k] > 0) nonzeros++;
  const stride = Math.ceil(nonzeros / MEDIAN_SAMPLE);
  const sample: number[] = [];
  for (let k = 0, seen = 0; k < sizes.length; k++) if (sizes[k] > 0 && seen++ % stride === 0) sample.push(sizes[k]);
  return Float64Array.from(sample).sort()[(sample.length - 1) >> 1] ?? 1;
}

/** Halfway from the median, or from `least` if that is more, to the largest, on a scale of logarithms. */
const middleOf = (sizes: Float64Array, least = 0): number =>
  powerOfTwo(Math.sqrt(Math.max(median(sizes), least) * (maxAbs(sizes) || 1)));
