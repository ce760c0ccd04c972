// In a Cluster, an owner's records are spread by their ids over partitions, each with a hash tag and a ledger of its own.
// Records of format 1 lie under the owner's own tag, and stay there.
import { LRUCache } from "lru-cache";
import { slotOf } from "./connection.js";
import type { RedisLink } from "./link.js";
import { Loans, PARTITIONS, partitionOwner } from "./loans.js";
import { RedisStore } from "./redis.js";
import {
  type Change,
  type Found,
  type Key,
  type Kind,
  type Listed,
  nameOf,
  type Query,
  type Retention,
} from "./store.js";
import { Turns } from "./turns.js";

const partitionOf = ({ id }: Key): number => slotOf(id) % PARTITIONS;
const inPartition = (key: Key): Key => ({ ...key, owner: partitionOwner(key.owner, partitionOf(key)) });

/** A page takes about 1/128 of its items from each partition. Each is asked for this share, and again if need be. */
const PAGE_SHARE = 1 / 32;
const AT_ONCE = 16;

export class ClusterStore extends RedisStore {
  private readonly loans: Loans;
  private readonly lists = new Turns();
  /** Records that were last found under the owner's own tag. A write that goes astray is followed by a read. */
  private readonly unspread = new LRUCache<string, true>({ max: 65_536 });

  constructor(link: RedisLink, retention: Retention) {
    super(link, retention);
    this.loans = new Loans(link, retention.quotaBytes);
  }

  override async read(key: Key, query?: Query): Promise<Found | undefined> {
    const spread = await super.read(inPartition(key), query);
    const found = spread ?? (await super.read(key, query));
    if (found && !spread) this.unspread.set(nameOf(key), true);
    else this.unspread.delete(nameOf(key));
    return found;
  }

  override async write(key: Key, change: Change): Promise<boolean> {
    if (change.expect === undefined) {
      if (await super.read(key, { only: [] })) return false;
      this.unspread.delete(nameOf(key));
    }
    if (this.unspread.get(nameOf(key))) return super.write(key, change, await this.loans.allowance(key.owner));
    return super.write(inPartition(key), change, await this.loans.allowance(key.owner, partitionOf(key)));
  }

  override async remove(key: Key, expect?: string): Promise<boolean> {
    return (await super.remove(inPartition(key), expect)) || super.remove(key, expect);
  }

  /** A list is many scripts. An owner's go a few at a time, so that they cannot fill the connections that all share. */
  override list(owner: string, kind: Kind, limit: number, after?: string): Promise<Listed[]> {
    return this.lists.inTurn(owner, () => this.merge(owner, kind, limit, after));
  }

  private async merge(owner: string, kind: Kind, limit: number, after?: string): Promise<Listed[]> {
    const each = Math.ceil(limit * PAGE_SHARE) + 2;
    const pages = [await super.list(owner, kind, limit, after)];
    for (let first = 0; first < PARTITIONS; first += AT_ONCE) {
      const owners = Array.from({ length: AT_ONCE }, (_, k) => partitionOwner(owner, first + k));
      pages.push(...(await Promise.all(owners.map((one) => super.list(one, kind, each, after)))));
    }
    // Beyond the end of a full page, that partition may have ids that we have not seen.
    const ends = pages.flatMap((page, k) => (page.length === (k === 0 ? limit : each) ? page[page.length - 1].id : []));
    const [horizon] = ends.sort();
    const items = pages.flat().filter(({ id }) => horizon === undefined || id <= horizon);
    items.sort((one, other) => (one.id < other.id ? -1 : 1));
    if (horizon === undefined || items.length >= limit) return items.slice(0, limit);
    return [...items, ...(await this.merge(owner, kind, limit - items.length, horizon))];
  }
}
