// A dual residual within the tolerance may be no error, but a real gain: 1e-6 on a price of 100, on a volume of 1e10.
// The equations then have no solution on this basic set. The residual stays, and each step moves x far along one direction.
import type { Arena } from "../../kernels/arena.js";
import { axpy, maxAbs } from "../../kernels/vector.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Equations } from "./equations.js";

/** A step, an entry of it, or the rate of a slack matters if it is this share of the sizes beside it. */
const MATTERS = 1e-3;

/** Whether the last step was so long that a small residual after it says little. */
export const isLongStep = ({ step, point, y }: Equations): boolean =>
  maxAbs(step.all) > MATTERS * Math.max(1, maxAbs(point.x), maxAbs(y));

/** Clears the noise in the step of x, and follows it to the first inequality that it makes active. False if there is none. */
export function followStep(arena: Arena, { A, cones, rows }: StandardForm, { point, step }: Equations): boolean {
  const least = MATTERS * maxAbs(step.x);
  for (let j = 0; j < step.x.length; j++) if (Math.abs(step.x[j]) < least) step.x[j] = 0;
  return arena.withScratch((scratch) => {
    const [rates, terms, v] = [scratch.doubles(rows), scratch.doubles(rows), point.y];
    A.measure(step.x, rates, terms);
    let length = Infinity;
    // On an inequality that is not active, v is minus its slack.
    for (let i = cones.zeros; i < cones.linear; i++) {
      if (v[i] < 0 && rates[i] < -MATTERS * terms[i]) length = Math.min(length, v[i] / rates[i]);
    }
    if (length === Infinity) return false;
    axpy(point.x, length, step.x);
    for (let i = cones.zeros; i < cones.linear; i++) if (v[i] < 0) v[i] -= length * rates[i];
    return true;
  });
}
