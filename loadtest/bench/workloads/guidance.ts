// Trajectories of point masses, planned again whenever their state is measured. Only b moves.
import type { Problem } from "../../../src/problem/model.js";
import type { Perturbation } from "../../../src/problem/perturbation.js";
import { times } from "../../support/workload.js";
import { type Affine, affine, Constraints, diagonalMatrix, variable } from "./constraints.js";
import { Random, vectorOf } from "./random.js";
import type { Workload } from "./sequence.js";

/** The first rows of both problems are x[j] − state[j] = 0. */
const startAt = (state: Float64Array): Affine[] => Array.from(state, (value, j) => affine(-value, [j, 1]));

export const measured = ({ b }: Problem, state: Float64Array): Perturbation => ({
  b: b.map((constant, i) => (i < state.length ? -state[i] : constant)),
});

const FLIGHT_SECONDS = 30;
const MARS_GRAVITY = 3.71;
const [LEAST_THRUST, MOST_THRUST] = [1.5, 9];
const COSINE_OF_TILT = 0.7;
/** The lander stays within this many times its height of the pad. */
const GLIDE_RATIO = 2;
const UP = 2;

/** Where a stage's variables begin. The last stage has a position and a velocity only. */
const LANDER = { position: 0, velocity: 3, thrust: 6, throttle: 9, width: 10 };

/** Powered descent on least fuel, with the thrust's lower bound relaxed as by Açıkmeşe and Ploen. */
export function landing(stages = 30): Workload {
  const dt = FLIGHT_SECONDS / stages;
  const { position, velocity, thrust, throttle, width } = LANDER;
  const starts = times(stages, (k) => k * width);
  const motion = (at: number, axis: number): Affine[] => {
    const [p, v, u] = [position, velocity, thrust].map((part) => at + part + axis);
    const fall = axis === UP ? -MARS_GRAVITY : 0;
    const half = dt ** 2 / 2;
    return [
      affine(fall * half, [p, 1], [v, dt], [u, half], [p + width, -1]),
      affine(fall * dt, [v, 1], [u, dt], [v + width, -1]),
    ];
  };
  const engineLimits = (at: number): Affine[] => [
    affine(-LEAST_THRUST, [at + throttle, 1]),
    affine(MOST_THRUST, [at + throttle, -1]),
    affine(0, [at + thrust + UP, 1], [at + throttle, -COSINE_OF_TILT]),
  ];

  return (seed, steps) => {
    const random = new Random(seed);
    let state = Float64Array.of(180, -120, 820, -12, 8, -42);
    const atRest = times(state.length, (j) => variable(stages * width + j));
    const dynamics = starts.flatMap((at) => times(3, (axis) => motion(at, axis)).flat());
    const constraints = new Constraints()
      .add("zero", [...startAt(state), ...dynamics, ...atRest])
      .add("nonneg", starts.flatMap(engineLimits));
    for (const at of starts) {
      constraints.add("soc", [variable(at + throttle), ...times(3, (axis) => variable(at + thrust + axis))]);
      if (at > 0) constraints.add("soc", [variable(at + UP, GLIDE_RATIO), variable(at), variable(at + 1)]);
    }
    const fuel = vectorOf(stages * width + state.length, (j) => (j % width === throttle ? dt : 0));
    const problem = constraints.toProblem(fuel);
    const step = (): Perturbation => {
      state = state.map((value, j) => value + random.normal(j < velocity ? 2 : 0.2));
      return measured(problem, state);
    };
    return { problem, perturbations: times(steps, step) };
  };
}

const PERIOD = 0.2;
/** The weights of positions, velocities and forces in the cost. */
const WEIGHTS = [2, 1, 0.2];
/** The plant's own feedback, which stands in for the plan so that a sequence does not depend on its solver. */
const [STIFFNESS, DAMPING, DISTURBANCE] = [0.15, 0.4, 0.01];

/** Model predictive control of carts in a plane, each with a force of at most 1, at a quadratic cost. */
export function control(stages = 20, carts = 4): Workload {
  // A stage holds every position, then every velocity, then every force.
  const axes = 2 * carts;
  const width = WEIGHTS.length * axes;
  const variables = (stages + 1) * width;
  const integrate = (j: number): Affine => affine(0, [j, 1], [j + axes, PERIOD], [j + width, -1]);
  const P = diagonalMatrix(times(variables, (j) => WEIGHTS[Math.floor((j % width) / axes)]));

  return (seed, steps) => {
    const random = new Random(seed);
    const state = Float64Array.of(...random.uniforms(axes, -5, 5), ...random.uniforms(axes));
    const dynamics = times(stages, (k) => times(state.length, (j) => integrate(k * width + j))).flat();
    const constraints = new Constraints().add("zero", [...startAt(state), ...dynamics]);
    for (let forces = state.length; forces < stages * width; forces += width) {
      for (let j = forces; j < forces + axes; j += 2) constraints.add("soc", [affine(1), variable(j), variable(j + 1)]);
    }
    const problem = constraints.toProblem(new Float64Array(variables), { P });
    const step = (): Perturbation => {
      for (let j = 0; j < axes; j++) {
        const force = -STIFFNESS * state[j] - DAMPING * state[axes + j];
        state[j] += PERIOD * state[axes + j];
        state[axes + j] += PERIOD * force + random.normal(DISTURBANCE);
      }
      return measured(problem, state);
    };
    return { problem, perturbations: times(steps, step) };
  };
}
