import { InputError } from "../problem/errors.js";
import type { Problem } from "../problem/model.js";
import { Failure } from "./failure.js";

export interface Limits {
  /** Of a body, after inflating. */
  readonly bodyBytes: number;
  readonly replyBytes: number;
  /** Variables, and rows. */
  readonly dimension: number;
  /** Stored entries of one matrix, and those of all of a problem's parameters, variables or constraints. */
  readonly nonzeros: number;
  /** Perturbations of one batch or job. */
  readonly batch: number;
  /** Of a request whose caller waits for the answer. */
  readonly requestMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 128 * 2 ** 20,
  replyBytes: 256 * 2 ** 20,
  dimension: 2_000_000,
  nonzeros: 20_000_000,
  batch: 10_000,
  requestMs: 300_000,
};

const MAX_DEPTH = 32;
const MOST_FIELDS = 8;

export function checkLimit(field: string, count: number, things: string, limit: number, setting: string): void {
  if (count <= limit) return;
  throw new InputError(field, `has ${count} ${things}, past the limit of ${limit} (${setting})`, "too_large");
}

export function checkNonzeros({ A, P }: Problem, { nonzeros }: Limits, fieldOfA = "A"): void {
  checkLimit(fieldOfA, A.values.length, "entries", nonzeros, "MAX_NONZEROS");
  checkLimit("P", P?.values.length ?? 0, "entries", nonzeros, "MAX_NONZEROS");
}

export const checkBatch = (length: number, { batch }: Limits): void =>
  checkLimit("perturbations", length, "items", batch, "MAX_BATCH");

export function checkReplyLength(bytes: number, { replyBytes }: Limits): void {
  if (bytes <= replyBytes) return;
  throw new Failure(
    "too_large",
    `The reply has ${bytes} bytes or more, past the limit of ${replyBytes} (MAX_REPLY_BYTES)`,
  );
}

export const bodyTooLarge = ({ bodyBytes }: Limits): Failure =>
  new Failure("too_large", `The body is past the limit of ${bodyBytes} bytes after inflating (MAX_BODY_BYTES)`);

/**
 * Parsed, a document can take fifty times the bytes that spell it. A decoder therefore first counts what it
 * would build against this budget, which throws as soon as any part of it is spent.
 */
export class ParsingBudget {
  readonly mostItems: number;
  private readonly mostObjects: number;
  private readonly batch: number;
  private items = 0;
  private objects = 0;

  constructor({ bodyBytes, dimension, batch }: Limits) {
    this.mostItems = Math.max(Math.floor(bodyBytes / 4), 2 ** 20);
    this.batch = batch;
    this.mostObjects = 2 * dimension + 32 * batch;
  }

  /** Entries of arrays. */
  spendItems(count: number): void {
    this.items += count;
    if (this.items <= this.mostItems) return;
    const mend = "Send matrices as triplets, or vectors as MessagePack bins";
    throw new Failure("too_large", `The body has more than ${this.mostItems} entries in its arrays. ${mend}`);
  }

  /** Arrays, objects, strings and bins. */
  spendObjects(count: number): void {
    this.objects += count;
    if (this.objects <= this.mostObjects) return;
    const mend = "Send matrices as triplets, and like cones with a count";
    throw new Failure("too_large", `The body has more than ${this.mostObjects} arrays, objects and strings. ${mend}`);
  }

  /** Beside a few fields of its own, a body has so many objects at its second level only as the items of a batch. */
  noteSecondLevel(objects: number): void {
    if (objects <= this.batch + MOST_FIELDS) return;
    throw new InputError("perturbations", `has more than ${this.batch} items (MAX_BATCH)`, "too_large");
  }

  /** An array or object at this depth. */
  spendContainer(depth: number): void {
    if (depth > MAX_DEPTH) throw new Failure("malformed_request", `The body nests more than ${MAX_DEPTH} levels deep`);
    this.spendObjects(1);
  }
}
