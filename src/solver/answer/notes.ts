// The sentences of a result: why it is no verdict, and what its reader should know.
import type { Verdict } from "../../problem/judge.js";
import { eachCone } from "../../problem/model.js";
import type { ResidentProblem } from "../../problem/resident.js";

/** In units, as in kernels/assembly/judge/verdict.ts. */
const MOST_STRAYING = 1e5;

const figure = (value: number): string => value.toExponential(1);

export const ROUNDED_P =
  "P is indefinite, by no more than printing its entries to six digits, or to a fixed number of decimals, can " +
  "explain. It is solved as it was sent. Send it with all its digits, or add a small ridge, to be rid of this warning.";

/** What keeps the best point from being `optimal`, and what to try. */
export function explainInaccuracy(source: ResidentProblem, verdict: Verdict | undefined, x: Float64Array): string {
  if (!verdict) {
    return `No method reached a point with a finite objective. ${describeRange(source)}: leave out vast bounds, or state the problem in units nearer to 1.`;
  }
  const { primal, dual, gap, error, worstRow, worstColumn } = verdict;
  const edge = "The problem may be at the very edge of";
  if (verdict.restsOnRounding) {
    return "The quadratic term is indefinite by rounding, and that may account for over a tenth of the objective at this point. Give it more digits, or add a small ridge to it. If x is far out, the problem that was meant may be unbounded: bound x.";
  }
  if (primal === error && worstRow >= 0) {
    return `${nameRow(source, worstRow)} is broken by ${figure(primal)} of its size. ${edge} feasibility there: relax that limit a little, or raise the tolerance.`;
  }
  if (dual === error && worstColumn >= 0) {
    return `The duals miss the cost of x[${worstColumn}], which is at ${figure(x[worstColumn])}, by ${figure(dual)} of its size. ${edge} boundedness there: bound that variable, or raise the tolerance.`;
  }
  const { column } = source.units;
  const strayed = x.findIndex((entry, j) => Math.abs(entry) > MOST_STRAYING * column[j]);
  if (strayed >= 0) {
    return `The objective is certain only to ${figure(gap)} of itself, since x[${strayed}] is at ${figure(x[strayed])}, far beyond most of the data. If it is meant to be so large, move the origin near it. If not, the optimum may only be approached as it grows without end: give it a tighter bound.`;
  }
  return `The objective is certain only to ${figure(gap)} of itself, since its terms cancel or the feasible set is very thin. ${describeRange(source)}: move the origin near the answer, relax the tightest limits, or raise the tolerance.`;
}

function nameRow({ problem }: ResidentProblem, row: number): string {
  const bound = row - problem.b.length;
  if (bound >= 0) return `The ${bound % 2 === 0 ? "lower" : "upper"} bound of x[${bound >> 1}]`;
  let name = `Row ${row}`;
  eachCone(problem.cones, (type, from) => {
    if (from === row && (type === "soc" || type === "rsoc")) name = `The ${type} cone that starts at row ${row}`;
  });
  return name;
}

function describeRange({ A, P, b, c }: ResidentProblem): string {
  let [least, most] = [Infinity, 0];
  for (const entries of [A.values, P.values, b, c]) {
    for (const entry of entries)
      if (entry !== 0) [least, most] = [Math.min(least, Math.abs(entry)), Math.max(most, Math.abs(entry))];
  }
  return `The data range from ${figure(Math.min(least, most))} to ${figure(most)}`;
}
