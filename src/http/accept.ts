// Which media type to answer in (RFC 9110, section 12.5.1). Parameters other than q, such as a charset, are passed over.
import { MODEL_FORMATS, type ModelFormat } from "../formats/models/read.js";
import type { Encoding } from "../formats/reply.js";

const ENCODINGS = ["application/json", "application/msgpack"] as const;
const FILE_TYPES = MODEL_FORMATS.map((format) => `application/x-${format}`);

export function encodingOf(accept = ""): Encoding {
  // The clients' own header, which spares a quick step the parsing.
  if (accept === "application/msgpack") return accept;
  return /msgpack/i.test(accept) ? choose(accept, ENCODINGS) : "application/json";
}

/** Undefined unless the caller would rather have a model file than a document. */
export function formatOf(accept = ""): ModelFormat | undefined {
  return MODEL_FORMATS[FILE_TYPES.indexOf(choose(accept, [...ENCODINGS, ...FILE_TYPES]))];
}

/**
 * By weight, then a type that is named before a wildcard, then by the header's order. The first offer is the default, and
 * a wildcard stands for it alone: nobody is sent a binary form or a file that they did not name.
 */
function choose<Type extends string>(accept: string, offers: readonly Type[]): Type {
  const ranges = accept.toLowerCase().split(",");
  const names = ranges.map((range) => range.split(";", 1)[0].trim());
  const admitted = offers.flatMap((type) => {
    const positions = (type === offers[0] ? [type, "application/*", "*/*"] : [type]).map((name) => names.indexOf(name));
    const vagueness = positions.findIndex((position) => position >= 0);
    const position = positions[vagueness];
    const weight = vagueness < 0 ? 0 : Number(/;\s*q=([\d.]+)/.exec(ranges[position])?.[1] ?? 1);
    return weight > 0 ? { type, weight, vagueness, position } : [];
  });
  admitted.sort((a, b) => b.weight - a.weight || a.vagueness - b.vagueness || a.position - b.position);
  return admitted[0]?.type ?? offers[0];
}
