import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { RateLimiter } from "../../src/http/rate-limit.js";
import { MemoryCounter } from "../../src/store/memory.js";
import { type Api, clientOf, startApi } from "../support/api.js";
import { disc, endlessBatch, grow, heavyDisc, range } from "../support/discs.js";
import { cleanUp, hasRedis, startRedis } from "../support/processes.js";

const [OLD, NEW, OTHER] = ["old", "new", "other"].map((word) => `${word}-0123456789abcdef`);
const API_KEYS = `ours:${OLD}, ours:${NEW}, theirs:${OTHER}`;

afterAll(cleanUp);

async function start(env) {
  const api = await startApi(env);
  onTestFinished(api.close);
  return api;
}

describe("keys", () => {
  let api: Api;
  beforeAll(async () => {
    api = await startApi({ API_KEYS });
    return api.close;
  });

  test("all but health and the reference needs one, and none is logged", async () => {
    for (const key of [undefined, "wrong", OLD.slice(0, -1), `${OLD}0`]) {
      const client = clientOf(api.url, key);
      await client.post("/v1/solve", { problem: disc() }).expect(401).expect("www-authenticate", "Bearer");
      await client.get("/metrics").expect(401);
    }
    for (const path of ["/health/live", "/health/ready", "/openapi.json", "/openapi-plain.json"])
      await api.get(path).expect(200);
    await clientOf(api.url, OLD).get("/metrics").expect(200);
    expect(api.logLines.join("")).not.toContain("0123456789");
  });

  test("a name sees only its own, with any of its keys", async () => {
    const [old, renewed, other] = [OLD, NEW, OTHER].map((key) => clientOf(api.url, key));
    for (const collection of ["families", "sessions", "jobs"]) {
      const path = await old.create(collection, { problem: disc(), ...(collection === "families" && { id: "mine" }) });
      await other.get(path).expect(404);
      await other.delete(path).expect(404);
      await other.post(`${path}/solve`, { perturbation: {} }).expect(404);
      await renewed.get(path).expect(200);
    }
    expect((await other.get("/v1/sessions")).body.items).toEqual([]);
    await other.post("/v1/sessions", { family: "mine" }).expect(404);
    await other.post("/v1/families", { id: "mine", problem: disc(2) }).expect(201);
  });
});

describe("the rate limit and the quota", () => {
  test.skipIf(!hasRedis)("hold across replicas, for each name", async () => {
    const env = {
      API_KEYS,
      REDIS_URL: (await startRedis()).url,
      RATE_LIMIT_PER_MINUTE: "20",
      STORAGE_QUOTA_BYTES: "3000",
    };
    const replicas = [await start(env), await start(env)];
    const open = (k: number, key: string) =>
      clientOf(replicas[k % 2].url, key).post("/v1/sessions", { problem: disc() });
    const replies = await Promise.all(range(30, (k) => open(k, OLD)));
    const having = (status: number) => replies.filter((reply) => reply.status === status);
    expect(having(429)).toHaveLength(10);
    expect(Number(having(429)[0].headers["retry-after"])).toBeGreaterThan(0);
    expect(having(413)[0].body.code).toBe("quota_exceeded");
    const held = await replicas[0].service.store.list("ours", "session", 100);
    expect(held).toHaveLength(having(201).length);
    expect(held.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThanOrEqual(3000);
    await open(0, OTHER).expect(201);
  });

  const admitted = async (limiters: RateLimiter[], requests: number) =>
    (await Promise.all(range(requests, (k) => limiters[k % limiters.length].admit("a")))).filter((ms) => ms === 0)
      .length;

  test("leases in blocks add up to the limit exactly", async () => {
    const shared = new MemoryCounter();
    expect(
      await admitted(
        range(3, () => new RateLimiter(1234, shared)),
        3000,
      ),
    ).toBe(1234);
  });

  test("without the shared counter, a replica counts for itself", async () => {
    expect(await admitted([new RateLimiter(10, { count: () => Promise.reject(new Error("away")) })], 30)).toBe(10);
  });
});

describe("limits", () => {
  let api: Api;
  let family: string;
  beforeAll(async () => {
    const limits = { MAX_BODY_BYTES: "2000", MAX_BATCH: "20", MAX_REPLY_BYTES: "5000", MAX_NONZEROS: "3" };
    api = await startApi({ ...limits, MAX_PENDING_REQUESTS: "2", MAX_PENDING_BYTES: "2000" });
    const A = { shape: [3, 2], row: [1, 2], col: [0, 1], data: [1, 1] };
    family = await api.create("families", { problem: { ...disc(), A } });
    return api.close;
  });

  /** A request whose body has begun and does not end. */
  function stall(bytes: number) {
    const stalled = request(`${api.url}/v1/solve`, { method: "POST", headers: { "content-type": "application/json" } });
    stalled.on("error", () => {}).write(" ".repeat(bytes));
    return stalled;
  }

  const widen = { A: { set: { row: [0, 0], col: [0, 1], data: [0.1, 0.1] } } };
  test.each([
    ["MAX_BODY_BYTES", () => api.postBytes("/v1/solve", Buffer.alloc(2001, " "))],
    ["MAX_BODY_BYTES", () => api.postBytes("/v1/solve", gzipSync(Buffer.alloc(1e6, " ")))],
    ["MAX_BATCH", () => api.post(`${family}/batch`, { perturbations: range(21, () => ({})) })],
    ["MAX_REPLY_BYTES", () => api.post(`${family}/batch`, { perturbations: range(20, () => grow) })],
    ["MAX_NONZEROS", () => api.post(`${family}/solve`, { perturbation: widen })],
    ["MAX_REQUEST_SECONDS", () => api.post(`${family}/solve`, { perturbation: {}, options: { timeLimitMs: 1e9 } })],
  ])("a request past %s is refused by that name", async (setting, send) => {
    expect((await send().expect(413)).body.detail).toContain(setting);
  });

  test("a body of undeclared length is cut off at the limit", async () => {
    const stalled = stall(2001);
    expect((await new Promise((resolve) => stalled.on("response", resolve))).statusCode).toBe(413);
    stalled.destroy();
  });

  test.each([
    ["MAX_PENDING_REQUESTS", [1, 1]],
    ["MAX_PENDING_BYTES", [1999]],
  ])("past %s, requests are shed until there is room", async (setting, sizes) => {
    const stalled = sizes.map(stall);
    await expect.poll(() => api.metric("hotcone_pending_requests")).toBe(sizes.length);
    const send = () => api.post(`${family}/solve`, { perturbation: {} });
    expect((await send().expect(503).expect("retry-after", "1")).body.detail).toContain(setting);
    for (const one of stalled) one.destroy();
    await expect.poll(async () => (await send()).status).toBe(200);
  });

  test("a request that runs too long is stopped, and stores nothing", async () => {
    const hasty = await start({ MAX_REQUEST_SECONDS: "1", MAX_BATCH: "50000" });
    const path = await hasty.create("sessions", { problem: heavyDisc() });
    expect((await hasty.post(`${path}/batch`, endlessBatch(50_000)).expect(413)).body.code).toBe("too_slow");
    expect((await hasty.get(path)).body.step).toBe(0);
  });
});
