import type { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { Cones, Metric } from "../kernels/cones.js";
import { wasm } from "../kernels/wasm.js";
import type { Kkt, Stacked } from "./kkt.js";
import { ResidentMatrix } from "./resident.js";

/** The cuts are dense rows. They pay if the cones have so many times their entries. */
const LEAST_SAVING = 4;

/**
 * A factorised `Kkt`, for right-hand sides that lie along each cone's frame (1, t). The cone's rows then act as one:
 * its cut, (1, t)'A.
 */
export class CutSystem {
  /** The linear rows, and then the cuts. */
  readonly A: ResidentMatrix;
  readonly cones: Cones;
  readonly Adx: Float64Array;
  private readonly rows: Ref<"Rows">;
  private followed = -1;

  static suits({ data: { A, cones }, hasLargeCones }: Kkt): boolean {
    const entries = A.values.length - A.start[cones.linear];
    return !hasLargeCones && cones.count > 0 && entries >= LEAST_SAVING * cones.count * A.cols;
  }

  constructor(
    arena: Arena,
    private readonly kkt: Kkt,
  ) {
    const { A, cones } = kkt.data;
    const rows = cones.linear + cones.count;
    const linearEntries = A.start[cones.linear];
    const start = new Int32Array(rows + 1);
    for (let i = 0; i <= rows; i++)
      start[i] = i < cones.linear ? A.start[i] : linearEntries + (i - cones.linear) * A.cols;
    const index = new Int32Array(start[rows]);
    for (let k = 0; k < index.length; k++) index[k] = k < linearEntries ? A.index[k] : (k - linearEntries) % A.cols;
    this.A = new ResidentMatrix(arena, A.cols, { start, index });
    this.cones = new Cones(arena, cones.zeros, [rows], []);
    this.Adx = arena.doubles(rows);
    const G = new Metric(arena, this.cones);
    this.rows = arena.record("Rows", { A: this.A.record, cones: this.cones.record, G: G.record, Adx: this.Adx });
  }

  solve(r: Stacked, d: Stacked): void {
    const { kkt } = this;
    if (this.followed !== kkt.version) wasm.gatherCuts(kkt.record, this.rows);
    this.followed = kkt.version;
    kkt.solve(r, d, this.rows);
  }
}
