// Each loop walks its arrays by their addresses, four entries at a time, which takes the fewest instructions.
import { addProduct, Doubles, larger, total } from "./views";

export function clear(n: i32, out: Doubles): void {
  for (const end = out.from(n & ~3); out !== end; out = out.from(4)) {
    out.setPair(0, f64x2.splat(0));
    out.setPair(2, f64x2.splat(0));
  }
  if (n & 2) out.setPair(0, f64x2.splat(0));
  if (n & 1) out[n & 2] = 0;
}

export function dot(n: i32, x: Doubles, y: Doubles): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (const end = x.from(n & ~3); x !== end; x = x.from(4), y = y.from(4)) {
    even = addProduct(even, x.pair(0), y.pair(0));
    odd = addProduct(odd, x.pair(2), y.pair(2));
  }
  if (n & 2) even = addProduct(even, x.pair(0), y.pair(0));
  const sum = total(f64x2.add(even, odd));
  return n & 1 ? sum + x[n & 2] * y[n & 2] : sum;
}

/** ‖x + a y‖² */
export function squaresOfSum(n: i32, x: Doubles, a: f64, y: Doubles): f64 {
  let squares = f64x2.splat(0);
  for (const end = x.from(n & ~1); x !== end; x = x.from(2), y = y.from(2)) {
    const sum = addProduct(x.pair(0), f64x2.splat(a), y.pair(0));
    squares = addProduct(squares, sum, sum);
  }
  const last = n & 1 ? x[0] + a * y[0] : 0;
  return total(squares) + last * last;
}

/** out += a x */
export function axpy(n: i32, out: Doubles, a: f64, x: Doubles): void {
  const both = f64x2.splat(a);
  for (const end = x.from(n & ~3); x !== end; x = x.from(4), out = out.from(4)) {
    out.setPair(0, addProduct(out.pair(0), both, x.pair(0)));
    out.setPair(2, addProduct(out.pair(2), both, x.pair(2)));
  }
  if (n & 2) out.setPair(0, addProduct(out.pair(0), both, x.pair(0)));
  if (n & 1) out[n & 2] += a * x[n & 2];
}

/** out = a x */
export function scale(n: i32, out: Doubles, a: f64, x: Doubles): void {
  const both = f64x2.splat(a);
  for (const end = x.from(n & ~3); x !== end; x = x.from(4), out = out.from(4)) {
    out.setPair(0, f64x2.mul(both, x.pair(0)));
    out.setPair(2, f64x2.mul(both, x.pair(2)));
  }
  if (n & 2) out.setPair(0, f64x2.mul(both, x.pair(0)));
  if (n & 1) out[n & 2] = a * x[n & 2];
}

/** out = a x + b y */
export function combine(n: i32, out: Doubles, a: f64, x: Doubles, b: f64, y: Doubles): void {
  const bothA = f64x2.splat(a);
  const bothB = f64x2.splat(b);
  for (const end = x.from(n & ~3); x !== end; x = x.from(4), y = y.from(4), out = out.from(4)) {
    out.setPair(0, addProduct(f64x2.mul(bothA, x.pair(0)), bothB, y.pair(0)));
    out.setPair(2, addProduct(f64x2.mul(bothA, x.pair(2)), bothB, y.pair(2)));
  }
  if (n & 2) out.setPair(0, addProduct(f64x2.mul(bothA, x.pair(0)), bothB, y.pair(0)));
  if (n & 1) out[n & 2] = a * x[n & 2] + b * y[n & 2];
}

/** outᵢ = a xᵢ yᵢ */
export function multiplyEach(n: i32, out: Doubles, a: f64, x: Doubles, y: Doubles): void {
  const both = f64x2.splat(a);
  for (const end = x.from(n & ~3); x !== end; x = x.from(4), y = y.from(4), out = out.from(4)) {
    out.setPair(0, f64x2.mul(f64x2.mul(both, x.pair(0)), y.pair(0)));
    out.setPair(2, f64x2.mul(f64x2.mul(both, x.pair(2)), y.pair(2)));
  }
  if (n & 2) out.setPair(0, f64x2.mul(f64x2.mul(both, x.pair(0)), y.pair(0)));
  if (n & 1) out[n & 2] = a * x[n & 2] * y[n & 2];
}

/** NaN unless every entry is finite: the sum, times zero, carries what the maximum drops. */
export function maxAbs(n: i32, x: Doubles): f64 {
  let most = f64x2.splat(0);
  let sum = most;
  for (const end = x.from(n & ~3); x !== end; x = x.from(4)) {
    const even = f64x2.abs(x.pair(0));
    const odd = f64x2.abs(x.pair(2));
    most = f64x2.pmax(most, f64x2.pmax(even, odd));
    sum = f64x2.add(sum, f64x2.add(even, odd));
  }
  let result = larger(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
  let all = total(sum);
  for (let i = 0; i < (n & 3); i++) {
    result = larger(result, abs(x[i]));
    all += x[i];
  }
  return result + 0 * all;
}

/** Σ |xᵢ| sizeᵢ */
export function weightedSize(n: i32, x: Doubles, size: Doubles): f64 {
  let sum = f64x2.splat(0);
  for (const end = x.from(n & ~1); x !== end; x = x.from(2), size = size.from(2))
    sum = addProduct(sum, f64x2.abs(x.pair(0)), size.pair(0));
  return n & 1 ? total(sum) + abs(x[0]) * size[0] : total(sum);
}
