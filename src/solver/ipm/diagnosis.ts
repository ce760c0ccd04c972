// Each half of a certificate is found more surely by a problem of its own.
import { stackRows } from "../../linalg/blocks.js";
import { zeroMatrix } from "../../linalg/matrix.js";
import { FEASIBILITY_TOLERANCE } from "../../problem/judge.js";
import type { Problem } from "../../problem/model.js";
import { ResidentProblem } from "../../problem/resident.js";
import { Toolkit } from "../conic/toolkit.js";
import { MIN_TOLERANCE } from "../options.js";
import { type Ending, isLimit, Run } from "../run.js";

/**
 * Settles whether a problem is infeasible or unbounded, after a method has stalled or has found a ray alone.
 * `solve` is that method, from a cold start.
 */
export function diagnose(tools: Toolkit, solve: (tools: Toolkit) => Ending): Ending {
  const { form, run, iterate } = tools;
  const { problem } = form.source;
  const ask = (question: Problem, tolerance: number, read: (answer: Run) => void): Ending =>
    tools.arena.withScratch((arena) => {
      const source = new ResidentProblem(arena, question);
      const inner = new Toolkit(arena, source, new Run(arena, source));
      inner.run.beginWithin(run, tolerance);
      const ending = solve(inner);
      read(inner.run);
      return ending;
    });

  if (!run.feasiblePoint) {
    const ending = ask(withoutObjective(problem), FEASIBILITY_TOLERANCE / 10, ({ refutation, verdict, x }) => {
      if (refutation) {
        run.judge.y.set(refutation);
        run.weighRefutation();
      } else if (verdict) {
        // Its duals may have kept it from passing as an optimum, and they do not matter here.
        run.judge.x.set(x);
        run.weighFeasible();
      }
    });
    if (run.refutation) return "infeasible";
    if (isLimit(ending)) return ending;
  }
  if (run.feasiblePoint && !run.ray) {
    form.unscalePrimal(iterate.x.fill(1), 1, run.judge.x);
    const ending = ask(steepestRay(problem, run.judge.x.slice()), MIN_TOLERANCE, ({ x }) => {
      run.judge.x.set(x);
      run.weighRay();
    });
    if (isLimit(ending)) return ending;
  }
  return run.feasiblePoint && run.ray ? "unbounded" : "stalled";
}

const withoutObjective = (problem: Problem): Problem => ({
  ...problem,
  c: new Float64Array(problem.c.length),
  P: undefined,
});

/**
 * Optimise c'x over A x ∈ K, P x = 0 and |x| ≤ reach. The embedding finds a ray in the middle of all rays, whose gain
 * may be lost in its rounding. This finds the steepest, which is mostly sparse, and has no P to blur it.
 */
function steepestRay(problem: Problem, reach: Float64Array): Problem {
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
