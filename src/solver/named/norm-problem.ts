// The class of `pivot` and `parametric`: one cone, whose bound is in the objective alone.
import type { Arena } from "../../kernels/arena.js";
import { clear, multiplyEach, scale } from "../../kernels/vector.js";
import { CONES, eachCone } from "../../problem/cones.js";
import { InputError } from "../../problem/errors.js";
import { signOf } from "../../problem/model.js";
import type { ResidentProblem } from "../../problem/resident.js";
import type { Toolkit } from "../conic/toolkit.js";

/** What a row asks of its value: to be zero, to be nonnegative, or only to count in the norm. */
export type RowKind = "zero" | "nonneg" | "tail";

type Kinds = (RowKind | undefined)[];

/** factor · (constraint `from`), in the scaled variables. After the n rows, n + 2j is the lower bound of xⱼ, and n + 2j + 1 its upper. */
export interface Row {
  readonly kind: RowKind;
  readonly from: number;
  readonly factor: number;
  readonly constant: number;
}

/** Refuses the problem, with the condition that it fails. */
export type Refuse = (condition: string) => never;

export const refusalBy =
  (method: string): Refuse =>
  (condition) => {
    throw new InputError("options.method", `"${method}" needs ${condition}. Use "auto"`, "unsupported");
  };

/**
 * Minimise c'x + ‖u‖, where u is the values of the tail rows, subject to the other rows. The cone's bound is eliminated
 * and the data are scaled to be near 1. Points and certificates go from here to the check.
 */
export class NormProblem {
  readonly rows: readonly Row[];
  readonly c: Float64Array;
  /** The variable that bounds the norm. Here it has no cost and no entries. */
  readonly bound: number;

  private readonly source: ResidentProblem;
  /** The cone's first row, the bound's entry there, and the objective's rate in that row's value. */
  private readonly head: number;
  private readonly slope: number;
  private readonly weight: number;
  private readonly tailFactor: number;
  private readonly columnScale: Float64Array;

  constructor(
    arena: Arena,
    private readonly tools: Toolkit,
    refuse: Refuse,
  ) {
    const { form } = tools;
    const { source, variables } = form;
    this.source = source;
    if (source.P.values.some((entry) => entry !== 0)) refuse("a linear objective, but P is not zero");
    const { head, kinds } = classifyRows(source, refuse);
    this.head = head;
    [this.bound, this.slope] = findBound(source, head, kinds, refuse);
    this.weight = (signOf(source.problem) * source.c[this.bound]) / this.slope;
    if (!(this.weight > 0)) refuse(`an objective that presses on the cone's bound, but c[${this.bound}] does not`);

    this.columnScale = form.columnScale;
    const sizes = arena.doubles(kinds.length);
    source.A.measure(this.columnScale, arena.doubles(source.rows), sizes);
    for (let i = source.rows; i < kinds.length; i++) sizes[i] = this.columnScale[(i - source.rows) >> 1];
    const tailSize = sizes.reduce((most, size, i) => (kinds[i] === "tail" ? Math.max(most, size) : most), 0);
    this.tailFactor = 1 / (tailSize || 1);
    this.rows = kinds.flatMap((kind, from) => {
      const factor = kind === "tail" ? this.tailFactor : 1 / (sizes[from] || 1);
      return kind ? { kind, from, factor, constant: factor * constantOf(source, from) } : [];
    });

    this.c = arena.doubles(variables);
    scale(this.c, signOf(source.problem) / this.weight, source.c);
    for (const [j, entry] of entriesOf(source, head)) this.c[j] -= entry;
    multiplyEach(this.c, this.tailFactor, this.c, this.columnScale);
    this.c[this.bound] = 0;
  }

  /** The nonzeros of a row, by variable. */
  entries({ from, factor }: Row): [number, number][] {
    return [...entriesOf(this.source, from)].map(([j, entry]) => [j, factor * entry * this.columnScale[j]]);
  }

  /** Whether x, with a dual for each row, is optimal. On the tail the duals are −u / ‖u‖, or any subgradient at 0. */
  offer(x: Float64Array, duals: Float64Array): boolean {
    this.liftPrimal(x, 1);
    this.liftDual(duals, 1);
    return this.tools.run.offerPoint().isOptimal;
  }

  offerFeasible(x: Float64Array): boolean {
    this.liftPrimal(x, 1);
    return this.tools.run.offerFeasible();
  }

  offerRay(x: Float64Array): boolean {
    this.liftPrimal(x, 0);
    return this.tools.run.offerCertificate("ray", this.columnScale);
  }

  offerFarkas(duals: Float64Array): boolean {
    this.liftDual(duals, 0);
    return this.tools.run.offerCertificate("farkas", this.tools.form.dualFactors());
  }

  /** Writes the run's candidate, with the bound put back at the norm. `share` of b counts: 1 for a point and 0 for a ray. */
  private liftPrimal(scaled: Float64Array, share: number): void {
    const { source, head, bound } = this;
    const { x, s } = this.tools.run.candidate;
    multiplyEach(x, 1, scaled, this.columnScale);
    x[bound] = 0;
    source.A.multiply(x, s);
    const slackOf = (i: number): number => s[i] + share * source.b[i];
    const squares = this.rows.reduce((sum, { kind, from }) => (kind === "tail" ? sum + slackOf(from) ** 2 : sum), 0);
    x[bound] = (Math.sqrt(squares) - slackOf(head)) / this.slope;
  }

  /** The check finds the multipliers of the bounds by itself. */
  private liftDual(duals: Float64Array, ofHead: number): void {
    const { y } = this.tools.run.candidate;
    clear(y);
    y[this.head] = ofHead * this.weight;
    this.rows.forEach(({ from, factor }, i) => {
      if (from < y.length) y[from] = (duals[i] * factor * this.weight) / this.tailFactor;
    });
  }
}

function constantOf({ rows, problem, lower, upper }: ResidentProblem, row: number): number {
  const bound = row - rows;
  return bound < 0 ? problem.b[row] : bound & 1 ? upper[bound >> 1] : -lower[bound >> 1];
}

function entriesOf({ A, rows }: ResidentProblem, row: number): Map<number, number> {
  if (row >= rows) return new Map([[(row - rows) >> 1, (row - rows) & 1 ? -1 : 1]]);
  const entries = new Map<number, number>();
  for (let k = A.start[row]; k < A.start[row + 1]; k++) if (A.values[k] !== 0) entries.set(A.index[k], A.values[k]);
  return entries;
}

/** The head has no kind, and nor have the rows that ask nothing: free ones, and those that follow from head ≥ 0. */
function classifyRows(source: ResidentProblem, refuse: Refuse): { head: number; kinds: Kinds } {
  const kinds = new Array<RowKind | undefined>(source.rows + 2 * source.variables).fill("nonneg");
  const heads: number[] = [];
  eachCone(source.problem.cones, (type, from, dim) => {
    if (CONES[type].isLinear) kinds.fill(type as RowKind, from, from + dim);
    else if (type === "soc") kinds.fill("tail", heads[heads.push(from) - 1], from + dim)[from] = undefined;
    else refuse(`no rotated cone, but row ${from} starts one`);
  });
  if (heads.length !== 1) refuse(`exactly one soc cone, but there are ${heads.length}`);
  const [head] = heads;
  for (let row = 0; row < kinds.length; row++) if (constantOf(source, row) === Infinity) kinds[row] = undefined;

  const [first, ...others] = entriesOf(source, head);
  if (!first || others.length > 0) return { head, kinds };
  kinds.forEach((kind, row) => {
    const entries = kind === "nonneg" ? entriesOf(source, row) : undefined;
    const ratio = entries?.size === 1 ? (entries.get(first[0]) ?? 0) / first[1] : 0;
    if (ratio > 0 && constantOf(source, row) >= ratio * source.b[head]) kinds[row] = undefined;
  });
  return { head, kinds };
}

/** The variable, and its entry in the head. */
function findBound(source: ResidentProblem, head: number, kinds: Kinds, refuse: Refuse): [number, number] {
  const candidates = entriesOf(source, head);
  let obstacle = "it has no variable";
  kinds.forEach((kind, row) => {
    for (const j of kind ? entriesOf(source, row).keys() : []) {
      if (!candidates.delete(j)) continue;
      obstacle = row < source.rows ? `x[${j}] is also in row ${row}` : `x[${j}] has a bound`;
    }
  });
  const [bound] = candidates;
  return bound ?? refuse(`a variable that is in the cone's first row (${head}) and in no other, but ${obstacle}`);
}
