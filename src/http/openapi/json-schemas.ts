// From zod's schemas to JSON Schema, spelt as generators need it.
import { z } from "zod";
import { components } from "../../formats/schema.js";
import { component, mapValues, type Schema, sentences, sortedByKey } from "./document.js";

export function describeComponents(): Record<string, Schema> {
  const { schemas } = z.toJSONSchema(components, { io: "input", uri: (id) => component("schemas", id).$ref });
  return sortedByKey(
    mapValues(schemas, ({ $schema, $id, ...schema }, id) => forGenerators(unroll(schema as Schema, id))),
  );
}

/**
 * What openapi-typescript makes of a schema that refers to itself does not compile. So it is spelt out as deep as a
 * matrix, and below that it allows anything.
 */
function unroll(schema: Schema, id: string, depth = 2): Schema {
  const { $ref } = component("schemas", id);
  const inner = (): Schema => (depth > 0 ? unroll({ ...schema, description: undefined }, id, depth - 1) : {});
  return JSON.parse(JSON.stringify(schema), (_, node) => (node?.$ref === $ref ? inner() : node));
}

export const describeFields = (query: z.ZodObject): Record<string, Schema> =>
  mapValues(z.toJSONSchema(query).properties ?? {}, (field) => forGenerators(field as Schema));

function forGenerators(schema: Schema): Schema {
  const { items, properties, additionalProperties: values, anyOf, oneOf } = schema;
  return {
    ...schema,
    format: schema.format ?? formatOf(schema),
    items: items && forGenerators(items),
    properties: properties && mapValues(properties, (field) => forGenerators(withDefaultInWords(field))),
    additionalProperties: typeof values === "object" ? forGenerators(values) : values,
    anyOf: anyOf?.map(forGenerators),
    oneOf: oneOf?.map(forGenerators),
  };
}

/** Without a format, generators choose 32 bits. */
function formatOf({ type, maximum }: Schema): string | undefined {
  if (type === "number") return "double";
  return type === "integer" && Number(maximum) >= 2 ** 31 ? "int64" : undefined;
}

/** openapi-typescript makes a field with a `default` required. */
function withDefaultInWords({ default: value, ...field }: Schema): Schema {
  return value === undefined ? field : { ...field, description: sentences(field.description, `Default: ${value}.`) };
}
