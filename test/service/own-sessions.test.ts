// Sessions that fit a caller's own records: ids, first data, what-ifs, forks, warm starts and conflicts.
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Api, clientOf, STORES, startApi } from "../support/api.js";
import { hotcone } from "../support/command.js";
import { customersOf } from "../support/customers.js";
import { disc, expectDisc, grow, radius, range } from "../support/discs.js";
import { WORKSHOP_LP } from "../support/models.js";
import { cleanUp } from "../support/processes.js";

afterAll(cleanUp);

const [ANN, BOB] = ["ann-0123456789abcdef", "bob-0123456789abcdef"];

describe.each(STORES)("in $store", ({ isMissing, open }) => {
  describe.skipIf(isMissing)("a session", () => {
    let service: Api;
    let api: ReturnType<typeof clientOf>;
    let env: { REDIS_URL?: string };
    beforeAll(async () => {
      env = await open();
      service = await startApi({ ...env, API_KEYS: `ann:${ANN},bob:${BOB}` });
      api = clientOf(service.url, ANN);
      await api.create("families", { id: "disc", problem: disc() });
      return service.close;
    });

    const step = async (path: string, body: object = { perturbation: grow }) =>
      (await api.post(`${path}/solve`, body)).body;

    test("has its caller's id, which only one of many can take, and which another owner does not see", async () => {
      const replies = await Promise.all(
        range(6, (k) => api.post("/v1/sessions", { id: "c:7", family: "disc", perturbation: radius(k + 2) })),
      );
      const winner = replies.findIndex(({ status }) => status === 201);
      expect(replies.filter(({ body }) => body.code === "session_exists")).toHaveLength(5);
      expect(replies[winner]).toMatchObject({ headers: { location: "/v1/sessions/c:7" }, body: { step: 0 } });
      expectDisc(await step("/v1/sessions/c:7"), winner + 3);

      const other = clientOf(service.url, BOB);
      await other.post("/v1/sessions", { session: "c:7" }).expect(404);
      await other.post("/v1/sessions", { id: "c:7", problem: disc() }).expect(201);
      await api.post("/v1/sessions", { id: "{bob}", family: "disc" }).expect(400);
    });

    test("with its id, only the same request under the same Idempotency-Key is a repeat", async () => {
      const make = (key: string, r: number) =>
        api.post("/v1/sessions", { id: "once", problem: disc(r) }).set("idempotency-key", key);
      const statuses = [await make("a", 1), await make("a", 1), await make("b", 1), await make("a", 2)];
      expect(statuses.map(({ status }) => status)).toEqual([201, 201, 409, 409]);
    });

    test("an id that is used again names the new session alone", async () => {
      for (const r of [1, 10]) {
        const path = await api.create("sessions", { id: "again", problem: disc(r) });
        expectDisc(await step(path), r + 1);
        await api.delete(path).expect(204);
      }
    });

    test("a bad first perturbation is named, and makes nothing", async () => {
      const { body } = await api.post("/v1/sessions", { id: "bad", family: "disc", perturbation: { b: [1] } });
      expect(body.errors[0].field).toBe("perturbation.b");
      await api.get("/v1/sessions/bad").expect(404);
      await api.post("/v1/sessions", { family: "disc", session: "again" }).expect(400);
    });

    test("a what-if leaves it as it is, and a fork goes its own way", async () => {
      const path = await api.create("sessions", { problem: disc(), options: { fields: ["x"] } });
      await step(path);
      const whatIf = (await api.post(`${path}/what-if`, { perturbation: grow })).body;
      expectDisc(whatIf, 3);
      expect(whatIf).not.toHaveProperty("step");
      const fork = (await api.post("/v1/sessions", { session: path.split("/").at(-1), perturbation: grow })).body;
      expect(fork).toMatchObject({ step: 0, options: { fields: ["x"] }, result: { start: "hot" } });
      expectDisc(await step(`/v1/sessions/${fork.id}`), 4);
      expect(await step(path, { perturbation: {}, expectStep: 1 })).toMatchObject({
        objective: expect.closeTo(-10, 6),
      });
    });

    const { problem, later } = customersOf(1, 1);
    const [far] = later;

    test("every solve takes a warm start, of the right size", async () => {
      const family = await api.create("families", { id: "plan", problem });
      const { x, y, z, stats } = await step(family, { perturbation: far });
      const there = { ...problem, ...far };
      const session = () => api.create("sessions", { family: "plan" });
      for (const [path, body] of [
        ["/v1/families", { problem: there }],
        ["/v1/sessions", { family: "plan", perturbation: far }],
        ["/v1/jobs", { problem: there }],
        [`${family}/solve`, { perturbation: far }],
        [`${family}/batch`, { perturbations: [far] }],
        [`${await session()}/solve`, { perturbation: far }],
        [`${await session()}/what-if`, { perturbation: far }],
        [`${await session()}/batch`, { perturbations: [far] }],
      ] as const) {
        const refusal = await api.post(path, { ...body, warmStart: { x: [0], y } });
        expect(refusal.body.errors[0].field).toBe("warmStart.x");
        let reply = (await api.post(path, { ...body, warmStart: { x, y, z } })).body;
        while (reply.state && !reply.results) reply = (await api.get(`/v1/jobs/${reply.id}`)).body;
        expect((reply.results?.[0] ?? reply.result ?? reply).stats.pivots, path).toBeLessThan(stats.pivots / 10);
      }
    });

    test("progress at a limit is stored, so a fork finishes sooner", async () => {
      const [whole, stopped] = await Promise.all(range(2, () => api.create("sessions", { problem })));
      const { stats, objective } = await step(whole, { perturbation: far });
      const maxIterations = Math.floor(0.7 * stats.pivots);
      expect((await step(stopped, { perturbation: far, options: { maxIterations } })).status).toBe("iteration_limit");
      const { result } = (await api.post("/v1/sessions", { session: stopped.split("/").at(-1) })).body;
      expect(result.objective).toBeCloseTo(objective, 4);
      expect(result.stats.pivots).toBeLessThan(maxIterations);
    });

    test("its conflict has the names that the command line gives", async () => {
      const made = await api.postBytes("/v1/sessions?id=shop", Buffer.from(WORKSHOP_LP), "application/x-lp");
      const path = made.headers.location;
      expect((await api.get(`${path}/conflict`)).body).toMatchObject({ status: 422, detail: /optimal/ });
      await step(path, { perturbation: { named: { lower: { tables: 1000 }, upper: { tables: null } } } });
      const { rows, lower, upper, isIrreducible } = (await api.get(`${path}/conflict`)).body;
      const { stdout } = await hotcone("solve examples/workshop.lp --lower tables=1000 --upper tables=inf".split(" "));
      const listed = [...stdout.matchAll(/^ +(\w+) +[<>]?= /gm)].map(([, name]) => name);
      expect([[...rows, ...lower, ...upper], isIrreducible]).toEqual([listed, true]);
      expect(lower).toContain("tables");

      await step(path, { perturbation: { named: { upper: { tables: 5 } } } });
      const crossed = { rows: [], lower: ["tables"], upper: ["tables"], isIrreducible: true };
      expect((await api.get(`${path}/conflict`)).body).toEqual(crossed);
    });

    test("only a record that a reader of format 2 would misread has format 3", async ({ skip }) => {
      if (!env.REDIS_URL) skip();
      const redis = new Redis(env.REDIS_URL);
      for (const [id, fields, names, format] of [
        ["usual", ["x"], { parameters: {}, variables: {} }, "2"],
        ["later", ["attempts"], {}, "3"],
        ["duals", ["duals"], {}, "3"],
        ["named", ["x"], { variables: { east: { shape: [], index: [0] } } }, "3"],
      ] as const) {
        const path = await api.create("sessions", { id, problem: { ...disc(), ...names }, options: { fields } });
        expect((await step(path, { perturbation: grow, options: { fields: ["attempts"] } })).attempts).toHaveLength(1);
        expect(await redis.hget(`hotcone:{ann}:session:${id}`, "format")).toBe(format);
        expect("attempts" in (await api.get(path)).body.result).toBe(id === "later");
      }
      redis.disconnect();
    });
  });
});
