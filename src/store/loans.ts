// One quota over ledgers that no script can reach together. The owner's own ledger lends bytes to its partitions, and
// counts each loan as used. A partition's total is what it uses less what it holds on loan, and may not pass zero.
// Only running totals pass between them, so a message that is lost or repeated neither makes nor destroys a byte.
import type { RedisLink } from "./link.js";
import { type Allowance, ownerKey } from "./redis.js";
import { OUTCOMES } from "./scripts.js";
import { Turns } from "./turns.js";

/** A loan is larger than the need by this share of what is left, so that few writes have to borrow. */
const ADVANCE = 1 / 1024;

/** Part of the stored format: another number would look for records in other places. */
export const PARTITIONS = 128;

/** No name of a key has a slash. */
export const partitionOwner = (owner: string, partition: number): string => `${owner}/${partition}`;

/** All that a partition has given back, and the bytes that its records take. */
interface Settlement {
  readonly repaid: number;
  readonly used: number;
}

export class Loans {
  /** For each owner, the first recall by this process. Older loans may have been made under a larger quota. */
  private readonly firstRecalls = new Map<string, Promise<unknown>>();
  /** A recall also takes loans that are about to be used, so an owner's writers make one at a time. */
  private readonly recalls = new Turns();

  constructor(
    private readonly link: RedisLink,
    private readonly quotaBytes: number,
  ) {}

  /** For one write to a partition, or else to the owner's own ledger. */
  async allowance(owner: string, partition?: number): Promise<Allowance> {
    if (!this.firstRecalls.has(owner)) {
      const forget = (): void => void this.firstRecalls.delete(owner);
      this.firstRecalls.set(owner, this.recall(owner).catch(forget));
    }
    await this.firstRecalls.get(owner);
    if (partition === undefined) {
      const makeRoom = (_: number, growth: number) => this.recalls.inTurn(owner, () => this.recallFor(owner, growth));
      return { bytes: this.quotaBytes, makeRoom };
    }
    const makeRoom = async (shortfall: number): Promise<boolean> => {
      const borrow = (): Promise<boolean> => this.borrow(owner, partition, shortfall);
      // The recall of an earlier turn may have made room.
      const borrowOrRecall = async (): Promise<boolean> => (await borrow()) || this.recallFor(owner, shortfall);
      return (await borrow()) || this.recalls.inTurn(owner, borrowOrRecall);
    };
    return { bytes: 0, makeRoom };
  }

  /** Whether so many more bytes fit. Only those in use count, since other writers may borrow again at once. */
  private async recallFor(owner: string, bytes: number): Promise<boolean> {
    return (await this.recall(owner)) + bytes <= this.quotaBytes;
  }

  private async borrow(owner: string, partition: number, bytes: number): Promise<boolean> {
    const args = [ownerKey(owner, "sizes"), partition, bytes, this.quotaBytes, ADVANCE];
    const [outcome, lent] = await this.link.ask("lend", args);
    if (outcome === OUTCOMES.done) await this.settle(owner, partition, lent as number, false);
    return outcome === OUTCOMES.done;
  }

  /** Takes back all that the partitions do not use, and returns the bytes that the owner's records take. */
  private async recall(owner: string): Promise<number> {
    const { link } = this;
    const sizes = ownerKey(owner, "sizes");
    const partitions = [...Array(PARTITIONS).keys()];
    const fields = ["lent", "repaid"].flatMap((name) => partitions.map((k) => `${name}:${k}`));
    const [total, ...totals] = (await link.send(() => link.client.hmget(sizes, "total", ...fields))).map(Number);
    const [lent, credited] = [totals.slice(0, PARTITIONS), totals.slice(PARTITIONS)];
    const borrowers = partitions.filter((k) => lent[k] > 0);
    const settled = await Promise.all(borrowers.map((k) => this.settle(owner, k, lent[k], true)));
    await link.ask("credit", [sizes, ...borrowers.flatMap((k, at) => [k, settled[at].repaid])]);
    return borrowers.reduce((sum, k, at) => sum - (lent[k] - credited[k]) + settled[at].used, total);
  }

  /** Tells a partition all that it has been lent. */
  private async settle(owner: string, partition: number, lent: number, repays: boolean): Promise<Settlement> {
    const args = [ownerKey(partitionOwner(owner, partition), "sizes"), lent, Number(repays)];
    const [, repaid, used] = (await this.link.ask("settle", args)) as number[];
    return { repaid, used };
  }
}
