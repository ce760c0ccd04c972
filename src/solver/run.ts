import type { Arena } from "../kernels/arena.js";
import { copy } from "../kernels/vector.js";
import { Judge, type Verdict } from "../problem/judge.js";
import type { Problem } from "../problem/model.js";
import type { ResidentProblem } from "../problem/resident.js";
import type { StandardForm } from "../problem/standard-form.js";
import { DEFAULT_OPTIONS, type Options, optionsWith } from "./options.js";
import type { Basis, Result, Stats } from "./result.js";

export interface Request {
  readonly options: Options;
  /** Where to start from. It is only a hint. */
  readonly basis?: Basis;
  /** The problem before, if its A and P have only gained rows and columns. Among tied optima it may lead to another. */
  readonly grownFrom?: Problem;
  readonly isCancelled?: () => boolean;
  /** Called as often as `isCancelled`, with the work so far and the verdict on the best point. */
  readonly onProgress?: (stats: Stats, best?: Verdict) => void;
  /** `performance.now()` when the work on this solve began, if that was before the call. */
  readonly began?: number;
}

/**
 * A verdict that the judge has confirmed, a limit of the request, or a method's admission that it can do no more.
 * A "ray" with no feasible point leaves open whether the problem is unbounded or infeasible.
 */
export type Ending = "ray" | "optimal" | "infeasible" | "unbounded" | "iteration_limit" | "time_limit" | "stalled";

export const isLimit = (ending: Ending): boolean => ending === "time_limit" || ending === "iteration_limit";

export type KeptPoint = Pick<Run, "verdict" | "x" | "y">;

export const noWork = (): Stats => ({
  pivots: 0,
  phaseOnePivots: 0,
  newtonSteps: 0,
  interiorSteps: 0,
  factorizations: 0,
  solveMs: 0,
});

/** One solve after another: its limits, its work, and the best that the methods have shown the judge. */
export class Run {
  options = DEFAULT_OPTIONS;
  stats = noWork();
  /** The attempt that is under way. */
  attempt: Pick<Result, "method" | "start"> = { method: "dspe", start: "cold" };
  /** The best point so far, or the feasible point of an unbounded problem. These are in the source's units. */
  readonly x: Float64Array;
  readonly y: Float64Array;
  verdict?: Verdict;
  ray?: Float64Array;
  /** The y that proves infeasibility. */
  refutation?: Float64Array;
  feasiblePoint?: Float64Array;

  readonly judge: Judge;
  private deadline = Infinity;
  private isCancelled?: () => boolean;
  private onProgress?: Request["onProgress"];

  constructor(arena: Arena, source: ResidentProblem) {
    this.judge = new Judge(arena, source);
    this.x = arena.doubles(source.variables);
    this.y = arena.doubles(source.rows);
  }

  begin({ options, isCancelled, onProgress }: Request, began: number): void {
    this.options = options;
    this.isCancelled = isCancelled;
    this.onProgress = onProgress;
    this.deadline = began + options.timeLimitMs;
    this.stats = noWork();
    this.verdict = this.ray = this.refutation = this.feasiblePoint = undefined;
  }

  /** Begins a solve on behalf of `outer`, whose limits it shares and to whose work it adds. */
  beginWithin(outer: Run, tolerance: number): void {
    this.options = optionsWith({ ...outer.options, tolerance });
    this.isCancelled = outer.isCancelled;
    this.deadline = outer.deadline;
    this.stats = outer.stats;
  }

  get isSolved(): boolean {
    return this.verdict !== undefined && this.verdict.error <= this.options.tolerance;
  }

  get stepsLeft(): number {
    const { pivots, newtonSteps, interiorSteps } = this.stats;
    return (this.options.maxIterations ?? Infinity) - pivots - newtonSteps - interiorSteps;
  }

  /** The limit that forbids another step, if there is one. */
  limit(readClock = true): Ending | undefined {
    if (this.stepsLeft <= 0) return "iteration_limit";
    if (readClock) this.onProgress?.(this.stats, this.verdict);
    if (readClock && (performance.now() > this.deadline || this.isCancelled?.())) return "time_limit";
    return undefined;
  }

  /** Shows the judge the point that is in its own arrays, and returns its error. */
  weigh(): number {
    const { judge } = this;
    const verdict = judge.weigh(this.options.tolerance);
    // Of two points that pass, the later is kept: its method had a reason to go on.
    const isKept = verdict.error < (this.verdict?.error ?? Infinity) || verdict.error <= this.options.tolerance;
    if (isKept && Number.isFinite(verdict.objective + verdict.error)) {
      this.verdict = verdict;
      copy(this.x, judge.x);
      copy(this.y, judge.y);
    }
    return verdict.error;
  }

  keepPoint(): KeptPoint {
    return { verdict: this.verdict, x: this.x.slice(), y: this.y.slice() };
  }

  restorePoint({ verdict, x, y }: KeptPoint): void {
    this.verdict = verdict;
    this.x.set(x);
    this.y.set(y);
  }

  /** Whether the judge's y proves the problem infeasible. */
  weighRefutation(): boolean {
    if (this.judge.provesInfeasible()) this.refutation = this.judge.y.slice();
    return this.refutation !== undefined;
  }

  /** Whether the judge's x is a ray along which the objective improves for ever. */
  weighRay(): boolean {
    const isProof = this.judge.provesRay();
    if (isProof) this.ray = this.judge.x.slice();
    return isProof;
  }

  /** Whether a feasible point is known, be it the judge's x or an earlier one. */
  weighFeasible(): boolean {
    if (this.judge.isFeasible()) this.feasiblePoint ??= this.judge.x.slice();
    return this.feasiblePoint !== undefined;
  }

  /** The same four, for vectors of a standard form. This one weighs factor · (x, y). */
  offer(form: StandardForm, x: Float64Array, y: Float64Array, factor = 1): number {
    form.unscalePrimal(x, factor, this.judge.x);
    form.unscaleDual(y, factor, this.judge.y);
    return this.weigh();
  }

  offerRefutation(form: StandardForm, y: Float64Array): boolean {
    form.unscaleDual(y, 1, this.judge.y);
    return this.weighRefutation();
  }

  offerRay(form: StandardForm, x: Float64Array): boolean {
    form.unscalePrimal(x, 1, this.judge.x);
    return this.weighRay();
  }

  offerFeasible(form: StandardForm, x: Float64Array): boolean {
    if (this.feasiblePoint) return true;
    form.unscalePrimal(x, 1, this.judge.x);
    return this.weighFeasible();
  }
}
