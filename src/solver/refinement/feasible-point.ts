// No duality gap draws the x of an `unbounded` answer close to the feasible set, as it does an optimum.
import { withoutObjective } from "../../problem/model.js";
import type { Engines } from "../engines.js";
import type { Outcome } from "../ladder.js";
import { FEASIBILITY_TOLERANCE, isLimit } from "../run.js";
import { solveToTolerance } from "./solve.js";

/** A point that only just passes has mostly followed the ray, to where its own rounding is large for no reason. */
const SHARP = 1e-3 * FEASIBILITY_TOLERANCE;

/** Solves the problem with no objective, and refines that. It may show that there is no feasible point after all. */
export function refineFeasiblePoint(engines: Engines, outcome: Outcome): Outcome {
  const { run, source } = engines;
  const error = run.feasible?.error ?? 0;
  if (error <= SHARP) return outcome;
  const ending = engines.withProblem(withoutObjective(source.problem), FEASIBILITY_TOLERANCE / 10, (inner) => {
    const { ending } = solveToTolerance(inner);
    const { farkas, residuals, best } = inner.run;
    run.farkas = farkas;
    if (residuals?.isOptimal && residuals.rulePrimal < error)
      run.feasible = { x: best.x.slice(), error: residuals.rulePrimal };
    return isLimit(ending) || farkas ? ending : "unbounded";
  });
  if (outcome.start !== "hot") return { ...outcome, ending };
  return { ...outcome, ending, start: "warm", startNote: "the point from the basic set had to be made feasible" };
}
