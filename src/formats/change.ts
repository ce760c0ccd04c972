// One step from a model to the next, for the service and the library alike.
import { withoutZeros } from "../linalg/matrix.js";
import type { Problem } from "../problem/model.js";
import { onlyGrows, perturb } from "../problem/perturbation.js";
import { carryBasis } from "../solver/carry.js";
import { shiftBasis } from "../solver/horizon/shift.js";
import type { Basis } from "../solver/result.js";
import { within } from "./failure.js";
import { checkLimit, type Limits } from "./limits.js";
import type { Model } from "./models/model.js";
import { carryLegend, type Edit } from "./models/names.js";
import { fromNames } from "./named/changes.js";
import { type SentPerturbation, toPerturbation } from "./perturbation.js";

/** A model, with the basic set to start from. */
export interface Position extends Model {
  readonly basis?: Basis;
}

export interface Changed extends Position {
  /** What was sent, as the perturbations that apply in turn. */
  readonly taken: readonly Edit[];
  /** For a solve's `Request`. */
  readonly grownFrom?: Problem;
  /** When the work began that counts as the solve's. */
  readonly began: number;
}

/** Applies the perturbation that was sent as `field`. */
export const applyChange = (from: Position, field: string, sent: SentPerturbation, limits: Limits): Changed =>
  within(field, () => {
    const perturbation = toPerturbation(sent, from, limits);
    const began = performance.now();
    const { reshaping } = perturbation;
    const numbered = perturb(from.problem, perturbation);
    const reshaped = from.legend && carryLegend(from.legend, perturbation);
    const { named: sentNamed } = sent;
    const named = sentNamed && within("named", () => fromNames(sentNamed, numbered, reshaped));
    const legend = named && reshaped ? carryLegend(reshaped, named) : reshaped;
    const changed = named ? perturb(numbered, named) : numbered;
    const problem = withinLimit(changed, sent.append ? "append" : "A", limits);
    let { basis } = from;
    if (basis && reshaping) basis = carryBasis(basis, reshaping);
    else if (basis) basis = shiftBasis(basis, from.problem, problem);
    return {
      problem,
      legend,
      basis,
      taken: named ? [perturbation, named] : [perturbation],
      began,
      grownFrom: onlyGrows(perturbation) && !named?.A && problem === changed ? from.problem : undefined,
    };
  });

/** A problem could otherwise outgrow the limit step by step. Zeros that earlier steps have left make room. */
function withinLimit(problem: Problem, fieldOfA: string, { nonzeros }: Limits): Problem {
  if (Math.max(problem.A.values.length, problem.P?.values.length ?? 0) <= nonzeros) return problem;
  const [A, P] = [withoutZeros(problem.A), problem.P && withoutZeros(problem.P)];
  checkLimit(fieldOfA, A.values.length, "entries", nonzeros, "MAX_NONZEROS");
  checkLimit("P", P?.values.length ?? 0, "entries", nonzeros, "MAX_NONZEROS");
  return { ...problem, A, P };
}
