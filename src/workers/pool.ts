// Which task runs on which thread. A general pool will not do: a task must return to the thread that holds its data,
// yet not wait long for it; cancelling must not cost that thread its cache; and nobody may be starved.
import type { Logger } from "pino";
import { draining, Failure } from "../formats/failure.js";
import type { Cancellation } from "./cancellation.js";
import { type Census, Crew } from "./crew.js";
import type { Protocol } from "./protocol.js";
import type { Host, Runner } from "./runner.js";

export interface PoolSettings<P extends Protocol> {
  readonly threads: number;
  /** A module that calls `serveTasks`, and what it is given. */
  readonly program: URL;
  readonly settings: unknown;
  /** Answers a running task's question. It must not reject. */
  readonly answer: Host<P>["answer"];
  /** How often the threads free what they no longer need. */
  readonly tidyMs: number;
}

export interface Placement {
  /** Whose task it is. Parties share the threads evenly, and one that finds them all taken for long gets a spare. */
  readonly party: string;
  /** The thread that is likely to hold the task's data. */
  readonly home?: number;
  /** Wait a little for a busy home, rather than load the data elsewhere. */
  readonly isPatient?: boolean;
}

export interface Finished<P extends Protocol> {
  readonly outcome: P["outcome"];
  readonly thread: number;
}

interface Party {
  running: number;
  servedAt: number;
}

interface Ticket<P extends Protocol> extends Omit<Placement, "party"> {
  readonly task: P["task"];
  readonly party: Party;
  readonly queuedAt: number;
  readonly resolve: (finished: Finished<P>) => void;
  readonly reject: (error: unknown) => void;
  runner?: Runner<P>;
}

const PATIENCE_MS = 25;
/** A spare takes about as long to start. */
const STARVED_MS = 200;

const goesFirst = (one: Party, other: Party): boolean =>
  one.running === other.running ? one.servedAt < other.servedAt : one.running < other.running;

/** The message of any other error may hold paths, and is for the log alone. */
const noThread = ({ name, message }: Error): Failure =>
  new Failure(
    "internal_error",
    `No solver thread can start. ${name === "AddressSpaceError" ? message : "The log says why"}`,
  );

export class Pool<P extends Protocol> {
  private readonly crew: Crew<P>;
  private readonly waiting: Ticket<P>[] = [];
  private readonly parties = new Map<string, Party>();
  /** Turns go round, so that new work spreads over the threads. */
  private turn = 0;
  private timer?: NodeJS.Timeout;
  private started?: Promise<void>;
  private isClosed = false;

  constructor({ threads, tidyMs, ...rest }: PoolSettings<P>, log: Logger) {
    const dispatch = (): void => this.dispatch();
    this.crew = new Crew(threads, { ...rest, log, onIdle: dispatch, onFailedStart: dispatch }, tidyMs);
  }

  get size(): number {
    return this.crew.size;
  }

  get census(): Census & { waiting: number } {
    return { ...this.crew.census, waiting: this.waiting.length };
  }

  /** Without this call, the first task starts the threads. */
  start(): Promise<void> {
    this.started ??= this.crew.start();
    return this.started;
  }

  /** Rejects at once when it is cancelled; a running task is then asked to stop. */
  run(task: P["task"], cancellation: Cancellation, { party, home, isPatient }: Placement): Promise<Finished<P>> {
    return new Promise((resolve, reject) => {
      cancellation.throwIfCancelled();
      if (this.isClosed) throw draining();
      // `dispatch` reports a failure.
      if (!this.started) this.start().catch(() => {});
      const stopListening = cancellation.listen((reason) => {
        if (ticket.runner) ticket.runner.cancel();
        else this.waiting.splice(this.waiting.indexOf(ticket), 1);
        reject(reason);
      });
      const ending =
        <T>(end: (value: T) => void) =>
        (value: T): void => {
          stopListening();
          if (ticket.runner) ticket.party.running--;
          end(value);
        };
      const ticket: Ticket<P> = {
        task,
        party: this.partyNamed(party),
        home,
        isPatient,
        queuedAt: performance.now(),
        resolve: ending(resolve),
        reject: ending(reject),
      };
      this.waiting.push(ticket);
      this.dispatch();
    });
  }

  /** Frees what the threads hold under this name. */
  forget(name: string): void {
    this.crew.forget(name);
  }

  close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    for (const ticket of this.waiting.splice(0)) ticket.reject(draining());
    return this.crew.close();
  }

  private partyNamed(name: string): Party {
    const party = this.parties.get(name) ?? { running: 0, servedAt: 0 };
    this.parties.set(name, party);
    return party;
  }

  /** Idle threads first take tasks of their own, of no one's or stuck behind one long task, and only then any other. */
  private dispatch(): void {
    const now = performance.now();
    const { places, startFailure } = this.crew;
    if (startFailure) for (const ticket of this.waiting.splice(0)) ticket.reject(noThread(startFailure));
    const isAdrift = ({ home, queuedAt }: Ticket<P>): boolean => {
      const runner = home === undefined ? undefined : places[home];
      return !runner || now - Math.max(queuedAt, runner.busySince) >= PATIENCE_MS;
    };
    this.offer((ticket, thread) => ticket.home === thread || (thread < this.size && isAdrift(ticket)));
    this.offer(({ isPatient, queuedAt }) => !isPatient || now - queuedAt >= PATIENCE_MS);
    if (!this.timer && this.waiting.length > 0) this.timer = setTimeout(this.lookAgain, PATIENCE_MS);
  }

  private readonly lookAgain = (): void => {
    this.timer = undefined;
    this.dispatch();
    const longAgo = performance.now() - STARVED_MS;
    const starved = this.waiting.filter(
      ({ party, queuedAt }) => party.running === 0 && Math.max(queuedAt, party.servedAt) < longAgo,
    );
    if (starved.length > 0) this.crew.startSpares(new Set(starved.map(({ party }) => party)).size);
  };

  private offer(suits: (ticket: Ticket<P>, thread: number) => boolean): void {
    const { places, size } = this.crew;
    const firstInTurn = this.turn;
    for (let k = 0; k < places.length && this.waiting.length > 0; k++) {
      const thread = k < size ? (firstInTurn + k) % size : k;
      const runner = places[thread];
      if (!runner?.isIdle) continue;
      const ticket = this.takeFairest((one) => (k < size || one.party.running === 0) && suits(one, thread));
      if (!ticket) continue;
      if (ticket.home === undefined) this.turn = (thread + 1) % size;
      ticket.runner = runner;
      ticket.party.running++;
      ticket.party.servedAt = performance.now();
      runner.run(ticket.task, { resolve: (outcome) => ticket.resolve({ outcome, thread }), reject: ticket.reject });
    }
  }

  /** The oldest suitable task of the party that has the fewest threads, or else has waited longest for one. */
  private takeFairest(suits: (ticket: Ticket<P>) => boolean): Ticket<P> | undefined {
    let best = -1;
    this.waiting.forEach((ticket, k) => {
      if ((best < 0 || goesFirst(ticket.party, this.waiting[best].party)) && suits(ticket)) best = k;
    });
    return best < 0 ? undefined : this.waiting.splice(best, 1)[0];
  }
}
