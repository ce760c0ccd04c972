// The values of parameters, by their names.
import type { z } from "zod";
import { InputError } from "../../problem/errors.js";
import type { Parametric, Part } from "../../problem/parameters.js";
import type { Perturbation } from "../../problem/perturbation.js";
import { type SentValue, value } from "../arrays.js";
import { quote } from "../failure.js";
import { entryName, type Found, findNamed } from "../models/blocks.js";
import type { Legend, Parameter } from "../models/legend.js";
import { offerAmong } from "../models/names.js";
import { fieldOf, named, tableOf } from "../schema.js";
import { sizeOf } from "../shapes.js";

export const valuesSchema = named(
  "ParameterValues",
  "A value for each name of a parameter, or of one of its entries, such as `price[3]`.",
  tableOf(value),
);

export type SentValues = z.output<typeof valuesSchema>;

/** The entries of a value that was sent as `field`, if it suits the parameter. */
export function toValue(field: string, sent: SentValue, parameter: Parameter): Float64Array {
  const { shape, min = -Infinity, max = Infinity } = parameter;
  const { data } = sent;
  const size = sizeOf(shape);
  if (data.length !== size || (sent.shape.length > 1 && size > 0 && `${sent.shape}` !== `${shape}`)) {
    const given = sent.shape.length === 0 ? "is a number" : `has the shape [${sent.shape}]`;
    const flat = shape.length > 1 ? `, or be one vector of ${size} entries` : "";
    throw new InputError(
      field,
      `${given} but must ${shape.length ? `have the shape [${shape}]${flat}` : "be a number"}`,
    );
  }
  for (let k = 0; k < size; k++) {
    if (data[k] >= min && data[k] <= max) continue;
    const rule = data[k] < min ? `at least ${min}` : data[k] > max ? `at most ${max}` : "a number";
    throw new InputError(entryName({ name: field, shape }, k), `is ${data[k]} but must be ${rule}`);
  }
  return data;
}

/** Throws an InputError about `field` unless that is the name of a parameter, or of an entry of one. */
export function findParameter(parameters: readonly Parameter[], name: string, field: string): Found {
  const found = findNamed(parameters, name);
  if (found) return found;
  const offer = offerAmong(parameters, name) || ". This problem has none";
  throw new InputError(field, `there is no parameter ${quote(name)}${offer}`);
}

/** Whole values apply first. Single entries then replace those of `current`. */
export function toValues(
  sent: SentValues,
  parameters: readonly Parameter[] = [],
  current: readonly Float64Array[] = [],
): NonNullable<Perturbation["values"]> {
  const found = sent.map(([name, given]) => {
    const { number, entry } = findParameter(parameters, name, "parameters");
    const expected = entry === undefined ? parameters[number] : { ...parameters[number], shape: [] };
    return { number, entry, data: toValue(fieldOf("parameters", name), given, expected) };
  });
  const values = new Map<number, Float64Array>();
  for (const { number, entry, data } of found) if (entry === undefined) values.set(number, data);
  for (const { number, entry, data } of found) {
    if (entry === undefined) continue;
    const whole = values.get(number) ?? current[number].slice();
    whole[entry] = data[0];
    values.set(number, whole);
  }
  return [...values];
}

const MOST_BLAMED = 3;

/** Runs `work`. A fault that it finds in a part of the problem is laid at the new values that reach that part. */
export function blamingValues<T>(
  { legend, parameters }: { legend?: Legend; parameters?: Pick<Parametric, "maps"> },
  { values = [] }: Perturbation,
  work: () => T,
): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const part = error.field.split("[")[0] as Part;
    const reaching = values.filter(([p]) => parameters?.maps[p][part]);
    const infinite = reaching.filter(([, entries]) => !entries.every(Number.isFinite));
    const names = (infinite.length > 0 ? infinite : reaching).map(([p]) => legend?.declared?.parameters[p].name ?? "");
    if (names.length === 0) throw error;
    const fault = `${error.field}, which ${error.reason}`;
    if (names.length === 1) throw new InputError(fieldOf("parameters", names[0]), `reaches ${fault}`, error.refusal);
    const listed =
      names.slice(0, MOST_BLAMED).map(quote).join(", ") + (names.length > MOST_BLAMED ? " and others" : "");
    throw new InputError("parameters", `${listed} reach ${fault}`, error.refusal);
  }
}
