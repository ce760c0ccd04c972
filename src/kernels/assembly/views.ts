// Arrays that are no more than an address. The caller owns the memory and knows the lengths.
import { Access } from "./guards";

@unmanaged
export class Doubles {
  static zeros(length: i32): Doubles {
    return changetype<Doubles>(__alloc(usize(length) << 3));
  }

  @inline
  @operator("[]")
  get(i: i32): f64 {
    return load<f64>(Access.checked(changetype<usize>(this) + (usize(i) << 3), 8));
  }

  @inline
  @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(Access.checked(changetype<usize>(this) + (usize(i) << 3), 8), value);
  }

  /** Entries i and i + 1. */
  @inline
  pair(i: i32): v128 {
    return v128.load(Access.checked(changetype<usize>(this) + (usize(i) << 3), 16));
  }

  /** Entry i in both lanes. */
  @inline
  twice(i: i32): v128 {
    return v128.load64_splat(Access.checked(changetype<usize>(this) + (usize(i) << 3), 8));
  }

  @inline
  setPair(i: i32, value: v128): void {
    v128.store(Access.checked(changetype<usize>(this) + (usize(i) << 3), 16), value);
  }

  /** The same array, beginning at entry i. */
  @inline
  from(i: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + (usize(i) << 3));
  }

  /** Clears entry i unless `flag` is 1, with no branch to mispredict. */
  @inline
  keepIf(i: i32, flag: i32): void {
    const at = Access.checked(changetype<usize>(this) + (usize(i) << 3), 8);
    store<i64>(at, load<i64>(at) & -i64(flag));
  }

  fill(length: i32, value: f64): Doubles {
    for (let i = 0; i < length; i++) this.set(i, value);
    return this;
  }

  /** A new array of `length` entries that begins with the first `kept` of these. */
  grown(kept: i32, length: i32): Doubles {
    const longer = Doubles.zeros(length);
    for (let i = 0; i < kept; i++) longer.set(i, this.get(i));
    return longer;
  }
}

@unmanaged
export class Ints {
  static zeros(length: i32): Ints {
    return changetype<Ints>(__alloc(usize(length) << 2));
  }

  @inline
  @operator("[]")
  get(i: i32): i32 {
    return load<i32>(Access.checked(changetype<usize>(this) + (usize(i) << 2), 4));
  }

  @inline
  @operator("[]=")
  set(i: i32, value: i32): void {
    store<i32>(Access.checked(changetype<usize>(this) + (usize(i) << 2), 4), value);
  }

  @inline
  from(i: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + (usize(i) << 2));
  }

  fill(length: i32, value: i32): Ints {
    for (let i = 0; i < length; i++) this.set(i, value);
    return this;
  }

  grown(kept: i32, length: i32): Ints {
    const longer = Ints.zeros(length);
    for (let i = 0; i < kept; i++) longer.set(i, this.get(i));
    return longer;
  }
}

@unmanaged
export class Bytes {
  @inline
  @operator("[]")
  get(i: i32): i32 {
    return load<u8>(Access.checked(changetype<usize>(this) + usize(i), 1));
  }

  @inline
  @operator("[]=")
  set(i: i32, value: i32): void {
    store<u8>(Access.checked(changetype<usize>(this) + usize(i), 1), value);
  }
}

/** No row, column, slot or variable. */
export const NONE = -1;

/** sum + a b, in both lanes. The fused build rounds it once, where the processor can. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, sum);
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/** The pair (total(a), total(b)). */
export function totals(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** Quicker than `max`, which spends its time on NaN and −0. A NaN in `b` is passed over. */
export function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function smaller(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}
