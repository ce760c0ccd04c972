// WAIT blocks its connection, and vouches only for what that connection sent before it. So the scripts that must be
// replicated go over connections of their own, in batches that each end with one WAIT. ioredis would send a refused
// script again behind that WAIT, or to another server. These batches therefore go to one server as plain commands, and a
// script that was refused joins a later batch.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Cluster, type Redis } from "ioredis";
import { type Client, masterOf, type RedisSettings } from "./connection.js";
import type { Argument, ScriptName } from "./scripts.js";

export class TooFewReplicas extends Error {
  override readonly name = "TooFewReplicas";
}

type Command = [name: "eval" | "evalsha", ...args: Argument[]];

interface Call {
  readonly command: Command;
  readonly resolve: (reply: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/** Redis gives these answers before it runs a script. */
const NO_SCRIPT = /^NOSCRIPT/;
const REDIRECTION = /^(MOVED|ASK|TRYAGAIN) /;
const REDIRECTION_PAUSE_MS = 25;

export class Confirmer {
  /** For each server that has a batch under way, the next one. */
  private readonly batches = new Map<Redis, Call[]>();
  private readonly digests: Readonly<Record<string, string>>;

  constructor(
    readonly client: Client,
    private readonly settings: RedisSettings,
    private readonly scripts: Readonly<Record<ScriptName, string>>,
    private readonly keyCount: number,
  ) {
    const digestOf = (lua: string): string => createHash("sha1").update(lua).digest("hex");
    this.digests = Object.fromEntries(Object.entries(scripts).map(([name, lua]) => [name, digestOf(lua)]));
  }

  /** Resolves once enough replicas hold all that the script saw and did. It must write something. */
  async run(script: ScriptName, args: Argument[]): Promise<unknown> {
    const { client, keyCount } = this;
    const deadline = performance.now() + this.settings.timeoutMs;
    let command: Command = ["evalsha", this.digests[script], keyCount, ...args];
    for (;;) {
      try {
        return await this.enqueue(masterOf(client, args[0] as string), command);
      } catch (error) {
        const { message } = error as Error;
        if (NO_SCRIPT.test(message)) command = ["eval", this.scripts[script], keyCount, ...args];
        else if (client instanceof Cluster && REDIRECTION.test(message) && performance.now() < deadline) {
          // No script runs while its slot lies on two shards, so there is no use in following an ASK.
          client.refreshSlotsCache();
          await sleep(REDIRECTION_PAUSE_MS);
        } else throw error;
      }
    }
  }

  private enqueue(server: Redis, command: Command): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const call = { command, resolve, reject };
      if (!this.batches.get(server)?.push(call)) this.sendInTurn(server, call);
    });
  }

  private async sendInTurn(server: Redis, first: Call): Promise<void> {
    const next = [first];
    this.batches.set(server, next);
    while (next.length > 0) {
      const batch = next.splice(0);
      await this.send(server, batch).catch((error) => {
        for (const { reject } of batch) reject(error);
      });
    }
    this.batches.delete(server);
  }

  private async send(server: Redis, batch: readonly Call[]): Promise<void> {
    const { waitReplicas, timeoutMs } = this.settings;
    const pipeline = server.pipeline();
    for (const { command } of batch) pipeline.callBuffer(command[0], command.slice(1));
    const replies = (await pipeline.wait(waitReplicas, Math.ceil(timeoutMs / 2)).exec()) ?? [];
    const [lost, replicas] = replies[batch.length];
    const doubt = lost ?? ((replicas as number) < waitReplicas && new TooFewReplicas("Too few replicas confirmed it"));
    batch.forEach(({ resolve, reject }, k) => {
      const [error, reply] = replies[k];
      if (error || doubt) reject(error ?? doubt);
      else resolve(reply);
    });
  }
}
