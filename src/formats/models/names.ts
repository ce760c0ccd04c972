// A file's names, as rows and columns come and go.
import { distance } from "fastest-levenshtein";
import { heedDeadline } from "../../kernels/deadline.js";
import { concatenate, renumbering, without } from "../../linalg/blocks.js";
import { InputError } from "../../problem/errors.js";
import type { Perturbation } from "../../problem/perturbation.js";
import { overRows, type Reshaping } from "../../problem/reshaping.js";
import { checkLength } from "../../problem/validate.js";
import { quote } from "../failure.js";
import { bytesOfNames, type Legend } from "./legend.js";

const NAMELESS = "gives a name, but this problem has none. Only one from an MPS or LP file has";

const knownPositions = new WeakMap<readonly string[], Map<string, number>>();

/** Throws an InputError about `field` if there is no such name. */
export function positionOf(legend: Legend | undefined, kind: "row" | "column", name: string, field: string): number {
  const known = kind === "row" ? legend?.rowNames : legend?.columnNames;
  if (!known) throw new InputError(field, NAMELESS);
  const positions = knownPositions.get(known) ?? new Map(known.map((each, k) => [each, k]));
  knownPositions.set(known, positions);
  const position = positions.get(name);
  if (position !== undefined) return position;
  throw new InputError(field, `there is no ${kind} ${quote(name)}${hintAt(legend as Legend, kind, name, known)}`);
}

function hintAt(legend: Legend, kind: "row" | "column", name: string, known: readonly string[]): string {
  if (name === legend.objectiveName) return ". That is the objective";
  const nearest = nearestTo(name, known);
  const isOtherKind = (kind === "row" ? legend.columnNames : legend.rowNames)?.includes(name);
  return `${isOtherKind ? `, only such a ${kind === "row" ? "column" : "row"}` : ""}${nearest === undefined ? "" : `. The nearest is ${quote(nearest)}`}`;
}

/** By edit distance, whatever the case. */
function nearestTo(name: string, known: readonly string[]): string | undefined {
  const wanted = name.slice(0, 255).toLowerCase();
  let [nearest, least]: [string | undefined, number] = [undefined, Infinity];
  for (const other of known) {
    heedDeadline(4 * other.length);
    const edits = Math.abs(other.length - wanted.length) < least ? distance(wanted, other.toLowerCase()) : least;
    if (edits < least) [nearest, least] = [other, edits];
  }
  return nearest;
}

/** An error's field is the name's position, such as `[2]`. */
const positionsOf = (legend: Legend | undefined, kind: "row" | "column", names: readonly string[]): number[] =>
  names.map((name, k) => positionOf(legend, kind, name, `[${k}]`));

export const columnsNamed = (legend: Legend | undefined, names: readonly string[]): number[] =>
  positionsOf(legend, "column", names);

/** The problem's rows that stand for these rows of the file. A ranged one has two. */
export function rowsNamed(legend: Legend | undefined, names: readonly string[]): number[] {
  const wanted = new Set(positionsOf(legend, "row", names));
  return [...(legend?.origin ?? [])].flatMap((origin, k) => (wanted.has(origin) ? k : []));
}

/** The file's rows that nothing stands for once these rows of the problem are gone. */
function fileRowsGone({ rows, origin }: Legend, gone: Int32Array): Int32Array {
  if (gone.length === 0) return gone;
  const emptied = new Set(gone.map((k) => origin[k]));
  for (const left of without(origin, gone)) emptied.delete(left);
  return Int32Array.from(emptied)
    .filter((i) => i < rows)
    .sort();
}

/** The names of `count` new rows or columns: those that were sent, or else fresh ones. Undefined if the problem has none. */
export function nameNew(
  legend: Legend | undefined,
  kind: "rows" | "columns",
  sent: readonly string[] | undefined,
  count: number,
  gone: Int32Array,
): readonly string[] | undefined {
  const known = kind === "rows" ? legend?.rowNames : legend?.columnNames;
  if (sent && !known) throw new InputError("names", NAMELESS);
  if (!legend || !known) return undefined;
  const taken = new Set(dropNames(known, kind === "rows" ? fileRowsGone(legend, gone) : gone));
  if (sent) checkLength("names", sent, count, kind === "rows" ? "new row" : "new variable");
  let serial = known.length;
  return Array.from({ length: count }, (_, k) => {
    if (sent && taken.has(sent[k])) throw new InputError(`names[${k}]`, `is ${quote(sent[k])}, which is taken`);
    let name = sent?.[k];
    while (name === undefined || taken.has(name)) name = `${kind === "rows" ? "R" : "C"}${++serial}`;
    taken.add(name);
    return name;
  });
}

function dropNames(names: readonly string[], gone: Int32Array): readonly string[] {
  const number = renumbering(names.length, gone);
  return gone.length === 0 ? names : names.filter((_, k) => number[k] >= 0);
}

/** A perturbation, with the legend's new `widths` if it has any. */
export interface Edit extends Perturbation {
  readonly widths?: Float64Array;
}

export function carryLegend(legend: Legend, { reshaping, widths }: Edit): Legend {
  const reshaped = reshaping ? reshapeLegend(legend, reshaping) : legend;
  return widths ? { ...reshaped, widths } : reshaped;
}

/** Each new row of the problem is a new row of the file. So is a row that stood for a column that has gone. */
function reshapeLegend(legend: Legend, reshaping: Reshaping): Legend {
  const { goneRows, goneColumns, rows: newRows, columns: newColumns } = reshaping;
  const rowsGone = fileRowsGone(legend, goneRows);
  const [rowNumber, columnNumber] = [renumbering(legend.rows, rowsGone), renumbering(legend.columns, goneColumns)];
  const kept = without(legend.origin, goneRows);
  const orphans = kept.filter((i) => i >= legend.rows && columnNumber[i - legend.rows] < 0).length;
  const added = newRows?.b.length ?? 0;
  let next = legend.rows - rowsGone.length;
  const rows = next + orphans + added;
  const moved = kept.map((i) => {
    if (i < legend.rows) return rowNumber[i];
    return columnNumber[i - legend.rows] < 0 ? next++ : rows + columnNumber[i - legend.rows];
  });

  const left = legend.rowNames && dropNames(legend.rowNames, rowsGone);
  const others = { ...legend, rowNames: left?.concat(newRows?.names ?? []) };
  const ofOrphans = orphans > 0 ? nameNew(others, "rows", undefined, orphans, new Int32Array(0)) : [];
  const rowNames = left?.concat(ofOrphans ?? [], newRows?.names ?? []);
  const columnNames = legend.columnNames && dropNames(legend.columnNames, goneColumns).concat(newColumns?.names ?? []);
  const goneNames = new Set(Array.from(rowsGone, (i) => legend.rowNames?.[i]));
  return {
    ...legend,
    rows,
    columns: legend.columns - goneColumns.length + (newColumns?.c.length ?? 0),
    rowNames,
    columnNames,
    nameBytes: bytesOfNames({ rowNames, columnNames }),
    origin: concatenate(
      moved,
      Array.from({ length: added }, (_, k) => next + k),
    ),
    sign: concatenate(without(legend.sign, goneRows), new Int8Array(added).fill(1)),
    widths: legend.widths && overRows(legend.widths, reshaping),
    freeRowNames: legend.freeRowNames?.filter((name) => !goneNames.has(name)),
  };
}
