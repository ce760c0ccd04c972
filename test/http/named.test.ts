import { beforeAll, expect, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { rangingSchema } from "../../src/formats/responses.js";
import { type Api, startApi } from "../support/api.js";
import { near, WORKSHOP_LP } from "../support/models.js";

let api: Api;
beforeAll(async () => {
  // The cache holds one record at most, so the others are read back from the store.
  api = await startApi({ CACHE_BYTES: "1" });
  return api.close;
});

const content = WORKSHOP_LP.replace("saw", "__proto__")
  .replaceAll("chairs", "constructor")
  .replaceAll("desks", "toJSON");
const moreSaw = JSON.parse('{"named": {"rhs": {"__proto__": 130}, "cost": {"constructor": 30}}}');
const postFile = async (route: string, text = content) =>
  (await api.postBytes(`/v1/${route}?fields=named`, Buffer.from(text), "application/x-lp").expect(201)).headers
    .location;

function expectMoreSaw({ named: { rows, columns } }) {
  expect(Object.entries(rows)[0]).toEqual(["__proto__", { activity: near(130), dual: near(50 / 3) }]);
  expect(Object.entries(columns)[0]).toEqual(["constructor", { value: near(10), reducedCost: 0 }]);
}

test("any name is text in JSON, in a step and when the session is shown", async () => {
  const path = await postFile("sessions");
  expectMoreSaw((await api.post(`${path}/solve`, JSON.stringify({ perturbation: moreSaw })).expect(200)).body);
  expectMoreSaw((await api.get(path)).body.result);
  expect(rangingSchema.parse((await api.get(`${path}/ranging`)).body).rows.wood.rhs).toEqual({
    lower: near(330),
    upper: "Infinity",
  });
});

test("and in MessagePack, through batches, jobs, ranging and files", async () => {
  const client = new Client(api.url);
  const family = await client.createFamily({ format: "lp", content }, { fields: ["named"] });
  const session = await family.openSession();
  const results = [
    await session.solve(moreSaw),
    await family.batch(new Array(300).fill(moreSaw)),
    await (await family.submitJob([moreSaw])).wait(),
  ];
  for (const result of results.flat()) expectMoreSaw(result);
  const { rows } = await session.ranging();
  expect([Object.entries(rows)[0][1].rhs, rows.wood.rhs.upper]).toEqual([
    { lower: near(70), upper: near(160) },
    Infinity,
  ]);
  for (const format of ["lp", "mps"] as const) {
    expectMoreSaw(await client.solve({ format, content: await session.problemFile(format) }, { fields: ["named"] }));
  }
});

test("changes by name outlive the log of a session that has grown", async () => {
  const session = await new Client(api.url).openSession({ format: "lp", content }, { fields: ["named"] });
  await session.solve({ remove: { rows: ["orders"] }, ...moreSaw });
  await postFile("sessions");
  expectMoreSaw(await session.refresh());
  expectMoreSaw(await session.solve({}));
});

test("brackets in names do not count as nesting", async () => {
  const names = Array.from({ length: 40 }, (_, j) => `x{${j}`);
  const path = await postFile("families", `min\n ${names.join(" + ")}\nst\nend`);
  const lower = Object.fromEntries(names.map((name) => [name, 1]));
  expect((await api.post(`${path}/solve`, { perturbation: { named: { lower } } })).body.objective).toBe(40);
});

test.each([
  ["application/x-mps", "application/x-mps"],
  ["application/json;q=0.5, application/x-lp", "application/x-lp"],
  ["application/json, application/x-cbf;q=0.5", "application/json"],
  ["*/*", "application/json"],
])("Accept: %s gives %s", async (accept, type) => {
  const path = await postFile("families");
  expect((await api.get(`${path}/problem`).accept(accept).expect(200)).type).toBe(type);
});

const RANGED = {
  lp: "Minimize\n o: x\nSubject To\n idle: x >= -9e30\n r: 1.7 <= x <= 2\nBounds\n x free\nEnd\n",
  mps: "ROWS\n N o\n G idle\n L r\nCOLUMNS\n x o 1 r 1\nRHS\n b r 1e12\nRANGES\n b r 0.3\nBOUNDS\n FR b x\nENDATA\n",
};

test.each([
  ["lp", {}, 1.7],
  ["mps", {}, 1.7],
  ["mps", { remove: { rows: ["idle"] } }, 1.7],
  ["lp", { b: { add: { index: [2], data: [0.4] } } }, 1.3],
  ["lp", { remove: { rows: ["idle"] }, b: { add: { index: [1], data: [0.4] } } }, 1.3],
] as const)("a range from %s keeps its width, after %j and a vast right-hand side", async (format, first, least) => {
  const client = new Client(api.url);
  const session = await client.openSession({ format, content: RANGED[format] });
  await session.solve(first);
  for (const r of [1e12, 1e17]) {
    await session.solve({ named: { rhs: { r } } });
    const written = Number(/RNG +r +(\S+)/.exec(await session.problemFile("mps"))[1]);
    expect(written).toBeCloseTo(2 - least, 12);
    expect((await session.solve({ named: { rhs: { r: 2 } } })).objective).toBeCloseTo(least, 12);
  }
});
