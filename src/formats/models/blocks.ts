// Names that stand for an array of rows, variables or numbers. Each entry has a name too, such as `plan[1,2]`.
import { heedDeadline } from "../../kernels/deadline.js";
import { renumbering } from "../../linalg/blocks.js";
import { ravel, type Shape, unravel } from "../shapes.js";

export interface Named {
  readonly name: string;
  readonly shape: Shape;
}

export interface Block extends Named {
  /** The row or the variable of each entry, or −1 for one that is always 0. */
  readonly index: Int32Array;
  /** Of rows that are their right-hand side less their left. */
  readonly sign?: -1;
}

export const entryName = ({ name, shape }: Named, entry: number): string =>
  shape.length === 0 ? name : `${name}[${unravel(entry, shape)}]`;

const SUBSCRIPTS = /^\[\d+(, ?\d+)*\]$/;

const knownNumbers = new WeakMap<readonly Named[], Map<string, number>>();

function numberOf(all: readonly Named[], name: string): number | undefined {
  const numbers = knownNumbers.get(all) ?? new Map(all.map((each, k) => [each.name, k]));
  knownNumbers.set(all, numbers);
  return numbers.get(name);
}

/** One of a list, or one of its entries. */
export interface Found {
  readonly number: number;
  readonly entry?: number;
}

export function findEntry(all: readonly Named[], name: string): Found | undefined {
  const at = name.lastIndexOf("[");
  const number = SUBSCRIPTS.test(name.slice(at)) ? numberOf(all, name.slice(0, at)) : undefined;
  if (number === undefined) return undefined;
  const entry = ravel(
    name
      .slice(at + 1, -1)
      .split(",")
      .map(Number),
    all[number].shape,
  );
  return entry === undefined ? undefined : { number, entry };
}

export function findNamed(all: readonly Named[], name: string): Found | undefined {
  const number = numberOf(all, name);
  return number === undefined ? findEntry(all, name) : { number };
}

/** A distinct name for each of `count` rows or variables: that of its first entry in a block, or else a letter and its number. */
export function nameEntries(blocks: readonly Block[], count: number, letter: string): string[] {
  const names = new Array<string>(count);
  for (const block of blocks) {
    heedDeadline(100 * block.index.length);
    block.index.forEach((k, entry) => {
      if (k >= 0) names[k] ??= entryName(block, entry);
    });
  }
  const unused = (name: string): string => (findNamed(blocks, name) ? unused(`${name}_`) : name);
  return Array.from(names, (name, k) => name || unused(`${letter}${k}`));
}

/** No less than those names take in a reply. */
export const bytesOfEntryNames = (blocks: readonly Block[], count: number): number =>
  blocks.reduce(
    (bytes, { name, shape, index }) => bytes + index.length * Buffer.byteLength(JSON.stringify([name, shape])),
    count * `"R${count}",`.length,
  );

/** An entry that has gone keeps its place, so that the others keep their names. A block goes with its last entry. */
export function withoutEntries(blocks: readonly Block[], count: number, gone: Int32Array): readonly Block[] {
  if (gone.length === 0) return blocks;
  const number = renumbering(count, gone);
  const hasEntries = (index: Int32Array): boolean => index.some((k) => k >= 0);
  return blocks.flatMap((block) => {
    const index = block.index.map((k) => number[k] ?? -1);
    return hasEntries(index) || !hasEntries(block.index) ? [{ ...block, index }] : [];
  });
}

/** Each new row or variable that has a name is a block of the shape []. */
export function reshapeBlocks(
  blocks: readonly Block[],
  count: number,
  gone: Int32Array,
  newNames: readonly string[] = [],
): readonly Block[] {
  const first = count - gone.length;
  const added = newNames.flatMap((name, k) => (name ? [{ name, shape: [], index: Int32Array.of(first + k) }] : []));
  return withoutEntries(blocks, count, gone).concat(added);
}
