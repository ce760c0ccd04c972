// How far a point is from an optimum. docs/accuracy.md states the rule, with the same letters.
import { Source } from "../source";
import { clear, dot, maxAbs, weightedSize } from "../vector";
import { addProduct, Doubles, larger, smaller, total } from "../views";
import { checkImpliedBounds } from "./chains";
import {
  findObjectiveExactly,
  findViolations,
  moveWithinBounds,
  multiplyDuals,
  multiplyPrimal,
  multiplyPrimalExactly,
  Point,
  ROUNDOFF,
  TINY,
  worstViolation,
} from "./point";

/** U: terms count up to this size, so that large ones which cancel cannot hide a residual. */
const MOST_TERMS: f64 = 100;
/** θ: terms that vanish count as this share of the level. In the fallback they count as all of it. */
const FLOOR: f64 = 1e-4;
/** E adds up errors that mostly cancel, so the fallback allows it so many times the tolerance. */
const PESSIMISM: f64 = 10;

@unmanaged
export class Residuals {
  /** Given: τ, and the constant of the objective. */
  tolerance: f64;
  offset: f64;

  objective: f64;
  /** The rule. */
  primal: f64;
  dual: f64;
  gap: f64;
  /** The fallback. */
  loosePrimal: f64;
  looseDual: f64;
  looseGap: f64;
  /** What the fallback has taken off the dual residual, as round-off in P x. */
  excusedByP: f64;
  /** The objective with its error, as a share of what counts as zero. */
  besideZero: f64;
  /** Where the primal and the dual residual are largest, or −1. */
  worstRow: f64;
  worstColumn: f64;

  /** ξ and η: the largest primal and dual terms, up to 1. */
  primalLevel: f64;
  dualLevel: f64;
  mostOfRows: f64;
  /** Σ |yᵢ| tᵢ and Σ |yᵢ bᵢ|. */
  pricedRows: f64;
  pricedConstants: f64;
  mostOfPrimal: f64;
  mostOfGradient: f64;
  /** E, the bound on the error of the objective, and the part of it that round-off explains. */
  error: f64;
  errorOfRoundoff: f64;
  /** The worst slack of any one constraint with a multiplier, and the worst product of the two shares. */
  complementarity: f64;
  looseComplementarity: f64;
}

/** Moves x within its bounds and y into K*, finds z, and measures that point. */
export function checkOptimum(source: Source, point: Point, out: Residuals, isRefined: bool): void {
  const n = source.A.cols;
  const tolerance = out.tolerance;
  const objective = findProducts(source, point, out, isRefined);
  // Round-off in b excuses no more than it would cost at the objective's own prices, however large the multipliers are.
  const mostExcused = MOST_TERMS * ROUNDOFF * out.mostOfGradient * out.mostOfPrimal;
  const zero =
    larger(ROUNDOFF, FLOOR * tolerance) * out.primalLevel * out.dualLevel +
    ROUNDOFF * abs(out.offset) +
    smaller(ROUNDOFF * out.pricedConstants, mostExcused) +
    smaller(ROUNDOFF * sumOfSizes(n, point.x, source.c), MOST_TERMS * tolerance) +
    TINY;
  // The violation that, at the largest price, would cost about as much as the objective may be wrong.
  const affordable = (PESSIMISM * larger(objective, zero / tolerance)) / findLargestPrice(source);

  out.error = isRefined ? abs(dot(n, source.c, point.low) + dot(n, point.Px, point.low)) : 0;
  out.errorOfRoundoff = smaller(out.error, zero) + ROUNDOFF * out.primalLevel * out.dualLevel;
  out.complementarity = out.looseComplementarity = 0;
  measureColumns(source, point, out);
  out.primal = measureRows(source, point, out, affordable, 1);
  measureComplementarity(source, point, out, isRefined);
  out.loosePrimal = out.primal > tolerance ? measureRows(source, point, out, affordable, 1 / FLOOR) : out.primal;

  out.besideZero = (objective + out.error) / zero;
  const ifZero = tolerance * out.besideZero;
  const unexplained = isRefined ? larger(0, out.error - smaller(out.errorOfRoundoff, zero + mostExcused)) : out.error;
  out.gap = larger(out.complementarity, smaller(ifZero, out.error / (objective + TINY)));
  out.looseGap = smaller(ifZero, unexplained / (PESSIMISM * objective + TINY));
  out.looseGap = larger(out.looseGap, out.looseComplementarity / MOST_TERMS);
  if (!Number.isFinite(objective + out.error + out.primalLevel + out.dualLevel)) out.gap = out.looseGap = Infinity;

  if (larger(larger(out.loosePrimal, out.looseDual), out.looseGap) > tolerance) return;
  const ofChains = checkImpliedBounds(source, point, out.primalLevel, out.loosePrimal) / MOST_TERMS;
  out.primal = larger(out.primal, ofChains);
  out.loosePrimal = larger(out.loosePrimal, ofChains);
}

/** Finds the products, the levels and the objective. Returns its size, with the offset or without, whichever is less. */
function findProducts(source: Source, point: Point, out: Residuals, isRefined: bool): f64 {
  const m = source.A.rows;
  const n = source.A.cols;
  const x = point.x;
  const mostOfC = maxAbs(n, source.c);
  // With no objective, any feasible point is optimal.
  if (mostOfC === 0 && source.P.start[n] === 0) clear(m, point.y);
  moveWithinBounds(source, point);
  multiplyDuals(source, point);
  multiplyPrimal(source, point);
  addConstants(source, point, out);
  const mostOfPx = maxAbs(n, point.PxTerms);
  // `min` and `max` pass a NaN on.
  out.mostOfPrimal = max(out.mostOfRows, maxAbs(n, x));
  out.primalLevel = min(1, out.mostOfPrimal);
  out.mostOfGradient = max(mostOfC, mostOfPx);
  out.dualLevel = min(1, max(out.mostOfGradient, maxAbs(n, point.AtyTerms)));
  let bare = dot(n, source.c, x) + dot(n, x, point.Px) / 2;
  out.objective = bare + out.offset;

  const terms = abs(out.offset) + out.pricedRows + weightedSize(n, x, point.PxTerms) + sumOfSizes(n, x, source.c);
  const cancellation = larger(
    terms / smaller(abs(bare), abs(out.objective)),
    larger(out.mostOfRows, mostOfPx) / MOST_TERMS,
  );
  if (isRefined || ROUNDOFF * cancellation > out.tolerance) {
    multiplyPrimalExactly(source, point, isRefined);
    bare = findObjectiveExactly(source, point, 0);
    out.objective = findObjectiveExactly(source, point, out.offset);
  }
  // s has been rounded, and that must not be what keeps it in a curved cone.
  for (let run = source.cones, s = point.s; !run.isEnd; run = run.next)
    for (let k = run.first; k < run.end; k++) s[run.start[k]] -= 2 * f64.EPSILON * abs(s[run.start[k]]);
  return min(abs(bare), abs(out.objective));
}

/** Σ |uᵢ vᵢ| */
function sumOfSizes(n: i32, u: Doubles, v: Doubles): f64 {
  let sum = f64x2.splat(0);
  for (let i = 0; i + 1 < n; i += 2) sum = f64x2.add(sum, f64x2.abs(f64x2.mul(u.pair(i), v.pair(i))));
  return n & 1 ? total(sum) + abs(u[n - 1] * v[n - 1]) : total(sum);
}

/** Completes s = A x + b, and its terms t. */
function addConstants(source: Source, point: Point, out: Residuals): void {
  const b = source.b;
  const y = point.y;
  let most = f64x2.splat(0);
  let ofRows = most;
  let ofConstants = most;
  for (let i = 0, m = source.A.rows, s = point.s, sTerms = point.sTerms; i < m; i += 2) {
    const terms = f64x2.add(sTerms.pair(i), f64x2.abs(b.pair(i)));
    s.setPair(i, f64x2.add(s.pair(i), b.pair(i)));
    sTerms.setPair(i, terms);
    most = f64x2.pmax(most, terms);
    ofRows = addProduct(ofRows, f64x2.abs(y.pair(i)), terms);
    ofConstants = f64x2.add(ofConstants, f64x2.abs(f64x2.mul(y.pair(i), b.pair(i))));
  }
  out.pricedRows = total(ofRows);
  out.pricedConstants = total(ofConstants);
  // The sum passes a NaN on.
  out.mostOfRows = larger(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)) + 0 * out.pricedRows;
  // u v ≥ w² is mostly sent as u + v and u − v, which leaves the round-off of each head in the other.
  for (let run = source.cones; !run.isEnd; run = run.next)
    for (let k = run.first, end = run.heads() > 1 ? run.end : k; k < end; k++)
      out.pricedConstants += abs(y[run.start[k]] * b[run.start[k] + 1]) + abs(y[run.start[k] + 1] * b[run.start[k]]);
}

/** The most that any variable costs for moving its rows by 1. */
function findLargestPrice(source: Source): f64 {
  let price: f64 = 0;
  for (let j = 0, n = source.A.cols, c = source.c, norms = source.columnNorms; j < n; j++)
    if (c[j] !== 0) price = larger(price, abs(c[j]) / (norms[j] > 0 ? norms[j] : 1));
  return price;
}

/** What round-off excuses beside these terms. However large they are, that is never most of the datum itself. */
function roundoffOf(datum: f64, terms: f64, tolerance: f64): f64 {
  return datum === 0 ? ROUNDOFF * terms : smaller(ROUNDOFF * terms, abs(datum) / 2 + MOST_TERMS * tolerance);
}

/** The reduced cost of a variable is the multiplier z of the bound that it presses on, or else a residual. */
function measureColumns(source: Source, point: Point, out: Residuals): void {
  const perTolerance = 1 / out.tolerance;
  out.dual = out.looseDual = out.excusedByP = 0;
  out.worstColumn = -1;
  let ofRoundedP: f64 = 0;
  for (let j = 0, n = source.A.cols, sign = f64(source.sign); j < n; j++) {
    const x = abs(point.x[j]);
    const reduced = sign * (source.c[j] + point.Px[j]) - point.Aty[j];
    const ofData = abs(source.c[j]) + point.AtyTerms[j];
    const terms = ofData + point.PxTerms[j];
    const roundoff = roundoffOf(source.c[j], ofData, out.tolerance);
    const excess = abs(reduced) - roundoff;
    const bound = reduced > 0 ? source.lower[j] : source.upper[j];
    const slack = abs(point.x[j] - bound);
    point.z[j] = excess > 0 ? reduced : 0;
    if (excess <= 0 || slack === 0) continue;

    const norm = source.columnNorms[j];
    const ofP = smaller(excess, ROUNDOFF * point.PxTerms[j]);
    const level = out.dualLevel * smaller(1, norm > 0 || slack < Infinity ? larger(norm, 1 / slack) : 1);
    if (slack * (terms + level) <= abs(reduced) * (x + out.primalLevel)) {
      const size = smaller(x + abs(bound), MOST_TERMS) + ROUNDOFF * perTolerance * abs(bound) + FLOOR * out.primalLevel;
      addComplementarity(out, slack / size, abs(reduced) / (terms + out.dualLevel));
      out.error += abs(reduced) * slack;
      ofRoundedP += ofP * slack;
      continue;
    }
    point.z[j] = 0;
    out.error += x * excess;
    ofRoundedP += x * ofP;
    const size = smaller(terms, MOST_TERMS) + FLOOR * level + TINY;
    out.looseDual = larger(out.looseDual, (excess - ofP) / (size + level));
    out.excusedByP = larger(out.excusedByP, ofP / (size + level));
    if (excess <= out.dual * size) continue;
    out.dual = excess / size;
    out.worstColumn = j;
  }
  // The variance of a perfect hedge is nothing but round-off. With a cost, an x that has drifted could claim the same.
  if (ofRoundedP > 0 && maxAbs(source.A.cols, source.c) === 0) out.errorOfRoundoff += ofRoundedP;
}

/** Sets each row's size, and returns the worst violation. `looseness` is 1 for the rule. */
function measureRows(source: Source, point: Point, out: Residuals, affordable: f64, looseness: f64): f64 {
  const m = source.A.rows;
  const norms = source.rowNorms;
  const sTerms = point.sTerms;
  const size = point.size;
  const mostTerms = f64x2.splat(MOST_TERMS);
  const floor = f64x2.splat(looseness * FLOOR * out.primalLevel + TINY);
  const most = f64x2.splat(looseness * affordable);
  const share = f64x2.splat(ROUNDOFF / out.tolerance);
  for (let i = 0; i < m; i += 2) {
    const terms = sTerms.pair(i);
    const counted = f64x2.add(f64x2.pmin(terms, mostTerms), f64x2.pmin(floor, f64x2.mul(floor, norms.pair(i))));
    size.setPair(i, f64x2.pmin(counted, addProduct(most, share, terms)));
  }
  // Beside smaller terms than these, round-off adds nothing that matters.
  for (let i = 0, end = ROUNDOFF * out.mostOfRows > FLOOR * MOST_TERMS * out.tolerance ? m : 0; i < end; i++)
    size[i] += roundoffOf(source.b[i], abs(source.b[i]) + abs(point.s[i]), out.tolerance) / out.tolerance;
  const row = findViolations(source, point);
  out.worstRow = row;
  return worstViolation(point, row);
}

function measureComplementarity(source: Source, point: Point, out: Residuals, isRefined: bool): void {
  const b = source.b;
  const s = point.s;
  const y = point.y;
  const size = point.size;
  for (let run = source.cones; !run.isEnd; run = run.next) {
    for (let i = run.from, to = run.isLinear() ? run.to : i; i < to; i++) {
      if (y[i] === 0) continue;
      out.error += abs(y[i] * s[i]);
      out.errorOfRoundoff += abs(y[i]) * smaller(abs(s[i]), ROUNDOFF * abs(b[i]));
      const slack = abs(s[i]) / size[i];
      addComplementarity(out, slack, slack > out.tolerance ? shareOfPull(source, point, out, i, i + 1) : 1);
    }
    for (let k = run.first; k < run.end; k++) {
      const at = run.start[k];
      const dim = run.start[k + 1] - at;
      const ofSize = weightedSize(dim, y.from(at), size.from(at));
      if (ofSize === 0) continue;
      const product = abs(dot(dim, y.from(at), s.from(at)));
      // A tangent cut makes y's zero at a point outside the cone, so the violation counts by itself.
      const error = larger(product, point.violation[at] * ofSize);
      const terms = isRefined ? sumOfSizes(dim, y.from(at), s.from(at)) + sumOfSizes(dim, y.from(at), b.from(at)) : 0;
      out.error += error;
      out.errorOfRoundoff += smaller(error, ROUNDOFF * terms);
      const slack = product / ofSize;
      addComplementarity(out, slack, slack > out.tolerance ? shareOfPull(source, point, out, at, at + dim) : 1);
    }
  }
}

function addComplementarity(out: Residuals, slack: f64, multiplier: f64): void {
  out.complementarity = larger(out.complementarity, slack);
  out.looseComplementarity = larger(out.looseComplementarity, smaller(1, slack) * multiplier);
}

/** The largest share of a column's terms that the multipliers of these rows make up. */
function shareOfPull(source: Source, point: Point, out: Residuals, from: i32, to: i32): f64 {
  const A = source.A;
  let share: f64 = 0;
  for (let i = from; i < to; i++) {
    for (let k = A.start[i], y = point.y[i]; k < A.start[i + 1]; k++) {
      const j = A.index[k];
      const terms = abs(source.c[j]) + point.AtyTerms[j] + point.PxTerms[j];
      share = larger(share, abs(y * A.values[k]) / (terms + out.dualLevel + TINY));
    }
  }
  return share;
}
