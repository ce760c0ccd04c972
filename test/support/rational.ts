// Small LPs, solved with no rounding at all: the two-phase simplex method with Bland's rule, on BigInt fractions.
import { eachEntry } from "../../src/linalg/matrix.js";
import { eachCone } from "../../src/problem/cones.js";
import { type Problem, signOf } from "../../src/problem/model.js";

/** In lowest terms, with a positive denominator. */
type Fraction = readonly [top: bigint, bottom: bigint];

const ZERO: Fraction = [0n, 1n];

function fraction(top: bigint, bottom: bigint): Fraction {
  let [divisor, rest] = [top, bottom];
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  if (divisor < 0n !== bottom < 0n) divisor = -divisor;
  return [top / divisor, bottom / divisor];
}

const minus = ([a, b]: Fraction, [c, d]: Fraction) => fraction(a * d - c * b, b * d);
const product = ([a, b]: Fraction, [c, d]: Fraction) => fraction(a * c, b * d);
const quotient = ([a, b]: Fraction, [c, d]: Fraction) => fraction(a * d, b * c);

function exactly(value: number): Fraction {
  let [top, bottom] = [value, 1n];
  while (!Number.isInteger(top)) [top, bottom] = [2 * top, 2n * bottom];
  return [BigInt(top), bottom];
}

function rounded([top, bottom]: Fraction) {
  const shift = Math.max(0, 64 + bottom.toString(2).length - top.toString(2).length);
  return Number((top << BigInt(shift)) / bottom) / 2 ** shift;
}

/** Equations on nonnegative variables. Each row ends in its right-hand side, and has a basic variable. */
class Tableau {
  constructor(
    readonly rows: Fraction[][],
    readonly basic: number[],
  ) {}

  pivot(i: number, j: number) {
    const row = this.rows[i].map((a) => quotient(a, this.rows[i][j]));
    this.rows.forEach((other, k) => {
      this.rows[k] = k === i ? row : eliminate(other, row, j);
    });
    this.basic[i] = j;
  }

  /** The least cost, or undefined if there is none. Only the first `columns` variables may enter. */
  minimise(cost: Fraction[], columns: number) {
    const { rows, basic } = this;
    const last = cost.length;
    for (;;) {
      const reduced = rows.reduce((left, row, i) => eliminate(left, row, basic[i]), [...cost, ZERO]);
      const j = reduced.findIndex(([top], k) => k < columns && top < 0n);
      if (j < 0) return minus(ZERO, reduced[last]);
      const ratio = (i: number) => quotient(rows[i][last], rows[i][j]);
      const [leaving] = [...rows.keys()]
        .filter((i) => rows[i][j][0] > 0n)
        .sort((i, k) => Number(minus(ratio(i), ratio(k))[0]) || basic[i] - basic[k]);
      if (leaving === undefined) return undefined;
      this.pivot(leaving, j);
    }
  }
}

/** `row`, less the multiple of `pivotRow` that clears its entry j. */
const eliminate = (row: Fraction[], pivotRow: Fraction[], j: number) =>
  row[j][0] === 0n ? row : row.map((a, k) => (pivotRow[k][0] === 0n ? a : minus(a, product(row[j], pivotRow[k]))));

/** The rows and the finite bounds, each as a'x + b ≥ 0 or = 0. */
function limitsOf({ A, b, c, cones, lower, upper }: Problem) {
  const limits = Array.from(b, (b) => ({ a: Array.from(c, () => 0), b, isEquation: false }));
  eachEntry(A, (i, j, k) => {
    limits[i].a[j] = A.values[k];
  });
  eachCone(cones, (type, from, dim) => {
    if (type !== "zero" && type !== "nonneg") throw new Error(`an LP has no ${type} cone`);
    for (const limit of limits.slice(from, from + dim)) limit.isEquation = type === "zero";
  });
  const addBound = (side: number) => (at: number, j: number) =>
    limits.push({ a: Array.from(c, (_, k) => (k === j ? side : 0)), b: -side * at, isEquation: false });
  lower?.forEach(addBound(1));
  upper?.forEach(addBound(-1));
  return limits.filter(({ b }) => Number.isFinite(b));
}

export interface ExactAnswer {
  readonly status: "optimal" | "infeasible" | "unbounded";
  readonly objective?: number;
}

/** Takes each double of an LP as the fraction that it is. Only the objective is rounded, at the end. */
export function solveExactly(problem: Problem): ExactAnswer {
  const limits = limitsOf(problem);
  // The columns are x⁺, x⁻, a slack for each limit, and then an artificial variable for each.
  const columns = 2 * problem.c.length + limits.length;
  const split = (a: number[]) => [...a, ...a.map((entry) => -entry)];
  const each = (entry: (i: number) => number) => limits.map((_, i) => entry(i));
  const rows = limits.map(({ a, b, isEquation }, i) => {
    const left = [...split(a), ...each((k) => (k === i && !isEquation ? -1 : 0))];
    return [...left.map((entry) => (b < 0 ? entry : -entry)), ...each((k) => Number(k === i)), Math.abs(b)];
  });
  const tableau = new Tableau(
    rows.map((row) => row.map(exactly)),
    each((i) => columns + i),
  );
  const shortfall = tableau.minimise([...new Array(columns).fill(0), ...each(() => 1)].map(exactly), columns);
  if (shortfall[0] > 0n) return { status: "infeasible" };
  tableau.basic.forEach((variable, i) => {
    const j = tableau.rows[i].findIndex(([top]) => top !== 0n);
    if (variable >= columns && j < columns) tableau.pivot(i, j);
  });
  const sign = signOf(problem);
  const cost = [...split(Array.from(problem.c, (a) => sign * a)), ...each(() => 0), ...each(() => 0)];
  const least = tableau.minimise(cost.map(exactly), columns);
  if (!least) return { status: "unbounded" };
  return { status: "optimal", objective: rounded(minus(exactly(problem.offset), product(exactly(-sign), least))) };
}
