// What the two forms of the Newton equations share. solver/newton/equations.ts describes them.
import { Cones } from "../cones/product";
import { addRows, Matrix, multiply } from "../matrix";
import { combine, dot } from "../vector";
import { addProduct, Doubles, total } from "../views";

@unmanaged
export class Equations {
  P: Matrix;
  A: Matrix;
  b: Doubles;
  c: Doubles;
  cones: Cones;
  /** The point, and the multipliers and slacks that it stands for. */
  x: Doubles;
  v: Doubles;
  y: Doubles;
  s: Doubles;
  Ax: Doubles;
  /** Minus the left-hand sides. */
  dualResidual: Doubles;
  residual: Doubles;
}

/** Sets s − (A x + b) on so many of the first rows, and returns its sum of squares. */
export function evaluateRows(E: Equations, rows: i32): f64 {
  const s = E.s;
  const b = E.b;
  const Ax = E.Ax;
  const residual = E.residual;
  let squares = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= rows; i += 2) {
    const pair = f64x2.sub(s.pair(i), f64x2.add(Ax.pair(i), b.pair(i)));
    residual.setPair(i, pair);
    squares = addProduct(squares, pair, pair);
  }
  if (i === rows) return total(squares);
  residual[i] = s[i] - (Ax[i] + b[i]);
  return total(squares) + residual[i] * residual[i];
}

/** Sets A'y − P x − c, and returns its sum of squares. */
export function evaluateColumns(E: Equations): f64 {
  const n = E.A.cols;
  const residual = E.dualResidual;
  multiply(E.P, E.x, residual);
  combine(n, residual, -1, E.c, -1, residual);
  addRows(E.A, 0, E.A.rows, E.y, residual);
  return dot(n, residual, residual);
}

/** Turns dy into dv = dy + ρ (r − A dx). On a linear row, ρ = 1. */
export function completeStep(cones: Cones, rho: Doubles, r: Doubles, Adx: Doubles, dy: Doubles): void {
  addDifference(cones.linear, 1, r, Adx, dy);
  for (let k = 0; k < cones.count; k++) {
    const at = cones.start[k];
    addDifference(cones.start[k + 1] - at, rho[k], r.from(at), Adx.from(at), dy.from(at));
  }
}

function addDifference(n: i32, a: f64, x: Doubles, y: Doubles, out: Doubles): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) out.setPair(i, addProduct(out.pair(i), f64x2.splat(a), f64x2.sub(x.pair(i), y.pair(i))));
  if (i < n) out[i] += a * (x[i] - y[i]);
}
