import { beforeAll, beforeEach, expect, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { type Api, startApi } from "../support/api.js";
import { disc, expectDisc, grow, range } from "../support/discs.js";
import { importsOf } from "../support/imports.js";
import { WORKSHOP } from "../support/models.js";
import { problemDetails, type ScriptedProxy, startProxy } from "./scripted-proxy.js";

const apiKey = "a-key-of-sixteen-characters";
const MISHAPS = {
  lost: "lost",
  gateway: { status: 502, body: "<html>" },
  busy: problemDetails(503, { code: "overloaded", detail: "Wait" }),
} as const;

let api: Api;
let proxy: ScriptedProxy;

beforeAll(async () => {
  api = await startApi({ API_KEYS: `test:${apiKey}` });
  proxy = await startProxy(api.url);
  return async () => {
    proxy.close();
    await api.close();
  };
});
beforeEach(() => void proxy.script());

const connect = (settings = {}) => new Client(`${proxy.url}/`, { apiKey, ...settings });

test("typed arrays, infinities and nulls go out, and vectors come back typed", async () => {
  const A = { shape: [3, 2], row: Int32Array.of(1, 2), col: [0, 1], data: Float64Array.of(9, 1, 1).subarray(1) };
  const result = await connect().solve({ ...disc(), A, P: undefined, lower: [null, -Infinity] });
  expectDisc(result, 1);
  expect(result.x).toBeInstanceOf(Float64Array);
  expect(result.x[0]).toBeCloseTo(-0.6, 7);
});

test("a family answers what-ifs, and opens sessions", async () => {
  const client = connect();
  const family = await client.getFamily((await client.createFamily(disc())).id);
  for (const result of [await family.solve(grow), ...(await family.batch([grow, grow]))]) expectDisc(result, 2);
  const session = await family.openSession();
  await family.delete();
  expectDisc((await session.batch([grow, grow]))[1], 3);
  expectDisc(await client.solve(await session.problem()), 3);
  expect((await client.getSession(session.id)).step).toBe(2);
  await expect(family.solve(grow)).rejects.toMatchObject({ name: "HotconeError", code: "not_found" });
});

test("a model file goes as it is, with its options", async () => {
  const family = await connect().createFamily({ format: "mps", content: WORKSHOP }, { id: "shop", fields: ["names"] });
  expect([family.id, family.result.x, family.result.file.rowNames]).toEqual([
    "shop",
    undefined,
    ["SAW", "PAINT", "WOOD"],
  ]);
});

test("steps that are not awaited are taken in order, each with its data as it was", async () => {
  const session = await connect().openSession(disc());
  const b = new Float64Array(3);
  const results = await Promise.all(range(5, (k) => session.solve({ b: b.fill(k + 1, 0, 1) })));
  for (const [k, result] of results.entries()) expectDisc(result, k + 1);
});

test.each([[["lost"]], [["gateway"]], [["busy", "busy"]], [["gateway", "lost", "lost"]]])(
  "after %j a step is taken once",
  async (next) => {
    const session = await connect().openSession(disc());
    proxy.script(...next.map((name) => MISHAPS[name]));
    expectDisc(await session.solve(grow), 2);
    expectDisc(await session.solve(grow), 3);
    expect(session.step).toBe(2);
  },
);

test("the result of another step is never passed off as ours", async () => {
  const client = connect({ retries: 1 });
  const session = await client.openSession(disc());
  await (await client.getSession(session.id)).solve(grow);
  proxy.script(MISHAPS.busy);
  await expect(session.solve({})).rejects.toMatchObject({ code: "step_mismatch", step: 1 });
  await session.refresh();

  proxy.script("lost", "lost");
  await expect(session.solve(grow)).rejects.toMatchObject({ code: "unreachable" });
  proxy.script("lost");
  await expect(session.solve({})).rejects.toMatchObject({ code: "step_mismatch", step: 2 });
  expectDisc(await session.refresh(), 3);
});

test("a refusal carries the API's code and fields", async () => {
  await expect(connect({ apiKey: undefined }).solve(disc())).rejects.toMatchObject({ code: "unauthorized" });
  await expect(connect().solve({ ...disc(), c: [1, NaN] })).rejects.toMatchObject({
    errors: [{ field: "problem.c[1]" }],
  });
});

test("the client loads neither the solver nor the server, and one package", () => {
  expect(importsOf("dist/client/index.js").filter((name) => !/^(dist\/client\/|node:)/.test(name))).toEqual([
    "dist/formats/bytes.js",
    "dist/formats/documents.js",
    "dist/formats/named/intervals.js",
    "msgpackr",
  ]);
});

test("a job reports its progress, and gives its results", async () => {
  const client = connect();
  const family = await client.createFamily(disc());
  const { id } = await family.submitJob(range(40).map((k) => ({ b: [k + 1, 0, 0] })));
  const heard = [];
  const results = await (await client.getJob(id)).wait({ onProgress: (progress) => heard.push(progress) });
  for (const [k, result] of results.entries()) expectDisc(result, k + 1);
  expect([results.length, heard.at(-1)]).toEqual([40, { done: 40, total: 40 }]);
  const [solved] = await (await client.submitJob({ format: "mps", content: WORKSHOP })).wait();
  expect(solved.file?.columnNames).toContain("CHAIRS");
});

test("waiting for a job can be given up, and ends when the job is cancelled", async () => {
  const A = [range(200).fill(0), ...range(200).map((i) => range(200).map((j) => Math.sin(i * j + i * i + j)))];
  const slow = { c: range(200), A, b: A.map((_, i) => Number(i === 0)), cones: [{ type: "soc", dim: 201 }] } as const;
  const job = await connect().submitJob(slow, { method: "dspe" });
  await expect(job.wait({ signal: AbortSignal.timeout(30) })).rejects.toMatchObject({ name: "AbortError" });
  await job.cancel();
  await expect(job.wait()).rejects.toMatchObject({ code: "job_cancelled" });
});

test("a list goes on past a page", async () => {
  const client = connect();
  const ids = range(120).map((k) => `list:${1000 + k}`);
  for (const id of ids) await client.createFamily(disc(), { id });
  const listed = [];
  for await (const { id } of client.listFamilies()) if (id.startsWith("list:")) listed.push(id);
  expect(listed).toEqual(ids);
});

test("an earlier result starts a solve or a session hot", async () => {
  const client = connect();
  const warmStart = await client.solve(disc());
  const { result } = await client.openSession(disc(1.01), { warmStart });
  expect([result.start, (await client.solve(disc(), { warmStart })).start]).toEqual(["hot", "hot"]);
  await expect(client.openSession(disc(), { warmStart: { x: [1], y: [1, 0, 0] } })).rejects.toThrow("warmStart.x");
});

test("a family remembers, and a session has its own id, a what-if, a fork and a conflict", async () => {
  const family = await connect().createFamily(disc(), { remember: 4 });
  const far = await family.solve({ c: [-4, 3] });
  expect((await family.solve({ c: [-4, 3] })).stats.newtonSteps).toBeLessThan(far.stats.newtonSteps / 2);
  const session = await family.openSession({ id: "own", perturbation: grow });
  await expect(connect().openSession(disc(), { id: "own" })).rejects.toMatchObject({ code: "session_exists" });
  const [, whatIf, fork] = await Promise.all([session.solve(grow), session.whatIf(grow), session.fork({ id: "fork" })]);
  expectDisc(whatIf, 4);
  expectDisc(await fork.solve({ b: [1, 0, 0], c: [-4, 3] }, { warmStart: far }), 1);
  expect([session.step, fork.id, fork.step]).toEqual([1, "fork", 1]);
  expect(fork.result.stats.newtonSteps).toBeLessThan(far.stats.newtonSteps / 2);
  await session.solve({ lower: [9, null] });
  expect(await session.conflict()).toEqual({ rows: ["R0"], lower: ["C0"], upper: [], isIrreducible: true });
});

test("a session with its own id is opened once, though its answer is lost", async () => {
  proxy.script("lost");
  expect((await connect().openSession(disc(), { id: "lost" })).id).toBe("lost");
});

test("request ids go out and come back", async () => {
  const traceparent = `00-${"a".repeat(32)}-${"b".repeat(16)}-01`;
  const seen = proxy.script(MISHAPS.busy);
  const session = await connect().openSession(disc(), { requestId: "order-1", traceparent });
  expect(seen).toMatchObject(range(2, () => ({ "x-request-id": "order-1", traceparent })));
  expect(session.result.requestId).toBe("order-1");
  expect((await session.batch([grow]))[0].requestId).toMatch(/^[\da-f-]{36}$/);
  await expect(session.ranging({ requestId: "order-2" })).rejects.toMatchObject({ status: 422, requestId: "order-2" });
  await expect(session.solve(grow, { requestId: "two words" })).rejects.toThrow(TypeError);
});

test.each([undefined, 60_000])("a signal ends a call at any stage, with a timeout of %s", async (timeoutMs) => {
  const session = await connect({ timeoutMs }).openSession(disc());
  const reason = new Error("No longer wanted");
  const [underWay, waiting, pausing] = range(3, () => new AbortController());
  const seen = proxy.script("silent", { ...MISHAPS.busy, headers: { ...MISHAPS.busy.headers, "retry-after": "50" } });
  const [first, second, third] = [underWay, waiting, pausing].map(({ signal }) =>
    session.solve(grow, { signal }).catch((error) => error),
  );
  await expect.poll(() => seen.length).toBe(1);
  waiting.abort(reason);
  expect(await second).toBe(reason);
  underWay.abort(reason);
  expect(await first).toBe(reason);
  await expect.poll(() => seen.length).toBe(2);
  pausing.abort(reason);
  expect(await third).toBe(reason);
  await expect(session.delete({ signal: pausing.signal })).rejects.toBe(reason);
  expect((await session.solve(grow)).step).toBe(1);
  expect(seen).toHaveLength(3);
});
