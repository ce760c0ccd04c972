// The Newton equations with one cut for each curved cone. After the linear rows, v has one entry for each: the cut's
// multiplier if it is positive, and else minus the cone's margin.
import { IDLE, Metric, misfit } from "../cones/metric";
import { firstRun } from "../cones/product";
import { multiply } from "../matrix";
import { axpy, combine, scale } from "../vector";
import { Doubles, larger } from "../views";
import { Equations, evaluateColumns, evaluateRows } from "./equations";

/** Takes v from y − s. False if a cone's slack is at its apex, where no one cut can stand for it. */
export function loadCuts(E: Equations, given: Doubles, spectrum: Doubles): bool {
  const linear = E.cones.linear;
  scale(linear, E.v, 1, given);
  for (let run = firstRun(E.cones); !run.isEnd; run = run.following) {
    for (let k = run.first; k < run.end; k++) {
      run.spectrum(run.start[k + 1] - run.start[k], given.from(run.start[k]), null, 0, spectrum);
      if (!(spectrum[2] < 0)) return false;
      E.v[linear + k] = spectrum[0] > 0 ? 0.5 * spectrum[0] : spectrum[0];
    }
  }
  return true;
}

/** out = y − s at the point of the last evaluation, with each s moved along the centre to the margin that v asks for. */
export function storeCuts(E: Equations, centre: Doubles, out: Doubles): void {
  const cones = E.cones;
  combine(E.A.rows, out, 1, E.y, -1, E.s);
  for (let k = 0; k < cones.count; k++) {
    const at = cones.start[k];
    axpy(cones.start[k + 1] - at, out.from(at), -E.residual[cones.linear + k], centre.from(at));
  }
}

/** Returns the size of the residual, in which an inactive cone counts only by its violation. */
export function evaluateCuts(E: Equations, hasMoved: bool): f64 {
  const linear = E.cones.linear;
  if (hasMoved) multiply(E.A, E.x, E.Ax);
  for (let run = firstRun(E.cones); !run.isEnd && run.isLinear(); run = run.following)
    run.project(E.v, 0, E.v, E.y, E.s);
  let squares = evaluateRows(E, linear);
  combine(E.A.rows - linear, E.s.from(linear), 1, E.Ax.from(linear), 1, E.b.from(linear));
  for (let run = firstRun(E.cones); !run.isEnd; run = run.following) {
    for (let k = run.first; k < run.end; k++) {
      const at = run.start[k];
      const v = E.v[linear + k];
      const margin = run.tangent(run.start[k + 1] - at, E.s.from(at), false, larger(v, 0), E.y.from(at));
      E.residual[linear + k] = larger(-v, 0) - margin;
      if (v > 0 || !(margin >= 0)) squares += margin * margin;
    }
  }
  return sqrt(squares + evaluateColumns(E));
}

/** The norm of those entries of v for which H stands on the wrong side of the kink. Infinite if H is no cut's. */
export function mismatchOfCuts(E: Equations, H: Metric): f64 {
  let squares: f64 = 0;
  for (let run = firstRun(E.cones); !run.isEnd && run.isLinear(); run = run.following) squares += run.mismatch(E.v, H);
  for (let k = 0; k < E.cones.count; k++) {
    if (H.across[k] < 1e-6 * IDLE) return Infinity;
    squares += misfit(E.v[E.cones.linear + k], H.along[k]);
  }
  return sqrt(squares);
}
