import type { Arena } from "../../kernels/arena.js";
import { clear, dot } from "../../kernels/vector.js";
import { wasm } from "../../kernels/wasm.js";
import { UpdatedQr } from "../../linalg/qr.js";
import type { StandardForm } from "../../scaling/standard-form.js";

/** A normal is taken to depend on the others if less than this share of it lies outside their span. */
const DEPENDENT = 1e-10;

/**
 * What a cut's multiplier may be. An equality's is free and an inequality's is positive. An artificial cut is a wall at
 * a distance, with its multiplier on one `side`. A pin is an artificial cut whose multiplier is zero, which holds x where it is.
 */
export type Role = "equality" | "inequality" | "artificial" | "pin";

/** u'(A x + b) ≥ 0, for a u in the dual of one cone. */
export interface Cut {
  role: Role;
  side: number;
  row: number;
  dim: number;
  readonly u: Float64Array;
  /** A'u */
  readonly normal: Float64Array;
  /** The cut's slack at the centre. */
  slack: number;
  multiplier: number;
}

/** Up to n cuts with independent normals, in the order of their factorisation, and one more that may enter. */
export class BasicSet {
  readonly cuts: Cut[] = [];
  readonly qr: UpdatedQr;
  entering: Cut;
  /** Q' · the entering normal, and R⁻¹ of that: its share of each cut in the set. */
  readonly rotated: Float64Array;
  readonly shares: Float64Array;
  /** The rows of the cone that starts at each row. */
  readonly dimAt: Int32Array;
  private readonly spare: Cut[];

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
  ) {
    const { variables: n, cones } = form;
    this.dimAt = new Int32Array(form.rows).fill(1, 0, cones.linear);
    let widest = 1;
    for (let k = 0; k < cones.count; k++) {
      this.dimAt[cones.start[k]] = cones.start[k + 1] - cones.start[k];
      widest = Math.max(widest, this.dimAt[cones.start[k]]);
    }
    arena.checkRoom("the basic set", 8 * n * (3 * n + widest));
    this.qr = new UpdatedQr(arena, n);
    this.rotated = arena.doubles(n);
    this.shares = arena.doubles(n);
    const storage = arena.doubles((n + 1) * (n + widest));
    this.spare = Array.from({ length: n + 1 }, (_, k): Cut => {
      const own = storage.subarray(k * (n + widest), (k + 1) * (n + widest));
      return {
        role: "pin",
        side: 0,
        row: 0,
        dim: 0,
        u: own.subarray(n),
        normal: own.subarray(0, n),
        slack: 0,
        multiplier: 0,
      };
    });
    this.entering = this.spare.pop() as Cut;
  }

  clear(inverseRoot?: Float64Array): void {
    this.spare.push(...this.cuts.splice(0));
    this.qr.reset(inverseRoot);
  }

  /** Makes the entering cut the tangent of the cone at `row`, which s breaks most. */
  proposeTangent(row: number, s: Float64Array): Cut {
    wasm.tangent(this.form.cones.runs, row, this.dimAt[row], s, false, this.entering.u);
    return this.propose(row);
  }

  /** Makes it the cut of the cone at `row` whose u the caller has written. */
  propose(row: number): Cut {
    const cut = this.entering;
    const dim = this.dimAt[row];
    cut.role = row < this.form.cones.zeros ? "equality" : "inequality";
    cut.side = cut.role === "equality" ? 0 : 1;
    cut.row = row;
    cut.dim = dim;
    cut.multiplier = 0;
    clear(cut.normal);
    this.form.A.addRows(row, row + dim, cut.u, cut.normal);
    this.qr.rotate(cut.normal, this.rotated);
    return cut;
  }

  /** The squared length of the entering normal outside the span of the set, or 0 if that is only rounding. */
  novelty(least = DEPENDENT): number {
    const outside = this.qr.squaredRemainder(this.rotated);
    return outside > least ** 2 * dot(this.rotated, this.rotated) ? outside : 0;
  }

  enter(): void {
    this.qr.append(this.rotated);
    this.cuts.push(this.entering);
    this.entering = this.spare.pop() as Cut;
  }

  remove(k: number): void {
    this.qr.remove(k, this.rotated);
    this.spare.push(this.cuts[k]);
    this.cuts.copyWithin(k, k + 1).pop();
  }

  /** Fills the set with pins, in the directions that it leaves free. */
  complete(): void {
    const { qr, rotated } = this;
    while (qr.count < qr.order) {
      const cut = this.entering;
      clear(rotated);
      rotated[qr.count] = 1;
      clear(cut.normal);
      qr.addColumns(qr.count, rotated, cut.normal);
      cut.role = "pin";
      cut.side = cut.dim = cut.slack = cut.multiplier = 0;
      this.enter();
    }
  }

  /** Factors the same normals afresh, which sheds the rounding of the updates. */
  refactor(): void {
    this.qr.reset();
    for (const cut of this.cuts) {
      this.qr.rotate(cut.normal, this.rotated);
      this.qr.append(this.rotated);
    }
  }

  /** y = Σ multiplier · u, over the real cuts. */
  sumDuals(y: Float64Array): void {
    clear(y);
    for (const cut of this.cuts) addCut(y, cut, cut.role === "equality" ? cut.multiplier : Math.max(0, cut.multiplier));
  }

  /** y = side · (entering cut − Σ share · cut). Where the entering normal is in the span of the set, A'y = 0. */
  sumDependency(y: Float64Array, side: number): void {
    clear(y);
    addCut(y, this.entering, side);
    this.cuts.forEach((cut, k) => {
      addCut(y, cut, cut.role === "equality" ? -side * this.shares[k] : Math.max(0, -side * this.shares[k]));
    });
  }
}

export const isReal = ({ role }: Cut): boolean => role === "equality" || role === "inequality";

/** u's */
export function slackOf({ u, row, dim }: Cut, s: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < dim; i++) sum += u[i] * s[row + i];
  return sum;
}

function addCut(y: Float64Array, cut: Cut, multiplier: number): void {
  if (isReal(cut)) for (let i = 0; i < cut.dim; i++) y[cut.row + i] += multiplier * cut.u[i];
}
