import type { Problem } from "../../problem/model.js";
import { checkFinite, checkLength, validate } from "../../problem/validate.js";

/** Each part of the data becomes itself plus t times this. */
export type Direction = Partial<Pick<Problem, "b" | "c" | "A" | "P" | "lower" | "upper" | "offset">>;

/** The steps t over which the basic set holds. */
export interface Range {
  readonly lower: number;
  readonly upper: number;
  /** If so, the optimum at t is x + t · dx throughout. If not, the ends are an estimate. */
  readonly exact: boolean;
}

/** Derivatives by t. One that does not exist is left out, and `note` says why. */
export interface Sensitivity {
  readonly dx?: Float64Array;
  readonly dy?: Float64Array;
  readonly dz?: Float64Array;
  readonly dObjective?: number;
  readonly range: Range;
  readonly note?: string;
}

export interface WatchedSensitivity extends Sensitivity {
  /** In the place of dx, if x is unique only in the entries that are watched. The others mean nothing. */
  readonly dxOfWatched?: Float64Array;
}

/** Throws an InputError unless the direction fits the problem and is finite. */
export function checkDirection(problem: Problem, { b, c = problem.c, A = problem.A }: Direction): void {
  checkLength("c", c, problem.c.length, "variable");
  validate({ ...problem, c, A }, problem);
  if (!b) return;
  checkLength("b", b, problem.b.length, "row");
  checkFinite("b", b);
}
