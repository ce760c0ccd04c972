// A model's names: how they are found, and what becomes of them as rows and columns come and go.
import { distance } from "fastest-levenshtein";
import { heedDeadline } from "../../kernels/deadline.js";
import { concatenate, renumbering, without } from "../../linalg/blocks.js";
import { eachConstraint } from "../../problem/cones.js";
import { InputError } from "../../problem/errors.js";
import type { Perturbation } from "../../problem/perturbation.js";
import { overRows, type Reshaping } from "../../problem/reshaping.js";
import { checkLength } from "../../problem/validate.js";
import { quote } from "../failure.js";
import { type Block, findNamed, type Named, reshapeBlocks, withoutEntries } from "./blocks.js";
import { bytesOfNames, hasNames, type Legend, namesOf } from "./legend.js";
import type { Model } from "./model.js";

const NAMELESS =
  "gives a name, but this problem has none. Send it with variables and constraints, or as an LP or MPS file";

type Kind = "row" | "column";

const blocksOf = ({ declared }: Legend, kind: Kind): readonly Block[] =>
  (kind === "row" ? declared?.constraints : declared?.variables) ?? [];

const listOf = (legend: Legend, kind: Kind): readonly string[] =>
  namesOf(legend)[kind === "row" ? "rowNames" : "columnNames"];

const knownPositions = new WeakMap<readonly string[], Map<string, number>>();

/** The rows or columns that a name stands for: one, or all of a block. Throws an InputError about `field` if none. */
export function positionsOf(legend: Legend | undefined, kind: Kind, name: string, field: string): number[] {
  if (!hasNames(legend)) throw new InputError(field, NAMELESS);
  const blocks = blocksOf(legend, kind);
  const found = findNamed(blocks, name);
  if (found) {
    const { index } = blocks[found.number];
    const positions = (found.entry === undefined ? [...index] : [index[found.entry]]).filter((k) => k >= 0);
    if (positions.length > 0) return positions;
    throw new InputError(field, `there is no ${kind} for ${quote(name)}: it has been removed, or is always 0`);
  }
  const known = listOf(legend, kind);
  const positions = knownPositions.get(known) ?? new Map(known.map((each, k) => [each, k]));
  knownPositions.set(known, positions);
  const position = positions.get(name);
  if (position !== undefined) return [position];
  throw new InputError(field, `there is no ${kind} ${quote(name)}${hintAt(legend, kind, name)}`);
}

/** Throws an InputError about `field` unless just one row or column has that name. */
export function positionOf(legend: Legend | undefined, kind: Kind, name: string, field: string): number {
  const [position, ...others] = positionsOf(legend, kind, name, field);
  if (others.length === 0) return position;
  const example = quote(listOf(legend as Legend, kind)[position]);
  throw new InputError(field, `${quote(name)} has ${others.length + 1} ${kind}s. Name one, such as ${example}`);
}

function hintAt(legend: Legend, kind: Kind, name: string): string {
  if (name === legend.objectiveName) return ". That is the objective";
  const other = kind === "row" ? "column" : "row";
  const { declared } = legend;
  const isOther = declared ? findNamed(blocksOf(legend, other), name) : listOf(legend, other).includes(name);
  const offer = declared ? offerAmong(blocksOf(legend, kind), name) : offerNearest(name, listOf(legend, kind));
  return `${isOther ? `, only such a ${other}` : ""}${offer}`;
}

/** The end of a sentence about a name that is none of `all`, and no entry of one. */
export function offerAmong(all: readonly Named[], name: string): string {
  const whole = all.find((each) => name.startsWith(`${each.name}[`));
  if (whole) return `. ${quote(whole.name)} has the shape [${whole.shape}]`;
  return offerNearest(
    name,
    all.map((each) => each.name),
  );
}

/** By edit distance, whatever the case. */
function offerNearest(name: string, known: readonly string[]): string {
  const wanted = name.slice(0, 255).toLowerCase();
  let [nearest, least]: [string | undefined, number] = [undefined, Infinity];
  for (const other of known) {
    heedDeadline(4 * other.length);
    const edits = Math.abs(other.length - wanted.length) < least ? distance(wanted, other.toLowerCase()) : least;
    if (edits < least) [nearest, least] = [other, edits];
  }
  return nearest === undefined ? "" : `. The nearest is ${quote(nearest)}`;
}

/** An error's field is the name's position, such as `[2]`. */
export const columnsNamed = (legend: Legend | undefined, names: readonly string[]): number[] =>
  names.flatMap((name, k) => positionsOf(legend, "column", name, `[${k}]`));

/** The problem's rows that stand for these rows of the model. A ranged one has two, and a cone goes by its first. */
export function rowsNamed({ problem, legend }: Model, names: readonly string[]): number[] {
  const wanted = new Set(names.flatMap((name, k) => positionsOf(legend, "row", name, `[${k}]`)));
  if (legend?.declared) {
    eachConstraint(problem.cones, (_, from, dim) => {
      for (let k = from + 1; k < from + dim && wanted.has(from); k++) wanted.add(k);
    });
  }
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

/**
 * The names of `count` new rows or columns: those that were sent, or else fresh ones. Among declared names, they are then
 * empty. Undefined if the problem has none.
 */
export function nameNew(
  legend: Legend | undefined,
  kind: Kind,
  sent: readonly string[] | undefined,
  count: number,
  gone: Int32Array,
): readonly string[] | undefined {
  if (sent && !hasNames(legend)) throw new InputError("names", NAMELESS);
  if (!hasNames(legend)) return undefined;
  if (sent) checkLength("names", sent, count, kind === "row" ? "new row" : "new variable");
  else if (legend.declared) return new Array(count).fill("");
  const known = legend.declared ? [] : listOf(legend, kind);
  const taken = new Set(dropNames(known, kind === "row" ? fileRowsGone(legend, gone) : gone));
  const blocks = withoutEntries(blocksOf(legend, kind), kind === "row" ? legend.rows : legend.columns, gone);
  let serial = known.length;
  return Array.from({ length: count }, (_, k) => {
    if (sent && (taken.has(sent[k]) || findNamed(blocks, sent[k])))
      throw new InputError(`names[${k}]`, `is ${quote(sent[k])}, which is taken`);
    let name = sent?.[k];
    while (name === undefined || taken.has(name)) name = `${kind === "row" ? "R" : "C"}${++serial}`;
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
  const ofOrphans = orphans > 0 ? nameNew(others, "row", undefined, orphans, new Int32Array(0)) : [];
  const rowNames = left?.concat(ofOrphans ?? [], newRows?.names ?? []);
  const columnNames = legend.columnNames && dropNames(legend.columnNames, goneColumns).concat(newColumns?.names ?? []);
  const goneNames = new Set(Array.from(rowsGone, (i) => legend.rowNames?.[i]));
  const declared = legend.declared && {
    parameters: legend.declared.parameters,
    variables: reshapeBlocks(legend.declared.variables, legend.columns, goneColumns, newColumns?.names),
    constraints: reshapeBlocks(legend.declared.constraints, legend.rows, goneRows, newRows?.names),
  };
  const columns = legend.columns - goneColumns.length + (newColumns?.c.length ?? 0);
  const naming = { rows, columns, rowNames, columnNames, declared };
  return {
    ...legend,
    ...naming,
    nameBytes: bytesOfNames(naming),
    origin: concatenate(
      moved,
      Array.from({ length: added }, (_, k) => next + k),
    ),
    sign: concatenate(without(legend.sign, goneRows), new Int8Array(added).fill(1)),
    widths: legend.widths && overRows(legend.widths, reshaping),
    freeRowNames: legend.freeRowNames?.filter((name) => !goneNames.has(name)),
  };
}
