import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { Failure } from "../../src/formats/failure.js";
import { type Api, STORES, startApi } from "../support/api.js";
import { disc, expectDisc, grow, range } from "../support/discs.js";
import { cleanUp } from "../support/processes.js";

afterAll(cleanUp);

for (const { store, isMissing, open } of STORES) {
  describe.skipIf(isMissing)(`an Idempotency-Key, in ${store}`, () => {
    let api: Api;
    beforeAll(async () => {
      api = await startApi({ ...(await open()), WORKERS: "2" });
      return api.close;
    });

    const post = (collection: string, key: string, r = 1) =>
      api.post(`/v1/${collection}`, { problem: disc(r) }).set("idempotency-key", key);
    async function resultOf(job: string) {
      await expect.poll(async () => (await api.get(job)).body.state).toBe("done");
      return (await api.get(job)).body.results[0];
    }

    test.each([
      ["sessions", "session", 201],
      ["families", "family", 201],
      ["jobs", "job", 202],
    ] as const)("makes one of the %s, however often and however soon it is sent", async (collection, kind, status) => {
      const replies = await Promise.all(range(6, () => post(collection, "{a}: *").expect(status)));
      expect(new Set(replies.map(({ headers }) => headers.location)).size).toBe(1);
      expect(await api.service.store.list("default", kind, 10)).toHaveLength(1);
      expect((await post(collection, "{a}: *", 2).expect(422)).body.code).toBe("idempotency_key_reused");
      await post(collection, "x".repeat(256)).expect(400);
    });

    test("shows the session as it stands, whether or not the repeat is gzipped", async () => {
      const path = (await post("sessions", "moving")).headers.location;
      await api.post(`${path}/solve`, { perturbation: grow });
      const again = api.postBytes("/v1/sessions", gzipSync(JSON.stringify({ problem: disc() })));
      expectDisc((await again.set("idempotency-key", "moving").expect(201)).body.result, 2);
    });

    const away = new Failure("store_unavailable", "Away");

    test("finishes a job that was stored, but neither queued nor taken back", async () => {
      vi.spyOn(api.service.queue, "add").mockRejectedValueOnce(away);
      vi.spyOn(api.service.store, "remove").mockRejectedValueOnce(away);
      expect((await post("jobs", "half", 3).expect(503)).body.detail).toMatch(/may or may not have been stored/);
      expectDisc(await resultOf((await post("jobs", "half", 3).expect(202)).headers.location), 3);
    });

    test("keeps a job that a repeat was answered with, though the request that wrote it fails", async () => {
      let path: string;
      vi.spyOn(api.service.queue, "add")
        .mockImplementationOnce(async () => {
          path = (await post("jobs", "twins", 8).expect(202)).headers.location;
          throw away;
        })
        .mockResolvedValueOnce();
      await post("jobs", "twins", 8).expect(503);
      expect((await api.get(path).expect(200)).body.state).toBe("queued");
    });

    test("never takes up a problem that an earlier job of its id has left", async () => {
      const write = vi.spyOn(api.service.store, "write");
      const path = (await post("jobs", "left", 6)).headers.location;
      const [key, change] = write.mock.calls.find(([{ kind }]) => kind === "base");
      await resultOf(path);
      await api.delete(path).expect(200);
      await api.service.store.write(key, change);
      expectDisc(await resultOf((await post("jobs", "left", 7)).headers.location), 7);
    });

    test("is free again after a deletion, and the old job's shares cannot touch the new one", async () => {
      const path = (await post("jobs", "twice", 4)).headers.location;
      const key = { owner: "default", kind: "job", id: path.split("/").at(-1) } as const;
      const { token } = await api.service.jobs.statusOf(key);
      await resultOf(path);
      await api.delete(path).expect(200);
      vi.spyOn(api.service.queue, "add").mockResolvedValueOnce();
      await post("jobs", "twice", 5).expect(202).expect("location", path);
      await api.service.jobs.finishShare({ key, token, share: 0 }, new Uint8Array(1));
      await post("jobs", "twice", 5).expect(202);
      expectDisc(await resultOf(path), 5);
    });
  });
}
