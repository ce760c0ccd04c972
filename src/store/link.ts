// The connections of a process's store to Redis, and what a caller is told when they fail.
import { setTimeout as sleep } from "node:timers/promises";
import { Cluster } from "ioredis";
import type { Logger } from "pino";
import { Failure } from "../formats/failure.js";
import { Confirmer, TooFewReplicas } from "./confirmer.js";
import { type Client, connectImpatiently, mastersOf, type RedisSettings } from "./connection.js";
import { findRisks } from "./durability.js";
import { type Argument, OUTCOMES, type ScriptCalls, type ScriptName, scriptsFor } from "./scripts.js";
import { MAYBE_STORED, storeFull } from "./store.js";
import { sparingWarner } from "./warnings.js";

const NOTHING_STORED = "Nothing was changed";
/** No record's key: the name of an owner has no space. */
const PROBE_KEY = "hotcone:{ }:probe";

/** A script's outcome, and what follows it. */
export type Reply = [outcome: number, ...rest: unknown[]];

export class RedisLink {
  readonly client: Client;
  private readonly confirmer?: Confirmer;
  private readonly clients: Client[];
  private readonly warn: (error: Error) => void;

  constructor(
    readonly settings: RedisSettings,
    private readonly log: Logger,
  ) {
    this.client = connectImpatiently(settings);
    const scripts = scriptsFor(settings.waitReplicas > 0);
    const numberOfKeys = this.isCluster ? 2 : 1;
    for (const [name, lua] of Object.entries(scripts)) this.client.defineCommand(name, { numberOfKeys, lua });
    if (settings.waitReplicas > 0) {
      this.confirmer = new Confirmer(connectImpatiently(settings), settings, scripts, numberOfKeys);
    }
    this.clients = this.confirmer ? [this.client, this.confirmer.client] : [this.client];
    this.warn = sparingWarner(log, "A Redis command failed");
    this.confirmer?.client.on("error", this.warn);
    this.watchConnection();
  }

  /** Whether a change counts only once Redis's replicas hold it. */
  get confirms(): boolean {
    return this.confirmer !== undefined;
  }

  /** Waits a little for the first connection. If Redis is away, the service starts without it. */
  async open(): Promise<void> {
    const deadline = performance.now() + this.settings.timeoutMs;
    const isReady = (client: Client): boolean =>
      [client, ...mastersOf(client)].every(({ status }) => status === "ready");
    while (!this.clients.every(isReady) && performance.now() < deadline) await sleep(5);
  }

  /** Runs a script that changes nothing that a caller relies on. */
  ask(script: ScriptName, args: Argument[]): Promise<Reply> {
    return this.repeat(() => this.call(script, this.withKeys(args)), NOTHING_STORED);
  }

  /** Runs a script whose outcome must be as durable as the settings promise. */
  commit(script: ScriptName, args: Argument[], onLoss = MAYBE_STORED): Promise<Reply> {
    const all = this.withKeys(args);
    return this.repeat(() => this.confirmer?.run(script, all) ?? this.call(script, all), onLoss);
  }

  async send<T>(command: () => Promise<T>, onLoss = NOTHING_STORED): Promise<T> {
    this.assertConnected();
    try {
      const reply = command();
      this.gatherTurn();
      return await reply;
    } catch (error) {
      this.warn(error as Error);
      if (/\bOOM\b/.test((error as Error).message)) throw storeFull();
      throw new Failure("store_unavailable", explain(error as Error, onLoss));
    }
  }

  assertConnected(): void {
    if (this.client.status === "ready") return;
    throw new Failure("store_unavailable", `There is no connection to Redis. ${NOTHING_STORED}`);
  }

  /** Throws unless Redis takes writes. One that is only full passes, since deletions must still reach it. */
  async ping(): Promise<void> {
    const { client } = this;
    if (!(client instanceof Cluster)) return void (await this.commit("writeBarrier", [PROBE_KEY], NOTHING_STORED));
    // One key would speak for one shard.
    if (!(await this.send(() => client.cluster("INFO"))).includes("cluster_state:fail")) return;
    this.warn(new Error("cluster_state:fail"));
    throw new Failure("store_unavailable", CLUSTER_DOWN);
  }

  close(): void {
    this.client.removeAllListeners("close");
    for (const client of this.clients) client.disconnect();
  }

  private get isCluster(): boolean {
    return this.settings.address.topology === "cluster";
  }

  /**
   * While a slot moves between shards, its keys lie on both, and a script must wait. A Cluster has it try again only if it
   * names several keys of which one is missing, so it also names one that never exists.
   */
  private withKeys(args: Argument[]): Argument[] {
    return this.isCluster ? args.toSpliced(1, 0, `${args[0]} `) : args;
  }

  private call(script: ScriptName, args: Argument[]): Promise<unknown> {
    return (this.client as unknown as ScriptCalls)[`${script}Buffer`](args);
  }

  private async repeat(script: () => Promise<unknown>, onLoss: string): Promise<Reply> {
    for (;;) {
      const reply = await this.send(script, onLoss);
      if (reply !== OUTCOMES.sweptPart) return typeof reply === "number" ? [reply] : (reply as Reply);
    }
  }

  /** After the first command of a turn of the event loop, the rest go out in one write, and are answered in one. */
  private gatherTurn(): void {
    const socket = "stream" in this.client ? this.client.stream : undefined;
    if (!socket || socket.writableCorked) return;
    socket.cork();
    setImmediate(() => socket.uncork());
  }

  /** Logs each change of state once, not each attempt to reconnect. */
  private watchConnection(): void {
    const reported = new Set<string>();
    const reportLoss = (reason: string): void => {
      if (!reported.has(reason)) this.log.warn({ reason }, "No connection to Redis; stateful routes answer 503");
      reported.add(reason);
    };
    this.client.on("error", (error: Error) => reportLoss(error.message));
    this.client.on("close", () => reported.size === 0 && reportLoss("the connection closed"));
    this.client.on("ready", async () => {
      reported.clear();
      this.log.info("Connected to Redis");
      for (const risk of await findRisks(this.client, this.settings)) this.log.warn(risk);
    });
  }
}

const CLUSTER_DOWN = "The Redis Cluster is down";

function explain(error: Error, onLoss: string): string {
  if (error instanceof TooFewReplicas) return `Too few Redis replicas confirmed the write in time. ${onLoss}`;
  if (error.message.includes("READONLY")) return `Redis is a read-only replica. ${NOTHING_STORED}`;
  return `${error.message.includes("CLUSTERDOWN") ? CLUSTER_DOWN : "Redis did not confirm the command"}. ${onLoss}`;
}
