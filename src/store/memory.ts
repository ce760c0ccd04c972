import { asBuffer, compact } from "../formats/bytes.js";
import { pack, unpack } from "./packing.js";
import {
  type Change,
  type Counter,
  checkFetch,
  type Found,
  type Key,
  type Kind,
  type Listed,
  type Query,
  quotaExceeded,
  type Retention,
  type Store,
} from "./store.js";

interface Entry {
  readonly id: string;
  /** While the record rests, only its large fields, if it has any. */
  fields?: Map<string, Uint8Array>;
  /** While it rests, its small fields in one string. An array of its own would cost each of them 200 bytes more. */
  packed?: string;
  revision: string;
  bytes: number;
  expiresAt: number;
}

/** One owner's records of one kind. */
interface Shelf {
  /** In the order of the second in which they expire. */
  readonly entries: Map<string, Entry>;
  readonly sortedIds: string[];
  readonly account: Account;
}

interface Account {
  bytes: number;
  readonly shelves: Partial<Record<Kind, Shelf>>;
}

const SWEEP_MS = 5000;
const MOST_AWAKE = 64;
const SMALL_FIELD_BYTES = 1024;

export class MemoryCounter implements Counter {
  private readonly windows = new Map<string, { total: number; endsAt: number }>();

  async count(owner: string, amount: number, windowMs: number): Promise<{ total: number; endsInMs: number }> {
    const now = Date.now();
    const open = this.windows.get(owner);
    const window = open && open.endsAt > now ? open : { total: 0, endsAt: now + windowMs };
    window.total += amount;
    this.windows.set(owner, window);
    return { total: window.total, endsInMs: window.endsAt - now };
  }
}

/** The store of a single process, lost when it ends. */
export class MemoryStore extends MemoryCounter implements Store {
  localBytes = 0;
  private readonly accounts = new Map<string, Account>();
  /** The records that were used last, whose fields are not packed. */
  private readonly awake = new Set<Entry>();
  private readonly sweeper = setInterval(() => this.accounts.forEach(this.sweep), SWEEP_MS).unref();

  /** Each record is charged `overheadBytes` beside its fields. */
  constructor(
    readonly retention: Retention,
    private readonly overheadBytes = 0,
  ) {
    super();
  }

  async read(key: Key, query: Query = {}): Promise<Found | undefined> {
    const shelf = this.shelfOf(key.owner, key.kind);
    const entry = this.find(shelf, key.id);
    if (!entry) return undefined;
    this.touch(shelf, entry, key.kind);
    const { revision } = entry;
    const fields: Record<string, Uint8Array> = {};
    if (revision === query.unless || query.only?.length === 0) return { revision, fields };
    const held = this.wake(entry);
    let bytes = 0;
    for (const name of query.only ?? held.keys()) {
      const value = held.get(name);
      if (value) fields[name] = value;
      bytes += value?.length ?? 0;
    }
    checkFetch(key, bytes, query);
    return { revision, fields };
  }

  async write(key: Key, { expect, revision, set, drop = [], ignoresQuota }: Change): Promise<boolean> {
    const shelf = this.shelfOf(key.owner, key.kind);
    const held = this.find(shelf, key.id);
    if (held?.revision !== expect) return held?.revision === revision;
    const entry = held ?? {
      id: flatten(key.id),
      fields: undefined,
      packed: undefined,
      revision,
      bytes: 0,
      expiresAt: 0,
    };
    const fields = this.wake(entry);
    let growth = held ? 0 : this.overheadBytes;
    for (const name in set) growth += set[name].length - (fields.get(name)?.length ?? 0);
    for (const name of drop) growth -= fields.get(name)?.length ?? 0;
    if (held) this.touch(shelf, held, key.kind);
    if (growth > 0 && !ignoresQuota) this.checkQuota(shelf.account, growth);

    for (const name in set) fields.set(name, compact(set[name]));
    for (const name of drop) fields.delete(name);
    entry.revision = revision;
    this.charge(shelf, entry, growth);
    if (held) return true;
    this.touch(shelf, entry, key.kind);
    shelf.sortedIds.splice(countUpTo(shelf.sortedIds, entry.id), 0, entry.id);
    return true;
  }

  async remove({ owner, kind, id }: Key, expect?: string): Promise<boolean> {
    const shelf = this.shelfOf(owner, kind);
    const entry = this.find(shelf, id);
    if (!entry || entry.revision !== (expect ?? entry.revision)) return false;
    this.discard(shelf, entry);
    return true;
  }

  async list(owner: string, kind: Kind, limit: number, after = ""): Promise<Listed[]> {
    const { entries, sortedIds, account } = this.shelfOf(owner, kind);
    this.sweep(account);
    const first = countUpTo(sortedIds, after);
    return sortedIds.slice(first, first + limit).map((id) => {
      const { bytes, expiresAt } = entries.get(id) as Entry;
      return { id, bytes, expiresAt: Number.isFinite(expiresAt) ? expiresAt : undefined };
    });
  }

  assertConnected(): void {}

  async ping(): Promise<void> {}

  async close(): Promise<void> {
    clearInterval(this.sweeper);
  }

  private shelfOf(owner: string, kind: Kind): Shelf {
    const account = this.accounts.get(owner) ?? { bytes: 0, shelves: {} };
    this.accounts.set(owner, account);
    account.shelves[kind] ??= { entries: new Map(), sortedIds: [], account };
    return account.shelves[kind];
  }

  private find(shelf: Shelf, id: string): Entry | undefined {
    const entry = shelf.entries.get(id);
    if (!entry || entry.expiresAt > Date.now()) return entry;
    this.discard(shelf, entry);
    return undefined;
  }

  private touch({ entries }: Shelf, entry: Entry, kind: Kind): void {
    const before = entry.expiresAt;
    entry.expiresAt = Date.now() + this.retention.ttlMs[kind];
    // A large Map grows slow if one key is deleted and set again at every step.
    if (secondOf(entry.expiresAt) === secondOf(before)) return;
    entries.delete(entry.id);
    entries.set(entry.id, entry);
  }

  private wake(entry: Entry): Map<string, Uint8Array> {
    if (this.awake.has(entry) && entry.fields) return entry.fields;
    const small = entry.packed ? unpack<[string, Uint8Array][]>(Buffer.from(entry.packed, "latin1")) : [];
    entry.fields = new Map([...(entry.fields ?? []), ...small]);
    entry.packed = undefined;
    for (const oldest of this.awake) {
      if (this.awake.size < MOST_AWAKE) break;
      this.awake.delete(oldest);
      rest(oldest);
    }
    this.awake.add(entry);
    return entry.fields;
  }

  private checkQuota(account: Account, growth: number): void {
    const fits = (): boolean => account.bytes + growth <= this.retention.quotaBytes;
    if (!fits()) this.sweep(account);
    if (!fits()) throw quotaExceeded(this.retention);
  }

  private charge({ account }: Shelf, entry: Entry, growth: number): void {
    entry.bytes += growth;
    account.bytes += growth;
    this.localBytes += growth;
  }

  private discard(shelf: Shelf, entry: Entry): void {
    this.charge(shelf, entry, -entry.bytes);
    this.awake.delete(entry);
    shelf.entries.delete(entry.id);
    shelf.sortedIds.splice(countUpTo(shelf.sortedIds, entry.id) - 1, 1);
  }

  private readonly sweep = ({ shelves }: Account): void => {
    const now = Date.now();
    for (const shelf of Object.values(shelves)) {
      for (const entry of shelf.entries.values()) {
        if (secondOf(entry.expiresAt) > secondOf(now)) break;
        if (entry.expiresAt <= now) this.discard(shelf, entry);
      }
    }
  };
}

const secondOf = (ms: number): number => Math.floor(ms / 1000);

function rest(entry: Entry): void {
  const fields = [...(entry.fields ?? [])];
  const large = fields.filter(([, value]) => value.length > SMALL_FIELD_BYTES);
  const small = fields.flatMap(([name, value]) => (value.length > SMALL_FIELD_BYTES ? [] : [[name, asBuffer(value)]]));
  entry.fields = large.length > 0 ? new Map(large) : undefined;
  entry.packed = asBuffer(pack(small)).toString("latin1");
}

/** A string that was joined from parts, or cut from a longer one, keeps them alive. */
const flatten = (text: string): string => Buffer.from(text).toString();

/** How many of the sorted ids are at most `id`. */
function countUpTo(sortedIds: readonly string[], id: string): number {
  let [low, high] = [0, sortedIds.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sortedIds[middle] <= id) low = middle + 1;
    else high = middle;
  }
  return low;
}
