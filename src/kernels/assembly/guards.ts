// The build that the tests run on checks array bounds. The padding after each array, and all freed memory, hold a guard
// word, and an access that meets one traps. In the other builds this compiles to nothing.

const IS_CHECKED = !ASC_NO_ASSERT;

/** No index is so large, and no computation gives a double with this upper half. */
const GUARD: u32 = 0x7ff7dead;

/** Guards the whole words between two addresses. */
export function guard(from: usize, to: usize): void {
  if (IS_CHECKED) for (let at = (from + 3) & ~3; at < to; at += 4) store<u32>(at, GUARD);
}

/** Clears a new block of `bytes`, a multiple of 16, and guards what lies beyond the `wanted` part. */
export function prepareBlock(at: usize, wanted: usize, bytes: usize): void {
  for (let next = at, end = at + bytes; next !== end; next += 16) v128.store(next, f64x2.splat(0));
  guard(at + wanted, at + bytes);
}

// biome-ignore lint/complexity/noStaticOnlyClass: only a method can carry @inline in valid TypeScript.
export class Access {
  /** Returns the address of `bytes` that are about to be read or written. */
  @inline
  static checked(at: usize, bytes: usize): usize {
    if (IS_CHECKED && (load<u32>((at + bytes - 1) & ~3) === GUARD || (bytes > 8 && load<u32>(at, 4) === GUARD)))
      unreachable();
    return at;
  }
}
