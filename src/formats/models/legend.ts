// A file's own rows and columns, and which rows of the problem stand for them.
import { isDeepStrictEqual } from "node:util";
import { CONES, type ConeType, eachCone } from "../../problem/cones.js";
import { type Problem, signOf } from "../../problem/model.js";

/** How a problem came from its file. Variable j is the file's column j. */
export interface Legend {
  readonly rows: number;
  readonly columns: number;
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
  readonly objectiveName?: string;
  /** The rows that constrain nothing, whatever their right-hand side. */
  readonly freeRowNames?: readonly string[];
  readonly warnings?: readonly string[];
  /** What the names take in a reply. */
  readonly nameBytes: number;
  /**
   * Row k of the problem is sign[k] times the file's row origin[k], or else its column origin[k] − rows. A quadratic row
   * is a cone, whose rows after the first have the sign 0.
   */
  readonly origin: Int32Array;
  readonly sign: Int8Array;
  /** The width of each range, at the row of the problem that holds its right-hand side. See `widthOf`. */
  readonly widths?: Float64Array;
  /** σ, which is −1 for `max`. */
  readonly objectiveSign: number;
}

/** The size of the first sign of a quadratic row that had the form of a cone already. See ./quadratic. */
export const CONE_HEAD = 2;

export type NamedLegend = Legend & Required<Pick<Legend, "rowNames" | "columnNames">>;

export const bytesOfNames = ({ rowNames, columnNames }: Pick<Legend, "rowNames" | "columnNames">): number =>
  rowNames ? Buffer.byteLength(JSON.stringify({ rowNames, columnNames })) : 0;

/** Whether they give the rows and columns the same names and signs. */
export const isSameLegend = (one: Legend | undefined, other: Legend | undefined): boolean =>
  (["rowNames", "columnNames", "origin", "sign"] as const).every((part) =>
    isDeepStrictEqual(one?.[part], other?.[part]),
  );

export const hasNames = (legend: Legend | undefined): legend is NamedLegend => legend?.rowNames !== undefined;

/** Where there are none, rows are R0, R1, … and columns C0, C1, …. */
export function withNames(problem: Problem, given: Legend | undefined): NamedLegend {
  if (hasNames(given)) return given;
  const [rows, columns] = [given?.rows ?? problem.b.length, problem.c.length];
  const numbered = (letter: string, length: number): string[] => Array.from({ length }, (_, k) => `${letter}${k}`);
  const names = { rowNames: numbered("R", rows), columnNames: numbered("C", columns) };
  const { origin = Int32Array.from(problem.b.keys()), sign = new Int8Array(rows).fill(1) } = given ?? {};
  return {
    ...given,
    rows,
    columns,
    ...names,
    nameBytes: bytesOfNames(names),
    origin,
    sign,
    objectiveSign: signOf(problem),
  };
}

/** For each row of the file, its rows in the problem. */
export interface Places {
  /** The row that holds its right-hand side. A quadratic row goes on from there to `end`. */
  readonly near: Int32Array;
  readonly end: Int32Array;
  /** The other side of a range, or −1. */
  readonly far: Int32Array;
  /** Whether any has the form of a cone. */
  readonly hasConeHeads: boolean;
}

const knownPlaces = new WeakMap<Legend, Places>();

export function placesOf(legend: Legend): Places {
  let places = knownPlaces.get(legend);
  if (places) return places;
  const { rows, origin, sign } = legend;
  const [near, end, far] = [0, 1, 2].map(() => new Int32Array(rows).fill(-1));
  origin.forEach((i, k) => {
    if (i >= rows) return;
    if (near[i] < 0) near[i] = k;
    if (near[i] === k || sign[k] === 0) end[i] = k + 1;
    else far[i] = k;
  });
  places = { near, end, far, hasConeHeads: sign.some((entry) => Math.abs(entry) === CONE_HEAD) };
  knownPlaces.set(legend, places);
  return places;
}

/**
 * The constants of a range's two sides add up to its width, but large ones round it away. So the width that was noted
 * holds for as long as it explains them, which is until a change by number sets them apart.
 */
export function widthOf({ widths }: Legend, b: Float64Array, near: number, far: number): number {
  return widths && widths[near] - b[near] === b[far] ? widths[near] : b[near] + b[far];
}

/** The legend's `widths`, brought up to date with b. */
export function measureWidths(legend: Legend, b: Float64Array): Float64Array {
  const { near, far } = placesOf(legend);
  const widths = new Float64Array(b.length);
  for (let i = 0; i < legend.rows; i++) if (far[i] >= 0) widths[near[i]] = widthOf(legend, b, near[i], far[i]);
  return widths;
}

/** The type of each row's cone. */
export function coneTypesOf({ cones, b }: Problem): ConeType[] {
  const types = new Array<ConeType>(b.length);
  eachCone(cones, (type, from, dim) => types.fill(type, from, from + dim));
  return types;
}

/** How many rows of a curved cone bound the norm of the rest. */
export const headsOf = (type: ConeType): number => Math.max(1, CONES[type].heads);
