// The built command, as processes that are signalled and killed.
import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, test } from "vitest";
import { clientOf } from "../support/api.js";
import { disc, endlessBatch, expectDisc, grow, heavyDisc, heavyRadius, range } from "../support/discs.js";
import { cleanUp, hasRedis, startHotcone, startRedis } from "../support/processes.js";

afterEach(cleanUp);

const hotcone = (args: string[], env = {}) =>
  spawnSync(process.execPath, ["dist/cli.js", ...args], { env, encoding: "utf8", timeout: 30_000 });

test.each([
  [["--help"], {}, 0, /serve .*\n.*worker/],
  [["serve", "--help"], {}, 0, /REDIS_URL/],
  [["serf"], {}, 2, /no command "serf"/],
  [["serve", "--ports", "1"], {}, 2, /--ports/],
  [["serve", "--port", "many"], {}, 2, /PORT must be/],
  [["serve", "--host", "0.0.0.0"], {}, 2, /HOST reaches beyond/],
  [["serve"], { WORKERS: "many" }, 2, /^hotcone serve: WORKERS must be/],
  [["worker"], {}, 2, /REDIS_URL must be set/],
])("hotcone %j with %j exits with %i", (args, env, code, message) => {
  const { status, stdout, stderr } = hotcone(args, env);
  expect(status).toBe(code);
  expect(code === 0 ? stdout : stderr).toMatch(message);
});

test("it says that state is in memory, and a second on the same port says why it stops", async () => {
  const server = await startHotcone("serve", { KEEP_ALIVE_SECONDS: "620" });
  expect(server.output).toMatch(/held in memory/);
  expect((await fetch(`${server.url}/health/live`)).headers.get("keep-alive")).toBe("timeout=620");
  expect(hotcone(["serve", "--port", `${server.port}`], { PORT: "0" })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/PORT .*EADDRINUSE/),
  });
});

test.each([
  ["is answered", "110", 60, 200],
  ["past DRAIN_SECONDS is refused", "0", 10_000, 503],
])("on SIGTERM, a request under way %s", async (_, DRAIN_SECONDS, length, status) => {
  const server = await startHotcone("serve", { DRAIN_SECONDS });
  const api = clientOf(server.url);
  const path = await api.create("sessions", { problem: heavyDisc() });
  const reply = api.post(`${path}/batch`, endlessBatch(length)).then(({ status }) => status);
  await expect
    .poll(async () => (await api.metric("hotcone_threads_busy ")) + (await api.metric("hotcone_solves_total")))
    .toBeGreaterThan(1);
  expect([await server.kill("SIGTERM"), await reply]).toEqual([0, status]);
});

describe.skipIf(!hasRedis)("with Redis", () => {
  test("a session goes on hot after a kill, and the service starts and stops without Redis", async () => {
    const redis = await startRedis();
    const server = await startHotcone("serve", { REDIS_URL: redis.url });
    const api = clientOf(server.url);
    const path = await api.create("sessions", { problem: disc() });
    await server.kill();
    await server.start();
    expect((await api.post(`${path}/solve`, { perturbation: grow })).body).toMatchObject({ start: "hot", step: 1 });
    await redis.kill();
    const late = await startHotcone("serve", { REDIS_URL: redis.url }, "live");
    expect(await server.kill("SIGTERM")).toBe(0);

    await redis.start();
    const lateApi = clientOf(late.url);
    await expect.poll(async () => (await lateApi.get("/health/ready")).status).toBe(200);
    const job = await lateApi.create("jobs", { problem: disc() });
    await expect.poll(async () => (await lateApi.get(job)).body.state).toBe("done");
    expect(await late.kill("SIGTERM")).toBe(0);
  });

  async function startFront() {
    const env = { REDIS_URL: (await startRedis()).url, JOB_LEASE_SECONDS: "1" };
    const api = clientOf((await startHotcone("serve", { ...env, JOB_WORKERS: "0" })).url);
    await api.create("families", { id: "heavy", problem: heavyDisc(), options: { fields: [] } });
    return { env, api };
  }

  test("workers share a sweep, and finish what a killed one left", async () => {
    const { env, api } = await startFront();
    const [doomed, survivor] = await Promise.all(range(2, () => startHotcone("worker", env)));
    const path = await api.create("jobs", {
      family: "heavy",
      perturbations: range(2000, (k) => heavyRadius(1 + k / 100)),
    });
    await expect.poll(() => clientOf(doomed.url).metric("hotcone_solves_total")).toBeGreaterThan(0);
    await doomed.kill();
    await expect.poll(async () => (await api.get(path)).body.state).toBe("done");
    const { results } = (await api.get(path)).body;
    expect(results).toHaveLength(2000);
    for (const [k, result] of results.entries()) expectDisc(result, 1 + k / 100);
    expect(await clientOf(survivor.url).metric("hotcone_solves_total")).toBeGreaterThan(0);
    expect(await survivor.kill("SIGTERM")).toBe(0);
  });

  test("a job that keeps killing its workers fails with a reason", async () => {
    const { env, api } = await startFront();
    const path = await api.create("jobs", { problem: disc() });
    for (let deaths = 0; deaths < 3; deaths++) {
      const doomed = spawnSync(process.execPath, ["test/commands/dying-worker.js"], { env, timeout: 30_000 });
      expect(doomed.signal).toBe("SIGKILL");
    }
    await startHotcone("worker", env);
    await expect
      .poll(async () => (await api.get(path)).body)
      .toMatchObject({ state: "failed", reason: expect.stringMatching(/3 workers died/) });
  });
});
