import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { clientOf, STORES, startApi } from "../support/api.js";
import { disc, endlessBatch, expectDisc, heavyDisc, range } from "../support/discs.js";
import { cleanUp, startHotcone } from "../support/processes.js";

afterAll(cleanUp);

const [GREEDY, MODEST] = ["g", "m"].map((letter) => letter.repeat(16));

async function start(env = {}) {
  const api = await startApi({ API_KEYS: `greedy:${GREEDY},modest:${MODEST}`, ...env });
  onTestFinished(api.close);
  return { ...api, greedy: clientOf(api.url, GREEDY), modest: clientOf(api.url, MODEST) };
}

/** Starts batches that last until the test ends. */
async function occupy(client, count: number) {
  const paths = await Promise.all(range(count, () => client.create("sessions", { problem: heavyDisc() })));
  for (const path of paths) {
    const request = client.post(`${path}/batch`, endlessBatch());
    request.catch(() => {});
    onTestFinished(() => void request.abort());
  }
}

test("an owner that takes every thread and every seat does not keep another out", async () => {
  const { greedy, modest, service } = await start({ MAX_PENDING_REQUESTS: "2" });
  await occupy(greedy, 2);
  await expect.poll(() => service.pool.census).toMatchObject({ busy: 1, waiting: 1 });
  await greedy.post("/v1/solve", { problem: disc() }).expect(503);
  expectDisc((await modest.post("/v1/solve", { problem: disc() })).body, 1);
  expect(service.pool.census).toMatchObject({ spares: 1, waiting: 1 });
});

test("a read waits for no solve, and a small one needs no thread", async () => {
  const { greedy, service } = await start();
  const small = await greedy.create("sessions", { problem: disc() });
  const n = 40_000;
  const wide = { c: Array(n).fill(1), A: [], b: [], cones: [], lower: Array(n).fill(0) };
  const large = await greedy.create("sessions", { problem: wide });
  await occupy(greedy, 1);
  await expect.poll(() => service.pool.census.busy).toBe(1);
  for (const path of [small, `${small}/problem`]) await greedy.get(path).expect(200);
  expect(service.pool.census.spares).toBe(0);
  expect((await greedy.get(`${large}/problem`)).body.c).toHaveLength(n);
  expect(service.pool.census).toMatchObject({ spares: 1, busy: 1 });
});

test("jobs leave the last thread to callers", async () => {
  const server = await startHotcone("serve", { WORKERS: "2", JOB_WORKERS: "2" });
  const api = clientOf(server.url);
  await api.create("families", { id: "heavy", problem: heavyDisc() });
  const job = await api.create("jobs", { family: "heavy", ...endlessBatch() });
  await expect.poll(async () => (await api.get(job)).body.state).toBe("running");
  for (let k = 0; k < 20; k++) expect(await api.metric("hotcone_threads_busy")).toBeLessThan(2);
  await server.kill();
});

for (const { store, isMissing, open } of STORES) {
  describe.skipIf(isMissing)(`in ${store}`, () => {
    test("one owner's backlog of jobs does not hold up another's job", async () => {
      const { greedy, modest, service } = await start(await open());
      await greedy.create("families", { id: "heavy", problem: heavyDisc() });
      for (let k = 0; k < 3; k++) await greedy.create("jobs", { family: "heavy", ...endlessBatch(640) });
      const job = await modest.create("jobs", { problem: disc() });
      await expect.poll(async () => (await modest.get(job)).body.state).toBe("done");
      expect(await service.queue.depth()).toBeGreaterThan(64);
    });
  });
}
