// Successive convexification of a boat's passage across a current. The variables go quantity by quantity.
import type { Problem } from "../../../../src/problem/model.js";
import { times } from "../../../support/workload.js";
import { type Affine, affine, Constraints, variable } from "../constraints.js";
import { Random, vectorOf } from "../random.js";
import type { Workload } from "../sequence.js";
import { closedLoop } from "./loop.js";

const DURATION = 20;
const DRAG = 0.4;
const MOST_THRUST = 1.2;
/** The weights of the distance from the last path, and of missing the harbour. */
const [PROXIMITY, MISS] = [0.05, 20];
/** A passage is linearised this many times, and then the harbour and the current are new. */
const ITERATIONS = 6;
/** Each of the first three has two axes. */
const [POSITION, VELOCITY, THRUST, EFFORT, MOVE, QUANTITIES] = [0, 2, 4, 6, 7, 8];
const AXES = [0, 1];

/**
 * Least Σ ‖thrust‖² under the drag −k ‖r‖ r, where r is the velocity through the water.
 * Each step linearises the drag about the last plan, which moves the motion's rows of A and b.
 */
export function passage(stages = 60): Workload {
  const dt = DURATION / stages;
  const at = (quantity: number, k: number): number => quantity * (stages + 1) + k;
  const miss = at(QUANTITIES, 0);
  const c = new Float64Array(miss + 1)
    .fill(dt, at(EFFORT, 0))
    .fill(PROXIMITY * dt, at(MOVE, 0))
    .fill(MISS, miss);

  return (seed, steps) => {
    const random = new Random(seed);
    let last: Float64Array = new Float64Array(c.length);
    let harbour: number[];
    let current: number[][];
    const setOut = (): void => {
      harbour = [random.uniform(16, 22), random.uniform(-8, 8)];
      const [strength, phase] = [random.uniform(0.5, 1), random.uniform(0, 2 * Math.PI)];
      current = times(stages, (k) =>
        [0.2, 1].map((share, axis) => share * strength * Math.sin(phase + axis + (5 * k) / stages)),
      );
    };
    // ‖r‖ r has the Jacobian J = ‖r‖ I + r r' / ‖r‖, so near the last plan it is ‖r̄‖ r̄ + J (v − v̄).
    const motion = (k: number, axis: number): Affine[] => {
      const v = vectorOf(2, (j) => last[at(VELOCITY + j, k)]);
      const r = v.map((entry, j) => entry - current[k][j]);
      const speed = Math.hypot(...r);
      const J = r.map((entry, j) => (entry * r[axis]) / speed + (j === axis ? speed : 0));
      const [position, velocity] = [at(POSITION + axis, k), at(VELOCITY + axis, k)];
      const slopes = AXES.map((j) => [at(VELOCITY + j, k), -dt * DRAG * J[j]] as const);
      const constant = -dt * DRAG * (speed * r[axis] - J[0] * v[0] - J[1] * v[1]);
      return [
        affine(0, [position, 1], [velocity, dt], [position + 1, -1]),
        affine(constant, [velocity, 1], ...slopes, [at(THRUST + axis, k), dt], [velocity + 1, -1]),
      ];
    };
    const pose = (step: number): Problem => {
      if (step % ITERATIONS === 0) setOut();
      const atRest = times(THRUST, (quantity) => variable(at(quantity, 0)));
      const constraints = new Constraints()
        .add("zero", [...atRest, ...AXES.flatMap((axis) => times(stages, (k) => motion(k, axis)).flat())])
        .add("soc", [variable(miss), ...AXES.map((axis) => affine(-harbour[axis], [at(POSITION + axis, stages), 1]))]);
      for (let k = 0; k <= stages; k++) {
        const thrust = AXES.map((axis) => variable(at(THRUST + axis, k)));
        const moves = AXES.map((axis) => at(VELOCITY + axis, k)).map((j) => affine(-last[j], [j, 1]));
        constraints
          .add("soc", [affine(MOST_THRUST), ...thrust])
          .add("rsoc", [variable(at(EFFORT, k)), affine(0.5), ...thrust])
          .add("rsoc", [variable(at(MOVE, k)), affine(0.5), ...moves]);
      }
      return constraints.toProblem(c);
    };
    return closedLoop(steps, pose, (plan) => {
      last = plan;
    });
  };
}
