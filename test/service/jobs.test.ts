import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type Api, STORES, startApi } from "../support/api.js";
import { disc, endlessBatch, expectDisc, heavyDisc, radius, range } from "../support/discs.js";
import { cleanUp } from "../support/processes.js";

afterAll(cleanUp);

const CONCAVE = [
  [-1, 0],
  [0, -1],
];

async function finish(api: Api, path: string) {
  await expect.poll(async () => (await api.get(path)).body.state).not.toBeOneOf(["queued", "running"]);
  return (await api.get(path)).body;
}

for (const { store, isMissing, open } of STORES) {
  describe.skipIf(isMissing)(`jobs in ${store}`, () => {
    let api: Api;
    beforeAll(async () => {
      api = await startApi({ ...(await open()), WORKERS: "2", JOB_WORKERS: "2" });
      await api.create("families", { id: "disc", problem: disc() });
      return api.close;
    });

    test("a problem is solved, and the job can then be deleted", async () => {
      const queued = await api.post("/v1/jobs", { problem: disc(2) }).expect(202);
      expect(queued.body).toMatchObject({ state: "queued", progress: { done: 0, total: 1 } });
      const path = queued.headers.location;
      expectDisc((await finish(api, path)).results[0], 2);
      expect((await api.delete(path).expect(200)).body.state).toBe("done");
      await api.get(path).expect(404);
    });

    test.each([0, 150])("a sweep of %i comes back in order, and outlives its family", async (total) => {
      const family = await api.create("families", { id: "brief", problem: disc() });
      const path = await api.create("jobs", { family: "brief", perturbations: range(total, (k) => radius(k + 1)) });
      await api.delete(family);
      const { state, progress, results } = await finish(api, path);
      expect([state, progress, results.length]).toEqual(["done", { done: total, total }, total]);
      for (const [k, result] of results.entries()) expectDisc(result, k + 1);
      await expect.poll(() => api.service.store.list("default", "base", 10)).toEqual([]);
    });

    test.each([
      [{ family: "disc", perturbations: [{}, { b: [1] }] }, 400, /^perturbations\[1\]\.b/],
      [{ family: "disc" }, 400, /family and perturbations/],
      [{ problem: { ...disc(), P: CONCAVE } }, 422, /^problem\.P.*non-convex/],
      [{ family: "disc", perturbations: [{}, { P: CONCAVE }] }, 422, /^perturbations\[1\]\.P.*non-convex/],
      [{ problem: disc(), options: { method: "pivot" } }, 422, /pivot/],
      [{ family: "absent", perturbations: [] }, 404, /absent/],
    ])("%j is refused at once", async (body, status, detail) => {
      expect((await api.post("/v1/jobs", body).expect(status)).body.detail).toMatch(detail);
    });

    test("a running sweep shows progress, and stops when it is cancelled", async () => {
      await api.create("families", { id: "heavy", problem: heavyDisc() });
      const path = await api.create("jobs", { family: "heavy", ...endlessBatch(3000) });
      await expect.poll(async () => (await api.get(path)).body.progress.done).toBeGreaterThan(0);
      const cancelled = (await api.delete(path).expect(200)).body;
      expect(cancelled.state).toBe("cancelled");
      await expect.poll(async () => (await api.service.queue.depth()) + api.service.pool.census.busy).toBe(0);
      expect((await api.get(path)).body).toEqual(cancelled);
    });

    /** A job that no worker takes. */
    async function queueIdle() {
      const idle = await startApi(await open());
      onTestFinished(idle.close);
      await idle.service.queue.drain();
      return { idle, store: idle.service.store, path: await idle.create("jobs", { problem: disc() }) };
    }

    test("a waiting job that is read keeps its problem for as long as itself", async () => {
      const { idle, store, path } = await queueIdle();
      const expiryOf = async (kind: "job" | "base") => (await store.list("default", kind, 1))[0].expiresAt ?? 0;
      const first = await expiryOf("job");
      await expect.poll(() => idle.get(path).then(() => expiryOf("job"))).toBeGreaterThan(first);
      expect(await expiryOf("base")).toBeGreaterThanOrEqual(await expiryOf("job"));
    });

    test("a damaged job has failed, and can be deleted", async () => {
      const { idle, store, path } = await queueIdle();
      const key = { owner: "default", kind: "job", id: path.slice("/v1/jobs/".length) } as const;
      const held = await store.read(key);
      await store.write(key, { expect: held?.revision, revision: "damaged", set: { status: Buffer.from("{") } });
      expect((await idle.get(path)).body).toMatchObject({ state: "failed", reason: expect.stringMatching(/damaged/) });
      await idle.delete(path).expect(200);
      await idle.get(path).expect(404);
      expect(await store.list("default", "base", 1)).toEqual([]);
    });

    test("a job whose results pass the quota fails with that reason", async () => {
      const tight = await startApi({ ...(await open()), STORAGE_QUOTA_BYTES: "20000" });
      onTestFinished(tight.close);
      await tight.create("families", { id: "disc", problem: disc() });
      const path = await tight.create("jobs", { family: "disc", perturbations: range(500, () => ({})) });
      expect(await finish(tight, path)).toMatchObject({ state: "failed", reason: expect.stringMatching(/quota/) });
    });
  });
}
