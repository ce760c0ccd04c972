// Vectors and matrices as they are sent. Nothing here allocates more than the body itself spells out.
import { z } from "zod";
import { type Context, complain, custom, has, named, object, oneOf, referTo } from "./schema.js";
import { MOST_AXES, type Shape, sizeOf, unravel } from "./shapes.js";

/** Arrays of numbers, MessagePack's bin holding little-endian float64, and within a process typed arrays. */
type SentVector = unknown[] | Uint8Array | Float64Array | Int32Array;

export const isVector = (value: unknown): value is SentVector =>
  Array.isArray(value) || value instanceof Uint8Array || value instanceof Float64Array || value instanceof Int32Array;

const lengthOf = (sent: SentVector): number => (sent instanceof Uint8Array ? sent.length / 8 : sent.length);

const BAD_VECTOR = "must be an array of numbers, or in MessagePack a bin of float64";
const BAD_ENTRY = 'must be a number, "Infinity" or "-Infinity"';

/** Copies `sent` to `target` from `at` on. Returns the position of the first entry that is no number, or −1. */
function copyEntries(sent: SentVector, target: Float64Array, at: number, forNull?: number): number {
  if (!Array.isArray(sent)) {
    if (sent instanceof Uint8Array) new Uint8Array(target.buffer).set(sent, 8 * at);
    else target.set(sent, at);
    return -1;
  }
  for (let i = 0; i < sent.length; i++) {
    const entry = sent[i];
    if (typeof entry === "number") target[at + i] = entry;
    else if (entry === "Infinity" || entry === "-Infinity") target[at + i] = Number(entry);
    else if (entry === null && forNull !== undefined) target[at + i] = forNull;
    else return i;
  }
  return -1;
}

function vectorOf(items: object, forNull?: number): z.ZodType<Float64Array> {
  return custom({ type: "array", items }, (sent, context) => {
    if (!isVector(sent) || !Number.isInteger(lengthOf(sent))) return complain(context, BAD_VECTOR);
    const entries = new Float64Array(lengthOf(sent));
    const bad = copyEntries(sent, entries, 0, forNull);
    return bad < 0 ? entries : complain(context, BAD_ENTRY, [bad]);
  });
}

/** The entries of nested arrays, row after row. `shape` is that of the first array at each depth. */
function flatten(sent: SentVector, shape: readonly number[], context: Context): Float64Array {
  let rows: unknown[] = [sent];
  for (const [depth, length] of shape.entries()) {
    const isLast = depth === shape.length - 1;
    const refuse = (k: number, reason: string): never => complain(context, reason, unravel(k, shape.slice(0, depth)));
    for (const [k, row] of rows.entries()) {
      if (!isLast && !Array.isArray(row)) return refuse(k, "must be an array of arrays, as row 0 is");
      if (!isVector(row) || !Number.isInteger(lengthOf(row))) return refuse(k, BAD_VECTOR);
      if (lengthOf(row) !== length) return refuse(k, `has ${lengthOf(row)} entries, but row 0 has ${length}`);
    }
    if (!isLast) rows = (rows as unknown[][]).flatMap((row) => [...row]);
  }
  const [data, width] = [new Float64Array(sizeOf(shape)), shape[shape.length - 1]];
  for (const [k, row] of rows.entries()) {
    const bad = copyEntries(row as SentVector, data, k * width);
    if (bad >= 0) return complain(context, BAD_ENTRY, unravel(k * width + bad, shape));
  }
  return data;
}

const ENTRIES = [{ type: "number" }, { enum: ["Infinity", "-Infinity"] }];

export const vector = named("Vector", "Numbers.", vectorOf({ anyOf: ENTRIES }));

const boundOf = (none: number): z.ZodType<Float64Array> => vectorOf({ anyOf: [...ENTRIES, { type: "null" }] }, none);
export const lowerBounds = named("LowerBounds", "A vector in which null means no bound.", boundOf(-Infinity));
export const upperBounds = named("UpperBounds", "A vector in which null means no bound.", boundOf(Infinity));

export const indices = named("Indices", "Zero-based positions.", vectorOf({ type: "integer", minimum: 0 }));

export const indicesOrNone = named(
  "IndicesOrNone",
  "Zero-based positions, or −1 for none.",
  vectorOf({ type: "integer", minimum: -1 }),
);

/** Numbers, in the shape in which they were nested. */
export interface SentValue {
  readonly shape: Shape;
  readonly data: Float64Array;
}

export const value = named(
  "Value",
  "A number, nested arrays of the parameter's shape, or one flat vector that runs row after row.",
  custom<SentValue>(
    { anyOf: [...ENTRIES, { type: "array", items: { $ref: "#/components/schemas/Value" } }] },
    (sent, context) => {
      const shape: number[] = [];
      for (let first = sent; isVector(first); first = first[0]) {
        if (shape.push(lengthOf(first)) > MOST_AXES)
          return complain(context, `nests more than ${MOST_AXES} arrays deep`);
      }
      if (isVector(sent)) return { shape, data: flatten(sent, shape, context) };
      const data = new Float64Array(1);
      return copyEntries([sent], data, 0) < 0
        ? { shape, data }
        : complain(context, "must be a number, or arrays of numbers");
    },
  ),
);

const shape = custom<readonly [rows: number, cols: number]>(
  { type: "array", items: { type: "integer", minimum: 0 }, minItems: 2, maxItems: 2 },
  (sent, context) =>
    Array.isArray(sent) && sent.length === 2 && sent.every((size) => Number.isInteger(size) && size >= 0)
      ? [sent[0], sent[1]]
      : complain(context, "must be [rows, columns], two whole numbers"),
);

const flatMatrix = named(
  "FlatMatrix",
  "Every entry, row after row, in one vector.",
  object({ shape, format: z.literal("dense"), data: vector }),
);

const rowMatrix = named(
  "RowMatrix",
  "Dense rows.",
  custom<z.output<typeof flatMatrix>>({ type: "array", items: referTo(vector) }, (sent, context) => {
    const rows = sent as unknown[];
    const shape = [rows.length, isVector(rows[0]) ? lengthOf(rows[0]) : 0] as const;
    return { shape, format: "dense", data: flatten(rows, shape, context) };
  }),
);

const tripletMatrix = named(
  "TripletMatrix",
  "Entries in any order. Duplicates add up.",
  object({ shape, row: indices, col: indices, data: vector }),
);

const compressedMatrix = named(
  "CompressedMatrix",
  "Compressed columns or rows, as SciPy holds them.",
  object({ shape, format: z.enum(["csc", "csr"]), indptr: indices, indices, data: vector }),
);

export const matrix = named(
  "Matrix",
  "A matrix in any of four forms.",
  oneOf(
    [rowMatrix, tripletMatrix, compressedMatrix, flatMatrix],
    (sent) => {
      if (Array.isArray(sent)) return rowMatrix;
      if (has(sent, "indptr")) return compressedMatrix;
      if (has(sent, "row")) return tripletMatrix;
      return has(sent, "format") ? flatMatrix : undefined;
    },
    "an array of rows, {shape, row, col, data}, {shape, format, indptr, indices, data} or {shape, format, data}",
  ),
);

export type SentMatrix = z.output<typeof matrix>;
