import { randomUUID } from "node:crypto";
import { isModelFile, type ModelFile, type Names, type Problem, type Result } from "./forms.js";
import { Job, submitJob } from "./job.js";
import { problemPostingOf, type SolveCall } from "./postings.js";
import { Family, type OpeningOptions, openSession, Session } from "./records.js";
import { type CallSettings, type ClientSettings, Transport } from "./transport.js";

interface FamilyOptions extends SolveCall {
  readonly id?: string;
  /** How many optimal basic sets of its what-ifs to keep. Each what-if starts from the nearest. */
  readonly remember?: number;
}

/** A family or a session in a list. */
export interface Listed {
  readonly id: string;
  readonly bytes: number;
  readonly expiresAt?: string;
}

/** Speaks to a hotcone service. */
export class Client {
  private readonly transport: Transport;

  constructor(url: string | URL, settings: ClientSettings = {}) {
    this.transport = new Transport(url, settings);
  }

  /** Solves once, and stores nothing. */
  solve<Known extends Names = Names>(problem: Problem<Known> | ModelFile, options?: SolveCall): Promise<Result<Known>> {
    return this.transport.send("POST", ...problemPostingOf("/v1/solve", problem, options));
  }

  /** `options` are the defaults of its later solves. */
  async openSession<Known extends Names = Names>(
    problem: Problem<Known> | ModelFile,
    given?: OpeningOptions<NoInfer<Known>>,
  ): Promise<Session<Known>> {
    const { id, perturbation, ...options } = given ?? {};
    if (perturbation && isModelFile(problem)) throw new TypeError("A model file has no place for a first perturbation");
    return openSession(this.transport, problemPostingOf("/v1/sessions", problem, options, { id, perturbation }));
  }

  /** Without an `id` the family is given one here, so that a retry cannot make a second. */
  async createFamily<Known extends Names = Names>(
    problem: Problem<Known> | ModelFile,
    { id = randomUUID(), remember, ...options }: FamilyOptions = {},
  ): Promise<Family<Known>> {
    const posting = problemPostingOf("/v1/families", problem, options, { id, remember });
    return new Family(this.transport, await this.transport.send("POST", ...posting));
  }

  /** Queues a solve that nobody need wait for. */
  submitJob<Known extends Names = Names>(
    problem: Problem<Known> | ModelFile,
    options?: SolveCall,
  ): Promise<Job<Known>> {
    return submitJob(this.transport, problemPostingOf("/v1/jobs", problem, options));
  }

  async getJob<Known extends Names = Names>(id: string, call?: CallSettings): Promise<Job<Known>> {
    return new Job(this.transport, await this.transport.get(`/v1/jobs/${encodeURIComponent(id)}`, call));
  }

  async getSession<Known extends Names = Names>(id: string, call?: CallSettings): Promise<Session<Known>> {
    return new Session(this.transport, await this.transport.get(`/v1/sessions/${encodeURIComponent(id)}`, call));
  }

  async getFamily<Known extends Names = Names>(id: string, call?: CallSettings): Promise<Family<Known>> {
    return new Family(this.transport, await this.transport.get(`/v1/families/${encodeURIComponent(id)}`, call));
  }

  /** In order of id. Each page is fetched when it is reached. */
  listSessions(call?: CallSettings): AsyncIterable<Listed> {
    return this.list("/v1/sessions", call);
  }

  listFamilies(call?: CallSettings): AsyncIterable<Listed> {
    return this.list("/v1/families", call);
  }

  private async *list(path: string, call?: CallSettings): AsyncIterable<Listed> {
    for (let query: string | undefined = ""; query !== undefined; ) {
      const page: { items: Listed[]; next?: string } = await this.transport.get(path + query, call);
      yield* page.items;
      query = page.next && `?after=${page.next}`;
    }
  }
}
