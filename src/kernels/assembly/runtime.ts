// What `new` stands on. The memory is the caller's arena's, comes zeroed, and is freed with that arena.
import { guard } from "./guards";
import { reserve } from "./host";

/** Small objects share a block of this size, since each block costs a call to the host. */
const CHUNK: usize = 16_384;

let next: usize = 0;
let end: usize = 0;

/** For whenever the host changes: the rest of the last block is the old host's, and may be freed. */
export function dropChunk(): void {
  next = end = 0;
}

/** asconfig.json makes this the language's `__alloc`. */
export function allocate(wanted: usize): usize {
  // At least one entry of padding, for the guard.
  const bytes = (wanted + 23) & ~15;
  if (bytes > CHUNK / 4) return reserve(wanted);
  if (bytes > end - next) {
    next = reserve(CHUNK);
    end = next + CHUNK;
  }
  const at = next;
  next += bytes;
  guard(at + wanted, next);
  return at;
}

/** The language's `__new`, for the classes that have virtual methods. Those find the class's id 8 bytes before the object. */
export function instantiate(size: usize, id: u32): usize {
  const at = allocate(16 + size) + 16;
  store<u32>(at - 8, id);
  return at;
}

/** The language's `__link`, which only a garbage collector would need. */
export function link(_parent: usize, _child: usize, _isOneOfMany: bool): void {}
