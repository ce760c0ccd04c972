// Model predictive control: steer a puck on a plane to the origin, with a thrust of limited size.
// At each tick only the measured state changes, so a step of the session sends four numbers.
import { Client } from "hotcone/client";
import { dot, hstack, minimize, norm2, parameter, sumSquares, variable } from "hotcone/model";

const [HORIZON, TICKS, DT, MAX_THRUST, THRUST_COST] = [15, 60, 0.2, 1, 0.1];

// The state is (x, y, vx, vy) and the thrust (ux, uy). The next state is DYNAMICS · (state, thrust).
const DYNAMICS = [
  [1, 0, DT, 0, DT ** 2 / 2, 0],
  [0, 1, 0, DT, 0, DT ** 2 / 2],
  [0, 0, 1, 0, DT, 0],
  [0, 0, 0, 1, 0, DT],
];

let state = [4, 3, 0, 1];
const measured = parameter("measured", [4], { value: state });
const states = variable("states", [HORIZON + 1, 4]);
const thrusts = variable("thrusts", [HORIZON, 2]);
const plan = minimize(sumSquares(states).plus(sumSquares(thrusts).times(THRUST_COST)), {
  parameters: [measured],
  variables: [states, thrusts],
  constraints: {
    start: states.at(0).eq(measured),
    motion: states.slice(1).eq(dot(DYNAMICS, hstack([states.slice(0, -1), thrusts]).T).T),
    engine: norm2(thrusts, { axis: 1 }).le(MAX_THRUST),
  },
});

const client = new Client(process.env.HOTCONE_URL ?? "http://localhost:8080");
const session = await client.openSession(plan, { fields: ["variables"] });

for (let tick = 1; tick <= TICKS; tick++) {
  const { status, start, variables } = await session.solve({ parameters: { measured: state } });
  if (status !== "optimal" || !variables) throw new Error(`No plan at tick ${tick}: ${status}`);
  const now = [...state, ...variables.thrusts[0]];
  state = DYNAMICS.map((row) => row.reduce((sum, entry, j) => sum + entry * now[j], 0));
  if (tick % 10 === 0) console.log(`tick ${tick}: distance ${Math.hypot(state[0], state[1]).toFixed(4)}, ${start}`);
}
await session.delete();
