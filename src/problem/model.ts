import type { Matrix } from "../linalg/matrix.js";

export const CONE_TYPES = ["zero", "nonneg", "soc", "rsoc"] as const;
export type ConeType = (typeof CONE_TYPES)[number];

/** `count` cones of `dim` rows each. */
export interface Cone {
  readonly type: ConeType;
  readonly dim: number;
  readonly count: number;
}

/**
 * Minimise or maximise ½ x'Px + c'x + offset subject to A x + b ∈ K and lower ≤ x ≤ upper.
 *
 * A problem is an immutable value. A perturbed problem shares its unchanged parts with the one
 * that it came from, so comparing parts by identity tells what changed.
 */
export interface Problem {
  readonly sense: "min" | "max";
  readonly c: Float64Array;
  readonly offset: number;
  readonly P?: Matrix;
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly cones: readonly Cone[];
  /** A missing bound is an infinite entry. */
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
}

/** A primal point and its duals: y for the cones, z for the bounds. */
export interface Point {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z?: Float64Array;
}

/** σ in σ(Px + c) = A'y + z. */
export const signOf = (problem: Problem): number => (problem.sense === "max" ? -1 : 1);

export const hasBounds = (problem: Problem): boolean => problem.lower !== undefined || problem.upper !== undefined;

/** The point within the bounds that is nearest to the origin. */
export const nearestToZero = ({ c, lower, upper }: Pick<Problem, "c" | "lower" | "upper">): Float64Array =>
  c.map((_, j) => Math.min(Math.max(0, lower?.[j] ?? 0), upper?.[j] ?? Infinity));

export const hasLinearRows = ({ cones }: Problem): boolean =>
  cones.every(({ type, dim, count }) => type === "zero" || type === "nonneg" || dim * count === 0);

/** Calls `visit` for each cone in turn, with its first row. A run of zero or nonneg cones comes as one. */
export function eachCone(cones: readonly Cone[], visit: (type: ConeType, from: number, dim: number) => void): void {
  let from = 0;
  for (const { type, dim, count } of cones) {
    const end = from + dim * count;
    const step = type === "zero" || type === "nonneg" ? dim * count : dim;
    for (; from < end; from += step) visit(type, from, step);
  }
}
