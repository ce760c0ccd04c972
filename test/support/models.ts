import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { DEFAULT_LIMITS } from "../../src/formats/limits.js";
import { readModel } from "../../src/formats/models/read.js";
import { writeModel } from "../../src/formats/models/write.js";
import { eachEntry } from "../../src/linalg/matrix.js";
import { range } from "./discs.js";

/** The optimum is 2200, at 20 chairs and 20 tables. An hour at the saw is worth 50/3, and one of painting 20/3. */
export const WORKSHOP = readFileSync("examples/workshop.mps", "utf8");
/** The same in lower case, with a fourth row that does not bind. */
export const WORKSHOP_LP = readFileSync("examples/workshop.lp", "utf8");
export const DISC = readFileSync("examples/disc.cbf", "utf8");

export const read = (format, text: string | Uint8Array, { relax = false, ...limits } = {}) =>
  readModel(format, Buffer.from(text), { relax, limits: { ...DEFAULT_LIMITS, ...limits } });

export function rowsOf(matrix) {
  const rows = Array.from({ length: matrix.rows }, () => new Array(matrix.cols).fill(0));
  eachEntry(matrix, (i, j, k) => {
    rows[i][j] = matrix.values[k];
  });
  return rows;
}

export const write = (format, model) => Buffer.from(writeModel(format, model, DEFAULT_LIMITS)).toString();

export const near = (value: number, digits = 6) => (Number.isFinite(value) ? expect.closeTo(value, digits) : value);

/** The same for each number of nested arrays. */
export const nearly = (value) => (typeof value === "number" ? near(value) : value.map(nearly));

/** A number, or nested vectors as plain arrays. */
export const lists = (value) => (typeof value === "number" ? value : Array.from(value, lists));

/** A small LP with every kind of row and bound, some rows of one entry, and mostly an optimum that is not degenerate. */
export function randomMps(seed: number, { rows = 6, columns = 7, slack = 3 } = {}): string {
  const random = new Random(seed);
  const pick = <T>(...options: T[]) => options[Math.floor(random.uniform(0, options.length))];
  const number = (low = -3, high = 3) => Number(random.uniform(low, high).toFixed(4));
  const point = range(columns, () => number(0, 2));
  const A = range(rows, (i) =>
    random.uniform(0, 1) < 0.2
      ? range(columns, (j) => (j === i % columns ? number() : 0))
      : range(columns, () => pick(0, 1, 1) * number()),
  );
  const types = A.map(() => pick("L", "L", "G", "G", "E"));
  const rhs = A.map(
    (row, i) =>
      row.reduce((sum, a, j) => sum + a * point[j], 0) + { L: 1, G: -1, E: 0 }[types[i]] * number(0, 1) * slack,
  );
  return [
    `NAME\nOBJSENSE\n ${pick("MIN", "MAX")}\nROWS\n N cost`,
    ...types.map((type, i) => ` ${type} r${i}`),
    "COLUMNS",
    ...point.flatMap((_, j) => [
      ` x${j} cost ${number()}`,
      ...A.flatMap((row, i) => (row[j] ? ` x${j} r${i} ${row[j]}` : [])),
    ]),
    `RHS\n rhs cost ${number()}`,
    ...rhs.map((value, i) => ` rhs r${i} ${value}`),
    "RANGES",
    ...types.flatMap((_, i) => pick([], [], [` rng r${i} ${pick(1, -1) * number(3, 5)}`])),
    "BOUNDS",
    ...point.flatMap((_, j) =>
      pick([` UP b x${j} 6`], [` LO b x${j} -2`, ` UP b x${j} 4`], [` MI b x${j}`, ` UP b x${j} 3`], []),
    ),
    "ENDATA\n",
  ].join("\n");
}
