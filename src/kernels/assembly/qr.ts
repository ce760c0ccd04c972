// Q'N = [R; 0] for a changing list of columns N. Q' and R are square, of order n, and stored by rows.
import { addRowsOfBlock } from "./dense";
import { axpy, dot } from "./vector";
import { addProduct, Doubles } from "./views";

function rotate(n: i32, upper: Doubles, lower: Doubles, cos: f64, sin: f64): void {
  const c = f64x2.splat(cos);
  const s = f64x2.splat(sin);
  let j = 0;
  for (; j + 2 <= n; j += 2) {
    const u = upper.pair(j);
    const l = lower.pair(j);
    upper.setPair(j, addProduct(f64x2.mul(c, u), s, l));
    lower.setPair(j, f64x2.sub(f64x2.mul(c, l), f64x2.mul(s, u)));
  }
  if (j === n) return;
  const u = upper[j];
  upper[j] = cos * u + sin * lower[j];
  lower[j] = cos * lower[j] - sin * u;
}

/** Appends the column a, given as d = Q'a, to the `count` that there are. */
export function appendColumn(n: i32, Qt: Doubles, R: Doubles, count: i32, d: Doubles): void {
  for (let i = count + 1; i < n; i++) {
    if (d[i] === 0) continue;
    const length = sqrt(d[count] * d[count] + d[i] * d[i]);
    if (length === 0) continue;
    rotate(n, Qt.from(count * n), Qt.from(i * n), d[count] / length, d[i] / length);
    d[count] = length;
  }
  for (let i = 0; i <= count; i++) R[i * n + count] = d[i];
}

/** Removes column k of `count`, and turns d = Q'a along with Q. */
export function removeColumn(n: i32, Qt: Doubles, R: Doubles, count: i32, k: i32, d: Doubles): void {
  for (let i = 0; i < count; i++) {
    const row = R.from(i * n);
    let j = max(k, i - 1);
    for (; j + 2 < count; j += 2) row.setPair(j, row.pair(j + 1));
    if (j + 1 < count) row[j] = row[j + 1];
  }
  for (let i = k; i < count - 1; i++) {
    const upper = R.from(i * n + i);
    const lower = upper.from(n);
    const length = sqrt(upper[0] * upper[0] + lower[0] * lower[0]);
    const cos = upper[0] / length;
    const sin = lower[0] / length;
    rotate(count - 1 - i, upper, lower, cos, sin);
    rotate(n, Qt.from(i * n), Qt.from((i + 1) * n), cos, sin);
    rotate(1, d.from(i), d.from(i + 1), cos, sin);
  }
}

/** out = R⁻¹d */
export function solveTriangle(n: i32, R: Doubles, count: i32, d: Doubles, out: Doubles): void {
  for (let i = count - 1; i >= 0; i--) {
    const row = R.from(i * n + i);
    out[i] = (d[i] - dot(count - 1 - i, row.from(1), out.from(i + 1))) / row[0];
  }
}

/** Replaces d by R⁻ᵀd. */
export function solveTriangleTransposed(n: i32, R: Doubles, count: i32, d: Doubles): void {
  for (let i = 0; i < count; i++) {
    const row = R.from(i * n + i);
    d[i] /= row[0];
    axpy(count - 1 - i, d.from(i + 1), -d[i], row.from(1));
  }
}

/** out += Σ dᵢ · (column i of Q), over i ≥ from. */
export function addColumnsFrom(n: i32, Qt: Doubles, from: i32, d: Doubles, out: Doubles): void {
  addRowsOfBlock(n - from, n, Qt.from(from * n), n, d.from(from), out);
}

export function sumSquaresFrom(n: i32, from: i32, d: Doubles): f64 {
  return dot(n - from, d.from(from), d.from(from));
}
