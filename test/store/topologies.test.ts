// The whole service on Redis with TLS, on a group under Sentinel, and on a Cluster.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer } from "node:tls";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { startApi } from "../support/api.js";
import { disc, expectDisc, grow, radius, range } from "../support/discs.js";
import { cleanUp, freePort, hasOpenssl, hasRedis, startRedis, temporaryFolder } from "../support/processes.js";

import { FORMAT_1 } from "../support/stored.js";
import { ask, moveSlot, startCluster, startSentinel } from "../support/topologies.js";

afterEach(cleanUp);

/** A process that waits for a replica. It takes no jobs, since a failover leaves it none to wait for. */
const CAREFUL = { REDIS_WAIT_REPLICAS: "1", JOB_WORKERS: "0" };

async function start(env) {
  // A share whose hand-over a failover cuts off waits out its lease, twice at most.
  const api = await startApi({ JOB_LEASE_SECONDS: "5", ...env });
  onTestFinished(api.close);
  return api;
}

/** Sends a step until it is in, as a client should. */
async function insist(api, path: string, expectStep: number) {
  const send = async () => (await api.post(`${path}/solve`, { perturbation: grow, expectStep })).status;
  await expect.poll(send).toBeOneOf([200, 409]);
}

async function expectJobToRun(api) {
  const family = (await api.post("/v1/families", { problem: disc() })).body.id;
  const job = await api.create("jobs", { family, perturbations: range(5, (k) => radius(k + 1)) });
  await expect.poll(async () => (await api.get(job)).body.state).toBe("done");
  expectDisc((await api.get(job)).body.results[4], 5);
}

/** The key of the one session, and which master holds it. */
async function findSession(masters) {
  const held = await Promise.all(masters.map(({ port }) => ask(port, "KEYS", "*:session:*")));
  const at = held.findIndex(({ length }) => length > 0);
  return { at, record: held[at][0] };
}

function certify(name: string) {
  const [key, certificate] = ["key.pem", "certificate.pem"].map((name) => join(temporaryFolder(), name));
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=${name}`;
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "ignore" });
  return { key, certificate };
}

describe.skipIf(!hasRedis)("Redis", () => {
  test.skipIf(!hasOpenssl)("with TLS and a password, and never without them", async () => {
    const { key, certificate } = certify("IP:127.0.0.1");
    const tls = [`tls-key-file "${key}"`, `tls-cert-file "${certificate}"`, "tls-auth-clients no"];
    const { port } = await startRedis(["port 0", "tls-port PORT", ...tls, "requirepass s3cret@redis"]);
    const url = `rediss://:s3cret%40redis@127.0.0.1:${port}`;

    await expectJobToRun(await start({ REDIS_URL: url, REDIS_CA_FILE: certificate }));

    for (const [env, reason] of [
      [{ REDIS_URL: url }, /self-signed/],
      [{ REDIS_URL: url.replace("s3cret", "s3cret-not"), REDIS_CA_FILE: certificate }, /WRONGPASS/],
    ] as const) {
      const api = await start(env);
      await api.get("/health/ready").expect(503);
      await expect.poll(() => api.logLines.join("")).toMatch(reason);
      expect(api.logLines.join("")).not.toContain("s3cret");
    }
  });

  test.skipIf(!hasOpenssl).each(["server", "cluster", "sentinel"])(
    "as a %s, behind fronts that route by name",
    async (topology) => {
      const { key, certificate } = certify("DNS:localhost");
      const [port, watchPort] = [await freePort(), await freePort()];
      async function front(from: number, to: number) {
        const server = createServer({ key: readFileSync(key), cert: readFileSync(certificate) }, (socket) => {
          if (socket.on("error", () => {}).servername !== "localhost") return void socket.destroy();
          socket.pipe(connect(to, "127.0.0.1").on("error", () => {})).pipe(socket);
        });
        await once(server.listen(from, "localhost").unref(), "listening");
      }
      const announce = ["cluster-announce-hostname localhost", "cluster-preferred-endpoint-type hostname"];
      const ofCluster = [
        "cluster-enabled yes",
        `cluster-port ${await freePort()}`,
        `cluster-announce-port ${port}`,
        ...announce,
      ];
      const redis = await startRedis(topology === "cluster" ? ofCluster : []);
      await front(port, redis.port);
      let url = `rediss://localhost:${port}`;
      if (topology === "cluster") {
        await ask(redis.port, "CLUSTER", "ADDSLOTSRANGE", 0, 16_383);
        url = `rediss+cluster://localhost:${port}`;
      } else if (topology === "sentinel") {
        const names = ["sentinel resolve-hostnames yes", "sentinel announce-hostnames yes"];
        await front(
          watchPort,
          (await startRedis([...names, `sentinel monitor main localhost ${port} 1`], ["--sentinel"])).port,
        );
        url = `rediss+sentinel://localhost:${watchPort}/main`;
      }
      const api = await start({ REDIS_URL: url, REDIS_CA_FILE: certificate });
      await expect.poll(async () => (await api.get("/health/ready")).status).toBe(200);
      await expectJobToRun(api);
    },
  );

  test("under Sentinel, a failover loses no acknowledged step", async () => {
    const { master, env } = await startSentinel();
    const careful = await start({ ...env, ...CAREFUL });
    const carefree = await start(env);
    await expect.poll(() => carefree.logLines.join("")).toMatch(/REDIS_WAIT_REPLICAS is 0/);

    const path = await careful.create("sessions", { problem: disc() });
    for (let step = 0; step < 5; step++) await insist(careful, path, step);
    await master.kill();

    await insist(carefree, path, 5);
    expectDisc((await carefree.get(path)).body.result, 7);
    await expectJobToRun(carefree);
    // The new master has no replica, so nothing can be promised to a client that asks for one.
    const unconfirmed = async () => (await careful.post(`${path}/solve`, { perturbation: grow })).body.detail;
    await expect.poll(unconfirmed).toMatch(/Too few Redis replicas/);
  });

  test("in a Cluster, a step waits while its slot is on two shards, and makes no second ledger", async () => {
    const { masters, url } = await startCluster();
    const api = await start({ REDIS_URL: url });
    const path = await api.create("sessions", { problem: disc() });
    const { at, record } = await findSession(masters);
    const step = () => api.post(`${path}/solve`, { perturbation: { lower: [-9, -9] } }).expect(503);
    await moveSlot(record, masters[at].port, masters[(at + 1) % 3].port, step);
    await insist(api, path, 0);
    expectDisc((await api.get(path)).body.result, 2);
  });

  test("in a Cluster, a step that follows its slot waits for the replicas of the new shard", async () => {
    const { masters, replicas, url } = await startCluster(3);
    const api = await start({ REDIS_URL: url, REDIS_WAIT_REPLICAS: "1", REDIS_TIMEOUT_MS: "3000" });
    const path = await vi.waitUntil(() => api.create("sessions", { problem: disc() }).catch(() => {}), 10_000);
    const { at, record } = await findSession(masters);
    async function stepDuringMove(from: number, to: number) {
      let reply: Promise<unknown>;
      await moveSlot(record, masters[from % 3].port, masters[to % 3].port, () => {
        reply = api.post(`${path}/solve`, { perturbation: grow }).then(({ body }) => body);
        return sleep(300);
      });
      return reply;
    }
    expectDisc(await stepDuringMove(at, at + 1), 2);
    await replicas[(at + 2) % 3].kill();
    expect((await stepDuringMove(at + 1, at + 2)).detail).toMatch(/Too few Redis replicas/);
  });

  test("in a Cluster, one owner spreads over the shards, beside its records of format 1", async () => {
    const { masters, url } = await startCluster(1);
    const api = await start({ REDIS_URL: url });
    // The slot of the name `default` lies in the second shard.
    await FORMAT_1.restore(masters[1].port);
    const made = await Promise.all(range(30, () => api.create("sessions", { problem: disc() })));
    for (const { port } of masters) expect((await ask(port, "KEYS", "*/*:session:*")).length).toBeGreaterThan(0);
    await expectJobToRun(api);

    const kept = "/v1/sessions/kept";
    const step = { perturbation: { b: { add: { index: [0], data: [1] } } } };
    for (const r of [4, 5]) expectDisc((await api.post(`${kept}/solve`, step).expect(200)).body, r);
    await api.post("/v1/families", { id: "kept", problem: disc(7) }).expect(409);
    expectDisc((await api.get("/v1/jobs/kept")).body.results[1], 3);
    const listed = async () => (await api.get("/v1/sessions")).body.items.map(({ id }) => `/v1/sessions/${id}`);
    expect(await listed()).toEqual([...made, kept].sort());
    await api.delete(kept).expect(204);
    expect(await listed()).toEqual(made.toSorted());

    // Only the first shard has a replica, to confirm a step and to take over.
    const careful = await start({ REDIS_URL: url, ...CAREFUL });
    const [onFirst] = await ask(masters[0].port, "KEYS", "*/*:session:*");
    const path = `/v1/sessions/${onFirst.split(":").at(-1)}`;
    await careful.post(`${path}/solve`, { perturbation: grow }).expect(200);
    await masters[0].kill();
    await insist(api, path, 1);
    expectDisc((await api.get(path)).body.result, 3);
    await expectJobToRun(api);

    await masters[1].kill();
    await expect.poll(async () => (await api.get("/health/ready")).body.detail).toMatch(/Cluster is down/);
    expect(api.logLines.join("")).toMatch(/cluster_state:fail|CLUSTERDOWN/);
  });
});
