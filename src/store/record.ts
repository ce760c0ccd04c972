// A family, a session or a job's base problem, to and from the fields of its record.
import { isDeepStrictEqual } from "node:util";
import type { Position } from "../formats/change.js";
import type { Legend } from "../formats/models/legend.js";
import { type Model, ownOf } from "../formats/models/model.js";
import { carryLegend, type Edit } from "../formats/models/names.js";
import type { SentOptions } from "../formats/requests.js";
import type { Matrix, Pattern } from "../linalg/matrix.js";
import { evaluate } from "../problem/evaluation.js";
import type { Problem } from "../problem/model.js";
import { bytesOfParameters, carryParameters, checkInto, type Into, type Parametric } from "../problem/parameters.js";
import { perturb } from "../problem/perturbation.js";
import { validate } from "../problem/validate.js";
import type { Field } from "../solver/options.js";
import type { Result } from "../solver/result.js";
import { decodeBasis, decodeLatest, encodeLatest, LATEST_FIELDS, sparesIn } from "./latest.js";
import { emptyLog, extendLog, type Log, logField, readLog } from "./log.js";
import { need, pack, unpack } from "./packing.js";
import { bytesOf, diffParts, type Journal, type PartChanges, PartReader, type Parts, rewriteParts } from "./parts.js";
import type { Remembering } from "./remembered.js";
import { type Change, damaged, type Fields, type Found, type Key, newRevision } from "./store.js";

/** What a record keeps beside its problem. */
export interface Settings {
  /** The options that were sent, which are the defaults of later solves. */
  readonly options: SentOptions;
  readonly createdAt: number;
  /** If the problem came from a model file, or declares names. */
  readonly legend?: Legend;
  readonly remembering?: Remembering;
}

/** Its `basis` is the last good basic set. */
export interface State extends Settings, Position {
  readonly step: number;
}

/** A session's next state. It remembers no sets. Written out, since a spread with changes costs a quick step several microseconds. */
export const advance = (
  { options, createdAt, step }: State,
  { problem, legend, parameters, basis }: Position,
  steps: number,
): State => ({ options, createdAt, legend, problem, parameters, basis, step: step + steps });

/** A state, and how the store holds it. */
export interface Snapshot {
  readonly state: State;
  readonly revision: string;
  readonly journal: Journal;
  readonly log: Log;
  /** The fields that the next step may have to drop. */
  readonly spares: readonly string[];
}

function partsOf({ c, b, lower, upper, A, P }: Problem): Parts {
  return {
    c,
    b,
    lower,
    upper,
    A: A.values,
    "A.start": A.pattern?.start,
    "A.index": A.pattern?.index,
    P: P?.values,
    "P.start": P?.pattern?.start,
    "P.index": P?.pattern?.index,
  };
}

const valueField = (parameter: number): string => `value.${parameter}`;

/** The value of each parameter is a part too. Those that are the same arrays in `other` are left out. */
function valuesOf({ parameters }: Model, other?: Model): Parts {
  const parts: Record<string, Float64Array> = {};
  parameters?.values.forEach((value, p) => {
    if (value !== other?.parameters?.values[p]) parts[valueField(p)] = value;
  });
  return parts;
}

/** Of the arrays that a record holds. */
export const bytesOfModel = (model: Model): number =>
  bytesOf(partsOf(ownOf(model))) + (model.parameters ? bytesOfParameters(model.parameters) : 0);

/** How a state was reached. */
export interface Arrival {
  readonly result?: Result;
  /** The edits since the state that is stored. */
  readonly taken?: readonly Edit[];
}

/** The change that takes a record from `before`, or from nothing, to `state`. */
export function encodeRecord(
  state: State,
  arrival: Arrival = {},
  before?: Snapshot,
): { change: Change; after: Snapshot } {
  const { basis, step, options, createdAt, remembering } = state;
  const { set, drop, journal, log } = encodeProblem(state, arrival.taken ?? [], before);
  if (!before) set.settings = pack(remembering ? { options, createdAt, remembering } : { options, createdAt });
  const stored = { basis: before?.state.basis, spares: before?.spares ?? [] };
  const spares = encodeLatest({ step, offset: ownOf(state).offset, result: arrival.result, basis }, stored, {
    set,
    drop,
  });
  const revision = newRevision();
  return {
    change: { expect: before?.revision, revision, set, drop, format: before ? undefined : formatFor(state) },
    after: { state, revision, journal, log, spares },
  };
}

const FORMAT_2_FIELDS: readonly Field[] = ["x", "y", "z", "basis", "names", "named"];

/** A reader of format 2 would solve the own data without the parameters. Nor can it tell the size of a later field. */
const formatFor = ({ legend, options }: State): number | undefined =>
  legend?.declared || options.fields?.some((field) => !FORMAT_2_FIELDS.includes(field)) ? 3 : undefined;

/** As patches if it has kept its shape, and else as one more entry of the log, or whole. */
function encodeProblem(state: State, taken: readonly Edit[], before?: Snapshot): PartChanges & { log: Log } {
  const { legend, parameters } = state;
  const own = ownOf(state);
  if (before?.log.fields === 0 && before.state.problem.cones === own.cones) {
    const { set, drop, journal } = diffParts(
      Object.assign(partsOf(ownOf(before.state)), valuesOf(before.state, state)),
      Object.assign(partsOf(own), valuesOf(state, before.state)),
      before.journal,
    );
    if (legend !== before.state.legend) set.legend = pack(legend);
    return { set, drop, journal, log: emptyLog(bytesOfModel(state)) };
  }
  const bytes = bytesOfModel(state);
  const logged = before && extendLog(before.log, taken, bytes);
  if (logged)
    return { set: { [logField(logged.log.fields)]: logged.entry }, drop: [], journal: before.journal, log: logged.log };

  const { set, drop, journal } = rewriteParts({ ...partsOf(own), ...valuesOf(state) }, before?.journal ?? new Map());
  set.outline = pack({ sense: own.sense, cones: own.cones });
  if (legend) set.legend = pack(legend);
  if (parameters) set.maps = pack(parameters.maps);
  const logFields = Array.from({ length: before?.log.fields ?? 0 }, (_, k) => logField(k + 1));
  return { set, drop: before ? drop.concat(logFields) : [], journal, log: emptyLog(bytes) };
}

/** Parts that equal those of `earlier` are shared with it. */
export function decodeRecord(key: Key, { revision, fields }: Found, earlier?: Model): Snapshot {
  return orDamaged(key, () => {
    const reader = new PartReader(fields, earlier && { ...partsOf(ownOf(earlier)), ...valuesOf(earlier) });
    const latest = decodeLatest(fields);
    const written = readProblem(reader, need("outline", fields.outline), latest.offset, earlier && ownOf(earlier));
    let parametric = fields.maps && readParameters(reader, fields.maps, written, earlier?.parameters);
    const { log, edits } = readLog(
      fields,
      bytesOf(partsOf(written)) + (parametric ? bytesOfParameters(parametric) : 0),
    );
    let own = written;
    for (const edit of edits) {
      own = perturb(own, { ...edit, offset: undefined });
      parametric &&= carryParameters(parametric, own, edit);
    }
    if (own !== written) checkReplayed(own);
    const parameters = parametric && evaluate(parametric, earlier?.parameters);
    const problem = parameters?.problem ?? own;
    const basis = decodeBasis(fields, latest, problem);
    const state = { ...readSettings(fields, edits), problem, parameters, basis, step: latest.step };
    return { state, revision, journal: reader.journal, log, spares: sparesIn(fields) };
  });
}

function readProblem(reader: PartReader, outline: Uint8Array, offset: number, earlier?: Problem): Problem {
  const { sense, cones } = unpack<Problem>(outline);
  const c = need("c", reader.numbers("c"));
  const b = need("b", reader.numbers("b"));
  const A = need("A", readMatrix(reader, "A", b.length, c.length, earlier?.A));
  // With another A, equal cones may stand for other rows.
  const hasSameRows = A === earlier?.A && JSON.stringify(earlier.cones) === JSON.stringify(cones);
  return validate({
    sense,
    c,
    offset,
    P: readMatrix(reader, "P", c.length, c.length, earlier?.P),
    A,
    b,
    cones: hasSameRows ? earlier.cones : cones,
    lower: reader.numbers("lower"),
    upper: reader.numbers("upper"),
  });
}

function readParameters(reader: PartReader, packed: Uint8Array, own: Problem, earlier?: Parametric): Parametric {
  const maps = unpack<Into[]>(packed);
  const values = maps.map((_, p) => need(valueField(p), reader.numbers(valueField(p))));
  if (own.cones === earlier?.own.cones && isDeepStrictEqual(maps, earlier.maps))
    return { own, maps: earlier.maps, values };
  for (const [p, into] of maps.entries()) checkInto(into, values[p].length, own);
  return { own, maps, values };
}

/** The fields that `decodeSummary` needs, unless they show that it `needsWholeLog`. */
export const SUMMARY_FIELDS = ["settings", "legend", logField(1), ...LATEST_FIELDS];

export const needsWholeLog = (fields: Fields): boolean => Boolean(fields.legend && fields[logField(1)]);

export interface Summary extends Settings {
  readonly step: number;
  readonly result: Result;
}

export function decodeSummary(key: Key, fields: Fields): Summary {
  return orDamaged(key, () => {
    const { step, result } = decodeLatest(fields);
    return {
      ...readSettings(fields, fields.legend ? readLog(fields).edits : []),
      step,
      result: need("result", result),
    };
  });
}

export const rememberingOf = (key: Key, { settings }: Fields): Remembering | undefined =>
  orDamaged(key, () => readSettings({ settings }, []).remembering);

function readSettings(fields: Fields, logged: readonly Edit[]): Settings {
  const { options, createdAt, remembering } = unpack<Settings>(need("settings", fields.settings));
  const settings = { options: need("options", options), createdAt, remembering };
  if (!fields.legend) return settings;
  return { ...settings, legend: logged.reduce(carryLegend, readLegend(fields.legend)) };
}

function readLegend(bytes: Uint8Array): Legend {
  const legend = unpack<Legend>(bytes);
  const { rows, columns, origin, sign, widths } = legend;
  if (origin.length !== sign.length || !origin.every((i) => i >= 0 && i < rows + columns)) {
    throw new RangeError("legend does not fit its shape");
  }
  // A release that knows no widths keeps them as they were while rows come and go.
  return widths && widths.length !== origin.length ? { ...legend, widths: undefined } : legend;
}

function readMatrix(reader: PartReader, name: string, rows: number, cols: number, known?: Matrix): Matrix | undefined {
  const values = reader.numbers(name);
  const start = reader.integers(`${name}.start`);
  const index = reader.integers(`${name}.index`);
  if (!values) return undefined;
  const isKnown = start === known?.pattern?.start && index === known?.pattern?.index;
  const pattern = isKnown ? known?.pattern : start && index && { start, index };
  if (pattern ? !fits(pattern, rows, cols, values.length) : values.length !== rows * cols) {
    throw new RangeError(`${name} does not fit its shape`);
  }
  const isSame = isKnown && values === known?.values && rows === known.rows && cols === known.cols;
  return isSame ? known : { rows, cols, values, pattern };
}

function checkReplayed(problem: Problem): void {
  const isSound = ({ pattern, rows, cols, values }: Matrix): boolean =>
    pattern ? fits(pattern, rows, cols, values.length) : values.length === rows * cols;
  const { A, P } = validate(problem);
  if (!isSound(A) || (P && !isSound(P))) throw new RangeError("the log does not fit its problem");
}

function fits({ start, index }: Pattern, rows: number, cols: number, count: number): boolean {
  return (
    start.length === rows + 1 &&
    start.every((at, i) => (i === 0 ? at === 0 : at >= start[i - 1])) &&
    start[rows] === count &&
    index.length === count &&
    index.every((j) => j >= 0 && j < cols)
  );
}

export function orDamaged<T>(key: Key, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw damaged(key, (error as Error).message);
  }
}
