// Drives a workspace, and checks its answers with arithmetic that is not the solver's.
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";
import { errorOf } from "../../loadtest/bench/support/check.js";
import { Arena } from "../../src/kernels/arena.js";
import { stackRows } from "../../src/linalg/blocks.js";
import { fromTriplets } from "../../src/linalg/matrix.js";
import { hasBounds, type Problem } from "../../src/problem/model.js";
import { type Perturbation, perturb } from "../../src/problem/perturbation.js";
import { DEFAULT_OPTIONS, type Options } from "../../src/solver/options.js";
import type { Basis, Result } from "../../src/solver/result.js";
import { type Request, Workspace } from "../../src/solver/workspace.js";

/** Runs `check` on seeds that are the same every time. A failure names its seed. */
export const forSeeds = (numRuns: number, check: (seed: number) => void) =>
  fc.assert(fc.property(fc.noShrink(fc.noBias(fc.integer({ min: 1, max: 2 ** 30 }))), check), { seed: 1, numRuns });

/** Matches the result of a re-solve that needed nothing but its basic set. */
export const HOT = { start: "hot", method: "dspe", stats: { phaseOnePivots: 0, interiorSteps: 0 } };

export function testArena() {
  const arena = new Arena();
  onTestFinished(() => arena.dispose());
  return arena;
}

export function resident(arena: Arena, values: ArrayLike<number>) {
  const array = arena.doubles(values.length);
  array.set(values);
  return array;
}

export class Session {
  readonly workspace = new Workspace();
  basis?: Basis;
  role: Request["role"];

  constructor(
    public problem: Problem,
    private readonly options: Partial<Options> = {},
  ) {
    onTestFinished(() => this.workspace.dispose());
  }

  solve(perturbation: Perturbation = {}, options: Partial<Options> = {}) {
    this.problem = perturb(this.problem, perturbation);
    const request = {
      options: { ...DEFAULT_OPTIONS, ...this.options, ...options },
      basis: this.basis,
      role: this.role,
    };
    const { result, basis } = this.workspace.solve(this.problem, request);
    this.basis = basis;
    if (result.start === "hot") expect(result.stats).toMatchObject(HOT.stats);
    return result;
  }
}

export const solveAfresh = (problem: Problem, options?: Partial<Options>) => new Session(problem, options).solve();

/** The finite bounds, each as the variable, the side (1 for lower) and the bound. */
const boundsOf = ({ lower, upper }: Problem) =>
  [lower, upper].flatMap((bound, k) =>
    Array.from(bound ?? [], (at, j) => ({ j, side: k === 0 ? 1 : -1, at })).filter(({ at }) => Number.isFinite(at)),
  );

/** The same problem, with its bounds as rows. */
export function withoutBounds(problem: Problem): Problem {
  if (!hasBounds(problem)) return problem;
  const { A, b, cones } = problem;
  const bounds = boundsOf(problem);
  const rows = fromTriplets(bounds.length, A.cols, {
    row: [...bounds.keys()],
    col: bounds.map(({ j }) => j),
    data: bounds.map(({ side }) => side),
  });
  return {
    ...problem,
    A: stackRows([A, rows]),
    b: Float64Array.of(...b, ...bounds.map(({ side, at }) => -side * at)),
    cones: [...cones, { type: "nonneg", dim: bounds.length, count: 1 }],
    lower: undefined,
    upper: undefined,
  };
}

/** The result must have this status, and its vectors must prove it. */
export function expectProof(
  problem: Problem,
  result: Result,
  status: "optimal" | "infeasible" | "unbounded" = "optimal",
) {
  expect(result.status).toBe(status);
  const { y = [], z = [] } = result.certificate ?? result;
  const duals = Float64Array.of(...y, ...boundsOf(problem).map(({ j, side }) => Math.max(0, side * z[j])));
  const x = result.certificate?.ray ?? result.x;
  const tolerance = status === "optimal" ? 2e-8 : 1e-6;
  expect(errorOf(withoutBounds(problem), { x, y: duals }, status)).toBeLessThan(tolerance);
}

export function expectObjective({ objective }: Result, expected: number, tolerance = 1e-6) {
  expect(Math.abs(objective - expected) / (1 + Math.abs(expected))).toBeLessThan(tolerance);
}

/** The objective is held to its own size, however small that is. */
export function expectOptimum({ status, objective }: Result, expected: number) {
  expect(status).toBe("optimal");
  expect(Math.abs(objective / expected - 1)).toBeLessThan(1e-7);
}
