// The sentences of a result: why it proves nothing, and what its reader should know.
import type { Residuals } from "../../check/optimum.js";
import { CONES, eachCone } from "../../problem/cones.js";
import type { Problem } from "../../problem/model.js";

const figure = (value: number): string => value.toExponential(1);

export const ROUNDED_P =
  "P is indefinite, by no more than printing its entries to six digits, or to a fixed number of decimals, can " +
  "explain. It is solved as it was sent. Send it with all its digits, or add a small ridge, to be rid of this warning.";

/** What keeps the best point from being `optimal`, and what to try. */
export function explainInaccuracy(problem: Problem, residuals: Residuals | undefined, x: Float64Array): string {
  if (!residuals) {
    return `No method reached a point with a finite objective. ${describeRange(problem)}: leave out vast bounds, or state the problem in units nearer to 1.`;
  }
  const { primal, dual, gap, error, worstRow, worstColumn } = residuals;
  const edge = "The problem may be at the very edge of";
  if (residuals.restsOnConcavity) {
    return "The quadratic term is indefinite by rounding, and that may account for over a tenth of the objective at this point. Give it more digits, or add a small ridge to it. If x is far out, the problem that was meant may be unbounded: bound x.";
  }
  if (primal === error && worstRow >= 0) {
    return `${nameRow(problem, worstRow)} is broken by ${figure(primal)} of its size. ${edge} feasibility there: relax that constraint a little, or raise the tolerance.`;
  }
  if (dual === error && worstColumn >= 0) {
    return `The duals miss the cost of x[${worstColumn}], which is at ${figure(x[worstColumn])}, by ${figure(dual)} of its size. ${edge} boundedness there: bound that variable, or raise the tolerance.`;
  }
  const largest = x.reduce((at, entry, j) => (Math.abs(entry) > Math.abs(x[at]) ? j : at), 0);
  return `The objective is certain only to ${figure(gap)} of itself, since its terms cancel or the feasible set is very thin. ${describeRange(problem)}, and x[${largest}] is at ${figure(x[largest] ?? 0)}. If x is meant to be large, move the origin near it. If it grows without end, bound it. Otherwise relax the tightest constraints, or raise the tolerance.`;
}

function nameRow({ cones }: Problem, row: number): string {
  let name = `Row ${row}`;
  eachCone(cones, (type, from) => {
    if (from === row && !CONES[type].isLinear) name = `The ${type} cone that starts at row ${row}`;
  });
  return name;
}

function describeRange({ A, P, b, c, lower, upper }: Problem): string {
  let [least, most] = [Infinity, 0];
  for (const entries of [A.values, P?.values, b, c, lower, upper]) {
    for (const size of entries?.map(Math.abs) ?? [])
      if (size > 0 && size < Infinity) [least, most] = [Math.min(least, size), Math.max(most, size)];
  }
  return `The data range from ${figure(Math.min(least, most))} to ${figure(most)}`;
}
