// A whole problem, as a document or a file, may be longer than a string can be. So its text is made a piece at a time.
import { heedDeadline } from "../kernels/deadline.js";
import { joinBytes } from "./bytes.js";
import { checkReplyLength, type Limits } from "./limits.js";
import { type Encoding, encodeReply, toJson } from "./reply.js";

const CHUNK_LENGTH = 2 ** 16;
const PIECE_ENTRIES = 4096;

/** The pieces in UTF-8, each followed by `end`. It stops as soon as they have passed the limit on a reply. */
export function joinText(pieces: Iterable<string>, limits: Limits, end = ""): Uint8Array {
  const chunks: Buffer[] = [];
  let [text, bytes] = ["", 0];
  for (const piece of pieces) {
    text += piece + end;
    if (text.length < CHUNK_LENGTH) continue;
    heedDeadline(10 * text.length);
    chunks.push(Buffer.from(text));
    [text, bytes] = ["", bytes + chunks[chunks.length - 1].length];
    checkReplyLength(bytes, limits);
  }
  return joinBytes([...chunks, Buffer.from(text)]);
}

export const encodeLongReply = (value: unknown, encoding: Encoding, limits: Limits): Uint8Array =>
  encoding === "application/json" ? joinText(jsonPieces(value), limits) : encodeReply(value, encoding);

function* jsonPieces(value: unknown): Generator<string> {
  if (value instanceof Float64Array || value instanceof Int32Array) {
    yield "[";
    for (let at = 0; at < value.length; at += PIECE_ENTRIES) {
      yield (at > 0 ? "," : "") + toJson(value.subarray(at, at + PIECE_ENTRIES)).slice(1, -1);
    }
    yield "]";
  } else if (typeof value === "object" && value !== null) {
    const isList = Array.isArray(value);
    let comma = "";
    yield isList ? "[" : "{";
    for (const [name, item] of isList ? value.entries() : Object.entries(value)) {
      if (item === undefined) continue;
      yield isList ? comma : `${comma}${JSON.stringify(name)}:`;
      yield* jsonPieces(item);
      comma = ",";
    }
    yield isList ? "]" : "}";
  } else yield JSON.stringify(value);
}
