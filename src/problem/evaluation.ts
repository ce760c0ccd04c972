// The problem that some values of the parameters give. An entry is always summed afresh and in one order, so it does not
// depend on earlier values, and only the entries that a change reaches are summed.
import { concatenate } from "../linalg/blocks.js";
import { eachEntry, locate, type Matrix, type Pattern, runStarts, widen } from "../linalg/matrix.js";
import type { Problem } from "./model.js";
import { type Into, PARTS, type Parametric, type Part } from "./parameters.js";
import { validate } from "./validate.js";

/** Where a part's own entries and the terms of each parameter lie among the entries that are solved. */
interface Layout {
  readonly size: number;
  readonly ofTerms: readonly Int32Array[];
  /** Of a matrix: its own pattern, and one with room for every term. If those differ, `ofOwn` leads from one to the other. */
  readonly ownPattern?: Pattern;
  readonly pattern?: Pattern;
  readonly ofOwn?: Int32Array;
}

/** Those of entry i run from start[i] to start[i + 1]. */
interface SortedTerms {
  readonly start: Int32Array;
  readonly parameter: Int32Array;
  readonly from: Int32Array;
  readonly data: Float64Array;
}

/** A part that parameters reach: `entries` are `base` plus the terms. */
interface Sum {
  readonly layout: Layout;
  readonly terms: SortedTerms;
  readonly base: Float64Array;
  readonly entries: Float64Array;
}

export interface Evaluated extends Parametric {
  /** What is solved. */
  readonly problem: Problem;
  readonly sums: { readonly [P in Part]?: Sum };
}

/** Validates the problem. It shares with that of `earlier` each part that no change has reached. */
export function evaluate(parametric: Parametric, earlier?: Evaluated): Evaluated {
  const { own, maps, values } = parametric;
  const last = earlier?.maps === maps ? earlier : undefined;
  const problem = { ...own };
  const sums: { [P in Part]?: Sum } = {};
  for (const part of PARTS) {
    if (last ? !last.sums[part] : !maps.some((into) => into[part])) continue;
    const sum = sumPart(part, parametric, last);
    sums[part] = sum;
    (problem as Record<Part, unknown>)[part] = sum === last?.sums[part] ? last.problem[part] : toPart(own[part], sum);
  }
  return { own, maps, values, sums, problem: validate(problem, earlier?.problem) };
}

function sumPart(part: Part, { own, maps, values }: Parametric, last?: Evaluated): Sum {
  const before = last?.sums[part];
  const hasSameOwn = before && last.own[part] === own[part];
  const moved: number[] = [];
  for (let p = 0; p < maps.length; p++)
    if (maps[p][part] && !(hasSameOwn && values[p] === last.values[p])) moved.push(p);
  if (hasSameOwn) return moved.length > 0 ? withEntriesSummed(before, moved, values) : before;

  const kept = before?.layout.ownPattern === (own[part] as Partial<Matrix>).pattern ? before : undefined;
  const layout = kept?.layout ?? layOut(part, own, maps);
  const base = spread(entriesOf(own[part]), layout);
  return withEntriesSummed(
    { layout, terms: kept?.terms ?? sortTerms(part, maps, layout), base, entries: base },
    moved,
    values,
  );
}

/** Those that the `moved` parameters reach. */
function withEntriesSummed(sum: Sum, moved: readonly number[], values: readonly Float64Array[]): Sum {
  const { layout, terms, base } = sum;
  const { start, parameter, from, data } = terms;
  const entries = sum.entries.slice();
  const isDone = new Uint8Array(entries.length);
  for (const p of moved) {
    const places = layout.ofTerms[p];
    for (let t = 0; t < places.length; t++) {
      const i = places[t];
      if (isDone[i]) continue;
      let entry = base[i];
      for (let k = start[i]; k < start[i + 1]; k++) entry += data[k] * values[parameter[k]][from[k]];
      entries[i] = entry;
      isDone[i] = 1;
    }
  }
  return { layout, terms, base, entries };
}

function entriesOf(own: Problem[Part]): Float64Array {
  if (typeof own === "number") return Float64Array.of(own);
  return own instanceof Float64Array ? own : (own as Matrix).values;
}

function toPart(own: Problem[Part], { entries, layout: { pattern } }: Sum): Problem[Part] {
  if (typeof own === "number") return entries[0];
  if (own instanceof Float64Array) return entries;
  const { rows, cols } = own as Matrix;
  return { rows, cols, values: entries, pattern };
}

const NO_PLACES = new Int32Array(0);

function layOut(part: Part, own: Problem, maps: readonly Into[]): Layout {
  if (part === "A" || part === "P")
    return layOutMatrix(
      own[part] as Matrix,
      maps.map((into) => into[part]),
    );
  const placesOf = (into: Into): Int32Array =>
    part === "offset" ? new Int32Array(into.offset?.data.length ?? 0) : (into[part]?.index ?? NO_PLACES);
  return { size: entriesOf(own[part]).length, ofTerms: maps.map(placesOf) };
}

function layOutMatrix(own: Matrix, terms: readonly Into["A"][]): Layout {
  const all = (axis: "row" | "col"): Int32Array => concatenate(NO_PLACES, ...terms.map((each) => each?.[axis] ?? []));
  const wide = own.pattern ? widen(own, { row: all("row"), col: all("col") }) : own;
  const size = wide.values.length;
  const ofTerms = terms.map((each) => each?.row.map((i, k) => locate(wide, i, each.col[k])) ?? NO_PLACES);
  if (size === own.values.length) return { size, ofTerms, ownPattern: own.pattern, pattern: own.pattern };
  const ofOwn = new Int32Array(own.values.length);
  eachEntry(own, (i, j, k) => {
    ofOwn[k] = locate(wide, i, j);
  });
  return { size, ofTerms, ownPattern: own.pattern, pattern: wide.pattern, ofOwn };
}

function spread(own: Float64Array, { size, ofOwn }: Layout): Float64Array {
  if (!ofOwn) return own;
  const wide = new Float64Array(size);
  for (let k = 0; k < own.length; k++) wide[ofOwn[k]] = own[k];
  return wide;
}

function sortTerms(part: Part, maps: readonly Into[], { size, ofTerms }: Layout): SortedTerms {
  const start = runStarts(concatenate(NO_PLACES, ...ofTerms), size);
  const [next, count] = [start.slice(), start[size]];
  const sorted = {
    start,
    parameter: new Int32Array(count),
    from: new Int32Array(count),
    data: new Float64Array(count),
  };
  for (const [p, { [part]: terms }] of maps.entries()) {
    for (let t = 0; terms && t < terms.data.length; t++) {
      const k = next[ofTerms[p][t]]++;
      sorted.parameter[k] = p;
      sorted.from[k] = terms.from[t];
      sorted.data[k] = terms.data[t];
    }
  }
  return sorted;
}
