// Random dense problems: those of Ito and Hayashi's section 4, and a linear program of the same make.
import type { Matrix } from "../../../src/linalg/matrix.js";
import type { Cone } from "../../../src/problem/cones.js";
import type { Problem } from "../../../src/problem/model.js";
import type { Perturbation } from "../../../src/problem/perturbation.js";
import { validate } from "../../../src/problem/validate.js";
import { times } from "../../support/workload.js";
import { norm, Random } from "./random.js";
import type { Workload } from "./sequence.js";

/** m variables, and `count` second-order cones of `dim` rows each. */
export interface PaperShape {
  readonly m: number;
  readonly count: number;
  readonly dim: number;
}

/** What the paper's experiments 2, 3 and 4 change. */
export const PARTS = ["b", "c", "A"] as const;
export type Part = (typeof PARTS)[number];

/** The shape at which the service as a whole is measured. */
export const REFERENCE_SHAPE: PaperShape = { m: 20, count: 10, dim: 40 };

export const nameOfShape = ({ m, count, dim }: PaperShape): string => `(${m}, ${count}×${dim})`;

function denseProblem(random: Random, variables: number, b: Float64Array, cone: Cone): Problem {
  const A: Matrix = { rows: b.length, cols: variables, values: random.uniforms(b.length * variables) };
  return validate({ sense: "min", c: random.uniforms(variables), offset: 0, A, b, cones: [cone] });
}

/** Feasible at x = 0. With few rows to a variable, a draw may be unbounded. */
export function paperProblem(random: Random, { m, count, dim }: PaperShape): Problem {
  const b = random.uniforms(count * dim);
  for (let head = 0; head < b.length; head += dim) {
    b[head] = random.uniform(1, 2) * norm(b.subarray(head + 1, head + dim));
  }
  return denseProblem(random, m, b, { type: "soc", dim, count });
}

/** Each step moves one part by the relative size `change`: b or c by a random vector, A by scaling its columns. */
export function paperSequence(shape: PaperShape, part: Part, change: number): Workload {
  return (seed, steps) => {
    const random = new Random(seed);
    const problem = paperProblem(random, shape);
    let moving = part === "b" ? problem.b : problem.c;
    const step = (): Perturbation => {
      if (part === "A") return { A: { scaleColumns: random.uniforms(shape.m, 1 - change, 1 + change) } };
      moving = random.jolt(moving, change);
      return { [part]: moving };
    };
    return { problem, perturbations: times(steps, step) };
  };
}

export interface PaperCase {
  readonly name: string;
  readonly shape: PaperShape;
  readonly change: number;
  readonly workload: Workload;
}

/** Every combination of a shape, a part and a change. */
export function paperCases(
  shapes: readonly PaperShape[],
  changes: readonly number[],
  parts: readonly Part[] = PARTS,
): PaperCase[] {
  const caseOf = (shape: PaperShape, part: Part, change: number): PaperCase => {
    const name = `${nameOfShape(shape)} ${part} ${change.toExponential()}`;
    return { name, shape, change, workload: paperSequence(shape, part, change) };
  };
  return shapes.flatMap((shape) => parts.flatMap((part) => changes.map((change) => caseOf(shape, part, change))));
}

/** b and c move together, far enough for the optimal vertex to change. */
export function driftingLp(variables = 50, rows = 300, change = 0.02): Workload {
  return (seed, steps) => {
    const random = new Random(seed);
    const margins = random.uniforms(rows, 0.5, 1.5);
    const problem = denseProblem(random, variables, margins, { type: "nonneg", dim: rows, count: 1 });
    let { b, c } = problem;
    const step = (): Perturbation => {
      b = random.jolt(b, change);
      c = random.jolt(c, change);
      return { b, c };
    };
    return { problem, perturbations: times(steps, step) };
  };
}

/** Each step replaces b, c and A by those of a fresh draw, so the last answer says nothing of the next. */
export function unrelated(workload: Workload): Workload {
  return (seed, steps) => {
    const random = new Random(seed);
    const draw = (): Problem => workload(Math.floor(random.uniform(0, 2 ** 30)), 0).problem;
    return { problem: draw(), perturbations: times(steps, draw).map(({ A, b, c }) => ({ A, b, c })) };
  };
}
