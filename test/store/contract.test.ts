import assert from "node:assert";
import { randomBytes, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { readConfig } from "../../src/config.js";
import { ClusterStore } from "../../src/store/cluster.js";
import { RedisLink } from "../../src/store/link.js";
import { MemoryStore } from "../../src/store/memory.js";
import { RedisStore } from "../../src/store/redis.js";
import type { Key, Store } from "../../src/store/store.js";
import { STORES } from "../support/api.js";
import { range } from "../support/discs.js";
import { cleanUp, hasRedis, startRedis } from "../support/processes.js";
import { PROMPT_SYNC, startCluster, untilReplicated } from "../support/topologies.js";

const BRIEF_MS = 1500;
const retention = { ttlMs: { family: Infinity, session: 600_000, job: 1, base: BRIEF_MS }, quotaBytes: 100 };
const bytes = (length: number, fill = 1) => Buffer.alloc(length, fill);
const newKey = (kind: Key["kind"] = "session"): Key => ({ owner: randomUUID(), kind, id: "a" });
const overQuota = { report: { code: "quota_exceeded" } };

afterAll(cleanUp);

async function openStore(env: NodeJS.ProcessEnv, quotaBytes = retention.quotaBytes): Promise<Store> {
  const { redis } = readConfig(env).service;
  if (!redis) return new MemoryStore({ ...retention, quotaBytes });
  const link = new RedisLink(redis, pino({ level: "silent" }));
  await link.open();
  return new (redis.address.topology === "cluster" ? ClusterStore : RedisStore)(link, { ...retention, quotaBytes });
}

async function openReplicated() {
  const master = await startRedis([PROMPT_SYNC]);
  await untilReplicated(master, await startRedis([`replicaof 127.0.0.1 ${master.port}`]));
  return { REDIS_URL: master.url, REDIS_WAIT_REPLICAS: "1", REDIS_TIMEOUT_MS: "5000" };
}

for (const { store: name, isMissing, open } of [
  ...STORES,
  { store: "replicated", isMissing: !hasRedis, open: openReplicated },
  { store: "Cluster", isMissing: !hasRedis, open: async () => ({ REDIS_URL: (await startCluster()).url }) },
]) {
  describe.skipIf(isMissing)(`the ${name} store`, () => {
    let env: NodeJS.ProcessEnv;
    let store: Store;
    beforeAll(async () => {
      env = await open();
      store = await openStore(env);
      return () => store.close();
    });

    async function another(quotaBytes: number) {
      const opened = await openStore(env, quotaBytes);
      onTestFinished(() => opened.close());
      return opened;
    }

    test("large fields are replaced, dropped and charged as small ones are", async () => {
      const roomy = await another(2 ** 23);
      const key = newKey();
      const steps = [{ a: 1_300_000, b: 9 }, { b: 2_000_000, c: 400_000, d: 400_000 }, { a: 5 }, { b: 2_000_000 }];
      const held = {};
      for (const [k, sizes] of steps.entries()) {
        const set = Object.fromEntries(Object.entries(sizes).map(([field, size]) => [field, randomBytes(size)]));
        const drop = k === 3 ? ["d"] : [];
        expect(await roomy.write(key, { expect: k ? `${k - 1}` : undefined, revision: `${k}`, set, drop })).toBe(true);
        Object.assign(held, set);
        for (const field of drop) delete held[field];
        const { fields } = await roomy.read(key);
        expect(Object.keys(fields).sort()).toEqual(Object.keys(held).sort());
        for (const field in held) expect(held[field].equals(fields[field])).toBe(true);
        const total = Object.values(held).reduce((sum, { length }) => sum + length, 0);
        expect(await roomy.list(key.owner, "session", 1)).toMatchObject([{ bytes: total }]);
      }
      expect(Object.keys((await roomy.read(key, { only: ["a"], mostBytes: 99 })).fields)).toEqual(["a"]);
      await expect(roomy.read(key, { mostBytes: 99 })).rejects.toMatchObject({ report: { code: "too_large" } });
      const checkpoint = () => assert.fail("stopped");
      if (name !== "memory") await expect(roomy.read(key, { checkpoint })).rejects.toThrow("stopped");
      const tooMuch = { expect: "3", revision: "4", set: { e: bytes(2 ** 23) } };
      await expect(roomy.write(key, tooMuch)).rejects.toMatchObject(overQuota);
    });

    test("a large record that is read while it is rewritten is whole, and of one revision", async () => {
      const roomy = await another(2 ** 23);
      const key = newKey();
      const write = (k: number) =>
        roomy.write(key, { expect: k ? `${k - 1}` : undefined, revision: `${k}`, set: { a: bytes(1_200_000, k) } });
      await write(0);
      const writing = range(12, (k) => k + 1).reduce((before, k) => before.then(() => write(k)), Promise.resolve(true));
      for (let revision = 0; revision < 12; ) {
        const found = await roomy.read(key);
        revision = Number(found.revision);
        expect(bytes(1_200_000, revision).equals(found.fields.a)).toBe(true);
        await sleep(1);
      }
      await writing;
    });

    test("many records are listed in order, and fill the quota to the byte", async () => {
      const roomy = await another(70_000);
      const { owner } = newKey();
      const put = (id: string, size: number) =>
        roomy.write({ owner, kind: "family", id }, { revision: id, set: { a: bytes(size) } });
      const ids = range(700, (k) => `n${k}`);
      await Promise.all(ids.slice(0, 600).map((id) => put(id, 100)));
      for (const id of ids.slice(600)) await put(id, 100);
      await expect(put("more", 1)).rejects.toMatchObject(overQuota);
      for (const limit of [37, 1000]) {
        const listed = [];
        for (let page = []; listed.length === 0 || page.length === limit; listed.push(...page)) {
          page = await roomy.list(owner, "family", limit, listed.at(-1)?.id);
        }
        expect(listed.map(({ id }) => id)).toEqual(ids.toSorted());
      }
      expect((await roomy.read({ owner, kind: "family", id: "n0" })).fields.a).toEqual(bytes(100));
      await Promise.all(ids.slice(1).map((id) => roomy.remove({ owner, kind: "family", id })));
      await expect(put("one", 69_901)).rejects.toMatchObject(overQuota);
      expect(await put("one", 69_900)).toBe(true);
    });

    test("racing writers never pass the quota together", async () => {
      const { owner } = newKey();
      const writers = name === "memory" ? [store] : [store, await another(100)];
      const put = (k: number) =>
        writers[k % writers.length].write(
          { owner, kind: "family", id: `${k}` },
          { revision: "1", set: { a: bytes(10) } },
        );
      const taken = (await Promise.allSettled(range(40, put))).filter(({ status }) => status === "fulfilled");
      expect(taken).toHaveLength(10);
    });

    test("racing writers that fit the quota together are never refused", async () => {
      const { owner } = newKey();
      const writers = await Promise.all(range(name === "memory" ? 1 : 3, () => another(30_000)));
      const put = (k: number) =>
        writers[k % writers.length].write(
          { owner, kind: "family", id: `${k}` },
          { revision: "1", set: { a: bytes(100) } },
        );
      expect(await Promise.all(range(300, put))).not.toContain(false);
      await expect(put(300)).rejects.toMatchObject(overQuota);
    });

    test.runIf(name === "Cluster")("a record outside the partitions grows into their unused loans", async () => {
      const roomy = await another(2 ** 20);
      const key = newKey();
      // Where format 1 put it.
      await RedisStore.prototype.write.call(roomy, key, { revision: "1", set: { a: bytes(10) } });
      await roomy.write({ ...key, id: "spread" }, { revision: "1", set: { a: bytes(100) } });
      await roomy.read(key);
      const grow = (size: number) => roomy.write(key, { expect: "1", revision: "2", set: { b: bytes(size) } });
      await expect(grow(2 ** 20 - 109)).rejects.toMatchObject(overQuota);
      await roomy.write({ ...key, id: "borrower" }, { revision: "1", set: { a: bytes(100) } });
      expect(await grow(2 ** 20 - 210)).toBe(true);
    });

    test.skipIf(name === "memory")("a quota that was lowered holds at once", async () => {
      const key = newKey();
      const before = await another(10_000);
      await before.write(key, { revision: "1", set: { a: bytes(5000) } });
      await before.remove(key);
      await expect(store.write(key, { revision: "2", set: { a: bytes(101) } })).rejects.toMatchObject(overQuota);
    });

    test("sets and drops fields, and reads all, some or none of them", async () => {
      const key = newKey();
      expect(await store.read(key)).toBeUndefined();
      await store.write(key, { revision: "1", set: { a: bytes(2, 0), b: bytes(3, 255), empty: bytes(0) } });
      await store.write(key, { expect: "1", revision: "2", set: { c: bytes(1) }, drop: ["a", "absent"] });
      const fields = { b: bytes(3, 255), c: bytes(1), empty: bytes(0) };
      expect(await store.read(key)).toEqual({ revision: "2", fields });
      expect(await store.read(key, { only: [] })).toEqual({ revision: "2", fields: {} });
      expect(await store.read(key, { unless: "1" })).toEqual({ revision: "2", fields });
      expect(await store.read(key, { unless: "2" })).toEqual({ revision: "2", fields: {} });
      expect(await store.read(key, { only: ["c", "a"] })).toEqual({ revision: "2", fields: { c: bytes(1) } });
    });

    test("of writers who expect the same revision, one wins", async () => {
      const key = newKey();
      const race = async (from?: string) => {
        const writes = range(10, (k) =>
          store.write(key, { expect: from, revision: `${from}${k}`, set: { a: bytes(1, k) } }),
        );
        const won = await Promise.all(writes);
        expect(won.filter(Boolean)).toHaveLength(1);
        const found = await store.read(key);
        expect(found?.fields.a[0]).toBe(won.indexOf(true));
        return found?.revision;
      };
      await race(await race());
    });

    test("a write that arrives twice counts once", async () => {
      const key = newKey();
      const change = { revision: "1", set: { a: bytes(60) } };
      expect([await store.write(key, change), await store.write(key, change)]).toEqual([true, true]);
      expect(await store.list(key.owner, "session", 10)).toMatchObject([{ bytes: 60 }]);
    });

    test("a removed record takes no more writes", async () => {
      const key = newKey();
      await store.write(key, { revision: "1", set: { a: bytes(1) } });
      expect([await store.remove(key), await store.remove(key)]).toEqual([true, false]);
      expect(await store.write(key, { expect: "1", revision: "2", set: { a: bytes(1) } })).toBe(false);
      expect(await store.list(key.owner, "session", 10)).toEqual([]);
    });

    test("a record that has moved on is not removed at its earlier revision", async () => {
      const key = newKey();
      await store.write(key, { revision: "1", set: { a: bytes(1) } });
      await store.write(key, { expect: "1", revision: "2", set: { a: bytes(1) } });
      expect([await store.remove(key, "1"), await store.remove(key, "2")]).toEqual([false, true]);
    });

    test("lists one owner's records of one kind, in pages", async () => {
      const { owner } = newKey();
      for (const id of ["b", "a:1", "a", "C"])
        await store.write({ owner, kind: "family", id }, { revision: id, set: { a: bytes(5) } });
      await store.write({ owner, kind: "session", id: "s" }, { revision: "1", set: { a: bytes(1) } });
      const ids = async (limit: number, after?: string) =>
        (await store.list(owner, "family", limit, after)).map(({ id }) => id);
      expect([await ids(2), await ids(5, "a"), await ids(5, "b")]).toEqual([["C", "a"], ["a:1", "b"], []]);
      expect(await store.list(owner, "family", 1)).toEqual([{ id: "C", bytes: 5, expiresAt: undefined }]);
      expect(await store.list("stranger", "family", 5)).toEqual([]);
    });

    test("the quota counts what an owner holds now, and a refused write changes nothing", async () => {
      const key = newKey();
      const other = { ...key, id: "b" };
      await store.write(key, { revision: "1", set: { a: bytes(60) } });
      await expect(store.write(other, { revision: "1", set: { a: bytes(41) } })).rejects.toMatchObject(overQuota);
      await expect(store.write(key, { expect: "1", revision: "2", set: { a: bytes(101) } })).rejects.toMatchObject(
        overQuota,
      );
      expect(await store.read(other)).toBeUndefined();
      expect(await store.write(key, { expect: "1", revision: "2", set: { b: bytes(100) }, drop: ["a"] })).toBe(true);
      expect(await store.write(key, { expect: "2", revision: "3", set: { c: bytes(9) }, ignoresQuota: true })).toBe(
        true,
      );
      expect(await store.write(newKey(), { revision: "1", set: { a: bytes(100) } })).toBe(true);
      await store.remove(key);
      expect(await store.write(other, { revision: "1", set: { a: bytes(100) } })).toBe(true);
    });

    test("an expired record leaves the list and the quota", async () => {
      const key = newKey("job");
      await store.write(key, { revision: "1", set: { a: bytes(100) } });
      await expect.poll(() => store.list(key.owner, "job", 10)).toEqual([]);
      expect(await store.read(key)).toBeUndefined();
      expect(await store.write({ ...key, kind: "family" }, { revision: "1", set: { a: bytes(100) } })).toBe(true);
    });

    test("thousands of expired records leave the quota at once", async () => {
      const { owner } = newKey();
      const brief = (id: string) => store.write({ owner, kind: "base", id }, { revision: "1", set: { a: bytes(0) } });
      await Promise.all(range(2500, (k) => brief(`${k}`)));
      await store.write({ owner, kind: "base", id: "last" }, { revision: "1", set: { a: bytes(100) } });
      await sleep(BRIEF_MS + 50);
      expect(await store.write({ owner, kind: "family", id: "a" }, { revision: "1", set: { a: bytes(100) } })).toBe(
        true,
      );
      expect(await store.list(owner, "base", 10)).toEqual([]);
    });

    test("a record that is kept in use stays listed and charged past its first expiry", async () => {
      const key = newKey("base");
      await store.write(key, { revision: "1", set: { a: bytes(100) } });
      for (let k = 0; k < 12; k++) await sleep(BRIEF_MS / 10).then(() => store.read(key));
      expect(await store.list(key.owner, "base", 10)).toMatchObject([{ bytes: 100 }]);
      await expect(store.write({ ...key, id: "b" }, { revision: "1", set: { a: bytes(1) } })).rejects.toMatchObject(
        overQuota,
      );
    });

    test("a read puts off the expiry", async () => {
      const key = newKey();
      await store.write(key, { revision: "1", set: { a: bytes(1) } });
      const expiry = async () => (await store.list(key.owner, "session", 1))[0].expiresAt;
      const first = await expiry();
      await expect.poll(() => store.read(key).then(expiry)).toBeGreaterThan(first);
    });

    test("counts within a window, and then afresh", async () => {
      const { owner } = newKey();
      await store.count(owner, 3, 600_000);
      expect((await store.count(owner, 4, 600_000)).total).toBe(7);
      await store.count("brief", 100, 1);
      await expect.poll(async () => (await store.count("brief", 0, 1)).total).toBe(0);
    });
  });
}
