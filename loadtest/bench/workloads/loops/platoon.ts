// Model predictive control of a platoon of trucks in closed loop, in the sparse form and in the condensed form.
import type { Problem } from "../../../../src/problem/model.js";
import { times } from "../../../support/workload.js";
import { type Affine, affine, Constraints, diagonalMatrix, type Term, weighted } from "../constraints.js";
import { dot, Random, vectorOf } from "../random.js";
import type { Sequence, Workload } from "../sequence.js";
import { closedLoop } from "./loop.js";

const PERIOD = 0.3;
const [MOST_BRAKING, MOST_ACCELERATION] = [-1.5, 0.8];
const [GAP_WEIGHT, SPEED_WEIGHT, INPUT_WEIGHT] = [1, 0.5, 0.3];
const GUST = 0.15;
/** In stop-and-go traffic the leader speeds up and slows down by turns, this many steps apart. */
const MANOEUVRE_INTERVAL = 5;

/**
 * The state is the error of each truck's gap, and then each speed less the leader's.
 * Entry i of the next state, as terms in the state followed by the accelerations.
 */
function motion(trucks: number, i: number): Term[] {
  const terms: Term[] = [
    [i, 1],
    [i + trucks, i < trucks ? -PERIOD : PERIOD],
  ];
  return i > 0 && i < trucks ? [...terms, [i + trucks - 1, PERIOD]] : terms;
}

function advance(state: Float64Array, inputs: Float64Array): Float64Array {
  const both = Float64Array.of(...state, ...inputs);
  return state.map((_, i) => motion(inputs.length, i).reduce((sum, [j, weight]) => sum + weight * both[j], 0));
}

const stateWeights = (trucks: number): Float64Array =>
  new Float64Array(2 * trucks).fill(GAP_WEIGHT).fill(SPEED_WEIGHT, trucks);

/** Either form's plan must begin with the first accelerations. */
function drive(trucks: number, seed: number, steps: number, pose: (state: Float64Array) => Problem): Sequence {
  const random = new Random(seed);
  let state: Float64Array = Float64Array.of(...random.uniforms(trucks, -5, 5), ...random.uniforms(trucks, -2, 2));
  let now = 0;
  const act = (plan: Float64Array): void => {
    const manoeuvre = ++now % MANOEUVRE_INTERVAL === 0 ? (-1) ** (now / MANOEUVRE_INTERVAL) * random.uniform(2, 4) : 0;
    const next = advance(state, plan.subarray(0, trucks));
    state = next.map((value, i) => (i < trucks ? value : value + random.normal(GUST) - manoeuvre));
  };
  return closedLoop(steps, () => pose(state), act);
}

/** Each stage holds its accelerations and the state that they lead to. The measured state moves b. */
export function sparsePlatoon(trucks = 10, stages = 30): Workload {
  const width = 3 * trucks;
  const byStage = (input: number, state: Float64Array): Float64Array =>
    vectorOf(stages * width, (j) => (j % width < trucks ? input : state[(j % width) - trucks]));
  const free = (bound: number): Float64Array => new Float64Array(2 * trucks).fill(bound);
  const rest = {
    P: diagonalMatrix(byStage(INPUT_WEIGHT, stateWeights(trucks))),
    lower: byStage(MOST_BRAKING, free(-Infinity)),
    upper: byStage(MOST_ACCELERATION, free(Infinity)),
  };
  const pose = (state: Float64Array): Problem => {
    const row = (stage: number, i: number): Affine => {
      // A state lies just before the next stage's accelerations, so the measured one has negative places.
      const placed = motion(trucks, i).map(([j, weight]): Term => [stage * width - state.length + j, weight]);
      const known = placed.reduce((sum, [j, weight]) => (j < 0 ? sum + weight * state[j + state.length] : sum), 0);
      return affine(known, ...placed.filter(([j]) => j >= 0), [stage * width + trucks + i, -1]);
    };
    const dynamics = times(stages, (stage) => times(state.length, (i) => row(stage, i))).flat();
    return new Constraints().add("zero", dynamics).toProblem(new Float64Array(stages * width), rest);
  };
  return (seed, steps) => drive(trucks, seed, steps, pose);
}

const MOST_SPEEDING = 4;

/**
 * With the states eliminated as F x₀ + G u, P = G'QG + R is dense and c = G'QF x₀.
 * A limit on each truck's last speed gives it rows, so b moves too.
 */
export function condensedPlatoon(trucks = 4, stages = 20): Workload {
  const inputs = stages * trucks;
  const rollOut = (start: Float64Array, u: Float64Array): Float64Array => {
    const states = [start];
    for (let k = 0; k < stages; k++) states.push(advance(states[k], u.subarray(k * trucks, (k + 1) * trucks)));
    return Float64Array.from(states.slice(1).flatMap((state) => [...state]));
  };
  const weights = stateWeights(trucks);
  const G = times(inputs, (j) => rollOut(new Float64Array(2 * trucks), new Float64Array(inputs).fill(1, j, j + 1)));
  const QG = G.map((column) => column.map((entry, i) => entry * weights[i % weights.length]));
  const entryOfP = (i: number, j: number): number =>
    dot(G[Math.min(i, j)], QG[Math.max(i, j)]) + (i === j ? INPUT_WEIGHT : 0);
  const rest = {
    P: {
      rows: inputs,
      cols: inputs,
      values: vectorOf(inputs ** 2, (k) => entryOfP(Math.floor(k / inputs), k % inputs)),
    },
    lower: new Float64Array(inputs).fill(MOST_BRAKING),
    upper: new Float64Array(inputs).fill(MOST_ACCELERATION),
  };
  const pose = (state: Float64Array): Problem => {
    const coasting = rollOut(state, new Float64Array(inputs));
    const limits = times(trucks, (truck) => {
      const i = coasting.length - trucks + truck;
      const { terms } = weighted(vectorOf(inputs, (j) => -G[j][i]));
      return affine(MOST_SPEEDING - coasting[i], ...terms.filter(([, weight]) => weight !== 0));
    });
    return new Constraints().add("nonneg", limits).toProblem(
      vectorOf(inputs, (j) => dot(QG[j], coasting)),
      rest,
    );
  };
  return (seed, steps) => drive(trucks, seed, steps, pose);
}
