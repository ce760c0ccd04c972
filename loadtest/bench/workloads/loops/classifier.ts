import { times } from "../../../support/workload.js";
import { affine, Constraints, diagonalMatrix, weighted } from "../constraints.js";
import { dot, Random } from "../random.js";
import type { Workload } from "../sequence.js";
import { openLoop } from "./loop.js";

const FOLDS = 5;
const PENALTIES = [0.01, 0.03, 0.1, 0.3, 1];
const LABEL_NOISE = 0.5;

/**
 * Cross-validates a support vector machine: minimise ‖w‖² / 2 + C Σ ξ with label · (w'x + bias) ≥ 1 − ξ and ξ ≥ 0.
 * C runs through its grid (c), and then the next fold is left out (A). The variables are w, the bias and ξ.
 */
export function classifier(features = 25, samplesAFold = 130): Workload {
  const variables = features + 1 + (FOLDS - 1) * samplesAFold;
  const P = diagonalMatrix(new Float64Array(variables).fill(1, 0, features));
  const lower = new Float64Array(variables).fill(-Infinity, 0, features + 1);

  return (seed, steps) => {
    const random = new Random(seed);
    const truth = random.normals(features, features ** -0.5);
    const samples = times(FOLDS * samplesAFold, () => {
      const x = random.normals(features);
      const label = dot(truth, x) + random.normal(LABEL_NOISE) > 0 ? 1 : -1;
      return weighted(Float64Array.of(...x, 1).map((entry) => label * entry));
    });
    return openLoop(steps, (step) => {
      const leftOut = Math.floor(step / PENALTIES.length) % FOLDS;
      const margins = samples
        .toSpliced(leftOut * samplesAFold, samplesAFold)
        .map(({ terms }, k) => affine(-1, ...terms, [features + 1 + k, 1]));
      const c = new Float64Array(variables).fill(PENALTIES[step % PENALTIES.length], features + 1);
      return new Constraints().add("nonneg", margins).toProblem(c, { P, lower });
    });
  };
}
