import { z } from "zod";
import { HotconeError } from "../client/error.js";
import {
  type Conflict,
  type Direction,
  fieldsOf,
  isModelFile,
  type ModelFile,
  type Names,
  type Options,
  type Perturbation,
  type Problem,
  type Ranging,
  type Result,
  type Sensitivity,
  type SolveOptions,
} from "../client/forms.js";
import { inflate } from "../formats/body.js";
import { asBuffer } from "../formats/bytes.js";
import { reportOf } from "../formats/failure.js";
import { DEFAULT_LIMITS, type Limits } from "../formats/limits.js";
import type { Model } from "../formats/models/model.js";
import { MODEL_FORMATS, readModel } from "../formats/models/read.js";
import { writeModel } from "../formats/models/write.js";
import { modelOf, problemSchema } from "../formats/problem.js";
import {
  optionsSchema,
  rememberSchema,
  type SentOptions,
  sensitivityRequest,
  whatIfRequest,
} from "../formats/requests.js";
import { object, parse } from "../formats/schema.js";
import { Sequence } from "./sequence.js";
import { WorkspaceCache } from "./workspaces.js";

/** The caller's own arrays exist already, so only the solver's memory limits them. */
export const NO_LIMITS: Limits = { ...DEFAULT_LIMITS, dimension: Infinity, nonzeros: Infinity };

const problemArgument = object({ problem: problemSchema });
const settingsArgument = object({ options: optionsSchema, remember: rememberSchema.optional() });
const formatArgument = z.enum(MODEL_FORMATS);
const fileArgument = object({
  format: formatArgument,
  content: z.union([z.string(), z.instanceof(Uint8Array)], "must be a string or a Uint8Array"),
  relax: z.boolean().default(false),
});

const workspaces = new WorkspaceCache();

/** Keeps a problem with its last optimal basic set, and solves it again as it changes. It copies what it is given. */
export class Solver<Known extends Names = Names> {
  private readonly sequence: Sequence;
  private readonly options: SentOptions;

  /** `options` are the defaults of its solves. With `remember`, it keeps so many basic sets of its what-ifs. */
  constructor(problem: Problem<Known> | ModelFile, given: Options & { readonly remember?: number } = {}) {
    const { remember: count, ...others } = { ...given };
    const { remember, options } = reporting(() => parse(settingsArgument, { remember: count, options: others }));
    this.options = withoutUndefined(options);
    this.sequence = new Sequence(
      reporting(() => toModel(problem)),
      NO_LIMITS,
      remember,
    );
  }

  /** Applies the perturbation for good, and solves. */
  solve(perturbation: Perturbation<Known> = {}, options?: SolveOptions): Result<Known> {
    return this.take(perturbation, options, false);
  }

  /** Solves the perturbed problem, and leaves the solver's own as it is. */
  whatIf(perturbation: Perturbation<Known>, options?: SolveOptions): Result<Known> {
    return this.take(perturbation, options, true);
  }

  /** A copy that goes its own way, from the same basic set. */
  fork(): Solver<Known> {
    return Object.assign(Object.create(Solver.prototype), this, { sequence: this.sequence.fork() });
  }

  /** The rows and bounds that make the problem as it stands infeasible. */
  conflict(): Conflict {
    return reporting(() => this.sequence.conflict(this.options));
  }

  /** How the optimum of the problem as it stands moves along a direction in its parameters, b, c or A. */
  sensitivity(direction: Direction<Known>): Sensitivity<Known> {
    workspaces.use(this.sequence.workspace);
    return reporting(() => {
      const sent = parse(sensitivityRequest, { direction }).direction;
      return this.sequence.sensitivity(sent, this.options) as Sensitivity<Known>;
    });
  }

  /** For an LP as it stands: how far each cost and right-hand side may move before the optimal basis changes. */
  ranging(): Ranging {
    return reporting(() => this.sequence.ranging(this.options));
  }

  /** The problem as it stands, as the text of a model file. */
  problemFile(format: ModelFile["format"]): string {
    return reporting(() =>
      asBuffer(writeModel(parse(formatArgument, format, "format"), this.sequence.position, NO_LIMITS)).toString(),
    );
  }

  /** Frees the factorisation now, rather than when other solvers need the room. It can still be used. */
  dispose(): void {
    workspaces.dispose(this.sequence.workspace);
  }

  private take(sent: Perturbation<Known>, given: SolveOptions | undefined, isWhatIf: boolean): Result<Known> {
    workspaces.use(this.sequence.workspace);
    return reporting(() => {
      const { perturbation, options, warmStart } = parse(whatIfRequest, { perturbation: sent, ...fieldsOf(given) });
      return this.sequence.solve({
        perturbation,
        options: { ...this.options, ...withoutUndefined(options) },
        warmStart,
        isWhatIf,
      }) as Result<Known>;
    });
  }
}

/** Solves a problem once. */
export function solve<Known extends Names = Names>(
  problem: Problem<Known> | ModelFile,
  options?: SolveOptions,
): Result<Known> {
  const solver = new Solver(problem);
  try {
    return solver.whatIf({}, options);
  } finally {
    solver.dispose();
  }
}

function toModel(problem: Problem | ModelFile): Model {
  if (!isModelFile(problem)) return modelOf(parse(problemArgument, { problem }), NO_LIMITS);
  const { format, content, relax } = parse(fileArgument, problem, "file");
  const bytes = typeof content === "string" ? Buffer.from(content) : inflate(content, DEFAULT_LIMITS);
  return readModel(format, bytes, { relax, limits: DEFAULT_LIMITS });
}

/** An option that is undefined must not hide its default. */
const withoutUndefined = (options: SentOptions = {}): SentOptions =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** Throws the same error as the client would for the same fault. */
export function reporting<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    const report = reportOf(error);
    throw report ? new HotconeError(report) : error;
  }
}
