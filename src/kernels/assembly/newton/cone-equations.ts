// The Newton equations in x and v = y − ρ s.
import { Metric } from "../cones/metric";
import { Cones, project } from "../cones/product";
import { multiply } from "../matrix";
import { Doubles } from "../views";
import { Equations, evaluateColumns, evaluateRows } from "./equations";

/** Returns the size of the residual, with y and ρ s on the central path at μ. */
export function evaluateCones(E: Equations, rho: Doubles, mu: f64, hasMoved: bool): f64 {
  if (hasMoved) multiply(E.A, E.x, E.Ax);
  project(E.cones, E.v, mu, rho, E.y, E.s);
  return sqrt(evaluateRows(E, E.A.rows) + evaluateColumns(E));
}

/** Turns the H of v, which gives ρ ds, into that of ds. */
export function unbalanceMetric(cones: Cones, rho: Doubles, H: Metric): void {
  const start = cones.start;
  for (let k = 0; k < cones.count; k++) {
    H.diagonal.from(start[k]).fill(start[k + 1] - start[k], H.diagonal[start[k]] / rho[k]);
    H.along[k] /= rho[k];
    H.across[k] /= rho[k];
  }
}
