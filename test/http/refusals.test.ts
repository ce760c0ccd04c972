// What is refused before any route sees it, and replies that would be too long.
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { beforeAll, expect, test } from "vitest";
import { failureSchema } from "../../src/formats/responses.js";
import { type Api, startApi } from "../support/api.js";
import { range } from "../support/discs.js";

let api: Api;
beforeAll(async () => {
  api = await startApi({ MAX_REPLY_BYTES: "4000" });
  return api.close;
});

test.each([
  ["long headers", `GET /v1/sessions HTTP/1.1\r\nhost: a\r\ncookie: ${"a".repeat(20_000)}`, 431, "too_large"],
  ["a space in the path", "GET /v1/families/my plan HTTP/1.1\r\nhost: a", 400, "malformed_request"],
  [
    "two lengths",
    "POST /v1/solve HTTP/1.1\r\nhost: a\r\ncontent-length: 1\r\ncontent-length: 2",
    400,
    "malformed_request",
  ],
  ["no host", "GET /v1/sessions HTTP/1.1", 400, "malformed_request"],
  ["an unknown expectation", "GET /v1/sessions HTTP/1.1\r\nhost: a\r\nexpect: more", 417, "unsupported"],
])("a request with %s gets problem details", async (_, head, status, code) => {
  const socket = connect(Number(new URL(api.url).port), "127.0.0.1");
  socket.write(`${head}\r\nconnection: close\r\n\r\n`);
  const [headers, body] = (await text(socket)).split("\r\n\r\n");
  expect(headers).toMatch(new RegExp(`^HTTP/1.1 ${status} .*content-type: application/problem\\+json`, "s"));
  expect(failureSchema.parse(JSON.parse(body))).toMatchObject({ status, code });
});

test("any reply past the limit is a 413, and its step is not taken", async () => {
  const thirds = range(600, () => 1 / 3);
  const problem = { c: thirds, lower: thirds, A: [], b: [], cones: [] };
  const path = await api.create("sessions", { problem, options: { fields: [] } });
  for (const request of [
    api.get(`${path}/problem`),
    api.get(`${path}/problem`).accept("application/msgpack"),
    api.get(`${path}/problem`).accept("application/x-lp"),
    api.get(`${path}/ranging`),
    api.post("/v1/sessions", { problem }),
    api.post(`${path}/solve`, { perturbation: { offset: 1 }, options: { fields: ["x"] } }),
  ]) {
    expect((await request.expect(413)).body.detail).toContain("MAX_REPLY_BYTES");
  }
  expect((await api.get("/v1/sessions")).body.items).toHaveLength(1);
  const next = (await api.post(`${path}/solve`, { perturbation: {} })).body;
  expect(next).toMatchObject({ step: 1, objective: expect.closeTo(600 / 9, 9) });
});
