// Long-only, fully invested portfolios. The variables are the holdings, and last a bound on their risk.
import type { Problem } from "../../../src/problem/model.js";
import type { Perturbation } from "../../../src/problem/perturbation.js";
import { times } from "../../support/workload.js";
import { affine, Constraints, variable, weighted } from "./constraints.js";
import { Random, vectorOf } from "./random.js";
import type { Workload } from "./sequence.js";

const LARGEST_HOLDING = 0.1;
const ESTIMATE_DRIFT = 2e-4;
const WINDOW_WEEKS = 104;
const RISK_AVERSION = 0.5;

function longOnly(assets: number): Constraints {
  const holdings = times(assets, (j) => variable(j));
  return new Constraints().add("zero", [weighted(new Float64Array(assets).fill(1), -1)]).add("nonneg", holdings);
}

const estimatesOf = ({ c, A }: Problem): Perturbation => ({ c, A });

/** Risk less return under a factor model. The expected returns (c) and the exposures to the factors (A) drift. */
export function portfolio(assets = 100, factors = 10): Workload {
  return (seed, steps) => {
    const random = new Random(seed);
    const specificRisks = Array.from(random.uniforms(assets, 0.005, 0.02), (risk, j) => variable(j, risk));
    const caps = times(assets, (j) => affine(LARGEST_HOLDING, [j, -1]));
    const returns = random.normals(assets, 0.002);
    const exposures = times(factors, () => random.normals(assets, 0.01));
    const pose = (): Problem =>
      longOnly(assets)
        .add("nonneg", caps)
        .add("soc", [variable(assets), ...exposures.map((row) => weighted(row)), ...specificRisks])
        .toProblem(vectorOf(assets + 1, (j) => (j < assets ? -returns[j] : 1)));
    const step = (): Perturbation => {
      for (const estimate of [returns, ...exposures]) {
        for (let j = 0; j < assets; j++) estimate[j] += random.normal(ESTIMATE_DRIFT);
      }
      return estimatesOf(pose());
    };
    return { problem: pose(), perturbations: times(steps, step) };
  };
}

/** Draws a week's returns of shares that follow the market, a sector and news of their own. */
export function market(random: Random, assets: number): () => Float64Array {
  const sectors = Math.ceil(Math.sqrt(assets));
  const betas = random.uniforms(assets, 0.6, 1.4);
  const deviations = random.uniforms(assets, 0.012, 0.035);
  return () => {
    const whole = 0.002 + random.normal(0.022);
    const bySector = random.normals(sectors, 0.012);
    return betas.map((beta, j) => beta * whole + bySector[j % sectors] + random.normal(deviations[j]));
  };
}

/** Mean return less half its deviation over the last two years. A new week moves c and every risk row of A. */
export function rebalancing(assets = 49): Workload {
  return (seed, steps) => {
    const drawWeek = market(new Random(seed), assets);
    const weeks = times(WINDOW_WEEKS, drawWeek);
    const pose = (): Problem => {
      const mean = vectorOf(assets, (j) => weeks.reduce((sum, week) => sum + week[j], 0) / WINDOW_WEEKS);
      const surprises = weeks.map((week) => weighted(week.map((r, j) => (r - mean[j]) / Math.sqrt(WINDOW_WEEKS))));
      return longOnly(assets)
        .add("soc", [variable(assets), ...surprises])
        .toProblem(Float64Array.of(...mean, -RISK_AVERSION), { sense: "max" });
    };
    // The newest week takes the row of the oldest, so that the others keep theirs.
    const step = (k: number): Perturbation => {
      weeks[k % WINDOW_WEEKS] = drawWeek();
      return estimatesOf(pose());
    };
    return { problem: pose(), perturbations: times(steps, step) };
  };
}
