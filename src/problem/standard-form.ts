import type { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { Cones } from "../kernels/cones.js";
import { multiplyEach, scale } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import { ResidentMatrix } from "../linalg/resident.js";
import { equilibrate } from "./equilibration.js";
import { signOf } from "./model.js";
import type { ResidentProblem, Versions } from "./resident.js";
import { layOutRows, mapPattern, type RowLayout } from "./row-layout.js";
import type { Scaling } from "./units.js";

type Changes = Readonly<Record<"A" | "P" | "b" | "c", boolean>>;

const EVERYTHING: Changes = { A: true, P: true, b: true, c: true };

/** What every method solves: minimise ½ x'Px + c'x subject to A x + b ∈ K, equilibrated, with K as in `Cones`. */
export class StandardForm {
  readonly variables: number;
  readonly rows: number;
  readonly cones: Cones;
  readonly A: ResidentMatrix;
  readonly P: ResidentMatrix;
  readonly b: Float64Array;
  readonly c: Float64Array;
  /** Counts the changes of A and P, and of the scales, so that a method can tell whether its factors still hold. */
  matrixVersion = 0;
  scaleVersion = 0;
  private followed: Versions;
  private isFreshlyScaled = false;

  readonly layout: RowLayout;
  private readonly rowScale: Float64Array;
  /** The share of its second source in each row: the sign of the layout, times the boost of a rotated cone. */
  readonly mixture: Float64Array;
  private readonly columnScale: Float64Array;
  private costScale = 1;
  /** The row scales of P: cost · column. */
  private readonly gradientScale: Float64Array;
  private readonly rowMap: Ref<"RowMap">;
  private readonly gradientMap: Ref<"RowMap">;
  private readonly zeros: Float64Array;
  private unitsVersion = 0;

  constructor(
    private readonly arena: Arena,
    readonly source: ResidentProblem,
  ) {
    const { variables } = source;
    const layout = layOutRows(source);
    const rows = layout.first.length;
    this.variables = variables;
    this.rows = rows;
    this.layout = layout;
    this.cones = new Cones(arena, layout.zeros, layout.linear, layout.coneStart);
    this.A = new ResidentMatrix(arena, variables, mapPattern(layout, source.A));
    this.P = new ResidentMatrix(arena, variables, source.P);
    this.b = arena.doubles(rows);
    this.c = arena.doubles(variables);
    this.rowScale = arena.doubles(rows);
    this.columnScale = arena.doubles(variables);
    this.gradientScale = arena.doubles(variables);
    this.zeros = arena.doubles(variables);
    this.mixture = arena.doubles(rows);
    const [first, second] = [arena.ints(layout.first), arena.ints(layout.second)];
    this.rowMap = arena.record("RowMap", { rows, first, second, sign: this.mixture, scale: this.rowScale });
    const same = arena.ints(new Int32Array(variables).map((_, j) => j));
    const noSign = arena.doubles(variables);
    this.gradientMap = arena.record("RowMap", {
      rows: variables,
      first: same,
      second: same,
      sign: noSign,
      scale: this.gradientScale,
    });
    this.followed = source.versions;
    this.rescale();
  }

  get isQuadratic(): boolean {
    return this.P.values.length > 0;
  }

  get hasDrifted(): boolean {
    const { units } = this.source;
    units.follow();
    return units.version !== this.unitsVersion;
  }

  /** Follows the source, with the scales as they are. Its free rows must have stayed the same. */
  follow(): void {
    const { versions } = this.source;
    const { A, P, b, c } = this.followed;
    this.load({ A: A !== versions.A, P: P !== versions.P, b: b !== versions.b, c: c !== versions.c });
    this.followed = versions;
  }

  private load(changes: Changes): void {
    const { source, columnScale, zeros } = this;
    if (changes.A) wasm.mapMatrix(this.rowMap, source.A.record, columnScale, zeros, this.A.record);
    if (changes.P) wasm.mapMatrix(this.gradientMap, source.P.record, columnScale, zeros, this.P.record);
    if (changes.b) this.scaleSlack(source.b, this.b);
    if (changes.c) this.scaleCost(source.c, this.c);
    if (changes.A || changes.P) this.matrixVersion++;
    if (changes.A || changes.P || changes.b || changes.c) this.isFreshlyScaled = false;
  }

  /** Rescales, unless the scales were chosen for exactly these data. */
  refreshScales(): void {
    if (!this.isFreshlyScaled) this.rescale();
  }

  /** Chooses the scales afresh, starting from these units. Vectors in the old scales lose their meaning. */
  rescale(given?: Scaling): void {
    const { rowScale, columnScale, gradientScale, source } = this;
    const { first, second, sign, weight } = this.layout;
    source.units.fit();
    const units = given ?? source.units.tempered();
    for (let i = 0; i < this.rows; i++) {
      rowScale[i] = weight[i] / units.row[first[i]];
      this.mixture[i] = sign[i] && (sign[i] * units.row[first[i]]) / units.row[second[i]];
    }
    columnScale.set(units.column);
    this.costScale = 1 / (units.objective || 1);
    scale(gradientScale, signOf(source.problem) * this.costScale, columnScale);
    this.load(EVERYTHING);
    this.arena.withScratch((scratch) => {
      const { row, column, cost } = equilibrate(scratch, this);
      multiplyEach(rowScale, 1, rowScale, row);
      multiplyEach(gradientScale, cost, gradientScale, column);
      multiplyEach(columnScale, 1, columnScale, column);
      this.costScale *= cost;
    });
    this.load(EVERYTHING);
    this.unitsVersion = source.units.version;
    this.scaleVersion++;
    this.isFreshlyScaled = !given;
  }

  /** Takes factor · x to the source's units. */
  unscalePrimal(x: Float64Array, factor: number, out: Float64Array): void {
    multiplyEach(out, factor, x, this.columnScale);
  }

  /** Takes factor · y to the source's rows and units. */
  unscaleDual(y: Float64Array, factor: number, out: Float64Array): void {
    wasm.unmapVector(this.rowMap, factor / this.costScale, y, out.length, out);
  }

  scalePrimal(x: Float64Array, out: Float64Array): void {
    for (let j = 0; j < out.length; j++) out[j] = x[j] / this.columnScale[j];
  }

  /** Takes a vector like the source's c here. It must be an array of an arena. */
  scaleCost(c: Float64Array, out: Float64Array): void {
    multiplyEach(out, 1, this.gradientScale, c);
  }

  /** The same, for a vector like the source's b. */
  scaleSlack(b: Float64Array, out: Float64Array): void {
    wasm.mapVector(this.rowMap, 1, b, out);
  }

  /** Undoes `unscaleDual`. */
  scaleDual(y: Float64Array, out: Float64Array): void {
    const { first, second } = this.layout;
    const { mixture, rowScale, costScale } = this;
    for (let i = 0; i < out.length; i++) {
      const share = mixture[i] === 0 ? y[first[i]] : (y[first[i]] + y[second[i]] / mixture[i]) / 2;
      out[i] = (costScale * share) / rowScale[i];
    }
  }
}
