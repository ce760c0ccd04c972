import { perturb } from "../../../../src/problem/perturbation.js";
import { control, measured } from "../guidance.js";
import { Random } from "../random.js";
import type { Workload } from "../sequence.js";
import { closedLoop } from "./loop.js";

const JOSTLE = 0.2;

/** The carts of `control`, driven by their own plans and jostled on the way. */
export function drivenCarts(stages = 30, carts = 4): Workload {
  const axes = 2 * carts;
  return (seed, steps) => {
    const random = new Random(seed + 1);
    let { problem } = control(stages, carts)(seed, 0);
    const drive = (plan: Float64Array): void => {
      // The positions and velocities of the second stage.
      const next = plan.slice(3 * axes, 5 * axes).map((value, j) => (j < axes ? value : value + random.normal(JOSTLE)));
      problem = perturb(problem, measured(problem, next));
    };
    return closedLoop(steps, () => problem, drive);
  };
}
