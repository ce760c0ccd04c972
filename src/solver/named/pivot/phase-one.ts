// The simplex method on the sum of the infeasibilities.
import type { Ending, Run } from "../../run.js";
import { type Block, type Dictionary, LEAST_PIVOT } from "./dictionary.js";

/** A value this near to its range lies in it. */
const FEASIBLE = 1e-11;

export class PhaseOne {
  /** Whether u must be zero too. */
  private isAtApex = true;

  constructor(
    private readonly dictionary: Dictionary,
    private readonly rates: Float64Array,
    private readonly takePivot: () => Ending | undefined,
    private readonly run: Run,
  ) {}

  /**
   * Finds a feasible dictionary, with u = 0 if there is one. Phase two then starts at the apex, or can never come near
   * it. "infeasible" is only a claim, for `farkas` to prove.
   */
  solve(): Ending | undefined {
    const ending = this.descend();
    if (ending === undefined) this.dictionary.kinds.forEach(this.clearTail);
    if (ending !== "infeasible") return ending;
    this.isAtApex = false;
    return this.descend();
  }

  farkas(): Float64Array {
    return this.dictionary.duals(this.violation, this.rates);
  }

  private readonly clearTail = (kind: string, v: number): void => {
    if (kind === "tail") this.dictionary.values[v] = 0;
  };

  private descend(): Ending | undefined {
    const { dictionary, rates } = this;
    while (dictionary.basic.some((v) => this.violation(v) !== 0)) {
      dictionary.shiftFromZero("nonneg", -FEASIBLE);
      dictionary.price(this.violation, rates);
      const j = this.steepestColumn();
      if (j < 0) return "infeasible";
      const side = -Math.sign(rates[j]);
      const { t, row } = this.firstBreak(j, side);
      const ending = row < 0 ? "stalled" : this.takePivot();
      if (ending) return ending;
      this.run.stats.phaseOnePivots++;
      dictionary.move(dictionary.values, j, side * t);
      dictionary.replace(row, j);
    }
    return undefined;
  }

  private isFixed(v: number): boolean {
    const kind = this.dictionary.kinds[v];
    return kind === "zero" || (kind === "tail" && this.isAtApex);
  }

  /** −1 below the variable's range, and 1 above it. */
  private readonly violation = (v: number): number => {
    const value = this.dictionary.values[v];
    if (Math.abs(value) <= FEASIBLE) return 0;
    return this.isFixed(v) || (this.dictionary.kinds[v] === "nonneg" && value < 0) ? Math.sign(value) : 0;
  };

  private steepestColumn(): number {
    const { dictionary, rates } = this;
    let best = -1;
    for (let j = 0, most = LEAST_PIVOT * dictionary.height; j < dictionary.width; j++) {
      const descent = this.isFixed(dictionary.nonbasic[j]) ? 0 : dictionary.descent(j, rates[j]);
      if (descent > most) [most, best] = [descent, j];
    }
    return best;
  }

  /** The first basic variable to enter its range, or to leave it. */
  private firstBreak(j: number, side: number): Block {
    const { T, basic, values, kinds } = this.dictionary;
    let block = { t: Infinity, row: -1 };
    basic.forEach((v, row) => {
      const rate = side * T[row][j];
      const violation = this.violation(v);
      const breaks = violation ? violation * rate < 0 : this.isFixed(v) || (kinds[v] === "nonneg" && rate < 0);
      const t = Math.max(0, -values[v] / rate);
      if (breaks && Math.abs(rate) > LEAST_PIVOT && t < block.t) block = { t, row };
    });
    return block;
  }
}
