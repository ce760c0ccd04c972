// A problem is stored as its arrays, a field for each. A change to a few entries of an array is stored
// as a patch, in the fields `b#1`, `b#2` and so on, until the patches would outweigh the array itself.
import { asBuffer, joinBytes } from "../formats/bytes.js";
import { sameBytes } from "../formats/matrix.js";
import type { Fields } from "./store.js";

export type Part = Float64Array | Int32Array;
export type Parts = Readonly<Record<string, Part | undefined>>;

/** The patches that are stored for each part: how many, and what they weigh. */
export type Journal = ReadonlyMap<string, { readonly count: number; readonly weight: number }>;

/** A patch holds its values as float64, then their positions as int32. */
const ENTRY_BYTES = 12;
/** About what Redis spends on a field beside its value. */
export const FIELD_BYTES = 64;
const MAX_PATCHES = 256;
const NO_PATCHES = { count: 0, weight: 0 };

export function bytesOf(parts: Parts): number {
  let bytes = 0;
  for (const name in parts) bytes += parts[name]?.byteLength ?? 0;
  return bytes;
}

const patchName = (part: string, number: number): string => `${part}#${number}`;

export interface PartChanges {
  readonly set: Record<string, Uint8Array>;
  readonly drop: string[];
  readonly journal: Journal;
}

/** What to write so that a record that holds `before`, with the patches in `journal`, holds `after`. */
export function diffParts(before: Parts, after: Parts, journal: Journal): PartChanges {
  const changes = { set: {} as Record<string, Uint8Array>, drop: [] as string[], journal: new Map(journal) };
  for (const name in after) {
    const old = before[name];
    const next = after[name];
    if (old === next || (old && next && sameBytes(old, next))) continue;
    const { count, weight } = journal.get(name) ?? NO_PATCHES;
    const patch = count < MAX_PATCHES ? makePatch(old, next, weight) : undefined;
    if (patch) {
      changes.set[patchName(name, count + 1)] = patch;
      changes.journal.set(name, { count: count + 1, weight: weight + patch.length + FIELD_BYTES });
      continue;
    }
    if (next) changes.set[name] = asBuffer(next);
    else changes.drop.push(name);
    for (let number = 1; number <= count; number++) changes.drop.push(patchName(name, number));
    changes.journal.delete(name);
  }
  return changes;
}

/** What to write so that a record holds `parts`, whatever it held. */
export function rewriteParts(parts: Parts, journal: Journal): PartChanges {
  const { set } = diffParts({}, parts, new Map());
  const patches = [...journal].flatMap(([name, { count }]) =>
    Array.from({ length: count }, (_, k) => patchName(name, k + 1)),
  );
  return { set, drop: [...Object.keys(parts).filter((name) => !parts[name]), ...patches], journal: new Map() };
}

/** Undefined if the whole array is the better thing to write. */
function makePatch(old: Part | undefined, next: Part | undefined, weight: number): Uint8Array | undefined {
  if (!(next instanceof Float64Array) || old?.length !== next.length) return undefined;
  const room = Math.min(next.byteLength / 4, next.byteLength - weight - FIELD_BYTES) / ENTRY_BYTES;
  const changed: number[] = [];
  for (let i = 0; i < next.length && changed.length <= room; i++) if (!Object.is(old[i], next[i])) changed.push(i);
  if (changed.length > room) return undefined;
  return joinBytes([asBuffer(new Float64Array(changed.map((i) => next[i]))), asBuffer(new Int32Array(changed))]);
}

/** Reads the parts of one record, and notes their patches as it goes. */
export class PartReader {
  readonly journal = new Map<string, { count: number; weight: number }>();

  constructor(
    private readonly fields: Fields,
    /** Where a part equals its namesake here, that very array is returned, so the solver sees no change in it. */
    private readonly known: Parts = {},
  ) {}

  integers(name: string): Int32Array | undefined {
    const bytes = this.fields[name];
    return bytes && this.share(name, new Int32Array(alignedCopy(bytes)));
  }

  numbers(name: string): Float64Array | undefined {
    if (!this.fields[name]) return undefined;
    const values = new Float64Array(alignedCopy(this.fields[name]));
    const patches = { ...NO_PATCHES };
    while (this.fields[patchName(name, patches.count + 1)]) {
      const patch = this.fields[patchName(name, ++patches.count)];
      applyPatch(values, patch);
      patches.weight += patch.length + FIELD_BYTES;
    }
    if (patches.count > 0) this.journal.set(name, patches);
    return this.share(name, values);
  }

  private share<T extends Part>(name: string, part: T): T {
    const known = this.known[name];
    return known && sameBytes(known, part) ? (known as T) : part;
  }
}

const alignedCopy = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;

function applyPatch(values: Float64Array, patch: Uint8Array): void {
  const count = patch.length / ENTRY_BYTES;
  const memory = alignedCopy(patch);
  const data = new Float64Array(memory, 0, count);
  const positions = new Int32Array(memory, 8 * count);
  if (positions.length !== count || positions.some((i) => i < 0 || i >= values.length)) {
    throw new RangeError("a patch does not fit its array");
  }
  for (let k = 0; k < count; k++) values[positions[k]] = data[k];
}
