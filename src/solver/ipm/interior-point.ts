import type { Arena } from "../../kernels/arena.js";
import { ROUNDOFF } from "../../kernels/bindings.js";
import { orSalvage } from "../../kernels/deadline.js";
import { combine, copy, norm, scale } from "../../kernels/vector.js";
import type { Kkt } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Iterate } from "../conic/iterate.js";
import type { Ending, Run } from "../run.js";
import { Directions } from "./directions.js";
import { Residuals, Variables } from "./embedding.js";

const MAX_STEPS = 200;
/** The share of the way to the boundary that a step goes. */
const DAMPING = 0.99;
/** So many steps running that bring neither the residuals nor the error down by this factor are a stall. */
const PATIENCE = 6;
const GAIN = 0.97;
/** From this scaled error on, the check sees every point and certificate. */
const NEAR = 1e-5;
/** At this scaled error, the point mostly shows which constraints are active. */
const TELLING = 1e-3;

/** Tries to go from a point to an optimum that the check has passed, and leaves that in its place if it can. */
export type Shortcut = (point: Iterate) => boolean;

/** A homogeneous primal-dual interior-point method, with Nesterov-Todd scaling and Mehrotra's corrector. */
export class InteriorPoint {
  private readonly point: Variables;
  private readonly residuals: Residuals;
  private readonly directions: Directions;
  private idleSteps = 0;
  /** The scaled error below which a point that has converged ends the path, and the idle steps that do. */
  private goal = Infinity;
  private gain = GAIN;
  private patience = PATIENCE;
  private readonly least = { size: Infinity, error: Infinity, checked: Infinity };

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
    kkt: Kkt,
    private readonly run: Run,
    private shortcut?: Shortcut,
  ) {
    this.point = new Variables(arena, form);
    this.residuals = new Residuals(arena, form);
    this.directions = new Directions(arena, form, kkt, this.point, this.residuals);
  }

  /** Leaves its best point in `result`. */
  solveCold(result: Iterate): Ending {
    this.directions.startCold();
    this.run.stats.factorizations++;
    return this.optimise(result);
  }

  /** Starts from `iterate`, moved onto the central path at μ with y − s kept (Chen, Goulart and Jones, 2025). */
  solveWarm(iterate: Iterate, mu: number): Ending {
    const { point } = this;
    copy(point.x, iterate.x);
    this.form.cones.project(iterate.v, mu, point.y, point.s);
    point.tau = 1;
    point.kappa = mu;
    return this.optimise(iterate);
  }

  /** Goes on from a point that has converged, for as long as steps gain. A small part of a large model shows only so. */
  goFurther(result: Iterate): Ending {
    [this.goal, this.gain, this.patience, this.idleSteps] = [ROUNDOFF, 0.5, 2, -1];
    return this.optimise(result);
  }

  private optimise(result: Iterate): Ending {
    const ending = orSalvage(
      () => this.followPath(result),
      () => this.offer(result),
    );
    if (ending === "stalled" || ending === "time_limit" || ending === "iteration_limit") this.offer(result);
    return ending;
  }

  private followPath(result: Iterate): Ending {
    const { run, point, residuals, directions } = this;
    for (let steps = 0; ; steps++) {
      residuals.update(point);
      this.noteProgress();
      const ending = this.findEnding(result) ?? run.limit();
      if (ending) return ending;
      const isSpent = steps >= (run.options.maxIterations ?? MAX_STEPS) || !(residuals.mu > 1e-40);
      if (isSpent || this.idleSteps >= this.patience || !directions.prepare()) return "stalled";
      run.stats.factorizations++;
      run.stats.interiorSteps++;

      directions.predict();
      const predicted = Math.min(1, directions.reach());
      const isSound = directions.correct((1 - predicted) ** 3, steps === 0 ? predicted : 1);
      if (isSound) point.advance(Math.min(1, DAMPING * directions.reach()), directions.step);
    }
  }

  private findEnding(result: Iterate): Ending | undefined {
    const { run, point, residuals } = this;
    if (residuals.farkasError <= NEAR && run.offerScaledFarkas(this.form, point.y)) return "infeasible";
    if (residuals.rayError <= NEAR && run.offerScaledRay(this.form, point.x)) return "ray";
    if (residuals.error <= Math.max(NEAR, run.options.tolerance) && this.offer(result)) return "optimal";
    return residuals.error <= TELLING && this.takeShortcut(result) ? "optimal" : undefined;
  }

  /** It is tried once. */
  private takeShortcut(result: Iterate): boolean {
    const { shortcut } = this;
    if (!shortcut) return false;
    this.shortcut = undefined;
    this.write(result);
    return shortcut(result);
  }

  private noteProgress(): void {
    const { residuals, least } = this;
    const size = norm(residuals.xy);
    this.idleSteps =
      size < this.gain * least.size || residuals.error < this.gain * least.error ? 0 : this.idleSteps + 1;
    least.size = Math.min(least.size, size);
    least.error = Math.min(least.error, residuals.error);
  }

  /** Whether the point is good enough to stop at. `result` takes it if it is the best so far. */
  private offer(result: Iterate): boolean {
    const { run, point, least } = this;
    const { error, meetsRule, isOptimal } = run.offerScaledPoint(this.form, point.x, point.y, 1 / point.tau);
    if (meetsRule || error < least.checked) {
      least.checked = error;
      this.write(result);
    }
    return meetsRule || (isOptimal && this.residuals.error <= this.goal);
  }

  private write(result: Iterate): void {
    const { x, y, s, tau } = this.point;
    scale(result.x, 1 / tau, x);
    combine(result.v, 1 / tau, y, -1 / tau, s);
  }
}
