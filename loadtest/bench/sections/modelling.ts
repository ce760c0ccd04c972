// How long `hotcone/model` takes to build a problem, against the problem's size.
import type { Problem } from "../../../src/client/index.js";
import {
  constant,
  dot,
  hstack,
  minimize,
  norm1,
  parameter,
  quadForm,
  sum,
  sumSquares,
  variable,
} from "../../../src/model/index.js";
import { measureEach, type Section } from "../support/bench.js";
import { medianRound } from "../support/statistics.js";
import { Random, vectorOf } from "../workloads/random.js";

/** Draws the data for about so many nonzeros, and returns the work that is timed. */
type Workload = (nonzeros: number, random: Random) => () => Problem;

const battery: Workload = (nonzeros, random) => {
  const hours = Math.round(nonzeros / 7);
  const prices = random.uniforms(hours, 0, 1);
  return () => {
    const price = parameter("price", [hours], { value: prices });
    const variables = ["charge", "discharge", "level", "bought"].map((name) => variable(name, [hours], { lower: 0 }));
    const [charge, discharge, level, bought] = variables;
    const storage = level.eq(hstack([0, level.slice(0, -1)]).plus(charge.times(0.9).minus(discharge)));
    const balance = charge.plus(1).eq(bought.plus(discharge));
    return minimize(dot(price, bought), { parameters: [price], variables, constraints: { storage, balance } });
  };
};

const lasso =
  (isParameter: boolean): Workload =>
  (nonzeros, random) => {
    const n = Math.round(Math.sqrt(nonzeros));
    const [rows, seen] = [Array.from({ length: n }, () => random.normals(n)), random.normals(n)];
    return () => {
      const x = variable("x", [n]);
      const parameters = isParameter ? [parameter("F", [n, n], { value: rows })] : [];
      const loss = sumSquares(dot(parameters.at(0) ?? rows, x).minus(seen));
      return minimize(loss.plus(norm1(x)), { parameters, variables: [x] });
    };
  };

const portfolio: Workload = (nonzeros) => {
  const n = Math.round(Math.sqrt(nonzeros));
  const covariance = Array.from({ length: n }, (_, i) => vectorOf(n, (j) => 0.99 ** Math.abs(i - j)));
  return () => {
    const weights = variable("weights", [n], { lower: 0 });
    return minimize(quadForm(weights, covariance), { variables: [weights], constraints: { all: sum(weights).eq(1) } });
  };
};

const loop: Workload = (nonzeros, random) => {
  const weights = random.normals(nonzeros);
  return () => {
    const x = variable("x", [nonzeros]);
    const total = weights.reduce((before, weight, i) => before.plus(x.at(i).times(weight)), constant(0));
    return minimize(0, { variables: [x], constraints: { total: total.le(1) } });
  };
};

const CASES = [
  { name: "a battery's schedule", workload: battery },
  { name: "a lasso with a dense matrix", workload: lasso(false) },
  { name: "a lasso whose matrix is a parameter", workload: lasso(true) },
  { name: "a portfolio with a dense covariance", workload: portfolio },
  { name: "a sum of scalars in a loop", workload: loop },
];
const SIZES = [1e4, 1e5, 1e6];

export const modelling: Section = async (bench) => {
  const measured = await measureEach(bench, CASES, async ({ workload }) => {
    const times: Record<string, number> = {};
    for (const size of SIZES) {
      const build = workload(size, new Random(bench.seed));
      const { ms } = await medianRound(() => {
        const began = performance.now();
        build();
        return { ms: performance.now() - began };
      });
      times[size.toLocaleString("en")] = ms;
    }
    return { times };
  });
  bench.report.show({
    title: "Building a model",
    note: "In ms, from the first expression to the problem, for about so many nonzeros in A and P.",
    rows: measured.map(({ name, times }) => ({ Model: name, ...times })),
  });
};
