import { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { draining, Failure } from "../formats/failure.js";
import { detach, type FromThread, type Protocol, type ThreadData, type ToThread, type Usage } from "./protocol.js";

export interface Host<P extends Protocol> {
  readonly program: URL;
  readonly settings: unknown;
  readonly log: Logger;
  readonly answer: (question: P["question"], isCancelled: () => boolean) => Promise<P["answer"]>;
  readonly onIdle: () => void;
  readonly onCrash: () => void;
  /** A thread has ended before it was ready. */
  readonly onFailedStart: () => void;
}

interface Waiter<P extends Protocol> {
  readonly resolve: (outcome: P["outcome"]) => void;
  readonly reject: (error: unknown) => void;
}

/** Work heeds a cancel within a moment. If a bug keeps it going for so long, its thread is ended. */
const CANCEL_GRACE_MS = 10_000;
/** The wait before a thread that could not start is tried again doubles from the first to the second. */
const [FIRST_RESTART_MS, LONGEST_RESTART_MS] = [1000, 60_000];
const TOLERATED_BYTES = 2 ** 26;

const send = (worker: Worker | undefined, message: ToThread<Protocol>): void => worker?.postMessage(detach(message));

/** One place in the pool, seen from the event loop: it keeps a thread alive there, and speaks to it. */
export class Runner<P extends Protocol> {
  isAlive = false;
  heldBytes = 0;
  /** Its `Usage.bytes`, as last reported. */
  keptBytes = 0;
  /** In how many reports in a row most of that lay unused. */
  bloatedFor = 0;
  /** When its last task began. */
  busySince = performance.now();
  /** Why its thread could not start, until one has. */
  startFailure?: Error;
  private failedStarts = 0;
  private worker?: Worker;
  private waiter?: Waiter<P>;
  private timer?: NodeJS.Timeout;
  private isStopped = false;
  private isTidying = false;
  private onRelease?: () => void;
  private readonly cancelFlag = new Int32Array(new SharedArrayBuffer(4));

  constructor(private readonly host: Host<P>) {}

  get isIdle(): boolean {
    return this.isAlive && !this.waiter;
  }

  /** Resolves when the thread is ready for tasks. */
  start(): Promise<void> {
    const workerData: ThreadData = { settings: this.host.settings, cancelFlag: this.cancelFlag };
    const worker = new Worker(this.host.program, { workerData, execArgv: ["--unhandled-rejections=strict"] });
    this.worker = worker;
    return new Promise((resolve, reject) => {
      let cause: Error | undefined;
      let wasReady = false;
      worker.on("error", (error) => {
        cause = error;
      });
      worker.on("exit", () => {
        if (!wasReady) this.startFailure = cause ?? new Error("A solver thread ended before it was ready");
        reject(this.startFailure);
        this.mourn(cause);
      });
      worker.on("message", (message: FromThread<P>) => {
        if (message === "ready") {
          this.isAlive = wasReady = true;
          this.startFailure = undefined;
          this.failedStarts = 0;
          resolve();
          this.host.onIdle();
        } else if ("question" in message) {
          const isCancelled = (): boolean => Atomics.load(this.cancelFlag, 0) === 1;
          this.host.answer(message.question, isCancelled).then((answer) => send(worker, { answer }));
        } else {
          this.heldBytes = message.heldBytes;
          if ("outcome" in message) this.finish(message.outcome);
          else if (message.usage) this.noteUsage(message.usage);
        }
      });
    });
  }

  run(task: P["task"], waiter: Waiter<P>): void {
    this.waiter = waiter;
    this.busySince = performance.now();
    Atomics.store(this.cancelFlag, 0, 0);
    send(this.worker, { task });
  }

  cancel(): void {
    Atomics.store(this.cancelFlag, 0, 1);
    this.timer = setTimeout(() => {
      this.isAlive = false;
      this.worker?.terminate();
    }, CANCEL_GRACE_MS);
  }

  forget(name: string): void {
    send(this.worker, { forget: name });
  }

  /** A thread in a long task is asked once only, so that each report covers a span of time. */
  tidy(): void {
    if (!this.isAlive || this.isTidying) return;
    this.isTidying = true;
    send(this.worker, "tidy");
  }

  /** Stops once its task has ended. */
  async retire(): Promise<void> {
    if (this.waiter)
      await new Promise<void>((resolve) => {
        this.onRelease = resolve;
      });
    await this.stop();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.timer);
    await this.worker?.terminate();
  }

  private finish(outcome: P["outcome"]): void {
    this.release()?.resolve(outcome);
    this.host.onIdle();
  }

  private noteUsage({ bytes, peakBytes }: Usage): void {
    this.isTidying = false;
    this.keptBytes = bytes;
    this.bloatedFor = bytes > 2 * peakBytes + TOLERATED_BYTES ? this.bloatedFor + 1 : 0;
  }

  private release(): Waiter<P> | undefined {
    const { waiter } = this;
    this.waiter = undefined;
    clearTimeout(this.timer);
    this.onRelease?.();
    return waiter;
  }

  /** The thread has ended. Its task fails, and another thread takes its place. */
  private mourn(cause?: Error): void {
    const delayMs = this.startFailure ? Math.min(FIRST_RESTART_MS * 2 ** this.failedStarts++, LONGEST_RESTART_MS) : 0;
    this.isAlive = this.isTidying = false;
    this.heldBytes = this.keptBytes = this.bloatedFor = 0;
    const waiter = this.release();
    if (this.isStopped) {
      waiter?.reject(draining());
      return;
    }
    this.host.onCrash();
    if (this.failedStarts <= 1) this.host.log.error({ err: cause }, "A solver thread ended; starting another");
    if (this.startFailure) this.host.onFailedStart();
    waiter?.reject(new Failure("internal_error", "The solver thread crashed on this request. Nothing was changed"));
    // If the new thread fails to start, its own end brings us back here.
    this.timer = setTimeout(() => this.start().catch(() => {}), delayMs);
  }
}
