// Finding a model's rows and columns by their names.
import { distance } from "fastest-levenshtein";
import { heedDeadline } from "../../kernels/deadline.js";
import { eachConstraint } from "../../problem/cones.js";
import { InputError } from "../../problem/errors.js";
import { quote } from "../failure.js";
import { type Block, findNamed, type Named } from "./blocks.js";
import { hasNames, type Legend, namesOf } from "./legend.js";
import type { Model } from "./model.js";

export const NAMELESS =
  "gives a name, but this problem has none. Send it with variables and constraints, or as an LP or MPS file";

export type Kind = "row" | "column";

export const blocksOf = ({ declared }: Legend, kind: Kind): readonly Block[] =>
  (kind === "row" ? declared?.constraints : declared?.variables) ?? [];

export const namesOfKind = (legend: Legend, kind: Kind): readonly string[] =>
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
  const known = namesOfKind(legend, kind);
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
  const example = quote(namesOfKind(legend as Legend, kind)[position]);
  throw new InputError(field, `${quote(name)} has ${others.length + 1} ${kind}s. Name one, such as ${example}`);
}

function hintAt(legend: Legend, kind: Kind, name: string): string {
  if (name === legend.objectiveName) return ". That is the objective";
  const other = kind === "row" ? "column" : "row";
  const { declared } = legend;
  const isOther = declared ? findNamed(blocksOf(legend, other), name) : namesOfKind(legend, other).includes(name);
  const offer = declared ? offerAmong(blocksOf(legend, kind), name) : offerNearest(name, namesOfKind(legend, kind));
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
