// A problem that is affine in some parameters: each part is its own data plus Σ data[k] · value[from[k]].
import { concatenate, renumbering } from "../linalg/blocks.js";
import { eachEntry, locate, type Matrix, type Pattern, widen } from "../linalg/matrix.js";
import { InputError } from "./errors.js";
import type { Problem } from "./model.js";
import { checkIndices, type Perturbation } from "./perturbation.js";
import type { Reshaping } from "./reshaping.js";
import { checkFinite, validate } from "./validate.js";

/** How a term names its place in each part, and whether that counts rows or variables. */
export const PLACES = {
  c: { index: "column" },
  b: { index: "row" },
  lower: { index: "column" },
  upper: { index: "column" },
  A: { row: "row", col: "column" },
  P: { row: "column", col: "column" },
  offset: {},
} as const;

export type Part = keyof typeof PLACES;
export const PARTS = Object.keys(PLACES) as Part[];

type Axis = "index" | "row" | "col";
const axesOf = (part: Part): [Axis, "row" | "column"][] => Object.entries(PLACES[part]) as never;

type Terms<P extends Part> = Record<keyof (typeof PLACES)[P] | "from", Int32Array> & { readonly data: Float64Array };

/** The terms that one parameter adds to each part. */
export type Into = { readonly [P in Part]?: Terms<P> };

/** Like a problem it is immutable, and shares its unchanged parts with the one that it came from. */
export interface Parametric {
  /** It has every part that a parameter reaches. */
  readonly own: Problem;
  /** One of each for each parameter. */
  readonly maps: readonly Into[];
  readonly values: readonly Float64Array[];
}

/** Throws an InputError unless the terms fit a value of `size` entries, and the problem's own data. */
export function checkInto(
  into: { readonly [P in Part]?: Readonly<Record<string, ArrayLike<number>>> },
  size: number,
  own: Problem,
): void {
  const counts = { row: own.b.length, column: own.c.length };
  for (const part of PARTS) {
    const terms = into[part];
    if (!terms) continue;
    const [field, { length }] = [`into.${part}`, terms.data];
    if (own[part] === undefined && length > 0)
      throw new InputError(field, `is added to ${part}, which the problem lacks. Send it, with 0 at these places`);
    for (const [axis, kind] of axesOf(part)) checkIndices(`${field}.${axis}`, terms[axis], length, counts[kind]);
    checkIndices(`${field}.from`, terms.from, length, size);
    checkFinite(`${field}.data`, terms.data as Float64Array);
  }
}

export function bytesOfParameters({ maps, values }: Parametric): number {
  let bytes = 0;
  maps.forEach((into, p) => {
    bytes += values[p].byteLength;
    for (const terms of Object.values(into)) for (const array of Object.values(terms)) bytes += array.byteLength;
  });
  return bytes;
}

/** `own` is what the perturbation has made of the own data. */
export function carryParameters(
  { maps, values }: Parametric,
  own: Problem,
  { reshaping, values: changed }: Perturbation,
): Parametric {
  const next = values.slice();
  for (const [parameter, value] of changed ?? []) next[parameter] = value;
  return { own, maps: reshaping ? reshapeMaps(maps, own, reshaping) : maps, values: next };
}

/** A term goes with its row or its variable. */
function reshapeMaps(maps: readonly Into[], { b, c }: Problem, { goneRows, goneColumns }: Reshaping): Into[] {
  if (goneRows.length + goneColumns.length === 0) return [...maps];
  const numbers = {
    row: renumbering(b.length + goneRows.length, goneRows),
    column: renumbering(c.length + goneColumns.length, goneColumns),
  };
  function reshapeTerms(part: Part, terms: Record<string, Int32Array | Float64Array>): object {
    const moved = axesOf(part).map(([axis, kind]) => [axis, terms[axis].map((k) => numbers[kind][k])] as const);
    const stays = (_: number, k: number): boolean => moved.every(([, places]) => places[k] >= 0);
    const arrays = Object.entries({ ...terms, ...Object.fromEntries(moved) });
    return Object.fromEntries(arrays.map(([name, array]) => [name, array.filter(stays)]));
  }
  return maps.map((into) =>
    Object.fromEntries(Object.entries(into).map(([part, terms]) => [part, reshapeTerms(part as Part, terms)])),
  );
}

/** A pattern with room for a matrix's own entries and for every term, and where each of them lies in it. */
interface Layout {
  readonly ownPattern?: Pattern;
  readonly pattern?: Pattern;
  /** Unless the pattern is the own one. */
  readonly ofOwn?: Int32Array;
  readonly ofTerms: readonly (Int32Array | undefined)[];
}

export interface Evaluated extends Parametric {
  /** What is solved. */
  readonly problem: Problem;
  readonly layouts: { readonly A?: Layout; readonly P?: Layout };
}

/**
 * Validates the problem. It shares with `last` each part that no change has reached, and sums the others afresh, so that
 * the outcome does not depend on earlier values.
 */
export function evaluate({ own, maps, values }: Parametric, last?: Evaluated): Evaluated {
  const same = last?.maps === maps ? last : undefined;
  const layouts = { ...same?.layouts };

  function partOf<P extends Part>(part: P, sum: () => Problem[P]): Problem[P] {
    if (!maps.some((into) => into[part])) return own[part];
    const isUnchanged =
      same && same.own[part] === own[part] && maps.every((into, p) => !into[part] || values[p] === same.values[p]);
    return isUnchanged ? same.problem[part] : sum();
  }

  function withTerms(part: Part, sums: Float64Array, placesOf: (p: number) => Int32Array | undefined): Float64Array {
    maps.forEach(({ [part]: terms }, p) => {
      if (terms) addTerms(sums, placesOf(p), terms, values[p]);
    });
    return sums;
  }

  const vector = <P extends "c" | "b" | "lower" | "upper">(part: P): Problem[P] =>
    partOf(part, () => withTerms(part, (own[part] as Float64Array).slice(), (p) => maps[p][part]?.index));

  const matrix = <P extends "A" | "P">(part: P): Problem[P] =>
    partOf(part, () => {
      const base = own[part] as Matrix;
      const known = layouts[part];
      const layout = known && known.ownPattern === base.pattern ? known : layOut(base, maps, part);
      layouts[part] = layout;
      const sums = withTerms(part, spread(base, layout), (p) => layout.ofTerms[p]);
      return { rows: base.rows, cols: base.cols, values: sums, pattern: layout.pattern };
    });

  const problem: Problem = {
    sense: own.sense,
    c: vector("c"),
    offset: partOf("offset", () => withTerms("offset", Float64Array.of(own.offset), () => undefined)[0]),
    P: matrix("P"),
    A: matrix("A"),
    b: vector("b"),
    cones: own.cones,
    lower: vector("lower"),
    upper: vector("upper"),
  };
  return { own, maps, values, layouts, problem: validate(problem, last?.problem) };
}

/** Without `places`, all terms go to the one entry. */
function addTerms(
  sums: Float64Array,
  places: Int32Array | undefined,
  { from, data }: Terms<"offset">,
  value: Float64Array,
): void {
  for (let k = 0; k < data.length; k++) sums[places ? places[k] : 0] += data[k] * value[from[k]];
}

function layOut(own: Matrix, maps: readonly Into[], part: "A" | "P"): Layout {
  const terms = maps.map((into) => into[part]);
  const all = (axis: "row" | "col"): Int32Array =>
    concatenate(new Int32Array(0), ...terms.map((each) => each?.[axis] ?? []));
  const wide = own.pattern ? widen(own, { row: all("row"), col: all("col") }) : own;
  const ofTerms = terms.map((each) => each?.row.map((i, k) => locate(wide, i, each.col[k])));
  if (wide.values.length === own.values.length) return { ownPattern: own.pattern, pattern: own.pattern, ofTerms };
  const ofOwn = new Int32Array(own.values.length);
  eachEntry(own, (i, j, k) => {
    ofOwn[k] = locate(wide, i, j);
  });
  return { ownPattern: own.pattern, pattern: wide.pattern, ofOwn, ofTerms };
}

/** A copy of the matrix's entries, in the pattern of the layout. */
function spread({ values }: Matrix, { pattern, ofOwn }: Layout): Float64Array {
  if (!pattern || !ofOwn) return values.slice();
  const wide = new Float64Array(pattern.index.length);
  for (let k = 0; k < values.length; k++) wide[ofOwn[k]] = values[k];
  return wide;
}
