import { NEAR, type Residuals } from "../../check/optimum.js";
import type { Arena } from "../../kernels/arena.js";
import { orSalvage } from "../../kernels/deadline.js";
import { axpy, copy, maxAbs } from "../../kernels/vector.js";
import type { Kkt } from "../../linalg/kkt.js";
import { signOf } from "../../problem/model.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Iterate } from "../conic/iterate.js";
import { type Ending, hasConverged, type Run } from "../run.js";
import { Continuation } from "./continuation.js";
import { followStep, isLongStep } from "./drift.js";
import type { Equations } from "./equations.js";
import { Secant } from "./secant.js";

/** A factorisation is kept while each step cuts the residual to this share… */
const CONTRACTION = 0.2;
/** …and while the cuts that have entered or left since are this small beside the residual. */
const MISMATCH = 0.1;
/** Full steps have lost their way once the residual is this many times its least, or after so many without a gain. */
const BLOW_UP = 1e3;
const PATIENCE = 2;
const SHARPENING_STEPS = 4;
/** The last answer stands only within this share of the tolerance: a change may be small beside the data, yet matter. */
const UNMOVED = 1e-4;
/** A residual this small beside the point is round-off, which no step removes. */
const ROUNDED = 1e-14;

/**
 * Semismooth Newton steps on `Equations`. Full steps come first. If they lose their
 * way, a `Continuation` goes on from the best point.
 */
export class Newton {
  readonly form: StandardForm;
  readonly kkt: Kkt;
  readonly run: Run;
  private readonly secant: Secant;
  private readonly previous: Float64Array;
  private readonly best: Float64Array;
  /** The size of the residual: now, and at the best point. */
  private size = 0;
  private leastSize = 0;
  /** The work of this solve, in the units of `Kkt.factorCost`. */
  private work = 0;
  /** The check's error for each unit of residual, as last seen. It saves asking too early. */
  private errorPerSize = 1;
  private leastError = Infinity;
  /** What the residual is measured beside: the largest entry of the first point, or 1. */
  private level = 1;

  constructor(
    private readonly arena: Arena,
    private readonly equations: Equations,
    { form, kkt, run }: Pick<Newton, "form" | "kkt" | "run">,
  ) {
    const { length } = equations.point.all;
    [this.form, this.kkt, this.run] = [form, kkt, run];
    this.secant = new Secant(arena, length);
    this.previous = arena.doubles(length);
    this.best = arena.doubles(length);
  }

  /** Moves to `iterate`, and says how far that is from an optimum: near 1, it is hardly better than no start. */
  begin(iterate: Iterate): number {
    this.size = this.equations.load(iterate);
    this.leastSize = this.leastError = Infinity;
    this.level = Math.max(1, maxAbs(this.equations.point.all));
    this.work = 0;
    this.secant.forget();
    this.noteGain();
    return this.size < Infinity ? this.equations.relativeResidual() : Infinity;
  }

  get residualPerCone(): number {
    return this.size / this.spread;
  }

  private get spread(): number {
    return Math.sqrt(this.form.cones.degree + 1);
  }

  /** Goes on from `begin` for at most `budget` work, and writes an optimum to `iterate`. */
  solve(iterate: Iterate, budget: number): Ending {
    const { equations, work } = this;
    const ending = orSalvage(
      () => this.takeFullSteps(budget) ?? this.takeSmoothedSteps(budget),
      () => this.offerBest(),
    );
    this.run.work += this.work - work;
    if (hasConverged(ending)) equations.store(iterate);
    else this.offerBest();
    return ending;
  }

  /** Factorises at `iterate`, unless that is done. */
  prepare(iterate: Iterate): void {
    this.begin(iterate);
    if (!this.equations.isFactoredNearby(0)) this.equations.factor(0);
  }

  /** Takes a nearly optimal `iterate` onto its basic set, if a few steps can. The factorisation stays for the next solve. */
  sharpen(iterate: Iterate): Ending {
    const { equations, run } = this;
    if (!run.limit()) {
      this.begin(iterate);
      this.factor();
      for (let steps = 0; steps < SHARPENING_STEPS && this.size > ROUNDED && !run.limit(); steps++) {
        const before = this.size;
        this.advance();
        if (!this.noteGain()) this.moveTo(this.best);
        if (this.size < CONTRACTION * before) continue;
        if (this.followDrift()) return this.solve(iterate, this.work + SHARPENING_STEPS * this.kkt.factorCost);
        break;
      }
      if (this.offer() === run.residuals) equations.store(iterate);
    }
    if (run.ray && run.feasible) return "unbounded";
    if (!run.residuals?.meetsRule && run.residuals?.isNear && this.isRounded) return "roundoff";
    return run.residuals?.isOptimal ? "optimal" : "stalled";
  }

  private get isRounded(): boolean {
    return this.size <= ROUNDED * this.level;
  }

  /** Undefined if they lose their way. */
  private takeFullSteps(budget: number): Ending | undefined {
    let wantsFactor = false;
    for (let steps = 0, idleSteps = 0; ; steps++) {
      const ending = this.findEnding(steps > 0) ?? this.limit(budget);
      if (ending) return ending;
      const before = this.size;
      const isFresh = wantsFactor || !this.equations.isFactoredNearby(MISMATCH * before);
      if (isFresh) this.factor();
      // Round-off in the large entries would pass for curvature.
      if (before <= 100 * ROUNDED * this.level) this.secant.forget();
      this.advance();
      wantsFactor = !(this.size < CONTRACTION * before);

      // At round-off, only the check can see a gain.
      if (this.isRounded && this.work < budget / 4) continue;
      // The first step may well go uphill with any factorisation. A later one that does is blamed on an old one.
      if (!isFresh && steps > 0 && !(this.size < before)) this.moveTo(this.previous);
      else idleSteps = this.noteGain() ? 0 : idleSteps + 1;
      if (idleSteps < PATIENCE && this.size < BLOW_UP * this.leastSize) continue;
      this.moveTo(this.best);
      if (!this.followDrift()) return this.run.ray && this.run.feasible ? "unbounded" : undefined;
      idleSteps = 0;
    }
  }

  private takeSmoothedSteps(budget: number): Ending {
    const { equations } = this;
    if (!equations.isSmoothable) return "stalled";
    const continuation = new Continuation(equations, this.previous, this.size, this.spread);
    for (;;) {
      const limit = this.limit(budget) ?? (Number.isFinite(this.size) ? undefined : "stalled");
      if (limit) return limit;
      this.factor(continuation.mu);
      this.work += this.kkt.solveCost * (1 + continuation.advance() / 2);
      this.run.stats.newtonSteps++;
      this.size = equations.evaluate(0, false);
      this.noteGain();
      const ending = this.findEnding(true);
      if (ending) return ending;
    }
  }

  private limit(budget: number): Ending | undefined {
    return this.run.limit() ?? (this.work > budget ? "stalled" : undefined);
  }

  /** Once the residual is round-off beside the largest entries, steps go on for as long as the check sees a gain. */
  private findEnding(hasStepped: boolean): Ending | undefined {
    const { isRounded } = this;
    const tolerance = (hasStepped || isRounded ? 1 : UNMOVED) * this.run.options.tolerance;
    const size = this.size / this.level;
    if (!isRounded && (size * this.errorPerSize > tolerance || (hasStepped && isLongStep(this.equations))))
      return undefined;
    const { ruleError, isNear } = this.offer();
    const hasGained = ruleError < CONTRACTION * this.leastError;
    this.leastError = Math.min(this.leastError, ruleError);
    if (size > 0) this.errorPerSize = Math.min(Math.max(ruleError / size, 0.1), 1e4);
    if (ruleError <= tolerance) return "optimal";
    return isRounded && isNear && !hasGained ? "roundoff" : undefined;
  }

  /** At the best point, where steps gain no more: whether following their drift has led to a better objective. */
  private followDrift(): boolean {
    const { equations, form, run } = this;
    if (!(this.size <= NEAR * this.level)) return false;
    equations.findStep();
    if (!isLongStep(equations)) return false;
    const before = this.offer().objective;
    if (!followStep(this.arena, form, equations)) {
      if (run.offerScaledRay(form, equations.step.x)) run.offerScaledFeasible(form, equations.point.x);
      return false;
    }
    this.size = equations.evaluate();
    const { objective, isNear } = this.offer();
    const isBetter =
      isNear && signOf(run.source.problem) * (before - objective) > run.options.tolerance * Math.abs(before);
    if (!isBetter) {
      this.moveTo(this.best);
      return false;
    }
    run.forgetPoints();
    this.leastSize = this.leastError = Infinity;
    this.secant.forget();
    return this.noteGain();
  }

  private offer(): Residuals {
    const { equations, form, run } = this;
    form.unscalePrimal(equations.point.x, 1, run.candidate.x);
    form.moveToActiveBounds(equations.y, run.candidate.x);
    form.unscaleDual(equations.y, 1, run.candidate.y);
    return run.offerPoint();
  }

  private offerBest(): void {
    this.moveTo(this.best);
    this.offer();
  }

  private factor(mu = 0): void {
    this.equations.factor(mu);
    this.secant.forget();
    this.run.stats.factorizations++;
    this.work += this.kkt.factorCost;
  }

  private advance(): void {
    const { equations } = this;
    equations.findStep();
    this.secant.correct(equations.step.all);
    copy(this.previous, equations.point.all);
    axpy(equations.point.all, 1, equations.step.all);
    this.size = equations.evaluate();
    this.run.stats.newtonSteps++;
    this.work += 1.5 * this.kkt.solveCost;
  }

  private moveTo(point: Float64Array): void {
    copy(this.equations.point.all, point);
    this.size = this.equations.evaluate();
  }

  /** Keeps the point if it is clearly the best so far. */
  private noteGain(): boolean {
    if (!(this.size < 0.9 * this.leastSize)) return false;
    this.leastSize = this.size;
    copy(this.best, this.equations.point.all);
    return true;
  }
}
