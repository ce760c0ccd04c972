import { times } from "../../../support/workload.js";
import { affine, Constraints, weighted } from "../constraints.js";
import { market } from "../finance.js";
import { Random } from "../random.js";
import type { Workload } from "../sequence.js";
import { openLoop } from "./loop.js";

const TAIL = 0.1;
const LARGEST_HOLDING = 0.08;
const WEEKS_A_STEP = 4;

/**
 * Least CVaR, v + Σ excess / (tail · weeks) with excess ≥ −r'w − v, over a window of returns that rolls on by a month.
 * The rows stay in order of date, so every one of them moves. The variables are w, v and the excesses.
 */
export function shortfall(assets = 60, weeks = 360): Workload {
  const variables = assets + 1 + weeks;
  const c = new Float64Array(variables).fill(1, assets).fill(1 / (TAIL * weeks), assets + 1);
  const lower = new Float64Array(variables).fill(-Infinity, assets, assets + 1);
  const upper = new Float64Array(variables).fill(LARGEST_HOLDING).fill(Infinity, assets);
  const budget = weighted(new Float64Array(assets).fill(1), -1);

  return (seed, steps) => {
    const history = times(weeks + steps * WEEKS_A_STEP, market(new Random(seed), assets));
    return openLoop(steps, (step) => {
      const excesses = times(weeks, (k) =>
        affine(0, ...weighted(history[step * WEEKS_A_STEP + k]).terms, [assets, 1], [assets + 1 + k, 1]),
      );
      return new Constraints().add("zero", [budget]).add("nonneg", excesses).toProblem(c, { lower, upper });
    });
  };
}
