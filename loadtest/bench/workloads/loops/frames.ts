import { times } from "../../../support/workload.js";
import { affine, Constraints, variable } from "../constraints.js";
import { Random } from "../random.js";
import type { Workload } from "../sequence.js";
import { openLoop } from "./loop.js";

const NOISE = 0.08;
/** In radians a frame. */
const TURN = 0.12;

/**
 * Least total variation, Σ ‖∇u‖, within the noise's distance of a frame (b). A disc circles over a ramp, and each frame
 * has noise of its own. The variables go pixel by pixel: its value, and a bound on its gradient.
 */
export function frames(side = 20): Workload {
  const pixels = side * side;
  const c = Float64Array.from(times(2 * pixels, (j) => j % 2));
  const brightness = (pixel: number, frame: number): number => {
    const [x, y] = [pixel % side, Math.floor(pixel / side)].map((place) => place / side - 0.5);
    const isOnDisc = Math.hypot(x - 0.25 * Math.cos(TURN * frame), y - 0.25 * Math.sin(TURN * frame)) < 0.2;
    return isOnDisc ? 1 : 0.3 + 0.3 * x;
  };

  return (seed, steps) => {
    const random = new Random(seed);
    return openLoop(steps, (frame) => {
      const misfits = times(pixels, (pixel) => affine(random.normal(NOISE) - brightness(pixel, frame), [2 * pixel, 1]));
      const constraints = new Constraints().add("soc", [affine(NOISE * side), ...misfits]);
      for (let pixel = 0; pixel < pixels; pixel++) {
        const neighbours = [(pixel + 1) % side > 0 ? pixel + 1 : pixels, pixel + side].filter(
          (other) => other < pixels,
        );
        const differences = neighbours.map((other) => affine(0, [2 * other, 1], [2 * pixel, -1]));
        constraints.add("soc", [variable(2 * pixel + 1), ...differences]);
      }
      return constraints.toProblem(c);
    });
  };
}
