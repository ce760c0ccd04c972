import { unpack } from "msgpackr";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/formats/limits.js";
import { encodeLongReply } from "../../src/formats/long-reply.js";
import { encodeReply, encodeResults, joinItems } from "../../src/formats/reply.js";
import { range } from "../support/discs.js";

const DECODERS = [
  ["application/json", (bytes) => JSON.parse(Buffer.from(bytes).toString())],
  ["application/msgpack", (bytes) => unpack(bytes)],
] as const;

test.each(DECODERS)("runs of results that were encoded apart join into one %s reply", (encoding, decode) => {
  const results = range(20, (k) => ({ k }));
  const pieces = results.map((result) => encodeReply(result, encoding));
  const runs = [joinItems(pieces.slice(0, 1), encoding), joinItems(pieces.slice(1), encoding)];
  expect(decode(encodeResults(runs, 20, encoding, { id: "a" }))).toStrictEqual({ id: "a", results });
  expect(decode(encodeResults([], 0, encoding))).toStrictEqual({ results: [] });
});

test("in MessagePack a vector is its raw bytes, and an undefined field is left out", () => {
  const x = new Float64Array([9, 0.1, -Infinity]).subarray(1);
  const reply = encodeReply({ x, y: undefined }, "application/msgpack");
  expect(Buffer.from(reply).toString("hex")).toBe("81a178c4109a9999999999b93f000000000000f0ff");
});

test("a long reply is the same JSON as any other, and stops soon after its limit", () => {
  const data = new Float64Array(100_000).map((_, k) => (k % 999 ? k / 7 : Infinity));
  const value = { no: undefined, A: { index: Int32Array.of(1, 2), data }, rows: [data.subarray(0, 0), data], a: "b" };
  const encode = (replyBytes: number) => encodeLongReply(value, "application/json", { ...DEFAULT_LIMITS, replyBytes });
  expect(Buffer.compare(encode(1e8), encodeReply(value, "application/json"))).toBe(0);
  expect(() => encode(200_000)).toThrow(/has 2\d{5} bytes or more.*MAX_REPLY_BYTES/);
});
