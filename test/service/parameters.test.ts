// Problems that declare names, in families, sessions and jobs.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Client } from "../../src/client/index.js";
import { familySchema, resultSchema, sensitivitySchema } from "../../src/formats/responses.js";
import { type Api, STORES, startApi } from "../support/api.js";
import { range } from "../support/discs.js";
import { near } from "../support/models.js";
import { NAMED_DISC, TRANSPORT } from "../support/parametric.js";
import { cleanUp } from "../support/processes.js";

afterAll(cleanUp);

const scalars = (count: number) =>
  Object.fromEntries(
    range(count, (k) => [`p${k}`, { shape: [], value: 1, into: { offset: { from: [0], data: [1] } } }]),
  );

describe.each(STORES)("in $store", ({ isMissing, open }) => {
  describe.skipIf(isMissing)("a problem with names", () => {
    let api: Api;
    beforeAll(async () => {
      // The cache holds one record at most, so the others are read back from the store.
      api = await startApi({ ...(await open()), CACHE_BYTES: "1", MAX_NONZEROS: "20000", MAX_REPLY_BYTES: "3000000" });
      return api.close;
    });
    const evict = () => api.create("sessions", { problem: NAMED_DISC });

    test("shows its shapes, and answers as the schemas say", async () => {
      const path = await api.create("families", { problem: TRANSPORT });
      const { body } = await api.get(path);
      expect(familySchema.parse(body)).toEqual(body);
      expect([body.parameters, body.variables, body.constraints]).toEqual([
        { freight: { shape: [2, 2] }, demand: { shape: [2], min: 0 } },
        { ship: { shape: [2, 2] } },
        { supply: { shape: [2] }, served: { shape: [2] } },
      ]);
      const result = (await api.post(`${path}/solve`, { perturbation: { parameters: { demand: [5, 4] } } })).body;
      expect(resultSchema.parse(result).variables.ship[0]).toEqual([near(5), near(1)]);
      const rates = (await api.post(`${path}/sensitivity`, { direction: { parameters: { demand: [1, 0] } } })).body;
      expect(sensitivitySchema.parse(rates).dVariables.ship[0]).toEqual([near(1), near(0)]);
    });

    test("is the same family in any order of its names, and another with other values or names", async () => {
      const { freight, demand } = TRANSPORT.parameters;
      const post = (fields) => api.post("/v1/families", { id: "same", problem: { ...TRANSPORT, ...fields } });
      await post({}).expect(201);
      await post({ parameters: { demand, freight: { ...freight, value: [2, 5, 4, 3] } } }).expect(200);
      await post((await api.get("/v1/families/same/problem")).body).expect(200);
      await post({ parameters: { freight, demand: { ...demand, value: [4, 3] } } }).expect(409);
      await post({ parameters: { freight, need: demand } }).expect(409);
      await post({ variables: {} }).expect(409);
    });

    test("keeps any name as text, in steps, batches, jobs and its problem", async () => {
      const text = JSON.stringify(NAMED_DISC)
        .replace("radius", "__proto__")
        .replace("point", "constructor")
        .replace("reach", "__proto__");
      const family = await new Client(api.url).createFamily(JSON.parse(text), { remember: 4 });
      const wider = JSON.parse('{"parameters": {"__proto__": 2}}');
      const session = await family.openSession({ perturbation: wider });
      await evict();
      const results = [
        await session.solve({}),
        await (await session.fork()).refresh(),
        await family.batch(new Array(300).fill(wider)),
        await (await family.submitJob([wider])).wait(),
        await new Client(api.url).solve(await session.problem()),
        (await api.post("/v1/solve", `{"problem": ${(await api.get(`/v1/sessions/${session.id}/problem`)).text}}`))
          .body,
      ];
      for (const { variables, duals } of results.flat())
        expect([variables.constructor[0], Object.entries(duals)]).toEqual([near(-1.2), [["__proto__", near(5)]]]);
      expect(Object.keys(session.parameters)).toEqual(["price", "__proto__"]);
    });

    test("keeps its names and values while rows come and go", async () => {
      const session = await new Client(api.url).openSession(TRANSPORT);
      const rows = { A: [[-1, 0, 0, 0]], b: [9], cones: [{ type: "nonneg", dim: 1 }] };
      for (const names of [undefined, ["road"], undefined])
        await session.solve({ append: { rows: { ...rows, names } } });
      await session.solve({ remove: { rows: ["supply[0]"] }, parameters: { demand: [7, 4] } });
      await evict();
      expect(Object.keys((await session.refresh()).duals)).toEqual(["supply", "served", "road"]);
      expect(session.constraints.road).toEqual({ shape: [] });
      expect((await session.solve({ named: { rhs: { road: -6 } } })).objective).toEqual(near(32));
      expect((await session.problem()).constraints).toMatchObject({
        supply: { index: [-1, 0], sign: -1 },
        road: { index: [4] },
      });
    });

    test("may have ten thousand parameters", async () => {
      const path = await api.create("sessions", {
        problem: { c: [], A: [], b: [], cones: [], parameters: scalars(10_000) },
      });
      await evict();
      expect((await api.post(`${path}/solve`, { perturbation: { parameters: { p9999: 3 } } })).body.objective).toBe(
        10_002,
      );
    });

    const many = range(20_001, () => 0);
    const grid = {
      row: range(19_999, (k) => k % 200),
      col: range(19_999, (k) => Math.floor(k / 200)),
      from: many.slice(2),
      data: range(19_999, () => 1),
    };
    const wide = {
      c: range(200, () => 0),
      A: { shape: [200, 200], row: [0, 1], col: [199, 199], data: [1, 1] },
      b: range(200, () => 0),
      cones: [{ type: "nonneg", dim: 200 }],
    };
    test.each([
      [{ parameters: scalars(10_001) }, "parameters: has 10001 names"],
      [
        { parameters: { p: { shape: [], value: 1, into: { offset: { from: many, data: many } } } } },
        "20001 terms in all",
      ],
      [{ parameters: { p: { shape: [20_001], value: many, into: {} } } }, "parameters: has 20002 entries"],
      [{ variables: { v: { shape: [1e12, 0], index: [] } } }, "variables: has 1000000000001 entries"],
      [{ ...wide, parameters: { p: { shape: [], value: 1, into: { A: grid } } } }, "A: has 20001 entries"],
      [{ variables: { ["v".repeat(9999)]: { shape: [400], index: many.slice(0, 400) } } }, "bytes of names"],
    ])("is held to the limits, case %#", async (fields, message) => {
      const { body } = await api.post("/v1/families", { problem: { ...NAMED_DISC, ...fields } }).expect(413);
      expect(body.detail).toContain(message);
    });

    test("counts its variables towards the size of a reply", async () => {
      const path = await api.create("families", {
        problem: { ...NAMED_DISC, variables: { v: { shape: [9000], index: many.slice(0, 9000) } } },
      });
      const perturbations = range(20, () => ({}));
      await api.post(`${path}/batch`, { perturbations }).expect(413);
      await api.post(`${path}/batch`, { perturbations, options: { fields: ["x"] } }).expect(200);
    });

    test("has a job refused when it is posted, by the name of the value", async () => {
      const wear = { shape: [], value: 1, into: { P: { row: [0], col: [0], from: [0], data: [1] } } };
      await api.create("families", { id: "worn", problem: { ...NAMED_DISC, parameters: { wear } } });
      const perturbations = [1, -1].map((value) => ({ parameters: { wear: value } }));
      const { body } = await api.post("/v1/jobs", { family: "worn", perturbations }).expect(422);
      expect(body.errors[0].field).toBe("perturbations[1].parameters.wear");
    });
  });
});
