// Schemas without unions. A request's are narrowed to one type, and a reply's are widened to all that may come.
import { component, mapValues, type Schema, sentences, sortedByKey } from "./document.js";

/** A schema with its reference followed. */
interface Form extends Schema {
  readonly name?: string;
}

/** For optional lists and maps. Without it, Java starts one as empty and sends that, which has a meaning of its own. */
const SENT_HINTS = { "x-nullable": true };
/** oapi-codegen then gives a slice or a map, and not a pointer to one. */
const ANSWERED_HINTS = { ...SENT_HINTS, "x-go-type-skip-optional-pointer": true };

const isNumber = ({ type }: Schema): boolean => type === "number" || type === "integer";
const isNull = ({ type }: Schema): boolean => type === "null";
const isArray = ({ type }: Schema): boolean => type === "array";
const isCollection = ({ type }: Schema): boolean => type === "array" || type === "object";
const choicesOf = (form: Schema): readonly unknown[] | undefined => ("const" in form ? [form.const] : form.enum);
const listed = (choices: readonly unknown[]): string => choices.map((choice) => `\`${choice}\``).join(", ");

export class PlainSchemas {
  /** Every object is a component, so that its type has a name. */
  private readonly objects: Record<string, Schema> = {};
  private readonly namesInRequests: ReadonlySet<string>;

  constructor(
    private readonly originals: Readonly<Record<string, Schema>>,
    requestBodies: readonly Schema[],
  ) {
    for (const body of requestBodies) this.sent(body);
    this.namesInRequests = new Set(Object.keys(this.objects));
  }

  /** Those that the schemas so far refer to. */
  components(): Record<string, Schema> {
    return sortedByKey(this.objects);
  }

  /** `place` names an object that has no name of its own. */
  sent(schema: Schema, place = ""): Schema {
    const { name = place, description } = this.resolve(schema);
    const forms = this.formsOf(schema);
    const objects = forms.filter((form) => form.properties);
    if (objects.length > 0 && !forms.some(isNumber)) return this.sentObject(objects, name);
    const arrays = forms.filter(isArray);
    if (arrays.length > 0) {
      const entries = arrays.flatMap(({ items = {} }) => this.formsOf(items));
      // Nested arrays that may also be sent flat.
      const flat = entries.some(isNumber) ? entries.filter((entry) => !isArray(entry)) : entries;
      const note = flat.length < entries.length ? "Here it is always one flat vector." : undefined;
      const items = this.sent({ anyOf: flat }, `${name}Item`);
      return { type: "array", description: sentences(description, note), items };
    }
    const values = forms[0].additionalProperties;
    if (typeof values !== "object") return sentScalar(forms, description);
    return { type: "object", description, additionalProperties: this.sent(values, `${name}Item`) };
  }

  answered(schema: Schema, place = ""): Schema {
    const { name = place, ...form } = this.resolve(schema);
    const { type, format, description, items, properties, additionalProperties: values, required } = form;
    if (!type) return { description: sentences(description, spellForms(this.formsOf(form))) };
    if (items) return { type, description, items: this.answered(items, `${name}Item`) };
    if (properties) {
      // Java's client refuses an unknown field unless `additionalProperties` is given.
      const fields = fieldsOf(form, name, (field, place) => this.answered(field, place), ANSWERED_HINTS);
      const object = { type, description, properties: fields, required, additionalProperties: true };
      return this.define(this.namesInRequests.has(name) ? `${name}Reply` : name, object);
    }
    if (typeof values === "object") {
      return { type, description, additionalProperties: this.answered(values, `${name}Item`) };
    }
    // Java's client refuses a value that an enum lacks.
    const choices = choicesOf(form);
    return { type, format, description: sentences(description, choices && `Known values: ${listed(choices)}.`) };
  }

  private sentObject(forms: readonly Form[], place: string): Schema {
    const form = forms.length === 1 ? forms[0] : merge(forms);
    const { name = place, type, description, required } = form;
    const properties = fieldsOf(form, name, (field, place) => this.sent(field, place), SENT_HINTS);
    return this.define(name, { type, description, properties, required, additionalProperties: false });
  }

  private define(name: string, object: Schema): Schema {
    this.objects[name] ??= object;
    if (JSON.stringify(this.objects[name]) === JSON.stringify(object)) return component("schemas", name);
    throw new Error(`Two schemas would have the name ${name}. Give one a name of its own`);
  }

  /** Follows a reference, and passes over the null that the service takes for an empty list or map. */
  private resolve({ $ref, ...own }: Form): Form {
    const first = own.anyOf?.length === 2 && isNull(own.anyOf[1]) && this.resolve(own.anyOf[0]);
    if (first && isCollection(first)) return first;
    if (!$ref) return own;
    const name = $ref.slice($ref.lastIndexOf("/") + 1);
    const original = this.originals[name];
    return { ...original, name, description: own.description ?? original.description };
  }

  /** The members of a union and of the unions within it, or else the schema alone. */
  private formsOf(schema: Schema): Form[] {
    const form = this.resolve(schema);
    const members = form.type ? undefined : (form.anyOf ?? form.oneOf);
    return members?.flatMap((member) => this.formsOf(member)) ?? [form];
  }
}

/** Converts each field, and adds `hints` to the optional lists and maps. */
function fieldsOf(
  { properties = {}, required = [] }: Schema,
  name: string,
  convert: (field: Schema, place: string) => Schema,
  hints: Schema,
): Record<string, Schema> {
  return mapValues(properties, (field, key) => {
    const plain = convert(field, name + key[0].toUpperCase() + key.slice(1));
    return isCollection(plain) && !required.includes(key) ? { ...plain, ...hints } : plain;
  });
}

/** One object with the fields of all. The service tells the forms apart by the fields that are present. */
function merge(forms: readonly Form[]): Form {
  const keysOf = ({ properties = {} }: Schema): string[] => Object.keys(properties);
  const keys = [...new Set(forms.flatMap(keysOf))];
  const required = keys.filter((key) => forms.every((form) => form.required?.includes(key)));
  const unionAt = (key: string): Schema => {
    const anyOf = forms.flatMap(({ properties }) => (properties?.[key] ? [properties[key]] : []));
    return anyOf.length === 1 ? anyOf[0] : { anyOf };
  };
  const ways = forms.map((form) => sentences(`${listed(keysOf(form))}:`, form.description));
  return {
    type: "object",
    description: sentences("Set the fields of one form.", ...ways),
    properties: Object.fromEntries(keys.map((key) => [key, unionAt(key)])),
    required: required.length > 0 ? required : undefined,
  };
}

function sentScalar(forms: readonly Form[], description?: string): Schema {
  const nullable = forms.some(isNull) || undefined;
  // A number cannot be spelt "Infinity" here, nor stand beside an object.
  const yieldsToNumber = (form: Schema): boolean => !isNumber(form) && Boolean(choicesOf(form) ?? form.properties);
  const kept = forms.filter((form) => !isNull(form) && !(forms.some(isNumber) && yieldsToNumber(form)));
  const { type, format } = kept[0];
  if (kept.some((form) => form.type !== type)) return { description: sentences(description, spellForms(kept)) };
  const choices = kept.every(choicesOf) ? [...new Set(kept.flatMap(choicesOf))] : undefined;
  if (choices?.every(Number.isInteger)) return { type: "integer", description, enum: choices };
  return { type, format, description, nullable, enum: choices };
}

/** What the type no longer says. */
function spellForms(forms: readonly Form[]): string {
  const words = forms.flatMap((form) => choicesOf(form)?.map((choice) => JSON.stringify(choice)) ?? form.type);
  return `One of: ${[...new Set(words)].join(", ")}.`;
}
