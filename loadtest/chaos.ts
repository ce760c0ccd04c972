// Sessions and jobs, under one fault after another: kills, slow readers, and the faults of a Redis pair or a Cluster.
// The run passes if no acknowledged step is lost, none is applied twice, and no answer is wrong.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { cleanUp } from "../test/support/processes.js";
import { Deployment } from "./support/faults.js";
import { Pair, type Storage, startShards } from "./support/redis-faults.js";
import { type Answer, seeded, times, Workload } from "./support/workload.js";

const { values } = parseArgs({
  options: {
    steps: { type: "string", default: "10000" },
    seed: { type: "string", default: "1" },
    redis: { type: "string" },
  },
});
const STORAGES: Readonly<Record<string, () => Promise<Storage>>> = { pair: Pair.start, cluster: startShards };
if (values.redis === undefined) {
  for (const name in STORAGES)
    execFileSync(process.execPath, [...process.argv.slice(1), "--redis", name], { stdio: "inherit" });
  process.exit();
}
const [wantedSteps, seed] = [values.steps, values.seed].map(Number);
assert(
  wantedSteps > 0 && Number.isInteger(seed) && Object.hasOwn(STORAGES, values.redis),
  "Usage: npm run chaos -- [--steps N] [--seed N] [--redis pair|cluster]",
);

const SESSIONS = 8;
const SWEEP = 200;
const LEAST_ROUNDS = 2;
/** A long run has about 48 faults. */
const STEPS_BETWEEN_FAULTS = wantedSteps / 48;
/** The chance that a request goes to the other replica. */
const HOP = 0.1;
const DEADLINE_MS = 400_000 + 15 * wantedSteps;

setTimeout(() => assert.fail("The run did not end in time"), DEADLINE_MS).unref();

const random = seeded(seed);
const workload = new Workload(seed, true);
const deployment = await Deployment.start(await STORAGES[values.redis]());
const { replicas } = deployment;

const count = { steps: 0, stepsRecovered: 0, retries: 0, sessions: 0, jobs: 0, rounds: 0, faults: 0 };
const isOver = (): boolean => count.steps >= wantedSteps && count.rounds >= LEAST_ROUNDS;

/** The replica that each path was last sent to. */
const sides = new Map<string, number>();

/** These say nothing of the request itself. */
const PASSING = new Set(["store_unavailable", "overloaded", "too_slow", "write_conflict"]);

/** Sends a request until a replica gives a firm answer. `wasRepeated` if an earlier try may have counted. */
async function insist<T>(
  path: string,
  body?: object,
  method = body ? "POST" : "GET",
): Promise<{ status: number; body: T; wasRepeated: boolean }> {
  const headers = { "content-type": "application/json", "idempotency-key": randomUUID() };
  const init = { method, ...(body && { headers, body: JSON.stringify(body) }) };
  for (let wasRepeated = false; ; wasRepeated = true) {
    const side = (sides.get(path) ?? 0) ^ Number(random() < (wasRepeated || !sides.has(path) ? 0.5 : HOP));
    sides.set(path, side);
    try {
      const response = await fetch(replicas[side].url + path, init);
      const reply = { status: response.status, body: (await response.json()) as T & { code: string }, wasRepeated };
      if (!PASSING.has(reply.body.code)) return reply;
    } catch {
      // The replica is down, or died while answering.
    }
    count.retries++;
    await sleep(20);
  }
}

async function create(collection: string, body: object): Promise<string> {
  const reply = await insist<{ id: string }>(`/v1/${collection}`, body);
  assert(reply.status < 300, JSON.stringify(reply));
  return `/v1/${collection}/${reply.body.id}`;
}

/** Each step adds 1 to the offset, so a step that is lost or applied twice shows in every later objective. */
async function runSession(): Promise<{ path: string; step: number }> {
  const path = await create("sessions", { problem: workload.problem });
  count.sessions++;
  let step = 0;
  while (!isOver()) {
    const perturbation = { ...workload.perturbation(step + 1), offset: { add: 1 } };
    const reply = await insist<Answer>(`${path}/solve`, { perturbation, expectStep: step++ });
    let answer = reply.body;
    if (reply.status === 409 && reply.wasRepeated) {
      answer = (await insist<{ result: Answer }>(path)).body.result;
      count.stepsRecovered++;
    }
    assert.equal(answer.step, step, `A step was lost or applied twice: ${JSON.stringify(reply).slice(0, 300)}`);
    assert(workload.isOptimal(answer, step, step), `The answer to step ${step} of ${path} is wrong`);
    count.steps++;
  }
  return { path, step };
}

/** A session whose answer is lost must not be opened twice. */
async function runOpener(): Promise<void> {
  for (; !isOver(); await sleep(500), count.sessions++) await create("sessions", { family: "base" });
}

async function countSessions(after = ""): Promise<number> {
  const { items, next } = (await insist<{ items: unknown[]; next?: string }>(`/v1/sessions?limit=1000${after}`)).body;
  return items.length + (next ? await countSessions(`&after=${next}`) : 0);
}

async function runJobs(): Promise<void> {
  while (!isOver()) {
    const path = await create("jobs", { family: "base", perturbations: times(SWEEP, (k) => workload.perturbation(k)) });
    let job: { state: string; results: Answer[] };
    do {
      await sleep(100);
      job = (await insist<typeof job>(path)).body;
    } while (job.state === "queued" || job.state === "running");
    assert.equal(job.results?.length, SWEEP, `A job did not finish: ${JSON.stringify(job).slice(0, 300)}`);
    assert(
      job.results.every((answer, k) => workload.isOptimal(answer, k)),
      `An answer of ${path} is wrong`,
    );
    await insist(path, undefined, "DELETE");
    count.jobs++;
    await sleep(1000 * random());
  }
}

/** Each round has every fault once, in a random order. */
async function runFaults(): Promise<void> {
  for (; !isOver(); count.rounds++) {
    for (const left = Object.entries(deployment.faults(`${family}/batch`)); left.length > 0; count.faults++) {
      const due = count.steps + 2 * STEPS_BETWEEN_FAULTS * random();
      do await sleep(200);
      while (count.steps < due && !isOver());
      const [[name, fault]] = left.splice(Math.floor(random() * left.length), 1);
      await fault(300 * random()).catch((cause) => assert.fail(new Error(`No recovery from ${name}`, { cause })));
    }
  }
}

const family = await create("families", { id: "base", problem: workload.problem });
const [sessions] = await Promise.all([Promise.all(times(SESSIONS, runSession)), runOpener(), runJobs(), runFaults()]);

// What was acknowledged last must be on disk too.
await deployment.storage.restart?.(0);
assert.equal(await countSessions(), count.sessions, "A session was lost, or opened twice");
for (const { path, step } of sessions) {
  assert.equal((await insist<{ step: number }>(path)).body.step, step, `${path} lost a step`);
  assert.equal(
    (await insist<{ offset: number }>(`${path}/problem`)).body.offset,
    step,
    `${path} is not as it was left`,
  );
}
cleanUp();

console.log(
  `On a Redis ${values.redis}: ${count.steps} steps, ${count.sessions} sessions and ${count.jobs} jobs, through ${count.faults} faults.`,
);
console.log(`${count.retries} requests were sent again; ${count.stepsRecovered} steps had been stored unanswered.`);
console.log("No step was lost or applied twice, and every answer was right.");
