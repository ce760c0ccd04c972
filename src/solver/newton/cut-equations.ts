import type { Arena } from "../../kernels/arena.js";
import { copy } from "../../kernels/vector.js";
import { wasm } from "../../kernels/wasm.js";
import { CutSystem } from "../../linalg/cut-system.js";
import type { Kkt } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import { Iterate } from "../conic/iterate.js";
import type { ConeEquations } from "./cone-equations.js";
import { Equations } from "./equations.js";

/**
 * The form for tall cones. Away from its apex a cone is the one inequality s₀ − ‖s̄‖ ≥ 0, with s = A x + b, and its dual
 * is the multiplier of its tangent cut times (1, −s̄ / ‖s̄‖). So v needs one entry for each cone, and a step reads A only to
 * evaluate the residual. The Jacobian is that of `ConeEquations`, and the two share its factorisation.
 */
export class CutEquations extends Equations {
  readonly isSmoothable = false;
  private readonly system: CutSystem;
  private readonly spectrum: Float64Array;
  private readonly whole: Iterate;
  /** The version of A in the last product A x. */
  private multiplied = -1;

  constructor(
    arena: Arena,
    form: StandardForm,
    private readonly kkt: Kkt,
    private readonly general: ConeEquations,
  ) {
    const system = new CutSystem(arena, kkt);
    super(arena, form, system);
    this.system = system;
    this.spectrum = arena.doubles(4);
    this.whole = new Iterate(arena, form);
  }

  load({ x, v }: Iterate): number {
    const held = this.point.x;
    if (!wasm.loadCuts(this.record, v, this.spectrum)) return Infinity;
    let hasMoved = this.multiplied !== this.form.matrixVersion;
    for (let j = 0; j < x.length && !hasMoved; j++) hasMoved = x[j] !== held[j];
    copy(held, x);
    return this.evaluateAt(hasMoved);
  }

  store(iterate: Iterate): void {
    copy(iterate.x, this.point.x);
    wasm.storeCuts(this.record, this.form.cones.centre.primal, iterate.v);
  }

  evaluate(): number {
    return this.evaluateAt(true);
  }

  private evaluateAt(hasMoved: boolean): number {
    this.multiplied = this.form.matrixVersion;
    return wasm.evaluateCuts(this.record, hasMoved);
  }

  isFactoredNearby(slack: number): boolean {
    return this.general.isFactored && wasm.mismatchOfCuts(this.record, this.kkt.H.record) <= slack;
  }

  factor(): void {
    this.store(this.whole);
    this.general.load(this.whole);
    this.general.factor(0);
  }

  findStep(): void {
    const { system, residual, step } = this;
    system.solve(residual, step);
    wasm.completeStep(system.cones.record, system.cones.ones, residual.y, system.Adx, step.y);
  }
}
