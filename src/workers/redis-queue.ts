import { type JobsOptions, Queue, Worker } from "bullmq";
import type { Logger } from "pino";
import { type Client, connectPatiently } from "../store/connection.js";
import type { RedisLink } from "../store/link.js";
import { MAYBE_STORED } from "../store/store.js";
import { sparingWarner } from "../store/warnings.js";
import type { Errand, Handler, JobQueue } from "./queue.js";

export interface QueueSettings {
  readonly name: string;
  /** How long a worker may be silent before its errands go to another. */
  readonly leaseMs: number;
}

/** An errand only throws while Redis is away or its worker is shutting down, so it is always tried again. */
const ERRAND_OPTIONS = {
  attempts: Number.MAX_SAFE_INTEGER,
  backoff: { type: "fixed", delay: 500 },
  removeOnComplete: true,
  removeOnFail: true,
  stackTraceLimit: 0,
};

/** How long an idle worker blocks. Its connection counts as lost when Redis has been silent for its timeout longer. */
const BLOCK_SECONDS = 2;
/** The last of BullMQ's priorities. Turns start again whenever the queue is empty. */
const LAST_TURN = 2 ** 21 - 1;

/**
 * Fair queueing: an owner's errands take the turns after its own last one, and none before the turn that is next.
 * ARGV: the owner, how many turns, and the next turn or 0. If the queue is empty the turns start again, at
 * most once a second, since those just taken are not in it yet.
 */
const TAKE_TURNS = `
if ARGV[3] == '0' and redis.call('SET', KEYS[1] .. ':restarted', '', 'NX', 'PX', 1000) then redis.call('DEL', KEYS[1]) end
local first = math.max(ARGV[3], (redis.call('HGET', KEYS[1], ARGV[1]) or 0) + 1)
redis.call('HSET', KEYS[1], ARGV[1], first + ARGV[2] - 1)
return first`;

/** The queue that replicas and workers share, on BullMQ. */
export class RedisQueue implements JobQueue {
  private readonly queue: Queue<Errand>;
  private readonly prefix: string;
  private consumer?: { readonly worker: Worker<Errand>; readonly connection: Client };

  private readonly warn: (error: Error) => void;

  /** The link fails fast, which suits adding errands for a caller who waits. */
  constructor(
    private readonly link: RedisLink,
    private readonly settings: QueueSettings,
    log: Logger,
  ) {
    this.warn = sparingWarner(log, "The job queue met an error");
    // The braces keep the keys of one queue in one slot of a Cluster.
    this.prefix = `hotcone:queue:{${settings.name}}`;
    this.queue = new Queue(settings.name, {
      connection: link.client,
      prefix: this.prefix,
      // Either check, cut short by an outage, would leave the queue broken for good.
      skipWaitingForReady: true,
      skipVersionCheck: true,
      defaultJobOptions: ERRAND_OPTIONS,
      streams: { events: { maxLen: 100 } },
    });
    this.queue.on("error", this.warn);
  }

  async add(errands: readonly Errand[]): Promise<void> {
    await this.link.send(async () => {
      const first = await this.takeTurns(errands[0].key.owner, errands.length);
      const optionsOf = ({ token, share }: Errand): JobsOptions => ({
        jobId: token && `${token}-${share}`,
        priority: Math.min(first + share, LAST_TURN),
      });
      await this.queue.addBulk(errands.map((data) => ({ name: "share", data, opts: optionsOf(data) })));
    }, MAYBE_STORED);
    if (this.link.confirms) await this.link.commit("writeBarrier", [`${this.prefix}:barrier`]);
  }

  work(handler: Handler, concurrency: number): void {
    const { name, leaseMs } = this.settings;
    const connection = connectPatiently(this.link.settings, 1000 * BLOCK_SECONDS);
    connection.on("error", this.warn);
    const worker = new Worker<Errand>(name, (job) => handler(job.data, job.stalledCounter), {
      connection,
      prefix: this.prefix,
      concurrency,
      skipVersionCheck: true,
      lockDuration: leaseMs,
      stalledInterval: leaseMs,
      drainDelay: BLOCK_SECONDS,
      runRetryDelay: 1000,
      // The handler gives up on an errand itself, because it must record the reason.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    worker.on("error", this.warn);
    this.consumer = { worker, connection };
  }

  depth(): Promise<number> {
    return this.link.send(() => this.queue.getJobCountByTypes("waiting", "prioritized", "delayed"));
  }

  async drain(): Promise<void> {
    // Without Redis, a running errand could not be marked as ended, and waiting for that would never end.
    await this.consumer?.worker.close(this.consumer.connection.status !== "ready");
  }

  async close(): Promise<void> {
    this.consumer?.connection.disconnect();
    await this.queue.close();
  }

  private async takeTurns(owner: string, count: number): Promise<number> {
    const [next] = await this.queue.getPrioritized(0, 0);
    return (await this.link.client.eval(
      TAKE_TURNS,
      1,
      `${this.prefix}:turns`,
      owner,
      count,
      next?.priority ?? 0,
    )) as number;
  }
}
