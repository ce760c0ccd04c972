// Why a problem has no optimum, by the names of its rows and variables.
import { coneTypesOf, type NamedLegend, withNames } from "../../formats/models/legend.js";
import type { Model } from "../../formats/models/model.js";
import { CONES } from "../../problem/cones.js";
import type { Problem } from "../../problem/model.js";
import { type Constraint, findConflict } from "../../solver/conflict.js";
import type { Result } from "../../solver/result.js";
import { type Cell, rounded, section } from "./text.js";

/** The search for an irreducible set takes a solve for each of its members. */
const CONFLICT_MS = 20_000;

const IRREDUCIBLE = "This set is irreducible: without any one of its members, the others can all hold.";
const UNPROVEN = "Not all of these could be shown to be needed.";

const largest = (v: Float64Array): number => v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
const support = (v: Float64Array): number[] => [...v.keys()].filter((k) => v[k] !== 0);

export function explain({ problem, legend: given }: Model, { certificate = {} }: Result): string[] {
  const legend = withNames(problem, given);
  const { ray, crossed, y, z } = certificate;
  const { lower = [], upper = [] } = problem;
  if (ray) {
    const fastest = largest(ray);
    const moving = support(ray).map((j) => [legend.columnNames[j], ray[j] / fastest]);
    return section("A ray along which the objective improves for ever: these variables move, at these rates", moving);
  }
  if (crossed) {
    return section(
      "Lower bounds above their upper",
      support(crossed).map((j) => [legend.columnNames[j], `${rounded(lower[j])} > ${rounded(upper[j])}`]),
    );
  }
  if (!y) return [];
  const { constraints, isIrreducible } = findConflict(problem, { y, z }, CONFLICT_MS);
  return [...listConstraints(problem, legend, constraints), "", isIrreducible ? IRREDUCIBLE : UNPROVEN];
}

function listConstraints(
  problem: Problem,
  { rows, origin, sign, rowNames, columnNames }: NamedLegend,
  constraints: readonly Constraint[],
): string[] {
  const { b, lower = [], upper = [] } = problem;
  const types = coneTypesOf(problem);
  const ofRows = new Map<number, Cell[]>();
  const ofBounds: Cell[][] = [];
  for (const { kind, index: k, side } of constraints) {
    if (kind === "bound") ofBounds.push([columnNames[k], side > 0 ? ">=" : "<=", side > 0 ? lower[k] : upper[k]]);
    else if (origin[k] >= rows) ofRows.set(origin[k], [columnNames[origin[k] - rows], "in its cone", ""]);
    else if (!CONES[types[k]].isLinear) ofRows.set(origin[k], [rowNames[origin[k]], "(a cone)", ""]);
    else
      ofRows.set(origin[k], [
        rowNames[origin[k]],
        types[k] === "zero" ? "=" : sign[k] > 0 ? ">=" : "<=",
        -sign[k] * b[k],
      ]);
  }
  return [
    ...section("Rows that conflict", [...ofRows.values()]),
    ...section("Bounds that conflict with them", ofBounds),
  ];
}
