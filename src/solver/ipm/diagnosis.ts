// Each half of a certificate is found more surely by a problem of its own.
import { stackRows } from "../../linalg/blocks.js";
import { zeroMatrix } from "../../linalg/matrix.js";
import { type Problem, withoutObjective } from "../../problem/model.js";
import { ResidentProblem } from "../../problem/resident.js";
import { Toolkit } from "../conic/toolkit.js";
import { MIN_TOLERANCE } from "../options.js";
import { type Ending, FEASIBILITY_TOLERANCE, isLimit, Run } from "../run.js";

/**
 * Settles whether a problem is infeasible or unbounded, after a method has stalled or has found a ray alone.
 * `solve` is that method, from a cold start.
 */
export function diagnose(tools: Toolkit, solve: (tools: Toolkit) => Ending): Ending {
  const { form, run } = tools;
  const { problem } = run.source;
  const ask = (question: Problem, tolerance: number): Ending =>
    tools.arena.withScratch((arena) => {
      const inner = new Run(arena, new ResidentProblem(arena, question));
      inner.beginWithin(run, tolerance);
      const ending = solve(new Toolkit(arena, inner));
      run.candidate.x.set(inner.best.x);
      if (inner.farkas) run.candidate.y.set(inner.farkas.y);
      return ending;
    });

  if (!run.feasible) {
    const ending = ask(withoutObjective(problem), FEASIBILITY_TOLERANCE / 10);
    if (ending === "infeasible" && run.offerCertificate("farkas")) return ending;
    if (isLimit(ending)) return ending;
    run.offerFeasible();
  }
  if (run.feasible && !run.ray) {
    const ending = ask(steepestRay(problem, form.columnScale), MIN_TOLERANCE);
    if (isLimit(ending)) return ending;
    run.offerCertificate("ray", form.columnScale);
  }
  return run.feasible && run.ray ? "unbounded" : "stalled";
}

/**
 * Optimise c'x over A x ∈ K, P x = 0 and |x| ≤ reach. The embedding finds a ray in the middle of all rays, whose gain
 * may be lost in its rounding. This finds the steepest, which is mostly sparse, and has no P to blur it.
 */
export function steepestRay(problem: Problem, reach: Float64Array): Problem {
  const { A, b, cones, P = zeroMatrix(0, A.cols) } = problem;
  const box = (side: number, bounds?: Float64Array): Float64Array =>
    reach.map((size, j) => (Number.isFinite(bounds?.[j]) ? 0 : side * size));
  const stacked = stackRows([A, P]);
  return {
    ...problem,
    P: undefined,
    A: stacked,
    b: new Float64Array(stacked.rows).map((_, i) => (b[i] === Infinity ? Infinity : 0)),
    cones: [...cones, { type: "zero", dim: P.rows, count: 1 }],
    lower: box(-1, problem.lower),
    upper: box(1, problem.upper),
  };
}
