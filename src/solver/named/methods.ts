// The methods by name. docs/methods.md says which suits what.
import type { Arena } from "../../kernels/arena.js";
import type { Toolkit } from "../conic/toolkit.js";
import type { Engines } from "../engines.js";
import { climb, type Outcome } from "../ladder.js";
import type { Method } from "../options.js";
import { refineFeasiblePoint } from "../restatements/feasible-point.js";
import { settleDoubt } from "../restatements/settle.js";
import type { Basis } from "../result.js";
import type { Ending } from "../run.js";
import { NormProblem, refusalBy } from "./norm-problem.js";
import { ParametricMethod } from "./parametric/parametric-method.js";
import { PivotMethod } from "./pivot/pivot-method.js";
import { solveByQ } from "./q/q-method.js";
import { cayley, normalised } from "./q/spectral-pair.js";

/** A point with no more error than this leaves no doubt that there is an optimum to be near. */
const NEARLY_OPTIMAL = 1e-6;

/** The methods that always start cold. */
const COLD_METHODS = {
  q: (arena, tools) => solveByQ(arena, tools, cayley),
  "q-modified": (arena, tools) => solveByQ(arena, tools, normalised),
  pivot: (arena, tools) => new PivotMethod(arena, new NormProblem(arena, tools, refusalBy("pivot")), tools.run).solve(),
  parametric(arena, tools) {
    const refuse = refusalBy("parametric");
    return new ParametricMethod(arena, new NormProblem(arena, tools, refuse), tools.run, refuse).solve();
  },
} satisfies Record<string, (arena: Arena, tools: Toolkit) => Ending>;

/** These work on a norm as it was sent, even one that could be held as a square. */
export const needsPlainCone = (method: Method): boolean => method === "pivot" || method === "parametric";

/** Runs the method that the options name. Throws an InputError if it does not suit the problem. */
export function solveBy(engines: Engines, basis?: Basis): Outcome {
  const outcome = runMethod(engines, basis);
  return outcome.ending === "unbounded" && engines.run.feasiblePoint ? refineFeasiblePoint(engines, outcome) : outcome;
}

function runMethod(engines: Engines, basis?: Basis): Outcome {
  const { method } = engines.run.options;
  if (method === "auto" || method === "dspe" || method === "ipm")
    return settleDoubt(engines, climb(engines, method, basis));

  engines.run.attempt = { method, start: "cold" };
  const tools = engines.conic;
  tools.form.refreshScales();
  const ending = tools.arena.withScratch((arena) => COLD_METHODS[method](arena, tools));
  const startNote = basis && `"${method}" always starts cold; "auto" would start from the basic set`;
  const outcome: Outcome = { ending, method, start: "cold", startNote };
  if (ending === "optimal") return settleDoubt(engines, outcome);
  return (ending === "stalled" && seekCertificate(engines, method)) || outcome;
}

/**
 * A method may stall because there is no optimum, and have no proof of that. The homogeneous interior-point method then
 * looks for one, under its own name. Any point that it finds is dropped.
 */
function seekCertificate(engines: Engines, method: string): Outcome | undefined {
  const { run } = engines;
  if (run.verdict && run.verdict.error <= NEARLY_OPTIMAL) return undefined;
  const kept = run.keepPoint();
  const outcome = climb(engines, "ipm");
  if (outcome.ending === "infeasible" || outcome.ending === "unbounded") {
    return { ...outcome, startNote: `"${method}" stalled, and the interior-point method found the certificate` };
  }
  run.restorePoint(kept);
  return undefined;
}
