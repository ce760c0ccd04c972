// Vector arithmetic on arrays of an Arena. The first array gives the length.
import { wasm } from "./wasm.js";

export const clear = (out: Float64Array): void => wasm.clear(out.length, out);

export const dot = (x: Float64Array, y: Float64Array): number => wasm.dot(x.length, x, y);

export const norm = (x: Float64Array): number => Math.sqrt(dot(x, x));

/** NaN unless every entry is finite. */
export const maxAbs = (x: Float64Array): number => wasm.maxAbs(x.length, x);

/** out = a x */
export const scale = (out: Float64Array, a: number, x: Float64Array): void => wasm.scale(out.length, out, a, x);

export const copy = (out: Float64Array, x: Float64Array): void => scale(out, 1, x);

/** out += a x */
export const axpy = (out: Float64Array, a: number, x: Float64Array): void => wasm.axpy(out.length, out, a, x);

/** out = a x + b y */
export const combine = (out: Float64Array, a: number, x: Float64Array, b: number, y: Float64Array): void =>
  wasm.combine(out.length, out, a, x, b, y);

/** outᵢ = a xᵢ yᵢ */
export const multiplyEach = (out: Float64Array, a: number, x: Float64Array, y: Float64Array): void =>
  wasm.multiplyEach(out.length, out, a, x, y);
