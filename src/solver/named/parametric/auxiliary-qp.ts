import type { Arena } from "../../../kernels/arena.js";
import { axpy, clear, dot, scale } from "../../../kernels/vector.js";
import { Tableau, tieBreaker } from "../../../linalg/tableau.js";
import type { Ending, Run } from "../../run.js";

/** An entry below this is taken for rounding. */
const LEAST_PIVOT = 1e-10;
/** A value may fall this far below zero, relative to the data. */
const FEASIBLE = 1e-13;

/** G u + h = 0 on the equalities, and ≥ 0 on the other rows. The rows of G have unit length, or none. */
export interface Polyhedron {
  readonly G: readonly Float64Array[];
  readonly h: Float64Array;
  readonly isEquality: readonly boolean[];
}

/**
 * Problem (3): minimise S c'u + ½‖u‖² over a polyhedron. With u = G'λ − S c, its conditions (9) are
 *
 *     s = G G'λ + h − S G c,   s ≥ 0,   λ ≥ 0,   s'λ = 0.
 *
 * They are solved by complementary simplex pivots, as in Wolfe's method, but with Lemke's single artificial variable,
 * so that each S starts from the active set of the last. The variables are λ, the artificial one, and s.
 */
export class AuxiliaryQp {
  /** On the active set, each variable is α + S β, as in (13). */
  readonly alpha: Float64Array;
  readonly beta: Float64Array;
  /** After "infeasible": multipliers with G'λ = 0 and h'λ < 0. */
  farkas?: Float64Array;

  private readonly tableau: Tableau;
  private readonly rows: number;
  private readonly minusGc: Float64Array;

  constructor(
    arena: Arena,
    private readonly polyhedron: Polyhedron,
    private readonly c: Float64Array,
    private readonly run: Run,
  ) {
    const { G } = polyhedron;
    this.rows = G.length;
    this.tableau = new Tableau(arena, G.length, G.length + 1);
    this.minusGc = Float64Array.from(G, (row) => -dot(row, c));
    this.alpha = new Float64Array(2 * G.length + 1);
    this.beta = new Float64Array(2 * G.length + 1);
  }

  /** Makes the equalities active for good. One that depends on the others is left out, unless it contradicts them. */
  begin(): Ending | undefined {
    const { tableau, rows, run } = this;
    const { G, isEquality } = this.polyhedron;
    run.stats.factorizations++;
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k <= i; k++) tableau.M[i][k] = tableau.M[k][i] = dot(G[i], G[k]);
      if (run.limit() === "time_limit") return "time_limit";
    }
    tableau.reset();
    const dependent: number[] = [];
    for (let i = 0; i < rows; i++) {
      if (!isEquality[i]) continue;
      if (tableau.T[i][i] > 1e-12) tableau.exchange(i, i);
      else dependent.push(i);
      if (run.limit() === "time_limit") return "time_limit";
    }
    this.settle();
    const broken = dependent.find((i) => Math.abs(this.alpha[this.complement(i)]) > 1e-9);
    return broken === undefined ? undefined : this.findFarkas(broken, -Math.sign(this.alpha[this.complement(broken)]));
  }

  /** Whether the active set is optimal at S. */
  holdsAt(S: number): boolean {
    return this.tableau.basic.every((v) => !this.isSigned(v) || this.valueAt(v, S) >= -FEASIBLE * (1 + S));
  }

  /** Pivots to the optimal active set at S. */
  solve(S: number): Ending | undefined {
    if (this.holdsAt(S)) return undefined;
    const { tableau, rows: artificial, run } = this;
    const { T, basic, nonbasic } = tableau;
    const values = this.alpha.map((_, v) => this.valueAt(v, S));
    let j = nonbasic.indexOf(artificial);
    for (let k = 0; k < this.rows; k++) T[k][j] = this.isSigned(basic[k]) ? tieBreaker(k) : 0;
    const depth = (k: number): number => (T[k][j] > 0 ? -values[basic[k]] / T[k][j] : -Infinity);
    let k = basic.reduce((deepest, _, row) => (depth(row) > depth(deepest) ? row : deepest), 0);

    for (let budget = 100 + 20 * this.rows; budget > 0; budget--) {
      const limit = run.limit();
      if (limit) return limit;
      run.stats.pivots++;
      const leaving = basic[k];
      tableau.move(values, j, -values[leaving] / T[k][j]);
      values[leaving] = 0;
      tableau.exchange(k, j);
      if (leaving === artificial) return this.settle();
      j = nonbasic.indexOf(this.complement(leaving));
      k = this.ratioTest(values, j, S);
      if (k < 0) return this.findFarkas(j, 1);
    }
    return "stalled";
  }

  /** u = G'λ − S c, for the multipliers among `values`. */
  primal(values: Float64Array, S: number, out: Float64Array): Float64Array {
    if (S === 0) clear(out);
    else scale(out, -S, this.c);
    this.polyhedron.G.forEach((row, i) => {
      if (values[i] !== 0) axpy(out, values[i], row);
    });
    return out;
  }

  private valueAt(v: number, S: number): number {
    return this.alpha[v] + S * this.beta[v];
  }

  private complement(v: number): number {
    return v < this.rows ? v + this.rows + 1 : v - this.rows - 1;
  }

  private isSigned(v: number): boolean {
    return !this.polyhedron.isEquality[v % (this.rows + 1)];
  }

  /** Of the variables that reach zero first, within rounding: the artificial one, or else the fastest to fall. */
  private ratioTest(values: Float64Array, j: number, S: number): number {
    const { T, basic } = this.tableau;
    const fall = (k: number): number => (this.isSigned(basic[k]) && -T[k][j] > LEAST_PIVOT ? -T[k][j] : 0);
    let reach = Infinity;
    for (let k = 0; k < this.rows; k++) {
      if (fall(k) > 0) reach = Math.min(reach, (Math.max(0, values[basic[k]]) + FEASIBLE * (1 + S)) / fall(k));
    }
    let best = -1;
    for (let k = 0; k < this.rows; k++) {
      if (fall(k) === 0 || values[basic[k]] > reach * fall(k)) continue;
      if (basic[k] === this.rows) return k;
      if (best < 0 || fall(k) > fall(best)) best = k;
    }
    return best;
  }

  /** Step 6: α and β from the data, refined because G G' squares the condition of G. */
  private settle(): undefined {
    this.alpha.fill(0);
    this.beta.fill(0);
    for (let round = 0; round < 3; round++) {
      this.tableau.settle(this.alpha, this.polyhedron.h);
      this.tableau.settle(this.beta, this.minusGc);
    }
    return undefined;
  }

  /** Column j can move for ever to this side. */
  private findFarkas(j: number, side: number): Ending {
    this.farkas = new Float64Array(this.alpha.length);
    this.tableau.move(this.farkas, j, side);
    return "infeasible";
  }
}
