// Round-off in place of a zero, as in cos(π/2), is used as it was sent. But it must not set a scale factor.
import { meanLog, powerOfTwo } from "../logarithms";
import { Doubles, smaller } from "../views";

/** A datum is round-off only if it is below this, and below this share of the data beside it. */
export const NEGLIGIBLE: f64 = 1e-13;

/** The size below which an entry of b or c is round-off. */
export function roundoffIn(n: i32, v: Doubles): f64 {
  return NEGLIGIBLE * smaller(1, powerOfTwo(meanLog(n, v)));
}
