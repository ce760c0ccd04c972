import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { afterAll, describe, test } from "vitest";
import { readConfig } from "../../src/config.js";
import { RedisLink } from "../../src/store/link.js";
import { RedisQueue } from "../../src/workers/redis-queue.js";
import { range } from "../support/discs.js";
import { cleanUp, hasRedis, startRedis, until } from "../support/processes.js";
import { startCluster, startSentinel } from "../support/topologies.js";

afterAll(cleanUp);

const WORKERS = 8;
/** An idle worker asks Redis every two seconds. The outage should meet one in each part of that cycle. */
const STAGGER_MS = 2000 / WORKERS;

/** Each starts Redis, and returns its settings and how to make it fail and recover. */
const OUTAGES = {
  async "a restart of the server"() {
    const redis = await startRedis();
    async function fail() {
      await redis.kill();
      await sleep(3500);
      await redis.start();
    }
    return { env: { REDIS_URL: redis.url }, fail };
  },
  async "a failover under Sentinel"() {
    const { master, env } = await startSentinel();
    return { env, fail: () => master.kill() };
  },
  async "a failover in a Cluster"() {
    // The queue's slot lies in the first shard. Its master falls silent, as when its machine dies.
    const { masters, url } = await startCluster(1);
    return { env: { REDIS_URL: url }, fail: () => masters[0].signal("SIGSTOP") };
  },
};

describe.skipIf(!hasRedis)("the queue on Redis", () => {
  test.concurrent.for(Object.keys(OUTAGES))("loses no idle worker to %s", async (outage, context) => {
    const { env, fail } = await OUTAGES[outage]();
    const { redis, queue: settings } = readConfig(env).service;
    const log = pino({ level: "silent" });
    const link = new RedisLink(redis, log);
    await link.open();
    const queues = range(WORKERS, () => new RedisQueue(link, settings, log));

    // A worker keeps its errand until the end, so that each must take one.
    const busy = new Set<RedisQueue>();
    let release: () => void;
    const end = new Promise<void>((resolve) => {
      release = resolve;
    });
    context.onTestFinished(async () => {
      release();
      await Promise.all(queues.map((queue) => queue.drain().then(() => queue.close())));
      link.close();
    });
    for (const queue of queues) {
      queue.work(() => busy.add(queue) && end, 1);
      await sleep(STAGGER_MS);
    }

    await fail();
    const errands = range(WORKERS, (share) => ({ key: { owner: "one", kind: "job", id: "a" }, token: "t", share }));
    await until("Redis to take errands", () => queues[0].add(errands).then(() => true));
    await context.expect.poll(() => busy.size).toBe(WORKERS);
  });
});
