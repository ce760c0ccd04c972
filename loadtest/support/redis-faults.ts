// The two ways in which Redis is run for a chaos run, and the faults of each. A fault is mended before it returns.
import { setTimeout as sleep } from "node:timers/promises";
import { DURABLE, type Server, startRedis, until } from "../../test/support/processes.js";
import { ask, moveSlot, PROMPT_SYNC, Relay, startCluster, untilReplicated } from "../../test/support/topologies.js";
import { times } from "./workload.js";

/** By their names. Each lasts about `ms`. */
export type Faults = Record<string, (ms: number) => Promise<void>>;

/** Every master has one replica. */
export interface Storage {
  readonly url: string;
  readonly faults: Faults;
  /** Leaves Redis with what it has on disk. */
  restart?(ms: number): Promise<void>;
}

export async function restart(server: Server, ms: number): Promise<void> {
  await server.kill();
  await sleep(ms);
  await server.start();
}

/** A durable master and its standby. The service reaches the master through one relay, and the standby through another. */
export class Pair implements Storage {
  readonly faults: Faults = {
    "Redis killed": (ms) => this.restart(ms),
    "connections gone silent": async () => this.front.silence(),
    "a failover": (ms) => this.failOver(ms),
    "a flush of the scripts, and then a failover": (ms) => this.flushScripts(ms),
    "a full Redis": (ms) => this.fill(ms),
  };

  private constructor(
    private readonly front: Relay,
    private readonly replication: Relay,
    private master: Server,
    private standby: Server,
  ) {}

  static async start(): Promise<Pair> {
    const [master, standby] = await Promise.all(times(2, () => startRedis([...DURABLE, PROMPT_SYNC])));
    const pair = new Pair(await Relay.to(master.port), await Relay.to(master.port), master, standby);
    await pair.follow();
    return pair;
  }

  get url(): string {
    return this.front.url;
  }

  async restart(ms: number): Promise<void> {
    await restart(this.master, ms);
    await untilReplicated(this.master, this.standby);
  }

  /** The master first takes writes that its standby never sees. */
  private async failOver(ms: number): Promise<void> {
    const { master, standby } = this;
    await ask(standby.port, "REPLICAOF", "NO", "ONE");
    await sleep(4 * ms);
    await master.kill();
    this.front.target = this.replication.target = standby.port;
    [this.master, this.standby] = [standby, await master.start()];
    await this.follow();
  }

  /** The standby seems up to date at the flush, so a WAIT that does not follow its script would pass. */
  private async flushScripts(ms: number): Promise<void> {
    const { port } = this.master;
    await ask(port, "CLIENT", "PAUSE", 1000, "WRITE");
    await sleep(100);
    this.replication.mute();
    await ask(port, "SCRIPT", "FLUSH");
    await ask(port, "CLIENT", "UNPAUSE");
    await sleep(100);
    await this.failOver(ms);
  }

  private async fill(ms: number): Promise<void> {
    await ask(this.master.port, "CONFIG", "SET", "maxmemory", 1);
    await sleep(3 * ms);
    await ask(this.master.port, "CONFIG", "SET", "maxmemory", 0);
  }

  private async follow(): Promise<void> {
    await until("the standby", () => ask(this.standby.port, "REPLICAOF", "127.0.0.1", this.replication.port));
    await untilReplicated(this.master, this.standby);
  }
}

export async function startShards(): Promise<Storage> {
  const { masters, url } = await startCluster(3);
  const faults: Faults = {
    "slots that move": (ms) => emptyFullestShard(masters, ms),
    "a flush of the scripts": async () =>
      void (await Promise.all(masters.map(({ port }) => ask(port, "SCRIPT", "FLUSH")))),
  };
  return { url, faults };
}

/** Each slot that it uses goes to another shard. The job queue's slot is among them sooner or later. */
async function emptyFullestShard(masters: readonly Server[], ms: number): Promise<void> {
  const held = await Promise.all(masters.map(({ port }) => ask<string[]>(port, "KEYS", "*")));
  const fullest = held.findIndex((keys) => held.every(({ length }) => length <= keys.length));
  const [from, to] = [masters[fullest].port, masters[(fullest + 1) % masters.length].port];
  const tags = new Set(held[fullest].map((key) => /{.*?}/.exec(key)?.[0] ?? key));
  for (const tag of tags) await moveSlot(tag, from, to, () => sleep(ms / 4));
}
