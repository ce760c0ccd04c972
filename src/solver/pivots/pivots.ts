// Pivots for LPs and QPs. The work is in kernels/assembly/pivots; this starts it, bounds it and has it judged.
import type { Arena } from "../../kernels/arena.js";
import { INFEASIBLE, Meter, OPTIMAL, RAY, type Ref, STRICTEST } from "../../kernels/bindings.js";
import { clear } from "../../kernels/vector.js";
import { type Host, wasm, withHost } from "../../kernels/wasm.js";
import type { ResidentProblem, Versions } from "../../problem/resident.js";
import { joinDuals } from "../duals.js";
import type { Basis } from "../result.js";
import type { Ending, Run } from "../run.js";

/** At a true vertex the error is within this share of the tolerance. A cost that only just passes may hide a ray. */
const SHARP = 1e-3;

const isSharp = ({ verdict, options }: Run): boolean =>
  verdict !== undefined && !verdict.isFar && verdict.error <= SHARP * options.tolerance;

/** Whether so much work is more than the attempt may take. */
export type Budget = (work: number) => boolean;

/** Thrown through the kernel, to stop it. */
class Interruption {
  constructor(readonly ending: Ending) {}
}

export class Pivots implements Host {
  private readonly meter: Meter;
  private readonly statuses: Uint8Array;
  private arena: Arena;
  private engine = 0 as Ref<"Engine">;
  /** What the engine holds. */
  private loaded?: Versions;
  private isSpent: Budget = () => false;

  constructor(
    private readonly parent: Arena,
    private readonly source: ResidentProblem,
    private readonly run: Run,
  ) {
    this.meter = parent.figures(Meter);
    this.statuses = parent.zeroBytes(source.variables + source.rows);
    this.arena = parent.child();
  }

  /** Starts from the statuses of `basis`, from a guess at them if it has only a point, or else cold. */
  solve(basis: Basis | undefined, isSpent: Budget): Ending {
    const { judge } = this.run;
    this.load();
    if (basis?.statuses) {
      judge.x.set(basis.x);
      this.statuses.set(basis.statuses);
      wasm.startFromStatuses(this.engine, this.statuses);
    } else if (basis) {
      judge.x.set(basis.x);
      joinDuals(this.source, basis, judge.y);
      wasm.startFromPoint(this.engine);
    } else {
      wasm.startCold(this.engine);
    }
    return this.pivotWithin(isSpent);
  }

  /** Goes from the run's best point to a basic set. */
  crossOver(isSpent: Budget): Ending {
    const { run } = this;
    this.load();
    run.judge.x.set(run.x);
    run.judge.y.set(run.y);
    wasm.startFromPoint(this.engine);
    return this.pivotWithin(isSpent);
  }

  /** While new, takes over the scales and the factorisation of a problem that has since only gained rows and variables. */
  extend(smaller: Pivots): void {
    const { loaded, source } = smaller;
    if (loaded?.A !== source.versions.A || loaded.P !== source.versions.P) return;
    this.makeEngine();
    withHost(this, () => wasm.extendEngine(this.engine, smaller.engine));
    this.loaded = this.source.versions;
  }

  /** The basic set of the last optimum, in the form that is stored. */
  keepStatuses(): Uint8Array {
    wasm.storeStatuses(this.engine, this.statuses);
    return this.statuses.slice(0, this.source.variables + this.source.problem.b.length);
  }

  /** After an optimal solve of an LP: as `findRanges` in the kernels. Undefined if a limit stops it. */
  findRanges(costs: number): Float64Array | undefined {
    const ranges = this.arena.doubles(2 * this.source.variables).fill(Number.NaN);
    try {
      withHost(this, () => wasm.findRanges(this.engine, costs, ranges));
      return ranges.slice();
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      return undefined;
    }
  }

  reserve(bytes: number): number {
    return this.arena.reserve(bytes);
  }

  checkpoint(): void {
    this.collectStats();
    const ending = this.run.limit() ?? (this.isSpent(this.meter.work) ? "stalled" : undefined);
    if (ending) throw new Interruption(ending);
  }

  private load(): void {
    const { loaded, source } = this;
    const { A, P, b, c } = source.versions;
    // The judge will need them, also for the point at which a limit stops the pivots.
    source.units.follow();
    this.loaded = source.versions;
    if (loaded && wasm.loadEngine(this.engine, A !== loaded.A || P !== loaded.P, b !== loaded.b, c !== loaded.c))
      return;
    this.makeEngine();
    wasm.loadEngine(this.engine, true, true, true);
  }

  private makeEngine(): void {
    const { x, y } = this.run.judge;
    this.arena.dispose();
    this.arena = this.parent.child();
    this.engine = withHost(this, () => wasm.newEngine(this.source.record, this.meter, x, y));
  }

  private pivotWithin(isSpent: Budget): Ending {
    this.isSpent = isSpent;
    clear(this.meter.cells);
    this.meter.pivotLimit = this.run.stepsLeft;
    try {
      return withHost(this, () => this.findVerdict());
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      wasm.writePoint(this.engine);
      this.run.weigh();
      return error.ending;
    } finally {
      this.collectStats();
    }
  }

  private findVerdict(): Ending {
    const { run } = this;
    const { tolerance } = run.options;
    if (wasm.refuteCrossed(this.engine) && run.weighRefutation()) return "infeasible";
    let hasPassed = false;
    for (let level = 0; level <= STRICTEST; level++) {
      const found = wasm.pivot(this.engine, level);
      const error = found === OPTIMAL ? run.weigh() : Infinity;
      if (found === INFEASIBLE && !hasPassed && run.weighRefutation()) return "infeasible";
      if (found === RAY && run.weighRay()) return this.seekFeasiblePoint();
      if (hasPassed) return "optimal";
      hasPassed = error <= tolerance;
      if (hasPassed && (level > 0 || isSharp(run))) return "optimal";
    }
    return "stalled";
  }

  /** A ray makes the problem unbounded only if it has a feasible point. */
  private seekFeasiblePoint(): Ending {
    const { run } = this;
    wasm.dropCosts(this.engine);
    this.loaded = { ...this.source.versions, c: -1 };
    for (let level = 0; level <= STRICTEST; level++) {
      const found = wasm.pivot(this.engine, level);
      if (found === OPTIMAL && run.weighFeasible()) return "unbounded";
      if (found === INFEASIBLE && run.weighRefutation()) return "infeasible";
    }
    return "stalled";
  }

  /** Moves the meter's counts to the run. */
  private collectStats(): void {
    const { meter, run } = this;
    run.stats.pivots += meter.pivots;
    run.stats.phaseOnePivots += meter.phaseOnePivots;
    run.stats.factorizations += meter.factorizations;
    meter.pivots = meter.phaseOnePivots = meter.factorizations = 0;
    meter.pivotLimit = run.stepsLeft;
  }
}
