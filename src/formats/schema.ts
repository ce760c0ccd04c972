// The pieces that request schemas are built from. Each stays quick, and its errors short, on any input.
import { z } from "zod";
import { Failure, type FieldError, quote, shorten } from "./failure.js";

const MAX_ERRORS = 10;

export type Context = z.core.$RefinementCtx;
type Description = Record<string, unknown>;

/** The schemas that have a name in the OpenAPI description. */
export const components = z.registry<{ id: string }>();

export function named<Schema extends z.ZodType>(id: string, description: string, schema: Schema): Schema {
  const described = schema.meta({ ...schema.meta(), description });
  components.add(described, { id });
  return described;
}

export const referTo = (schema: z.ZodType): { $ref: string } => ({
  $ref: `#/components/schemas/${components.get(schema)?.id}`,
});

export function complain(context: Context, message: string, path: PropertyKey[] = []): never {
  context.issues.push({ code: "custom", message, path, input: undefined });
  return z.NEVER;
}

/** A schema that is checked by `read` and described by `description`, in JSON Schema. */
export function custom<T>(description: Description, read: (value: unknown, context: Context) => T): z.ZodType<T> {
  return z
    .unknown()
    .transform((value, context) => (value === undefined ? complain(context, "is required") : read(value, context)))
    .meta(description);
}

/** Lists and maps, which are all `custom`. */
function isCollection(field: z.ZodType): boolean {
  const { type } = (field instanceof z.ZodOptional ? (field.unwrap() as z.ZodType) : field).meta() ?? {};
  return type === "array" || type === "object";
}

/**
 * An object that refuses unknown fields. Go sends an empty list or map as null, so such a field is then taken as left
 * out, or as empty if it is required.
 */
export function object<Shape extends Record<string, z.ZodType>>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const known = `The fields are ${Object.keys(shape).join(", ")}`;
  const collections = Object.entries(shape).filter(([, field]) => isCollection(field));
  const nullable = Object.fromEntries(collections.map(([key, field]) => [key, field.nullable()]));
  const strict = z.strictObject({ ...shape, ...nullable } as Shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? `has the unknown field ${quote(issue.keys[0])}. ${known}` : undefined,
  });
  return z.preprocess((value) => {
    // To zod, binary data is an object with a field for every byte.
    if (ArrayBuffer.isView(value)) return [];
    let fields = value as Record<string, unknown> | undefined;
    for (const [key, field] of collections) {
      if (fields?.[key] !== null) continue;
      const { [key]: _, ...others } = fields;
      fields = field instanceof z.ZodOptional ? others : { ...others, [key]: [] };
    }
    return fields;
  }, strict);
}

function delegate<T>(schema: z.ZodType<T>, value: unknown, context: Context, path: PropertyKey[] = []): T {
  const parsed = schema.safeParse(value, PARSING);
  if (parsed.success) return parsed.data;
  for (const issue of parsed.error.issues) complain(context, issue.message, [...path, ...issue.path]);
  return z.NEVER;
}

/** One of several named forms. `pick` tells them apart at a glance, so errors speak only of the form that was meant. */
export function oneOf<Forms extends readonly z.ZodType[]>(
  forms: Forms,
  pick: (value: unknown) => Forms[number] | undefined,
  expected: string,
): z.ZodType<z.output<Forms[number]>> {
  return custom({ anyOf: forms.map(referTo) }, (value, context) => {
    const form = pick(value) as z.ZodType<z.output<Forms[number]>> | undefined;
    return form ? delegate(form, value, context) : complain(context, `must be ${expected}`);
  });
}

/** An array of a named schema, which stops at the first few errors. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return custom({ type: "array", items: referTo(item) }, (value, context) => {
    if (!Array.isArray(value)) return complain(context, "must be an array");
    const items: T[] = [];
    for (let k = 0; k < value.length && context.issues.length < MAX_ERRORS; k++) {
      items.push(delegate(item, value[k], context, [k]));
    }
    return items;
  });
}

export const isTable = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

/** An object whose keys are a user's names. It becomes pairs, which pass safely between threads and through the store. */
export function tableOf<T>(item: z.ZodType<T>): z.ZodType<[name: string, item: T][]> {
  return custom({ type: "object", additionalProperties: referTo(item) }, (value, context) => {
    if (!isTable(value)) return complain(context, "must be an object, with an entry for each name");
    const pairs: [string, T][] = [];
    for (const [name, sent] of Object.entries(value)) {
      if (context.issues.length >= MAX_ERRORS) break;
      if (sent !== undefined) pairs.push([name, delegate(item, sent, context, [shorten(name)])]);
    }
    return pairs;
  });
}

/** The path of a user's name in a table, such as `parameters.price` or `parameters["peak load"]`. */
export const fieldOf = (table: string, name: string): string => z.core.toDotPath([table, shorten(name)]);

export const has = (value: unknown, field: string): boolean =>
  typeof value === "object" && value !== null && field in value;

const PARSING: z.core.ParseContext<z.core.$ZodIssue> = {
  error(issue) {
    if (issue.input === undefined) return "is required";
    switch (issue.code) {
      case "invalid_type":
        if (issue.expected === "number" && [Infinity, -Infinity].includes(issue.input as number))
          return "must be finite";
        return `must be ${{ int: "a whole number", object: "an object", array: "an array" }[issue.expected as string] ?? `a ${issue.expected}`}`;
      case "invalid_value":
        return `must be one of ${issue.values.join(", ")}`;
      case "too_small":
        return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}`;
      case "too_big":
        return `must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}`;
      default:
        return undefined;
    }
  },
};

/** Throws a Failure that names the faulty fields. `whole` is what to call the value itself. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, whole = "body"): T {
  const parsed = schema.safeParse(value, PARSING);
  if (parsed.success) return parsed.data;
  const errors = parsed.error.issues.slice(0, MAX_ERRORS).map(
    ({ path, message }): FieldError => ({
      field: z.core.toDotPath(path) || whole,
      message,
    }),
  );
  throw new Failure("invalid_input", errors.map(({ field, message }) => `${field}: ${message}`).join("; "), { errors });
}
