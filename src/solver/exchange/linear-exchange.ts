import { clear } from "../../kernels/vector.js";
import type { Iterate } from "../conic/iterate.js";
import type { Ending } from "../run.js";
import { isReal } from "./basic-set.js";
import { Exchange, type Plan } from "./exchange.js";

/** A multiplier this small is zero. */
const ZERO_MULTIPLIER = 1e-11;
/** The distance of the artificial cuts: at first, and beyond which nothing more is learnt. */
const FIRST_RADIUS = 1;
const LAST_RADIUS = 1e15;
const LEAST_TOLERANCE = 1e-16;
/** Pivots, for each variable, between factorisations from scratch. */
const REFACTOR_PERIOD = 100;

/**
 * The dual-simplex primal-exchange method (Ito and Hayashi). The set holds n cuts whose multipliers are feasible:
 * N λ = c and λ ≥ 0. Each pivot brings in the cut that its vertex breaks most.
 */
export class LinearExchange extends Exchange {
  private radius = FIRST_RADIUS;
  private pivotsSinceFactor = 0;

  protected clearSet(): void {
    this.set.clear();
    this.pivotsSinceFactor = 0;
  }

  /** Minimises the artificial multipliers. That is the problem with b = 0, and artificial cuts at the distance 1. */
  protected phaseOne(): Ending | undefined {
    const { set, run } = this;
    clear(this.centreSlack);
    for (const cut of set.cuts) cut.slack = 0;
    set.complete();
    this.radius = 1;
    this.findMultipliers();
    const before = run.stats.pivots;
    const ending = this.pivotUntil(1e-9, () => !this.leansOnArtificial());
    run.stats.phaseOnePivots += run.stats.pivots - before;
    this.recentre(this.centre);
    return ending === "blocked" ? undefined : ending;
  }

  protected phaseTwo(iterate: Iterate, plan: Plan): Ending {
    const { run, x, y } = this;
    this.set.complete();
    this.findMultipliers();
    this.radius = FIRST_RADIUS;
    let tolerance = this.firstTolerance(plan);
    while (tolerance >= LEAST_TOLERANCE && this.radius <= LAST_RADIUS) {
      // Far out, only the direction matters: it must be a ray to the check's accuracy.
      const ending = this.pivotUntil(run.feasible ? Math.max(tolerance, 1e-12 * this.radius) : tolerance);
      if (ending === "blocked") {
        if (this.isProvedInfeasible()) return "infeasible";
        this.radius *= 10;
        continue;
      }
      const hasMoved = this.findMultipliers();
      this.publish(iterate);
      if (ending) {
        run.offerScaledPoint(this.form, x, y);
        return ending;
      }
      if (hasMoved) continue;
      if (this.leansOnArtificial()) {
        if (this.isUnbounded(tolerance)) return "unbounded";
        if (this.radius >= 100 * FIRST_RADIUS) tolerance = Math.min(tolerance, 1e-10);
        this.radius *= 10;
        continue;
      }
      if (tolerance <= 1e-6 && this.isFinal(run.offerScaledPoint(this.form, x, y), tolerance)) return "optimal";
      const finish = plan.handBack?.() ?? "stalled";
      if (finish !== "stalled") return finish;
      tolerance /= plan.handBack ? 30 : 4;
    }
    return "stalled";
  }

  private leansOnArtificial(): boolean {
    return this.set.cuts.some(
      ({ role, multiplier }) => role === "artificial" && Math.abs(multiplier) > ZERO_MULTIPLIER,
    );
  }

  /** Whether the vertex is feasible, and moves along a ray as the artificial cuts move out. */
  private isUnbounded(tolerance: number): boolean {
    const { set, run, x } = this;
    if (tolerance > 1e-8 || !run.offerScaledFeasible(this.form, x)) return false;
    set.cuts.forEach(({ role, side }, k) => {
      set.rotated[k] = role === "artificial" ? -side : 0;
    });
    set.qr.solveTransposed(set.rotated);
    clear(x);
    set.qr.addColumns(0, set.rotated, x);
    return run.offerScaledRay(this.form, x) || run.offerScaledRay(this.form, this.offset);
  }

  /**
   * Solves N λ = c. A cut whose multiplier has the wrong sign is replaced by its reverse, at a distance: the multipliers are
   * feasible again at once, with no phase one. Returns whether the vertex has moved.
   */
  private findMultipliers(): boolean {
    const { cuts, qr, rotated, shares } = this.set;
    qr.rotate(this.gradient, rotated);
    qr.solve(rotated, shares);
    let hasMoved = false;
    for (let k = 0; k < cuts.length; k++) {
      const cut = cuts[k];
      cut.multiplier = shares[k];
      // A multiplier that is no number has no sign to mend, and the check will turn its point down.
      if (cut.role === "equality" || !(Math.abs(cut.multiplier) > ZERO_MULTIPLIER) || cut.side * cut.multiplier > 0)
        continue;
      cut.role = "artificial";
      cut.side = Math.sign(cut.multiplier);
      hasMoved = true;
    }
    return hasMoved;
  }

  /** Solves N'offset = −slack, with each artificial cut moved out by the radius. */
  private findVertex(): void {
    const { cuts, qr, rotated } = this.set;
    for (let k = 0; k < cuts.length; k++) {
      rotated[k] = -cuts[k].slack - (cuts[k].role === "artificial" ? cuts[k].side * this.radius : 0);
    }
    qr.solveTransposed(rotated);
    clear(this.offset);
    qr.addColumns(0, rotated, this.offset);
  }

  /** Pivots until no cut is broken by more than `tolerance`. "blocked": no cut can leave for the one that would enter. */
  private pivotUntil(tolerance: number, isEnough?: () => boolean): Ending | "blocked" | undefined {
    const { set } = this;
    const n = set.qr.order;
    this.findVertex();
    for (let updates = 0, idlePivots = 0; !isEnough?.(); ) {
      const violation = this.findCut(tolerance);
      if (violation === 0 && updates === 0) break;
      if (violation === 0 || updates > n) {
        this.refresh();
        updates = 0;
        continue;
      }
      const leaving = this.ratioTest();
      if (leaving < 0) return "blocked";
      const limit = this.takePivot();
      if (limit) return limit;

      const cut = set.cuts[leaving];
      const amount = cut.role === "pin" ? 0 : Math.max(0, cut.multiplier / set.shares[leaving]);
      this.shiftMultipliers(amount);
      set.remove(leaving);
      this.slide(violation / set.qr.squaredRemainder(set.rotated));
      set.enter();
      updates++;
      this.pivotsSinceFactor++;

      idlePivots = amount > ZERO_MULTIPLIER || !isReal(cut) ? 0 : idlePivots + 1;
      if (idlePivots > 4) this.breakTies();
    }
    return undefined;
  }

  /** Sheds the rounding that updates have left in the vertex, and now and then in the factors. */
  private refresh(): void {
    if (this.pivotsSinceFactor > REFACTOR_PERIOD * this.set.qr.order) {
      this.set.refactor();
      this.run.stats.factorizations++;
      this.pivotsSinceFactor = 0;
    }
    this.findVertex();
  }

  /** Pivots of no gain may cycle. Small unequal multipliers end that; `findMultipliers` later takes them back. */
  private breakTies(): void {
    this.set.cuts.forEach((cut, k) => {
      const irregular = ((k + this.pivotsSinceFactor) * Math.SQRT2) % 1;
      if (cut.side * cut.multiplier <= ZERO_MULTIPLIER) cut.multiplier += cut.side * 1e-8 * (1 + irregular);
    });
  }
}
