import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Client } from "../../src/client/index.js";
import { solve } from "../../src/index.js";
import { type Api, startApi } from "../support/api.js";
import { disc, expectDisc, range } from "../support/discs.js";
import { GrowingModel, KINDS } from "../support/growing.js";
import { cleanUp, hasRedis, type Server, startRedis } from "../support/processes.js";
import { expectObjective } from "../support/solver.js";
import { ask } from "../support/topologies.js";

afterAll(cleanUp);

const cutOf = (row: ArrayLike<number>, b: number) => ({
  append: { rows: { A: [Array.from(row)], b: [b], cones: [{ type: "nonneg", dim: 1 }] } },
});

test("limits and the quota hold for the grown problem", async () => {
  const api = await startApi({ MAX_DIMENSION: "40", MAX_NONZEROS: "70", STORAGE_QUOTA_BYTES: "2400" });
  onTestFinished(api.close);
  const path = await api.create("sessions", { problem: disc() });
  const rows = (dim: number) => ({
    A: range(dim, () => [1, 1]),
    b: range(dim, () => 9),
    cones: [{ type: "nonneg", dim }],
  });
  for (const [append, detail] of [
    [{ rows: rows(38) }, /append\.rows.*MAX_DIMENSION/],
    [{ columns: { c: range(39, () => 0) } }, /append\.columns.*MAX_DIMENSION/],
    [{ rows: rows(33) }, /append.*MAX_NONZEROS/],
    [{ rows: rows(32) }, /STORAGE_QUOTA_BYTES/],
  ]) {
    expect((await api.post(`${path}/solve`, { perturbation: { append } }).expect(413)).body.detail).toMatch(detail);
  }
  expectDisc((await api.post(`${path}/solve`, { perturbation: { b: [2, 0, 0] }, expectStep: 0 })).body, 2);
});

test.each([
  ["far below the limit", 10_000],
  ["at the limit", 20],
])("entries that move leave no trail of zeros, %s", async (_, limit) => {
  const api = await startApi({ MAX_NONZEROS: `${limit}` });
  onTestFinished(api.close);
  const [rows, n] = [range(20), 100];
  const columnsAt = (step: number) => rows.map((i) => (i + step) % n);
  const problem = {
    c: range(n, (j) => j + 1),
    A: { shape: [20, n], row: rows, col: columnsAt(0), data: rows.map(() => 1) },
    b: rows.map(() => -1),
    cones: [{ type: "nonneg", dim: 20 }],
    lower: range(n, () => 0),
  };
  const path = await api.create("sessions", { problem });
  for (let step = 1; step <= 30; step++) {
    const set = { row: [...rows, ...rows], col: [...columnsAt(step - 1), ...columnsAt(step)] };
    const perturbation = { A: { set: { ...set, data: range(40, (k) => Number(k >= 20)) } } };
    expectObjective((await api.post(`${path}/solve`, { perturbation }).expect(200)).body, 210 + 20 * step, 1e-9);
    expect((await api.get(`${path}/problem`)).body.A.data.length).toBeLessThanOrEqual(Math.min(40, limit));
  }
});

describe.skipIf(!hasRedis)("on two replicas", () => {
  let redis: Server;
  let apis: Api[];
  beforeAll(async () => {
    redis = await startRedis();
    apis = await Promise.all(range(2, () => startApi({ REDIS_URL: redis.url })));
    return () => Promise.all(apis.map((api) => api.close()));
  });

  test.each(KINDS)("any mix of changes to a %s is what either replica then reads", async (kind) => {
    const model = new GrowingModel(5, kind, 25, 2);
    const path = await apis[0].create("sessions", { problem: model.problem });
    for (let k = 0; k < 60; k++) {
      const api = apis[(k >> 1) % 2];
      const perturbations = range(k % 5 === 0 ? 3 : 1, () => model.change());
      const { results } = (await api.post(`${path}/batch`, { perturbations }).expect(200)).body;
      const { objective } = solve(model.problem);
      expectObjective(results.at(-1), objective, 1e-7);
      if (kind !== "SOCP") expect(results[0].start).toBe("hot");
      if (k % 10 === 9) expectObjective(solve((await api.get(`${path}/problem`)).body), objective, 1e-7);
    }
  });

  test("names outlive the log, and a job takes the same changes", async () => {
    const content = readFileSync("examples/workshop.mps");
    const family = await new Client(apis[0].url).createFamily({ format: "mps", content });
    const { id } = await family.openSession();
    for (let k = 0; k < 30; k++) {
      const { append } = cutOf([1, 1, 1], k);
      const perturbation = {
        remove: { rows: k % 3 === 2 ? [`cut ${k - 1}`] : [] },
        append: { rows: { ...append.rows, names: [`cut ${k}`] } },
      };
      const { file } = (await apis[k % 2].post(`/v1/sessions/${id}/solve`, { perturbation }).expect(200)).body;
      expect(file.rowNames).toHaveLength(4 + k - Math.floor((k + 1) / 3));
      expect((await apis[0].get(`/v1/sessions/${id}`)).body.result.file).toEqual(file);
    }
    const job = await apis[0].create("jobs", { family: family.id, perturbations: [{ remove: { rows: ["SAW"] } }, {}] });
    await expect.poll(async () => (await apis[1].get(job)).body.state).toBe("done");
    expect((await apis[1].get(job)).body.results.map(({ file }) => file.rowNames.length)).toEqual([2, 3]);
  });

  test("the bytes that are sent to Redis grow with the appended rows, and not with the problem", async () => {
    const random = new Random(1);
    const n = 20;
    const rows = range(5000, () => random.normals(n));
    const problem = {
      c: random.normals(n),
      A: rows,
      b: rows.map(() => 5),
      cones: [{ type: "nonneg", dim: rows.length }],
    };
    const session = await new Client(apis[0].url).openSession(problem, { fields: [] });
    const sent = async () => Number(/total_net_input_bytes:(\d+)/.exec(await ask(redis.port, "INFO", "stats"))[1]);
    const before = await sent();
    for (let k = 0; k < 300; k++) await session.solve(cutOf(random.normals(n), 4));
    expect(((await sent()) - before) / 300).toBeLessThan(2500);
    const next = (await apis[1].post(`/v1/sessions/${session.id}/solve`, { perturbation: {} })).body;
    expect(next).toMatchObject({ start: "hot", stats: { pivots: 0 } });
    expectObjective(next, session.result.objective, 1e-12);
  });
});
