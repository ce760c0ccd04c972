import type { Position } from "../formats/change.js";
import { Failure } from "../formats/failure.js";
import type { Limits } from "../formats/limits.js";
import type { Ranging } from "../formats/named/intervals.js";
import { findRanging } from "../formats/named/ranging.js";
import type { Problem } from "../problem/model.js";
import { DEFAULT_OPTIONS, type Options, optionsWith } from "../solver/options.js";
import type { Basis, Result } from "../solver/result.js";
import type { Direction, Sensitivity } from "../solver/sensitivity/sensitivity.js";
import { type Request, Workspace } from "../solver/workspace.js";
import { type Arrival, decodeRecord, encodeRecord, type Snapshot, type State } from "../store/record.js";
import { type Change, type Fields, type Found, type Key, nameOf, notFound, type Query } from "../store/store.js";
import { countSolve, type Tally } from "./tally.js";
import type { Thread } from "./thread.js";

/** A change for the dispatcher to store. */
export interface Write {
  readonly key: Key;
  readonly change: Change;
}

/** A record's revision that was taken on trust from the cache. The store must confirm it before anyone is told. */
export interface Assumption {
  readonly key: Key;
  readonly revision: string;
}

/** Beside a task this slow, a round trip to the store is cheap insurance against solving from a stale copy. */
const SLOW_TASK_MS = 10;

/**
 * One optimistic run of a use case. It holds at most one record with its workspace, and changes nothing in the store:
 * it leaves a `write` or an assumption, which hold only if the record has not moved meanwhile.
 */
export class Transaction {
  readonly limits: Limits;
  readonly tally: Tally = { solves: [], spentMs: 0 };
  assumed?: Assumption;
  write?: Write;
  private held?: { readonly key: Key; readonly snapshot: Snapshot };
  private heldWorkspace?: Workspace;
  /** Moves on by each wait for the store, so that only computing counts. */
  private began = performance.now();
  readonly isCancelled = (): boolean => this.thread.mustStop(performance.now() - this.began);

  constructor(
    private readonly thread: Thread,
    private readonly distrustsCache = false,
  ) {
    this.limits = thread.limits;
  }

  /** A record's fields, straight from the store. */
  async find(key: Key, query: Query = {}): Promise<Found | undefined> {
    const asked = performance.now();
    const found = await this.thread.read(key, query);
    this.began += performance.now() - asked;
    return found;
  }

  async read(key: Key, query?: Query): Promise<Found> {
    const found = await this.find(key, query);
    if (!found) throw notFound(key);
    return found;
  }

  /** Takes up a record, with its workspace. Unless it `mustBeCurrent`, a cached copy may be taken on trust. */
  async open(key: Key, mustBeCurrent = false): Promise<Snapshot> {
    const cached = this.thread.cache.take(nameOf(key));
    let snapshot = cached?.snapshot;
    this.heldWorkspace = cached?.workspace;
    this.held = snapshot && { key, snapshot };
    this.tally.cache = cached ? "hit" : "miss";
    if (snapshot && !cached?.needsCheck && !mustBeCurrent && !this.distrustsCache) {
      this.assumed = { key, revision: snapshot.revision };
      return snapshot;
    }
    const found = await this.find(key, { unless: snapshot?.revision });
    if (snapshot && snapshot.revision === found?.revision) return snapshot;
    this.held = undefined;
    if (cached) this.tally.cache = "stale";
    if (!found) throw notFound(key);
    snapshot = decodeRecord(key, found, snapshot?.state.problem);
    this.held = { key, snapshot };
    return snapshot;
  }

  solve(problem: Problem, { options, basis, role, began, grownFrom }: Request): { result: Result; basis?: Basis } {
    const { isCancelled } = this;
    if (isCancelled()) throw stopped();
    const solved = this.workspace.solve(problem, { options, basis, role, began, grownFrom, isCancelled });
    if (solved.result.status === "time_limit" && isCancelled()) throw stopped();
    countSolve(this.tally, solved.result);
    return solved;
  }

  /** Throws what a solve would refuse the problem for, if that shows within `timeLimitMs`. It takes no step. */
  vet(problem: Problem, { options, basis }: Request, timeLimitMs: number): void {
    const { isCancelled } = this;
    const stepless = optionsWith({ ...options, maxIterations: 0, timeLimitMs });
    this.workspace.solve(problem, { options: stepless, basis, isCancelled });
  }

  /** Loads and factorises a problem at its optimum. */
  prepare(problem: Problem, basis: Basis | undefined): void {
    const { result } = this.solve(problem, { options: DEFAULT_OPTIONS, basis });
    if (result.status === "optimal") this.workspace.factorAtOptimum();
  }

  differentiate(problem: Problem, direction: Direction, request: Request): Sensitivity {
    return this.workspace.differentiate(problem, direction, { ...request, isCancelled: this.isCancelled });
  }

  findRanging(position: Position, options: Options): Ranging {
    return findRanging(position, this.workspace, { options, isCancelled: this.isCancelled }, this.limits);
  }

  /**
   * Moves the open record on to `state`, or makes a new one. The cache holds the new state before it is stored; if it
   * never is, its revision matches nothing, and it is found stale.
   */
  save(key: Key, state: State, arrival: Arrival, more?: Fields): void {
    const { change, after } = encodeRecord(state, arrival, this.held?.snapshot);
    Object.assign(change.set, more);
    this.held = { key, snapshot: after };
    this.write = { key, change };
  }

  /** Hands the record and its workspace back to the cache. */
  end(): void {
    const { held, tally, thread } = this;
    tally.spentMs = performance.now() - this.began;
    const needsCheck = tally.cache === "stale" || tally.spentMs > SLOW_TASK_MS;
    if (held) thread.cache.put(nameOf(held.key), { snapshot: held.snapshot, workspace: this.workspace, needsCheck });
    else this.heldWorkspace?.dispose();
  }

  private get workspace(): Workspace {
    this.heldWorkspace ??= new Workspace(this.thread.solverBytes);
    return this.heldWorkspace;
  }
}

export const stopped = (): Failure => new Failure("too_slow", "The solve was stopped");
