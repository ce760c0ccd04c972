// Far from the origin, the terms of a problem cancel and take its digits with them. About a point near the answer they
// are small, and the digits come back (Gleixner, Steffy and Wolter, 2016).
import type { Arena } from "../kernels/arena.js";
import { wasm } from "../kernels/wasm.js";
import type { ResidentMatrix } from "../linalg/resident.js";
import { powerOfTwo } from "./balance.js";
import type { Judge } from "./judge.js";
import type { ResidentProblem } from "./resident.js";

/** The origin takes so many bits of x. With more, the rows that hold would be left with noise for constants. */
const BITS = 16;
/** What computing a datum may have left in it, beside its terms. */
const ROUNDING = 2e-15;
/** As in kernels/assembly/judge/trial.ts. */
const DUST = 1e-14;

/** The leading bits of x, which is a point of the problem as it is held. */
export function leadingPart({ units }: ResidentProblem, x: Float64Array): Float64Array {
  const level = x.reduce((most, entry, j) => Math.max(most, Math.abs(entry) / units.column[j]), 0);
  return x.map((entry, j) => {
    const grid = powerOfTwo(Math.max(Math.abs(entry), Math.min(1, level) * units.column[j])) / 2 ** BITS;
    return entry === 0 ? 0 : grid * Math.round(entry / grid);
  });
}

/** Restates the problem in x − origin: b becomes b + A origin, and c becomes c + P origin. */
export function moveOrigin(arena: Arena, source: ResidentProblem, judge: Judge, origin: Float64Array): void {
  source.restate(() => {
    source.origin.set(origin);
    judge.x.set(origin);
    source.offset = judge.evaluate(source.offset);
    source.bareOffset = judge.evaluate(0);
    addProduct(arena, source.A, judge.x, source.limits);
    addProduct(arena, source.P, judge.x, source.c);
  });
}

/**
 * v += M x, in twice the working precision. Where x meets a row exactly, as whole numbers may, what is left is only the
 * rounding of the data. That would be all of the row's size about the new origin, so it is dropped.
 */
function addProduct(arena: Arena, M: ResidentMatrix, x: Float64Array, v: Float64Array): void {
  arena.withScratch((scratch) => {
    const [low, terms] = [scratch.doubles(M.rows), scratch.doubles(M.rows)];
    M.measure(x, low, terms);
    wasm.addProductExactly(M.record, x, v, low);
    for (let i = 0; i < M.rows; i++) if (Math.abs(v[i]) <= (Number.EPSILON / 2) * terms[i]) v[i] = 0;
  });
}

/**
 * Whether a certificate of the moved problem, if there is one, gains more than the rounding of the data as sent. It
 * gains 1. The moved problem's units are so small that a constant or a cost of dust would pass for a real one.
 */
export function outweighsRounding(
  arena: Arena,
  { A, P, b, c, units }: ResidentProblem,
  origin: Float64Array,
  { refutation, ray }: { readonly refutation?: Float64Array; readonly ray?: Float64Array },
): boolean {
  const certificate = refutation ?? ray;
  if (!certificate) return true;
  const [matrix, constants] = refutation ? [A, b] : [P, c];
  return arena.withScratch((scratch) => {
    const [noise, product, doubt] = [matrix.cols, matrix.rows, matrix.rows].map((length) => scratch.doubles(length));
    noise.set(origin.map((entry, j) => Math.max(ROUNDING * Math.abs(entry), DUST * units.column[j])));
    matrix.measure(noise, product, doubt);
    return certificate.reduce((sum, v, i) => sum + Math.abs(v) * (doubt[i] + ROUNDING * Math.abs(constants[i])), 0) < 1;
  });
}
