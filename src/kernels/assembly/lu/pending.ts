import { Access } from "../guards";
import { NONE } from "../views";

/** A bit for each place that a triangular solve has yet to visit, in words of 64. All are clear between solves. */
@unmanaged
export class PendingPlaces {
  static none(places: i32): PendingPlaces {
    return changetype<PendingPlaces>(__alloc(usize(8 * (places / 64 + 1))));
  }

  @inline
  add(place: i32): void {
    const at = this.addressOf(place >> 6);
    store<u64>(at, load<u64>(at) | (u64(1) << u64(place)));
  }

  /** The first place in a word, which is then pending no more. NONE if the word is empty. */
  @inline
  takeFirst(word: i32): i32 {
    const bits = load<u64>(this.addressOf(word));
    return bits === 0 ? NONE : this.take(word, bits, ctz(bits));
  }

  @inline
  takeLast(word: i32): i32 {
    const bits = load<u64>(this.addressOf(word));
    return bits === 0 ? NONE : this.take(word, bits, 63 - clz(bits));
  }

  clear(words: i32): void {
    for (let word = 0; word < words; word++) store<u64>(this.addressOf(word), 0);
  }

  @inline
  private take(word: i32, bits: u64, bit: u64): i32 {
    store<u64>(this.addressOf(word), bits ^ (u64(1) << bit));
    return (word << 6) + i32(bit);
  }

  @inline
  private addressOf(word: i32): usize {
    return Access.checked(changetype<usize>(this) + (usize(word) << 3), 8);
  }
}
