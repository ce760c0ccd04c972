// The caller's numbers, checked and copied.
import type { Indices, Vector as Numbers } from "../client/forms.js";
import { sizeOf } from "../formats/shapes.js";
import { fromTriplets, type SparseMatrix } from "../linalg/matrix.js";
import { checkFields, ModelError } from "./error.js";
import { type Matrix, readShape, type Shape } from "./shape.js";

/** A number, a vector, or a matrix as its rows. */
export type Data = number | Numbers | readonly Numbers[];

/** A sparse matrix. Its indices are zero-based, and duplicates add up. */
export interface Triplets {
  readonly shape: Matrix;
  readonly row: Indices;
  readonly col: Indices;
  readonly data: Numbers;
}

const isList = (given: unknown): given is ArrayLike<unknown> =>
  Array.isArray(given) || (ArrayBuffer.isView(given) && "length" in given);

export const isTriplets = (given: unknown): given is Triplets =>
  typeof given === "object" && given !== null && "data" in given;

const shapeOf = (data: unknown): Shape =>
  !isList(data) ? [] : isList(data[0]) ? [data.length, data[0].length] : [data.length];

/** How data appear in a message. */
export function showData(data: unknown): string {
  if (isTriplets(data)) return "[sparse matrix]";
  if (isList(data)) return `[${shapeOf(data).join(" × ")} numbers]`;
  return typeof data === "string" ? `"${data}"` : String(data);
}

/** Every entry must be finite, or else the one `infinity` that means no bound. */
export function readData(subject: string, data: unknown, infinity?: number): { shape: Shape; values: Float64Array } {
  const shape = shapeOf(data);
  const values = new Float64Array(sizeOf(shape));
  const rows = (shape.length === 2 ? data : shape.length === 1 ? [data] : [[data]]) as ArrayLike<unknown>;
  const width = shape.at(-1) ?? 1;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row) || row.length !== width) {
      throw new ModelError(subject, `row ${i} is ${showData(row)}, but every row must have ${width} numbers`);
    }
    for (let j = 0; j < width; j++) {
      const entry = row[j];
      if (typeof entry !== "number" || !(Number.isFinite(entry) || entry === infinity)) {
        const place = ["the value", `entry ${j}`, `entry (${i}, ${j})`][shape.length];
        throw new ModelError(subject, `${place} is ${showData(entry)}, but ${adviceFor(entry)}`);
      }
      values[i * width + j] = entry;
    }
  }
  return { shape, values };
}

function adviceFor(entry: unknown): string {
  if (isTriplets(entry)) return "only dot and quadForm take one. Give its rows instead";
  if (entry === Infinity || entry === -Infinity) {
    return "must be finite. Only a variable's lower bound may be -Infinity, and its upper bound Infinity";
  }
  return typeof entry === "object" && entry !== null
    ? "must be a number. To make one expression of several, use hstack or vstack"
    : "must be a number";
}

export function readTriplets(subject: string, given: Triplets): SparseMatrix {
  checkFields(subject, given, ["shape", "row", "col", "data"]);
  const [rows, cols] = readShape(subject, given.shape);
  const data = readData(subject, given.data).values;
  const indices = (field: "row" | "col", limit: number): Float64Array => {
    const { values } = readData(`${subject}, ${field}`, given[field]);
    const fits = values.every((index) => Number.isInteger(index) && index >= 0 && index < limit);
    if (fits && values.length === data.length) return values;
    throw new ModelError(subject, `${field} must have a whole number from 0 to ${limit - 1} for each entry of data`);
  };
  if (cols === undefined) throw new ModelError(subject, "the shape of a sparse matrix must be [rows, columns]");
  return fromTriplets(rows, cols, { row: indices("row", rows), col: indices("col", cols), data });
}
