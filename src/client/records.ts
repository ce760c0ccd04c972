// Handles on the families and sessions that a service keeps.
import { mapEnds } from "../formats/named/intervals.js";
import { HotconeError } from "./error.js";
import type {
  Conflict,
  Declarations,
  Direction,
  ModelFile,
  Names,
  Perturbation,
  Problem,
  Ranging,
  Result,
  Sensitivity,
} from "./forms.js";
import { type Job, submitJob } from "./job.js";
import { documentOf, postingOf, type SolveCall } from "./postings.js";
import { untilAborted } from "./signals.js";
import { bodyOf, type CallSettings, idempotent, type Posting, type Transport } from "./transport.js";
import { snapshot } from "./wire.js";

/** A family or a session as the service shows it. */
export interface Shown<Known extends Names = Names> extends Declarations<Known> {
  readonly id: string;
  readonly result: Result<Known>;
}

export interface OpeningOptions<Known extends Names = Names> extends SolveCall {
  /** One that is taken is `session_exists`. */
  readonly id?: string;
  /** It applies before the first solve. */
  readonly perturbation?: Perturbation<Known>;
}

export async function openSession<Known extends Names>(
  transport: Transport,
  [path, body, call]: Posting,
): Promise<Session<Known>> {
  return new Session(transport, await transport.send("POST", path, idempotent(body), call));
}

abstract class Stored<Known extends Names = Names> {
  readonly id: string;
  protected readonly path: string;
  protected latest: Result<Known>;
  protected declarations: Declarations<Known>;

  constructor(
    protected readonly transport: Transport,
    collection: string,
    { id, result, ...declarations }: Shown<Known>,
  ) {
    this.id = id;
    this.declarations = declarations;
    this.path = `/v1/${collection}/${id}`;
    this.latest = result;
  }

  /** Of a family's base problem, or of a session's latest step. */
  get result(): Result<Known> {
    return this.latest;
  }

  /** The shapes of the names that its problem declares. After `remove` or `append`, `refresh` brings them up to date. */
  get parameters(): Declarations<Known>["parameters"] {
    return this.declarations.parameters;
  }

  get variables(): Declarations<Known>["variables"] {
    return this.declarations.variables;
  }

  get constraints(): Declarations<Known>["constraints"] {
    return this.declarations.constraints;
  }

  /** The problem as it stands. */
  problem(call?: CallSettings): Promise<Problem<Known>> {
    return this.transport.get(`${this.path}/problem`, call);
  }

  /** The same, as the text of a model file. */
  problemFile(format: ModelFile["format"], call?: CallSettings): Promise<string> {
    return this.transport.send("GET", `${this.path}/problem`, { accept: `application/x-${format}` }, call);
  }

  /** For an LP as it stands: how far each cost and right-hand side may move before the optimal basis changes. */
  async ranging(call?: CallSettings): Promise<Ranging> {
    return mapEnds(await this.transport.get<Ranging<number | string>>(`${this.path}/ranging`, call), Number);
  }

  /** The rows and bounds that make the problem as it stands infeasible. */
  conflict(call?: CallSettings): Promise<Conflict> {
    return this.transport.get(`${this.path}/conflict`, call);
  }

  /** How the optimum of the problem as it stands moves along a direction in its parameters, b, c or A. */
  async sensitivity(direction: Direction<Known>, call?: CallSettings): Promise<Sensitivity<Known>> {
    const body = bodyOf(snapshot({ direction }));
    const { range, ...rates } = await this.transport.send<Sensitivity<Known>>(
      "POST",
      `${this.path}/sensitivity`,
      body,
      call,
    );
    return { ...rates, range: { ...range, lower: Number(range.lower), upper: Number(range.upper) } };
  }

  /** It is no error if it has gone already. */
  async delete(call?: CallSettings): Promise<void> {
    await this.transport.remove(this.path, call);
  }

  /** The request for a session that starts from a copy of this. */
  protected copying(kind: "family" | "session", given?: OpeningOptions<Known>): Posting {
    const { id, perturbation, ...options } = given ?? {};
    return postingOf("/v1/sessions", { id, [kind]: this.id, perturbation }, options);
  }
}

/** A fixed base problem. Its solves are what-ifs, and may run side by side. */
export class Family<Known extends Names = Names> extends Stored<Known> {
  constructor(transport: Transport, shown: Shown<Known>) {
    super(transport, "families", shown);
  }

  solve(perturbation: Perturbation<Known>, options?: SolveCall): Promise<Result<Known>> {
    return this.transport.send("POST", ...postingOf(`${this.path}/solve`, { perturbation }, options));
  }

  async batch(perturbations: readonly Perturbation<Known>[], options?: SolveCall): Promise<Result<Known>[]> {
    const posting = postingOf(`${this.path}/batch`, { perturbations }, options);
    return (await this.transport.send<{ results: Result<Known>[] }>("POST", ...posting)).results;
  }

  /** The same as `batch`, as a job. */
  submitJob(perturbations: readonly Perturbation<Known>[], options?: SolveCall): Promise<Job<Known>> {
    return submitJob(this.transport, postingOf("/v1/jobs", { family: this.id, perturbations }, options));
  }

  /** A session that starts from a copy of this family. */
  async openSession(options?: OpeningOptions<Known>): Promise<Session<Known>> {
    return openSession(this.transport, this.copying("family", options));
  }
}

/** A problem that moves. Steps are taken in the order of the calls, and each at most once. It expects one writer. */
export class Session<Known extends Names = Names> extends Stored<Known> {
  private queue: Promise<unknown> = Promise.resolve();
  /** An attempt failed that may have been stored, so the service may be ahead of `step`. */
  private isInDoubt = false;

  constructor(transport: Transport, shown: Shown<Known>) {
    super(transport, "sessions", shown);
  }

  /** How many perturbations it has taken. */
  get step(): number {
    return this.latest.step ?? 0;
  }

  solve(perturbation: Perturbation<Known>, options?: SolveCall): Promise<Result<Known>> {
    const [document, call] = documentOf({ perturbation }, options);
    return this.inTurn(call, async () => {
      const wasInDoubt = this.isInDoubt;
      try {
        return this.settle(await this.advance<Result<Known>>("solve", document, call));
      } catch (error) {
        // Only if an attempt of this very call went unanswered is the step that the service holds known to be ours.
        const isOneAhead = error instanceof HotconeError && error.step === this.step + 1;
        if (!isOneAhead || wasInDoubt || !this.isInDoubt) throw error;
        const result = await this.fetchLatest(call);
        if (result.step !== error.step) throw error;
        return this.settle(result);
      }
    });
  }

  /** Every step is taken, or none. If the answer is lost after they were, it throws `step_mismatch`. */
  batch(perturbations: readonly Perturbation<Known>[], options?: SolveCall): Promise<Result<Known>[]> {
    const [document, call] = documentOf({ perturbations }, options);
    return this.inTurn(call, async () => {
      const { results } = await this.advance<{ results: Result<Known>[] }>("batch", document, call);
      this.settle(results.at(-1) ?? this.latest);
      return results;
    });
  }

  /** Solves the perturbed problem, and leaves the session as it is. */
  whatIf(perturbation: Perturbation<Known>, options?: SolveCall): Promise<Result<Known>> {
    const [path, body, call] = postingOf(`${this.path}/what-if`, { perturbation }, options);
    return this.inTurn(call, () => this.transport.send("POST", path, body, call));
  }

  /** A copy that goes its own way, from step 0. */
  fork(options?: OpeningOptions<Known>): Promise<Session<Known>> {
    const posting = this.copying("session", options);
    return this.inTurn(posting[2], () => openSession(this.transport, posting));
  }

  /** Catches up with the service, after `step_mismatch` or an aborted step. */
  refresh(call: CallSettings = {}): Promise<Result<Known>> {
    return this.inTurn(call, async () => this.settle(await this.fetchLatest(call)));
  }

  private advance<Reply>(route: string, document: object, call: CallSettings): Promise<Reply> {
    const body = bodyOf({ ...document, expectStep: this.step });
    return this.transport.send("POST", `${this.path}/${route}`, body, call, () => {
      this.isInDoubt = true;
    });
  }

  private async fetchLatest(call: CallSettings): Promise<Result<Known>> {
    const { result, ...declarations } = await this.transport.get<Shown<Known>>(this.path, call);
    this.declarations = declarations;
    return result;
  }

  private settle(result: Result<Known>): Result<Known> {
    this.latest = result;
    this.isInDoubt = false;
    return result;
  }

  /** A call that is aborted while it waits ends at once, and sends nothing when its turn comes. */
  private inTurn<T>({ signal }: CallSettings, work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return untilAborted(done, signal);
  }
}
