// Entries that run through a shape row after row.

/** `[]` for a number, `[n]` for a vector, and so on. */
export type Shape = readonly number[];

export type Nested = number | Float64Array | readonly Nested[];

export const MOST_AXES = 16;

export const sizeOf = (shape: Shape): number => shape.reduce((size, length) => size * length, 1);

/** How many numbers and arrays a value of this shape is made of. With no entries, it may still have many empty rows. */
export const spanOf = (shape: Shape): number => shape.reduceRight((span, length) => 1 + length * span, 1);

/** The subscripts of an entry. */
export function unravel(entry: number, shape: Shape): number[] {
  const subscripts = new Array<number>(shape.length);
  for (let axis = shape.length - 1, rest = entry; axis >= 0; rest = Math.floor(rest / shape[axis--]))
    subscripts[axis] = rest % shape[axis];
  return subscripts;
}

/** The entry with these subscripts, or undefined if the shape has none. */
export function ravel(subscripts: readonly number[], shape: Shape): number | undefined {
  if (subscripts.length !== shape.length || subscripts.some((k, axis) => k >= shape[axis])) return undefined;
  return subscripts.reduce((entry, k, axis) => entry * shape[axis] + k, 0);
}

/** Its innermost vectors are views of `entries`. */
export function nest(entries: Float64Array, shape: Shape): Nested {
  if (shape.length <= 1) return shape.length === 0 ? entries[0] : entries;
  const inner = shape.slice(1);
  const size = sizeOf(inner);
  return Array.from({ length: shape[0] }, (_, k) => nest(entries.subarray(k * size, (k + 1) * size), inner));
}
