import type { Arena } from "../kernels/arena.js";
import { wasm, withHost } from "../kernels/wasm.js";
import { powerOfTwo } from "./balance.js";
import { Drift, PARTS } from "./drift.js";
import { eachCone } from "./model.js";
import type { ResidentProblem, Versions } from "./resident.js";
import { growUnits, type Leeway, leewayOf } from "./unit-growth.js";

/** Beside both 1 and the typical constant, or cost. */
const DUST = 1e-10;

/** In bits: how far the units as they were sent are preferred to fitted ones. */
const TRUST = 3;

export type Scaling = Pick<Units, "column" | "row" | "objective">;

function temper(units: Float64Array): (unit: number) => number {
  let logs = 0;
  // Neighbours often share a unit.
  for (let k = 0, log = 0; k < units.length; logs += log, k++)
    if (k === 0 || units[k] !== units[k - 1]) log = Math.log2(units[k]);
  const [mean, reach] = [2 ** Math.round(logs / units.length), 2 ** TRUST];
  return (unit) => Math.min(Math.max(mean, unit / reach), unit * reach);
}

/**
 * The natural size of each variable, of each row and of the objective, as the data suggest them. They change with the
 * units in which a problem is written, and so cancel those. The scaling starts from them, and the judge takes its
 * floors from them.
 */
export class Units {
  readonly column: Float64Array;
  /** For each variable: the least change that matters to some row. */
  readonly grain: Float64Array;
  /** For each variable: the penalty that moving it by 1 may incur. It is found only if there are curved cones. */
  readonly price: Float64Array;
  /** The rows of a cone share one. In a rotated cone, that is the geometric mean of those of its first two rows. */
  readonly row: Float64Array;
  /** Zero if there is no objective. */
  objective = 0;
  /** The least that one grain of a variable costs. */
  objectiveGrain = 0;
  /** A constant, or a cost, below this is mostly what rounding left of a zero, and says nothing of what matters. */
  dust = 0;
  costDust = 0;
  /** Counts the fits. */
  version = 0;
  /** Unset if nothing has been appended since the last fit. */
  private leeway?: Leeway;
  private fitted?: Versions;
  private followed?: Versions;
  private readonly drift: Drift;

  constructor(
    private readonly arena: Arena,
    private readonly source: ResidentProblem,
  ) {
    this.column = arena.doubles(source.variables);
    this.grain = arena.doubles(source.variables);
    this.price = arena.doubles(source.variables);
    this.row = arena.doubles(source.rows);
    this.drift = new Drift(arena, source);
  }

  /** Fits them again if the data have drifted. */
  follow(): void {
    const { followed } = this;
    const { versions } = this.source;
    if (followed === versions) return;
    this.followed = versions;
    if (!followed || this.drift.isTooFar(followed)) this.fit();
  }

  /** Fits them to exactly the current data. */
  fit(): void {
    const { source, column, row, fitted } = this;
    if (fitted && PARTS.every((part) => fitted[part] === source.versions[part])) return;
    this.objective = this.arena.withScratch((scratch) =>
      withHost(scratch, () => wasm.fitUnits(source.record, column, row)),
    );
    this.drift.reset();
    const { b, c } = this.drift.levels;
    if (!source.isRestated) [this.dust, this.costDust] = [DUST * Math.min(1, 2 ** b), DUST * Math.min(1, 2 ** c)];
    this.leeway = undefined;
    this.finish();
  }

  /** While new, goes on from the units of a problem that has since only gained rows and variables, if they still fit. */
  extend(smaller: Units): boolean {
    if (!smaller.followed || smaller.source.isRestated || !this.drift.resetWithin(smaller.drift)) return false;
    this.leeway = growUnits(this.source, smaller, smaller.leeway ?? leewayOf(smaller.source), this);
    if (!this.leeway) return false;
    [this.objective, this.dust, this.costDust] = [smaller.objective, smaller.dust, smaller.costDust];
    this.finish(smaller.source.problem.b.length);
    return true;
  }

  /**
   * The units, each drawn by up to `TRUST` bits towards the mean of its kind. Units that a modeller chose are mostly
   * sound, and within that range better than fitted ones, which cannot see how a long chain of small steps adds up.
   */
  tempered(): Scaling {
    const column = this.column.map(temper(this.column));
    const row = this.row.slice();
    const temperRow = temper(this.row);
    eachCone(this.source.cones, (type, from, dim) => {
      if (type === "zero" || type === "nonneg") {
        for (let i = from; i < from + dim; i++) row[i] = temperRow(row[i]);
      } else {
        const last = row[from + dim - 1];
        for (let i = from; i < from + dim; i++) row[i] *= temperRow(last) / last;
      }
    });
    return { column, row, objective: this.objective };
  }

  /**
   * The tempered units, as a point corrects them. A sum of squares may be far from anything that the data suggest, and
   * steps lose their digits as the two heads of its cone part. So those take their units from the point alone.
   */
  at(x: Float64Array): Scaling {
    const { A, b, cones, rows } = this.source;
    const { column, row, objective } = this.tempered();
    this.arena.withScratch((scratch) => {
      const Ax = scratch.doubles(rows);
      A.multiply(x, Ax);
      eachCone(cones, (type, from, dim) => {
        if (type !== "rsoc") return;
        const [u, v] = [Ax[from] + b[from], Ax[from + 1] + b[from + 1]];
        if (!(u > 0 && v > 0)) return;
        const [mean, boost] = [powerOfTwo(Math.sqrt(u * v)), powerOfTwo(Math.sqrt(u / v))];
        row.fill(mean, from, from + dim);
        [row[from], row[from + 1]] = [mean * boost, mean / boost];
      });
    });
    return { column: column.map((unit, j) => Math.max(unit, powerOfTwo(Math.abs(x[j])))), row, objective };
  }

  private finish(firstNewRow = 0): void {
    const { source } = this;
    const { column, dust, costDust, grain } = this;
    this.arena.withScratch((scratch) =>
      withHost(scratch, () => {
        wasm.keepUnitsInRange(source.record, column, firstNewRow);
        if (!source.isPolyhedral) wasm.findPrices(source.record, this.price);
      }),
    );
    const least = wasm.findGrains(source.record, column, dust, costDust, grain);
    // A restated problem is solved for its digits, so what counts as zero there is never more, nor a large number.
    this.objectiveGrain = source.isRestated ? Math.min(least, this.objectiveGrain, 1) : least;
    this.fitted = this.followed = source.versions;
    this.version++;
  }
}
