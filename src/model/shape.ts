// Shapes, at run time and for the compiler. Entries run through a shape row after row.
import { ModelError } from "./error.js";

export type Scalar = readonly [];
export type Vector = readonly [length: number];
export type Matrix = readonly [rows: number, columns: number];
export type Shape = Scalar | Vector | Matrix;

/** The shape of an operation entry by entry. */
export type Wider<A extends Shape, B extends Shape> = [B, B extends Matrix ? B : A, A][A["length"]];
/** The shape without its first axis. */
export type Narrower<A extends Shape> = [Scalar, Scalar, Vector][A["length"]];

export const showShape = (shape: Shape): string => `[${shape.join(", ")}]`;

export const isSameShape = (one: Shape, other: Shape): boolean =>
  one.length === other.length && one[0] === other[0] && one[1] === other[1];

/** A copy of a shape that the caller wrote. */
export function readShape<S extends Shape>(subject: string, shape: S): S {
  const isCount = (length: number): boolean => Number.isInteger(length) && length >= 0;
  if (Array.isArray(shape) && shape.length <= 2 && [...shape].every(isCount)) return [...shape];
  throw new ModelError(subject, "its shape must be [], [length] or [rows, columns], in whole numbers");
}

/** Whether NumPy's rules of broadcasting repeat `shape` to fill `whole`. */
export const fills = (shape: Shape, whole: Shape): boolean =>
  shape.length <= whole.length &&
  shape.every((length, axis) => length === 1 || length === whole[axis + whole.length - shape.length]);

/** One of the shapes, which all the others fill. A column and a row do not make a matrix: that is mostly a slip. */
export function widest(subject: string, shapes: readonly Shape[]): Shape {
  return shapes.reduce((one, other) => {
    if (fills(other, one)) return one;
    if (fills(one, other)) return other;
    throw new ModelError(
      subject,
      `the shapes ${showShape(one)} and ${showShape(other)} do not match. Make them equal, or make one a number, ` +
        "or a row or a column of the other. A product of matrices is dot(A, x)",
    );
  });
}
