// Muramatsu, "A pivoting procedure for a class of second-order cone programming" (2006).
import type { Arena } from "../../../kernels/arena.js";
import { axpy, clear, combine, maxAbs, multiplyEach } from "../../../kernels/vector.js";
import type { Ending, Run } from "../../run.js";
import type { NormProblem } from "../norm-problem.js";
import { type Block, Dictionary, LEAST_PIVOT } from "./dictionary.js";
import { PhaseOne } from "./phase-one.js";
import { decrease, minimiser } from "./subproblem.js";

const MAX_PIVOTS = 200_000;
/** Pivots between looks at whether the points are running away along a ray that is no column's. */
const RAY_PERIOD = 64;

/** The optimum of one column's subproblem: a step t to this side, which ends at the bound of `row` or short of any. */
interface Move extends Block {
  readonly column: number;
  readonly side: number;
}

export class PivotMethod {
  private readonly dictionary: Dictionary;
  /** For each column: the objective's rate, and the a and b of its subproblem. */
  private readonly rates: Float64Array;
  private readonly a: Float64Array;
  private readonly b: Float64Array;
  private readonly x: Float64Array;
  private readonly earlierX: Float64Array;
  private u0 = 0;
  /** A subproblem whose slope is no steeper than this counts as trivial. */
  private flat: number;

  constructor(
    arena: Arena,
    private readonly problem: NormProblem,
    private readonly run: Run,
  ) {
    const tolerance = Math.min(run.options.tolerance, 1e-8);
    this.dictionary = new Dictionary(arena, problem, 1e-4 * tolerance);
    [this.rates, this.a, this.b, this.x, this.earlierX] = Array.from({ length: 5 }, () =>
      arena.doubles(problem.c.length),
    );
    this.flat = tolerance / 10;
  }

  solve(): Ending {
    return this.phaseOne() ?? this.phaseTwo();
  }

  private phaseOne(): Ending | undefined {
    const { dictionary, problem, run } = this;
    run.stats.factorizations++;
    if (!dictionary.eliminateFreeVariables(() => run.limit() === "time_limit")) return "time_limit";
    const phaseOne = new PhaseOne(dictionary, this.rates, () => this.takePivot(), run);
    const ending = phaseOne.solve();
    if (ending === "infeasible" && !problem.offerFarkas(phaseOne.farkas())) return "stalled";
    if (ending === undefined) problem.offerFeasible(dictionary.point(this.earlierX));
    return ending;
  }

  private phaseTwo(): Ending {
    let ending: Ending | undefined;
    while (!ending) ending = this.step() ?? (this.isRunningAway() ? "unbounded" : undefined);
    if (ending === "optimal" || ending === "unbounded") return ending;
    this.price();
    this.offer();
    return ending;
  }

  /** The maximum decrease strategy of section 8. */
  private step(): Ending | undefined {
    this.price();
    const move = this.bestMove();
    if (move) return this.pivot(move);
    if (this.u0 === 0 && this.apexSlope() > 1 + this.flat) return this.leaveApex();
    return this.conclude();
  }

  private price(): void {
    const { dictionary, rates, a, b } = this;
    const { T, height, width, values, kinds, epsilon } = dictionary;
    dictionary.shiftFromZero("nonneg");
    this.u0 = dictionary.norm;
    if (this.u0 < 1e-3 * epsilon) this.settleAtApex();
    dictionary.price((v) => (kinds[v] === "tail" ? values[v] : 0), b);
    clear(a);
    for (let k = 0; k < height; k++) {
      if (dictionary.kindOfRow(k) !== "tail") continue;
      multiplyEach(rates, 1, T[k], T[k]);
      axpy(a, 1, rates);
    }
    for (let j = 0; j < width; j++) if (dictionary.kindOfColumn(j) === "tail") a[j]++;
    combine(rates, 1, dictionary.costs, this.u0 && 1 / this.u0, b);
  }

  /** Section 6 wants every u nonbasic. One that no x can replace is shifted, which takes the apex out of reach. */
  private settleAtApex(): void {
    const { dictionary } = this;
    dictionary.kinds.forEach((kind, v) => {
      if (kind === "tail") dictionary.values[v] = 0;
    });
    for (let k = 0; k < dictionary.height; k++) {
      const j =
        dictionary.kindOfRow(k) === "tail" ? dictionary.largestInRow(k, dictionary.is("nonneg"), LEAST_PIVOT) : -1;
      if (j >= 0) dictionary.exchange(k, j);
    }
    dictionary.shiftFromZero("nonneg");
    dictionary.shiftFromZero("tail");
    this.u0 = dictionary.norm;
  }

  /** Solves ⟨S_i⟩ and ⟨Z_j⟩ for each column. At the apex u stays, and these are the simplex method's ratio tests. */
  private bestMove(): Move | undefined {
    const { dictionary, rates, u0 } = this;
    const { T, costs } = dictionary;
    let best: Move | undefined;
    for (let column = 0, most = -Infinity; column < dictionary.width; column++) {
      if (dictionary.descent(column, rates[column]) <= this.flat) continue;
      if (u0 === 0 && dictionary.kindOfColumn(column) === "tail") continue;
      const side = -Math.sign(rates[column]);
      const subproblem = { s: side * costs[column], a: this.a[column], b: side * this.b[column], c: u0 * u0 };
      const free = u0 === 0 ? Infinity : minimiser(subproblem);
      if (decrease(subproblem, free) <= most) continue;
      const block = dictionary.ratioTest((k) => side * T[k][column]);
      const { t, row } = block.t <= free ? block : { t: free, row: -1 };
      const gain = decrease(subproblem, t);
      if (gain > most) [most, best] = [gain, { column, side, t, row }];
    }
    return best;
  }

  /** Section 4. */
  private pivot({ column, side, t, row }: Move): Ending | undefined {
    const { dictionary } = this;
    if (t === Infinity && this.isRay((j) => (j === column ? side : 0))) return "unbounded";
    const limit = this.takePivot();
    if (limit) return limit;
    // An endless step that is no ray nears an infimum which no point attains.
    dictionary.move(dictionary.values, column, side * (t < Infinity ? t : 1 + this.u0));
    if (row >= 0) {
      // Cases I-i and II-i: an x has reached zero, and leaves.
      dictionary.replace(row, column);
      return undefined;
    }
    // Case I-ii: x enters, and a u leaves with its value as its displacement.
    // Case II-ii needs no exchange, but one with a u that moves faster keeps the columns apart, and saves many pivots.
    const least = dictionary.kindOfColumn(column) === "nonneg" ? 0 : 1;
    const leaving = dictionary.largestInColumn(column, dictionary.is("tail"), least);
    if (leaving >= 0) dictionary.exchange(leaving, column);
    return undefined;
  }

  /** ‖z̃‖. By theorem 6, the apex is optimal unless this exceeds 1. */
  private apexSlope(): number {
    const { dictionary } = this;
    return Math.sqrt(
      dictionary.costs.reduce((sum, z, j) => sum + (dictionary.kindOfColumn(j) === "tail" ? z * z : 0), 0),
    );
  }

  /** ⟨Z_N′⟩: u moves along −z̃ until an x reaches zero. */
  private leaveApex(): Ending | undefined {
    const { dictionary } = this;
    const du = dictionary.costs.map((z, j) => (dictionary.kindOfColumn(j) === "tail" ? -z : 0));
    const { t, row } = dictionary.ratioTest((k) => du.reduce((sum, rate, j) => sum + rate * dictionary.T[k][j], 0));
    if (row < 0) return this.isRay((j) => du[j]) ? "unbounded" : "stalled";
    const limit = this.takePivot();
    if (limit) return limit;
    for (let j = 0; j < du.length; j++) dictionary.move(dictionary.values, j, t * du[j]);
    dictionary.replace(row, dictionary.largestInRow(row, dictionary.is("tail"), 0));
    return undefined;
  }

  /** Every subproblem is trivial. If the check wants more, tries again with a fresh dictionary and a finer test. */
  private conclude(): Ending | undefined {
    if (this.offer()) return "optimal";
    this.flat /= 10;
    if (this.flat < 1e-16 * (1 + maxAbs(this.dictionary.costs))) return "stalled";
    this.dictionary.rebuild();
    this.run.stats.factorizations++;
    return undefined;
  }

  private offer(): boolean {
    const { dictionary, u0 } = this;
    const gradient = (v: number): number => (dictionary.kinds[v] === "tail" && u0 > 0 ? dictionary.values[v] / u0 : 0);
    // Off the apex the dual must be −u / u₀ exactly, so what is left of a u's rate counts as an error.
    const rates = this.rates.map((rate, j) => (dictionary.kindOfColumn(j) === "tail" && u0 > 0 ? 0 : rate));
    return this.problem.offer(dictionary.point(this.x), dictionary.duals(gradient, rates));
  }

  /** Lemmas 1 and 7: an unbounded subproblem gives a ray. */
  private isRay(rate: (j: number) => number): boolean {
    return this.problem.offerRay(this.dictionary.direction(rate, this.x));
  }

  private isRunningAway(): boolean {
    const { x, earlierX } = this;
    if (this.run.stats.pivots % RAY_PERIOD !== 0) return false;
    combine(x, 1, this.dictionary.point(x), -1, earlierX);
    axpy(earlierX, 1, x);
    return this.problem.offerRay(x);
  }

  private takePivot(): Ending | undefined {
    const { run } = this;
    const limit =
      run.limit() ?? (run.stats.pivots >= (run.options.maxIterations ?? MAX_PIVOTS) ? "stalled" : undefined);
    if (!limit) run.stats.pivots++;
    return limit;
  }
}
