// Groups of real Redis servers, and a link to one that can fail.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { Redis } from "ioredis";
import { freePort, type Server, startRedis, until } from "./processes.js";

export async function ask<T = string>(port: number, command: string, ...args: (string | number)[]): Promise<T> {
  const client = new Redis(port, "127.0.0.1", { retryStrategy: null }).on("error", () => {});
  return (await client.call(command, ...args).finally(() => client.disconnect())) as T;
}

export const PROMPT_SYNC = "repl-diskless-sync-delay 0";

/** Resolves once the master has heard that the replica holds all that it has. */
export const untilReplicated = (master: Server, replica: Server): Promise<void> =>
  until("the replica", async () => {
    const [ofMaster, ofReplica] = await Promise.all(
      [master, replica].map(({ port }) => ask(port, "INFO", "replication")),
    );
    return /state=online/.test(ofMaster) && /master_link_status:up/.test(ofReplica);
  });

/** A master and its replica, under one sentinel that knows of both. `env` holds the settings that reach them. */
export async function startSentinel(): Promise<{ master: Server; env: Record<string, string> }> {
  const master = await startRedis([PROMPT_SYNC]);
  await untilReplicated(master, await startRedis([`replicaof 127.0.0.1 ${master.port}`]));
  const watch = [`sentinel monitor main 127.0.0.1 ${master.port} 1`, "sentinel down-after-milliseconds main 1000"];
  const sentinel = await startRedis(
    [...watch, "sentinel failover-timeout main 2000", "requirepass watch"],
    ["--sentinel"],
  );
  await until("Sentinel to find the replica", async () => sentinel.output.includes("+slave"));
  const env = { REDIS_URL: `redis+sentinel://127.0.0.1:${sentinel.port}/main`, REDIS_SENTINEL_PASSWORD: "watch" };
  return { master, env };
}

/** Three masters, of which so many have a replica. */
export async function startCluster(replicaCount = 0): Promise<{ masters: Server[]; replicas: Server[]; url: string }> {
  const nodes = [];
  for (let k = 0; k < 3 + replicaCount; k++) {
    const bus = await freePort();
    const settings = ["cluster-enabled yes", `cluster-port ${bus}`, "cluster-node-timeout 2000", PROMPT_SYNC];
    nodes.push(Object.assign(await startRedis([...settings, "cluster-allow-replica-migration no"]), { bus }));
  }
  const [masters, replicas] = [nodes.slice(0, 3), nodes.slice(3)];
  for (const [k, { port }] of masters.entries()) {
    await ask(port, "CLUSTER", "ADDSLOTSRANGE", k * 5462, Math.min(k * 5462 + 5461, 16_383));
  }
  for (const { port, bus } of nodes.slice(1)) await ask(masters[0].port, "CLUSTER", "MEET", "127.0.0.1", port, bus);
  for (const [k, replica] of replicas.entries()) {
    const id = await ask(masters[k].port, "CLUSTER", "MYID");
    await until("a replica", () => ask(replica.port, "CLUSTER", "REPLICATE", id));
    await untilReplicated(masters[k], replica);
  }
  for (const { port } of nodes) {
    const knownReplicas = async (): Promise<number> => (await ask(port, "CLUSTER", "NODES")).split("slave").length - 1;
    await until("the cluster", async () => /cluster_state:ok/.test(await ask(port, "CLUSTER", "INFO")));
    await until("word of the replicas", async () => (await knownReplicas()) === replicaCount);
  }
  return { masters, replicas, url: `redis+cluster://${masters.map(({ port }) => `127.0.0.1:${port}`)}` };
}

/** Moves the slot of `key` from one port to another, as resharding does. `meanwhile` runs while it is on both. */
export async function moveSlot(
  key: string,
  from: number,
  to: number,
  meanwhile: () => Promise<unknown>,
): Promise<void> {
  const slot = await ask(from, "CLUSTER", "KEYSLOT", key);
  const [fromId, toId] = [await ask(from, "CLUSTER", "MYID"), await ask(to, "CLUSTER", "MYID")];
  await ask(to, "CLUSTER", "SETSLOT", slot, "IMPORTING", fromId);
  await ask(from, "CLUSTER", "SETSLOT", slot, "MIGRATING", toId);
  for (let isFirst = true; ; isFirst = false) {
    const keys = await ask<string[]>(from, "CLUSTER", "GETKEYSINSLOT", slot, isFirst ? 1 : 100);
    if (keys.length > 0) await ask(from, "MIGRATE", "127.0.0.1", to, "", 0, 5000, "KEYS", ...keys);
    if (isFirst) await meanwhile();
    else if (keys.length === 0) break;
  }
  for (const port of [to, from]) await ask(port, "CLUSTER", "SETSLOT", slot, "NODE", toId);
}

/** Passes connections on to `target`, as a load balancer or a NAT does. */
export class Relay {
  private readonly pairs = new Set<[Socket, Socket]>();
  private readonly server = createServer({ noDelay: true }, (front) => {
    const pair: [Socket, Socket] = [front, connect({ port: this.target, host: "127.0.0.1", noDelay: true })];
    this.pairs.add(pair);
    front.pipe(pair[1]).pipe(front);
    for (const socket of pair) {
      socket.on("error", () => {});
      socket.on("close", () => this.pairs.delete(pair) && pair.map((end) => end.destroy()));
    }
  });

  private constructor(public target: number) {}

  static async to(target: number): Promise<Relay> {
    const relay = new Relay(target);
    await once(relay.server.listen(0, "127.0.0.1").unref(), "listening");
    return relay;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  /** What the target sends on the open connections is lost, and neither end can tell. */
  mute(): void {
    for (const [front, back] of this.pairs) back.unpipe(front).resume();
  }

  /** The open connections stay open, and carry nothing more. New ones work. */
  silence(): void {
    for (const [front, back] of this.pairs) {
      front.unpipe(back).resume();
      back.unpipe(front).destroy();
    }
    this.pairs.clear();
  }
}
