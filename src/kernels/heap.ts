// First-fit allocation in the kernels' memory.
import { MAX_PAGES, memory, PAGE_BYTES } from "./wasm.js";

export interface Block {
  at: number;
  bytes: number;
}

/** Free blocks in the order of their addresses, no two adjacent. The first page is left to the module. */
const free: Block[] = [];

let usedBytes = 0;
let peakBytes = 0;

/** The memory's size, and the most of it that has been in use since the last call. */
export function takeUsage(): { bytes: number; peakBytes: number } {
  const usage = { bytes: memory.buffer.byteLength, peakBytes };
  peakBytes = usedBytes;
  return usage;
}

/** A block of `bytes`, a multiple of 16, or undefined if the memory can grow no further. */
export function allocate(bytes: number): Block | undefined {
  let k = free.findIndex((block) => block.bytes >= bytes);
  if (k < 0) {
    if (!grow(bytes)) return undefined;
    k = free.length - 1;
  }
  const { at } = free[k];
  free[k].at += bytes;
  free[k].bytes -= bytes;
  if (free[k].bytes === 0) free.splice(k, 1);
  usedBytes += bytes;
  peakBytes = Math.max(peakBytes, usedBytes);
  return { at, bytes };
}

export function release({ at, bytes }: Block): void {
  usedBytes -= bytes;
  const after = free.findIndex((block) => block.at > at);
  const k = after < 0 ? free.length : after;
  free.splice(k, 0, { at, bytes });
  mergeWithNext(k);
  mergeWithNext(k - 1);
}

function mergeWithNext(k: number): void {
  if (k < 0 || k + 1 === free.length || free[k].at + free[k].bytes !== free[k + 1].at) return;
  free[k].bytes += free[k + 1].bytes;
  free.splice(k + 1, 1);
}

/** Grows by a quarter or more: a page costs nothing until it is touched, and growing is slow. */
function grow(bytes: number): boolean {
  const held = memory.buffer.byteLength / PAGE_BYTES;
  const needed = Math.ceil(bytes / PAGE_BYTES);
  if (held + needed > MAX_PAGES) return false;
  const pages = Math.min(MAX_PAGES - held, Math.max(needed, held >> 2, 64));
  try {
    memory.grow(pages);
  } catch {
    return false;
  }
  usedBytes += pages * PAGE_BYTES;
  release({ at: held * PAGE_BYTES, bytes: pages * PAGE_BYTES });
  return true;
}
