import type { Arena } from "../../kernels/arena.js";
import { axpy, combine, copy, dot, scale } from "../../kernels/vector.js";
import { type Kkt, Stacked } from "../../linalg/kkt.js";
import type { RoughSystem } from "../../linalg/refinement.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Embedded, Residuals, Variables } from "./embedding.js";

/**
 * The embedding, linearised: the KKT system with a row and a column for τ.
 *
 *     P dx − A'dy + c dτ = r.x
 *     A dx + H dy + b dτ = r.y
 *     −(c + 2 P ξ)'dx − b'dy + (κ/τ + ξ'Pξ) dτ = r.tau,    ξ = x / τ
 *
 * It is refined as a whole, because it stays regular near a certificate, where the KKT system alone does not.
 * While τ is held, dτ = 0 stands for the last equation, which saves a solve.
 */
export class BorderedSystem implements RoughSystem<Embedded> {
  /** −(c, b), and how (dx, dy) and A dx move with dτ. */
  private readonly border: Stacked;
  private readonly perTau: Stacked;
  private readonly AdxPerTau: Float64Array;
  private readonly slope: Float64Array;
  private corner = 1;
  private pivot = 1;
  holdsTau = false;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
    private readonly kkt: Kkt,
  ) {
    this.border = new Stacked(arena, form);
    this.perTau = new Stacked(arena, form);
    this.AdxPerTau = arena.doubles(form.rows);
    this.slope = arena.doubles(form.variables);
    scale(this.border.x, -1, form.c);
    scale(this.border.y, -1, form.b);
  }

  /** Follows a new factorisation of the KKT system. */
  update({ tau, kappa }: Variables, { Px, xPx }: Residuals, holdsTau: boolean): void {
    const { border, perTau, kkt } = this;
    this.holdsTau = holdsTau;
    if (holdsTau) return;
    kkt.solve(border, perTau);
    copy(this.AdxPerTau, kkt.Adx);
    combine(this.slope, 1, this.form.c, 2 / tau, Px);
    this.corner = kappa / tau + xPx / tau ** 2;
    this.pivot = this.corner - this.gain(perTau);
  }

  solve(r: Embedded, d: Embedded): void {
    this.kkt.solve(r, d);
    d.tau = this.holdsTau ? 0 : (r.tau + this.gain(d)) / this.pivot;
    if (this.holdsTau) return;
    axpy(d.xy, d.tau, this.perTau.all);
    axpy(this.kkt.Adx, d.tau, this.AdxPerTau);
  }

  multiplySolved(d: Embedded, out: Embedded): void {
    this.kkt.multiplySolved(d, out);
    out.tau = this.holdsTau ? 0 : this.corner * d.tau - this.gain(d);
    if (!this.holdsTau) axpy(out.xy, -d.tau, this.border.all);
  }

  private gain({ x, y }: Stacked): number {
    return dot(this.slope, x) + dot(this.form.b, y);
  }
}
