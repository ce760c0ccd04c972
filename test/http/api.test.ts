import { gzipSync } from "node:zlib";
import { pack, unpack } from "msgpackr";
import { beforeAll, expect, test } from "vitest";
import { failureSchema } from "../../src/formats/responses.js";
import { type Api, startApi } from "../support/api.js";
import { disc, expectDisc, grow } from "../support/discs.js";

const MSGPACK = "application/msgpack";

let api: Api;
beforeAll(async () => {
  api = await startApi();
  return api.close;
});

test("MessagePack goes in and out with raw vectors", async () => {
  const body = gzipSync(pack({ problem: { ...disc(), b: new Float64Array([5, 0, 0]) } }));
  const request = api.postBytes("/v1/solve", body, MSGPACK).set("content-encoding", "gzip");
  const result = unpack((await request.accept(MSGPACK).responseType("blob").expect("content-type", MSGPACK)).body);
  expectDisc(result, 5);
  expect(result.x).toHaveLength(16);
  expect(result.x.readDoubleLE(8)).toBeCloseTo(-4, 3);
});

test.each([
  ["*/*", /json/],
  ["text/html", /json/],
  [`application/json, ${MSGPACK};q=0.5`, /json/],
  [`${MSGPACK};q=0`, /json/],
  [`application/json;q=0.9, ${MSGPACK}`, /msgpack/],
  [`application/json; charset=utf-8, ${MSGPACK}`, /json/],
  [`${MSGPACK}, application/json`, /msgpack/],
  [`*/*, ${MSGPACK}`, /msgpack/],
  [`${MSGPACK};q=0.5, application/*`, /json/],
  ["application/json;q=0.9, */*", /json/],
])("Accept: %s picks %s", async (accept, type) => {
  expect((await api.get("/v1/families").accept(accept)).headers["content-type"]).toMatch(type);
});

test.each([
  [`application/json, ${MSGPACK}, application/x-cbf, application/x-lp`, /json/],
  ["application/x-mps, application/x-lp, application/json", /x-mps/],
  ["*/*, application/x-lp", /x-lp/],
  [`application/json;q=0.9, ${MSGPACK};q=0.5, */*`, /json/],
])("for a problem, Accept: %s picks %s", async (accept, type) => {
  const path = await api.create("sessions", { problem: disc() });
  expect((await api.get(`${path}/problem`).accept(accept)).headers["content-type"]).toMatch(type);
});

test("a warm start is used", async () => {
  const { x, y } = (await api.post("/v1/solve", { problem: disc() })).body;
  const { body } = await api.post("/v1/solve", { problem: disc(1.01), warmStart: { x, y } });
  expectDisc(body, 1.01);
  expect(body.start).not.toBe("cold");
});

const solve = (more: object) => api.post("/v1/solve", { problem: disc(), ...more });

test.each([
  [400, /^body: must be an object/, () => api.post("/v1/solve", [])],
  [400, /not JSON/, () => api.post("/v1/solve", "")],
  [400, /^options: has the unknown field "tolerence"/, () => solve({ options: { tolerence: 1 } })],
  [400, /^options\.tolerance: must be at least 1e-13/, () => solve({ options: { tolerance: 0 } })],
  [400, /^warmStart\.y: has 1 entries/, () => solve({ warmStart: { x: [0, 0], y: [0] } })],
  [400, /^warmStart\.x\[0\]: must be finite/, () => solve({ warmStart: { x: ["Infinity", 0], y: [0, 0, 0] } })],
  [400, /^problem\.b\[0\]/, () => solve({ problem: { ...disc(), b: ["Infinity", 0, 0] } })],
  [400, /either problem or family/, () => api.post("/v1/sessions", { problem: disc(), family: "a" })],
  [400, /^id: must be 1 to 128/, () => api.post("/v1/families", { id: "a}:{b", problem: disc() })],
  [400, /Put options in the body/, () => api.post("/v1/solve?method=ipm", { problem: disc() })],
  [400, /^limit: must be at most 1000/, () => api.get("/v1/sessions?limit=1001")],
  [400, /offset/, () => api.get("/v1/sessions?offset=1")],
  [400, /url/i, () => api.get("/v1/sessions/%zz")],
  [404, /no session "absent"/, () => api.get("/v1/sessions/absent")],
  [404, /Nothing can have the id "<b>\\n"/, () => api.get("/v1/sessions/%3Cb%3E%0A")],
  [404, /no route/, () => api.post("/v2/solve", {})],
  [405, /takes POST/, () => api.get("/v1/solve")],
  [415, /application\/json/, () => api.postBytes("/v1/solve", Buffer.from("a=1"), "form")],
  [415, /gzip/, () => solve({}).set("content-encoding", "br")],
])("%i: %s", async (status, detail, send) => {
  const { body } = await send().expect(status).expect("content-type", "application/problem+json");
  expect(failureSchema.strict().parse(body)).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

test("each request makes one log line, with its id and no problem data", async () => {
  await solve({ problem: disc(12_345.678) })
    .set("x-request-id", "trace-1")
    .expect("x-request-id", "trace-1");
  const { headers } = await api.post("/v1/solve", "[12345.678,]").set("x-request-id", "not plain");
  const linesOf = (id: string) => api.logLines.map((line) => JSON.parse(line)).filter(({ reqId }) => reqId === id);
  await expect.poll(() => linesOf("trace-1")).toMatchObject([{ method: "POST", path: "/v1/solve", status: 200 }]);
  await expect.poll(() => linesOf(headers["x-request-id"])).toMatchObject([{ status: 400, code: "malformed_request" }]);
  expect(api.logLines.join("")).not.toMatch(/12345\.678|not plain/);
});

test("metrics count solves, requests and the cache", async () => {
  const solves = () => api.metric("hotcone_solves_total{");
  const before = await solves();
  const path = await api.create("sessions", { problem: disc() });
  await api.post(`${path}/batch`, { perturbations: [grow, grow, grow] });
  expect(await solves()).toBe(before + 4);
  expect(await api.metric("hotcone_cache_bytes")).toBeGreaterThan(0);
  const { text } = await api.get("/metrics");
  expect(text).toMatch(/^hotcone_solves_total\{method="\w+",start="hot",status="optimal"\} \d/m);
  expect(text).toContain('hotcone_request_seconds_count{method="POST",route="/v1/sessions/:id/batch",code="200"} 1');
  expect(text).toContain('hotcone_cache_lookups_total{outcome="hit"} 1');
});
