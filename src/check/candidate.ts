import type { Arena } from "../kernels/arena.js";
import { type Ref, Residuals } from "../kernels/bindings.js";
import type { ResidentProblem } from "../problem/resident.js";

/** A point or a certificate to be checked, in the units of its problem, with room for the check's working. */
export class Candidate {
  readonly x: Float64Array;
  /** What rounding took from an x that has been refined. */
  readonly low: Float64Array;
  readonly y: Float64Array;
  /** The check finds these: the multipliers of the bounds, and A x + b with the sizes of its terms. */
  readonly z: Float64Array;
  readonly s: Float64Array;
  readonly sTerms: Float64Array;
  /** What each row's residual is divided by, and the violation of the constraint that starts there. */
  readonly size: Float64Array;
  readonly violation: Float64Array;
  readonly figures: Residuals;
  readonly record: Ref<"Point">;

  constructor(arena: Arena, { variables, rows }: ResidentProblem) {
    const [x, low, z, Px, PxTerms, Aty, AtyTerms] = Array.from({ length: 7 }, () => arena.doubles(variables));
    const [y, s, sTerms, size, violation] = Array.from({ length: 5 }, () => arena.pairs(rows));
    const scratch = arena.doubles(Math.max(variables, rows, 4));
    [this.x, this.low, this.y, this.z] = [x, low, y, z];
    [this.s, this.sTerms, this.size, this.violation] = [s, sTerms, size, violation];
    this.figures = arena.figures(Residuals);
    const fields = { x, low, y, z, s, sTerms, Px, PxTerms, Aty, AtyTerms, size, violation, scratch };
    this.record = arena.record("Point", { ...fields, rows: arena.zeroInts(2 * rows) });
  }
}
