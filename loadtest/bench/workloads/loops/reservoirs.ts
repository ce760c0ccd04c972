// Reservoirs down a river, scheduled over a horizon that rolls on by an hour. The variables go stage by stage.
import type { Problem } from "../../../../src/problem/model.js";
import { times } from "../../../support/workload.js";
import { type Affine, affine, Constraints, type Term } from "../constraints.js";
import { Random, vectorOf } from "../random.js";
import type { Workload } from "../sequence.js";
import { closedLoop } from "./loop.js";

const [RELEASE, SPILL, LEVEL, PARTS] = [0, 1, 2, 3];
const SPILL_COST = 0.05;
/** The line to the grid carries this share of what the turbines could make together. */
const LINE_SHARE = 0.75;
/** The deviation of an hour's revision of a forecast, relative to the forecast. */
const REVISION = 0.02;

/** Maximises revenue. The forecasts of prices (c) and inflows (b) shift by a stage, and are revised. */
export function reservoirs(dams = 6, hours = 72): Workload {
  const at = (t: number, dam: number, part: number): number => (t * dams + dam) * PARTS + part;
  const outflow = (t: number, dam: number, sign: number): Term[] => [
    [at(t, dam, RELEASE), sign],
    [at(t, dam, SPILL), sign],
  ];

  return (seed, steps) => {
    const random = new Random(seed);
    const heads = random.uniforms(dams, 0.6, 1.4);
    const turbines = vectorOf(dams, (dam) => (2 + dam) * random.uniform(0.9, 1.2));
    const volumes = turbines.map((flow) => flow * random.uniform(4, 12));
    const line = LINE_SHARE * heads.reduce((sum, head, dam) => sum + head * turbines[dam], 0);
    const forecast = (hour: number): { price: number; inflows: Float64Array } => ({
      price: 5 + 1.5 * Math.sin((Math.PI * hour) / 12) + Math.sin((Math.PI * hour) / 6) + random.normal(0.4),
      inflows: random.uniforms(dams, 0.4, 0.9),
    });
    const revise = (value: number): number => value * (1 + random.normal(REVISION));
    let outlook = times(hours, forecast);
    let levels: Float64Array = volumes.map((volume) => volume / 2);
    let now = 0;

    // level(t) = level(t − 1) + inflow + the outflow of the dam above − its own.
    const balance = (t: number, dam: number): Affine => {
      const terms: Term[] = [[at(t, dam, LEVEL), -1], ...outflow(t, dam, -1)];
      if (t > 0) terms.push([at(t - 1, dam, LEVEL), 1]);
      if (dam > 0) terms.push(...outflow(t, dam - 1, 1));
      return affine(outlook[t].inflows[dam] + (t === 0 ? levels[dam] : 0), ...terms);
    };
    const pose = (): Problem => {
      const [c, lower, upper] = times(3, () => new Float64Array(hours * dams * PARTS));
      for (let t = 0; t < hours; t++) {
        for (let dam = 0; dam < dams; dam++) {
          c.set([outlook[t].price * heads[dam], -SPILL_COST], at(t, dam, RELEASE));
          upper.set([turbines[dam], Infinity, volumes[dam]], at(t, dam, RELEASE));
          // Without this the plan would end with the river dry.
          if (t === hours - 1) lower[at(t, dam, LEVEL)] = volumes[dam] / 3;
        }
      }
      const exports = times(hours, (t) =>
        affine(line, ...times(dams, (dam): Term => [at(t, dam, RELEASE), -heads[dam]])),
      );
      return new Constraints()
        .add("zero", times(hours, (t) => times(dams, (dam) => balance(t, dam))).flat())
        .add("nonneg", exports)
        .toProblem(c, { sense: "max", lower, upper });
    };
    return closedLoop(steps, pose, (plan) => {
      levels = vectorOf(dams, (dam) => plan[at(0, dam, LEVEL)]);
      outlook = outlook.slice(1).map(({ price, inflows }) => ({ price: revise(price), inflows: inflows.map(revise) }));
      outlook.push(forecast(hours + now++));
    });
  };
}
