// Scales are chosen on a scale of logarithms, where a tenth of a bit does not matter.
import { addProduct, Doubles, total } from "./views";

/** 2⁻⁵², since the exponent of a number begins at its bit 52. */
const PER_BIT = f64.EPSILON;
const LEAST_USUAL: f64 = 1e-7;
const MOST_USUAL: f64 = 1e11;
const LEAST_WEIGHT: f64 = 1e-9;

/** log₂|a| to within 0.09, from the bits of a. Zero gives −1023. */
export function roughLog(a: f64): f64 {
  return f64(reinterpret<i64>(abs(a))) * PER_BIT - 1023;
}

/** The power of two that is nearest to 2^exponent, between 2⁻⁴⁰⁰ and 2⁴⁰⁰. Scaling by it rounds nothing. */
export function powerOfTwo(exponent: f64): f64 {
  return reinterpret<f64>((i64(nearest(min<f64>(400, max<f64>(-400, exponent)))) + 1023) << 52);
}

/**
 * How much a datum, as it was sent, says about its scale factor. One below 1e-7 is mostly what rounding, or another
 * solver, left of a zero. One above 1e11 mostly stands for infinity. So those count only where there is nothing else.
 */
export function weightOfDatum(datum: f64): f64 {
  return abs(datum) > LEAST_USUAL && abs(datum) < MOST_USUAL ? 1 : LEAST_WEIGHT;
}

/** The mean logarithm of the nonzeros of v, by their weights. With none, it is that of zero. */
export function meanLog(n: i32, v: Doubles): f64 {
  let sum = f64x2.splat(0);
  let weights = sum;
  for (let i = 0; i < n; i += 2) {
    const size = f64x2.abs(i + 1 < n ? v.pair(i) : f64x2(v[i], 0));
    const isUsual = v128.and(f64x2.gt(size, f64x2.splat(LEAST_USUAL)), f64x2.lt(size, f64x2.splat(MOST_USUAL)));
    const ofNonzero = v128.bitselect(f64x2.splat(1), f64x2.splat(LEAST_WEIGHT), isUsual);
    const weight = v128.and(ofNonzero, f64x2.ne(size, f64x2.splat(0)));
    // The upper half of each number holds its exponent and 20 bits more.
    sum = addProduct(sum, weight, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(size, size, 1, 3, 1, 3)));
    weights = f64x2.add(weights, weight);
  }
  return (total(weights) > 0 ? total(sum) / total(weights) / f64(1 << 20) : 0) - 1023;
}
