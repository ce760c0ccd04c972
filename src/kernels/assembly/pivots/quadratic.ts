// The simplex method for convex QPs, primal and dual (van de Panne and Whinston, 1964; Forsgren, Gill and Wong, 2016).
import { clear, scale } from "../vector";
import { Doubles, larger, NONE, smaller } from "../views";
import { BASIC, FIXED, PINNED } from "./basic-set";
import { Conditions } from "./conditions";
import { INFEASIBLE, MOST_ROUNDS, OPTIMAL, RAY, STALLED } from "./endings";
import { Pricing } from "./pricing";
import { PrimalRatioTest } from "./primal-ratio";
import { irregular, PATIENCE } from "./tolerances";

/** A smaller pivot is taken only from fresh factors. */
const SMALL_PIVOT: f64 = 1e-6;
/** A leap needs a pivot of this share of the largest entry in its column. */
const LEAP_PIVOT: f64 = 1e-4;

/**
 * A phase mends the unknowns of one kind, values or reduced costs, and guards those of the other: it keeps them within
 * their bounds, which are shifted out to any that starts beyond them. The next phase mends those in turn.
 */
@unmanaged
export class QuadraticSimplex {
  private mendsDuals: bool = false;
  /** What the ratio test sees. The kind that is being mended has no bounds, but for the one unknown in hand. */
  private lower: Doubles;
  private upper: Doubles;
  private pricing: Pricing;
  private ratioTest: PrimalRatioTest;
  private edge: Doubles;
  private idlePivots: i32 = 0;
  /** Whether a constraint may be let go in one pivot, past the guards. What that breaks is left to the next phase. */
  private mayLeap: bool = false;

  constructor(
    public conditions: Conditions,
    private ray: Doubles,
  ) {
    const unknowns = 2 * conditions.size;
    const n = conditions.model.n;
    const lower = Doubles.zeros(unknowns);
    const upper = Doubles.zeros(unknowns);
    this.lower = lower;
    this.upper = upper;
    this.pricing = new Pricing(unknowns, conditions.meter);
    this.ratioTest = new PrimalRatioTest(conditions.basis, conditions.value, lower, upper, n, n + conditions.size - 1);
    this.edge = Doubles.zeros(unknowns);
  }

  /** From a start at the origin, this leaves to the objective each variable that is between its bounds. */
  startCold(): void {
    const model = this.conditions.model;
    const status = this.conditions.set.status;
    for (let j = 0; j < model.size; j++) {
      if (status[j] === PINNED) status[j] = BASIC;
      else if (model.lower[j] === model.upper[j]) status[j] = FIXED;
    }
  }

  solve(isCold: bool): i32 {
    const conditions = this.conditions;
    conditions.basis.column.negligible = conditions.tolerances.negligible;
    clear(2 * conditions.size, conditions.excuse);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      conditions.set.returnToBounds();
      conditions.solveForSet();
      conditions.publish();
      if (isCold || round === 0) conditions.tolerances.measure();
      if (this.isOptimal()) return OPTIMAL;
      const dualsFirst = !isCold || round > 0;
      this.mayLeap = !isCold && round === 0 && conditions.isCurved;
      let ending = this.runPhase(dualsFirst);
      this.mayLeap = false;
      if (ending === OPTIMAL) ending = this.runPhase(!dualsFirst);
      if (ending === INFEASIBLE || ending === RAY) return ending;
      conditions.publish();
    }
    return STALLED;
  }

  private isOptimal(): bool {
    const basis = this.conditions.basis;
    for (let slot = 0; slot < basis.size; slot++) if (this.conditions.excess(basis.basic[slot]) > 0) return false;
    return true;
  }

  /** It stalls if the basis turns singular, which the next round mends. */
  private runPhase(mendsDuals: bool): i32 {
    const basis = this.conditions.basis;
    this.mendsDuals = mendsDuals;
    this.idlePivots = 0;
    this.pricing.resetWeights();
    this.pricing.clear();
    this.lower.fill(2 * basis.size, -Infinity);
    this.upper.fill(2 * basis.size, Infinity);
    for (let slot = 0; slot < basis.size; slot++) this.reset(basis.basic[slot]);
    for (let target = this.pricing.choose(); target !== NONE; target = this.pricing.choose()) {
      const ending = this.mend(target);
      if (ending !== OPTIMAL) return ending;
      if (this.idlePivots > PATIENCE) this.perturbGuards();
    }
    return OPTIMAL;
  }

  /** Sets an unknown's bounds from its status, and offers it to the pricing. */
  @inline
  private reset(unknown: i32): void {
    const conditions = this.conditions;
    if (conditions.isDual(unknown) === this.mendsDuals) {
      this.lower[unknown] = -Infinity;
      this.upper[unknown] = Infinity;
      this.pricing.note(unknown, conditions.excess(unknown));
    } else {
      this.lower[unknown] = conditions.lower[unknown];
      this.upper[unknown] = conditions.upper[unknown];
      if (conditions.excess(unknown) > 0) this.widenBounds(unknown);
    }
  }

  /**
   * Drives one unknown to its place: directly if it is nonbasic, and else by its partner. Whatever blocks the way leaves
   * the basis, and its own partner goes on with the drive.
   */
  private mend(target: i32): i32 {
    const conditions = this.conditions;
    const basis = conditions.basis;
    const ratioTest = this.ratioTest;
    let direction: f64 = conditions.value[target] < conditions.lower[target] ? 1 : -1;
    if (direction > 0) this.upper[target] = conditions.lower[target];
    else this.lower[target] = conditions.upper[target];
    let entering = basis.slotOf[target] === NONE ? target : this.release(conditions.partnerOf(target));
    while (true) {
      basis.solveColumn(entering);
      const isLeap = this.mayLeap && ratioTest.chooseOnly(basis.slotOf[target], entering, direction, LEAP_PIVOT);
      const step = isLeap ? ratioTest.step : ratioTest.choose(entering, direction, conditions.tolerances, target);
      const slot = ratioTest.slot;
      const isUnsafe = step === Infinity || (slot !== NONE && abs(basis.column.values[slot]) < SMALL_PIVOT);
      if (isUnsafe && basis.updates > 0) {
        if (!this.refresh()) return STALLED;
        continue;
      }
      if (step === Infinity) return this.explainEdge(target, entering, direction);

      conditions.meter.takePivot();
      const leaving = slot === NONE ? entering : basis.basic[slot];
      conditions.value[leaving] = ratioTest.move(entering, direction);
      this.idlePivots = step > ratioTest.toleranceOf(entering, conditions.tolerances) ? 0 : this.idlePivots + 1;
      this.noteMoves(isLeap);
      direction = slot === NONE ? -direction : copysign(1.0, direction * basis.column.values[slot]);
      if (slot !== NONE) basis.exchange(slot, entering);
      this.noteLeaving(leaving);
      if (conditions.isDual(entering) === this.mendsDuals) this.pricing.note(entering, conditions.excess(entering));
      if (!basis.isFactored && !this.refresh()) return STALLED;
      if (conditions.variableOf(leaving) === conditions.variableOf(target)) break;
      entering = conditions.partnerOf(leaving);
      if (this.idlePivots > PATIENCE) this.perturbGuards();
    }
    this.reset(target);
    this.reset(conditions.partnerOf(target));
    return OPTIMAL;
  }

  /** Lets a nonbasic unknown of the guarded kind move: a variable within its bounds, and a reduced cost freely. */
  private release(unknown: i32): i32 {
    const model = this.conditions.model;
    const j = this.conditions.variableOf(unknown);
    const value = this.conditions.value[unknown];
    this.lower[unknown] = this.mendsDuals ? smaller(value, model.lower[j]) : -Infinity;
    this.upper[unknown] = this.mendsDuals ? larger(value, model.upper[j]) : Infinity;
    return unknown;
  }

  private noteLeaving(leaving: i32): void {
    const conditions = this.conditions;
    const model = conditions.model;
    const j = conditions.variableOf(leaving);
    if (conditions.isDual(leaving)) conditions.set.status[j] = BASIC;
    else conditions.set.hold(j, conditions.value[leaving], model.lower[j], model.upper[j]);
    conditions.place(j);
  }

  private noteMoves(isLeap: bool): void {
    const conditions = this.conditions;
    const column = conditions.basis.column;
    const basic = conditions.basis.basic;
    const index = column.index;
    const value = conditions.value;
    const lower = conditions.lower;
    const upper = conditions.upper;
    const pricing = this.pricing;
    for (let k = 0, count = column.count; k < count; k++) {
      const u = basic[index[k]];
      if (larger(lower[u] - value[u], value[u] - upper[u]) <= 0) pricing.note(u, 0);
      else if (conditions.isDual(u) === this.mendsDuals) pricing.note(u, conditions.excess(u));
      else if (isLeap && (value[u] < this.lower[u] || value[u] > this.upper[u])) this.widenBounds(u);
    }
    conditions.meter.spend(16 * column.count);
  }

  private refresh(): bool {
    const conditions = this.conditions;
    if (!conditions.refresh()) return false;
    for (let slot = 0; slot < conditions.size; slot++) {
      const unknown = conditions.basis.basic[slot];
      if (conditions.isDual(unknown) === this.mendsDuals) this.pricing.note(unknown, conditions.excess(unknown));
    }
    return true;
  }

  /** Pivots of no gain may cycle. Small unequal margins end that. */
  private perturbGuards(): void {
    const conditions = this.conditions;
    for (let slot = 0; slot < conditions.size; slot++) {
      const unknown = conditions.basis.basic[slot];
      const isGuarded = conditions.isDual(unknown) !== this.mendsDuals;
      if (isGuarded && this.lower[unknown] !== this.upper[unknown]) this.widenBounds(unknown);
    }
    conditions.meter.spend(4 * conditions.size);
    this.idlePivots = 0;
  }

  private widenBounds(unknown: i32): void {
    const tolerances = this.conditions.tolerances;
    const factor = this.mendsDuals ? tolerances.primalScale : tolerances.dualScale;
    const room = tolerances.perturbation * factor * (1 + irregular(unknown));
    this.lower[unknown] = smaller(this.lower[unknown], this.conditions.value[unknown] - room);
    this.upper[unknown] = larger(this.upper[unknown], this.conditions.value[unknown] + room);
  }

  /** An endless edge is a ray of x or a certificate, unless rounding accounts for the target's excess. */
  private explainEdge(target: i32, entering: i32, direction: f64): i32 {
    const conditions = this.conditions;
    const edge = this.edge;
    clear(2 * conditions.size, edge);
    conditions.basis.writeEdge(entering, direction, edge);
    conditions.publish();
    if (this.isRounding(target)) {
      conditions.excuse[target] = 4 * conditions.excess(target);
      return STALLED;
    }
    for (let j = 0; j < conditions.size; j++) conditions.set.dual[j] = edge[conditions.dualOf(j)];
    scale(conditions.model.n, this.ray, 1, edge);
    return this.mendsDuals ? RAY : INFEASIBLE;
  }

  /** By symmetry, the edge's entries for the partners of the unit columns are the target's row of B⁻¹. */
  private isRounding(target: i32): bool {
    const conditions = this.conditions;
    const columns = conditions.basis.columns;
    let terms: f64 = 0;
    for (let j = 0; j < conditions.size; j++) {
      for (let k = columns.start[j]; k < columns.start[j + 1]; k++) {
        terms += abs(this.edge[columns.index[k]] * columns.values[k] * conditions.value[j]);
      }
    }
    return conditions.excess(target) * abs(this.edge[conditions.partnerOf(target)]) <= 1e-15 * terms;
  }
}
