// A chain such as xₖ₊₁ ≥ 2 xₖ − 1 doubles a rounding error at each link. After 53 links, a point may meet every row to
// its last bit and yet be wrong by 1. No residual shows that, but the bounds that the rows imply do.
import { propagate } from "../ranges";
import { Source } from "../source";
import { larger } from "../views";
import { ACTIVE, Point } from "./point";

/** So few links cannot magnify round-off to what matters, short of entries that differ ten-thousandfold. */
const FEWEST_LINKS = 3;

/**
 * After `checkOptimum`: the largest share by which x breaks a bound that its active rows and bounds imply. The error
 * of the objective already covers a chain that has multipliers.
 */
export function checkImpliedBounds(source: Source, point: Point, level: f64): f64 {
  const x = point.x;
  // The active rows: i for one that is not negative, and ~i for one that is not positive.
  const rows = point.rows;
  let count = 0;
  let links = 0;
  for (let run = source.cones; !run.isEnd; run = run.next) {
    for (let i = run.from, to = run.isLinear() ? run.to : i, isEquality = run.heads() === 0; i < to; i++) {
      if (point.s[i] > ACTIVE * point.sTerms[i] || source.isFree[i]) continue;
      rows[count++] = i;
      if (isEquality) rows[count++] = ~i;
      links += i32(
        abs(point.y[i]) <= f64.EPSILON &&
          point.sTerms[i] > abs(source.b[i]) &&
          source.A.start[i + 1] > source.A.start[i] + 1,
      );
    }
  }
  if (links < FEWEST_LINKS) return 0;

  const lower = point.Aty;
  const upper = point.AtyTerms;
  const n = source.A.cols;
  for (let j = 0; j < n; j++) {
    lower[j] = x[j] - source.lower[j] <= ACTIVE * abs(x[j]) ? source.lower[j] : -Infinity;
    upper[j] = source.upper[j] - x[j] <= ACTIVE * abs(x[j]) ? source.upper[j] : Infinity;
  }
  // Forwards and backwards in turn, until no bound is new.
  for (let found = 1, isForwards = true; found > 0; isForwards = !isForwards) {
    found = 0;
    for (let k = 0; k < count; k++) {
      const row = rows[isForwards ? k : count - 1 - k];
      found += propagate(source, row < 0 ? ~row : row, row < 0 ? -1 : 1, lower, upper, point.scratch);
    }
  }
  let worst: f64 = 0;
  for (let j = 0; j < n; j++) worst = larger(worst, larger(lower[j] - x[j], x[j] - upper[j]) / (abs(x[j]) + level));
  return worst;
}
