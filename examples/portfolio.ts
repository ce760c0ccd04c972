import { dot, maximize, norm2, parameter, sum, variable } from "hotcone/model";

const forecast = parameter("forecast", [3], { value: [0.08, 0.05, 0.02] });
const weights = variable("weights", [3], { lower: 0 });
const problem = maximize(dot(forecast, weights), {
  parameters: [forecast],
  variables: [weights],
  constraints: { budget: sum(weights).eq(1), risk: norm2(weights.times([0.2, 0.1, 0.02])).le(0.08) },
});
console.log(JSON.stringify({ id: "portfolio", problem }));
