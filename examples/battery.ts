// A battery's schedule for the next 24 hours, at the least cost of power from the grid. It prints the problem as JSON.
import { dot, hstack, minimize, parameter, sum, variable } from "hotcone/model";

const [HOURS, CAPACITY, POWER, EFFICIENCY, WEAR] = [24, 10, 3, 0.95, 0.01];

const price = parameter("price", [HOURS], { value: 0.2 });
const demand = parameter("demand", [HOURS], { value: 1, min: 0 });
const start = parameter("start", [], { value: 5, min: 0, max: CAPACITY });

const charge = variable("charge", [HOURS], { lower: 0, upper: POWER });
const discharge = variable("discharge", [HOURS], { lower: 0, upper: POWER });
const level = variable("level", [HOURS], { lower: 0, upper: CAPACITY });
const bought = variable("bought", [HOURS], { lower: 0 });

const before = hstack([start, level.slice(0, -1)]);
const battery = minimize(dot(price, bought).plus(sum(discharge).times(WEAR)), {
  parameters: [price, demand, start],
  variables: [charge, discharge, level, bought],
  constraints: {
    storage: level.eq(before.plus(charge.times(EFFICIENCY)).minus(discharge.dividedBy(EFFICIENCY))),
    balance: demand.plus(charge).eq(bought.plus(discharge)),
    reserve: level.at(-1).ge(CAPACITY / 2),
  },
});

console.log(JSON.stringify(battery));
