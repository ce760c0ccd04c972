// No duality gap draws the x of an `unbounded` answer close to the feasible set, as it does an optimum.
import { withoutObjective } from "../../problem/model.js";
import type { Engines } from "../engines.js";
import { join, type Outcome } from "../ladder.js";
import { FEASIBILITY_TOLERANCE, isLimit } from "../run.js";
import { solveToTolerance } from "./solve.js";

/** A point that only just passes has mostly followed the ray, to where its own rounding is large for no reason. */
const SHARP = 1e-3 * FEASIBILITY_TOLERANCE;

/** For a run that has a ray: solves the problem with no objective. That may show that it has no feasible point. */
export function settleFeasibility(engines: Engines, first: Outcome): Outcome {
  const { run, source } = engines;
  const error = run.feasible?.error ?? Infinity;
  if (!run.ray || run.farkas || isLimit(first.ending) || error <= SHARP) return first;
  return engines.withProblem(withoutObjective(source.problem), FEASIBILITY_TOLERANCE / 10, (inner) => {
    const outcome = join(first, solveToTolerance(inner));
    const { farkas, residuals, best } = inner.run;
    run.farkas = farkas;
    if (residuals?.isOptimal && residuals.rulePrimal < error) run.feasible = { x: best.x.slice(), error: residuals.rulePrimal };
    return outcome;
  });
}
