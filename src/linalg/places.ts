// The pattern of a symmetric matrix, as the kernels' orderings take it.
import { Arena } from "../kernels/arena.js";
import type { Ref } from "../kernels/bindings.js";
import { wasm, withHost } from "../kernels/wasm.js";

/** The places of a symmetric matrix's terms, in either triangle. A place may come more than once. */
export interface Places {
  readonly size: number;
  readonly row: Int32Array;
  readonly col: Int32Array;
}

/** Is told how many entries a factor will have at least, as early as that is known. It may throw, to give up. */
type Foresight = (entries: number) => void;

/** Calls `work` with the kernels' record of the places. That and all that the kernels allocate are freed afterwards. */
export function withPlaces<T>(
  parent: Arena,
  { size, row, col }: Places,
  foresee: Foresight,
  work: (record: Ref<"Places">, scratch: Arena) => T,
): T {
  return parent.withScratch((scratch) => {
    const record = scratch.record("Places", {
      size,
      count: row.length,
      row: scratch.ints(row),
      col: scratch.ints(col),
    });
    return withHost({ reserve: (bytes) => scratch.reserve(bytes), foresee }, () => work(record, scratch));
  });
}

/** The nodes in an order of elimination that makes little fill. */
export const minimumDegreeOrder = (places: Places, foresee: Foresight): Int32Array =>
  withPlaces(new Arena(), places, foresee, (record, scratch) => {
    const order = scratch.zeroInts(places.size);
    wasm.orderPlaces(record, order);
    return order.slice();
  });
