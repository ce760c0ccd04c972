import type { Arena } from "../../kernels/arena.js";
import { combine, copy } from "../../kernels/vector.js";
import { wasm } from "../../kernels/wasm.js";
import type { Kkt } from "../../linalg/kkt.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Iterate } from "../conic/iterate.js";
import { Equations } from "./equations.js";

/** Added to P and to H. It is the square root of the rounding, which balances its bias against that. */
const REGULARISATION = 1e-8;

/**
 * The form that holds any point: y = Π(v) and ρ s = y − v, with Π the projection onto K*. Any ρ > 0 has the same
 * solutions, but a step turns a cone's cut truly only if y and ρ s are of a size.
 */
export class ConeEquations extends Equations {
  readonly isSmoothable = true;
  private readonly rho: Float64Array;
  private factored = { kkt: -1, scales: -1 };

  constructor(
    arena: Arena,
    form: StandardForm,
    private readonly kkt: Kkt,
  ) {
    super(arena, form, form);
    this.rho = arena.doubles(form.cones.count);
  }

  /** Whether the kept factorisation is ours, and in the current scales. */
  get isFactored(): boolean {
    return this.factored.kkt === this.kkt.version && this.factored.scales === this.form.scaleVersion;
  }

  load(iterate: Iterate): number {
    copy(this.point.x, iterate.x);
    wasm.balance(this.form.cones.record, iterate.v, this.point.y, this.rho);
    return this.evaluate();
  }

  store(iterate: Iterate): void {
    copy(iterate.x, this.point.x);
    combine(iterate.v, 1, this.y, -1, this.s);
  }

  evaluate(mu = 0, hasMoved = true): number {
    return wasm.evaluateCones(this.record, this.rho, mu, hasMoved);
  }

  isFactoredNearby(slack: number): boolean {
    return this.isFactored && wasm.mismatch(this.form.cones.record, this.point.y, this.kkt.H.record) <= slack;
  }

  factor(mu: number): void {
    const { kkt } = this;
    kkt.H.linearize(this.point.y, mu);
    wasm.unbalanceMetric(this.form.cones.record, this.rho, kkt.H.record);
    kkt.factor(REGULARISATION, REGULARISATION);
    this.factored = { kkt: kkt.version, scales: this.form.scaleVersion };
  }

  findStep(): void {
    const { kkt, residual, step } = this;
    kkt.solve(residual, step);
    wasm.completeStep(this.form.cones.record, this.rho, residual.y, kkt.Adx, step.y);
  }
}
