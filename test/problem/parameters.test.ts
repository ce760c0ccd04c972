// Random parametric problems and random steps, held against the same data in plain arrays.
import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { applyChange } from "../../src/formats/change.js";
import { DEFAULT_LIMITS } from "../../src/formats/limits.js";
import { perturbationSchema } from "../../src/formats/perturbation.js";
import { fromModel, isSameModel, problemSchema, toModel } from "../../src/formats/problem.js";
import { toJson } from "../../src/formats/reply.js";
import { parse } from "../../src/formats/schema.js";
import { advance, decodeRecord, encodeRecord } from "../../src/store/record.js";
import { range } from "../support/discs.js";
import { rowsOf } from "../support/models.js";
import { whole } from "../support/problems.js";

const key = { owner: "default", kind: "session", id: "a" } as const;
const modelOf = (sent) => toModel(parse(problemSchema, sent), DEFAULT_LIMITS);
const change = (from, sent) => applyChange(from, "perturbation", parse(perturbationSchema, sent), DEFAULT_LIMITS);

/** Rows and variables are objects, so that a term needs no renumbering. All numbers are small and whole, so sums are exact. */
class Reference {
  rows = [];
  columns = [];
  values = [];
  terms = [];
  offset = 0;

  constructor(private readonly random: Random) {
    for (let k = this.upTo(4); k >= 0; k--) this.addColumn();
    for (let k = this.upTo(4); k >= 0; k--) this.addRow();
    this.values = range(1 + this.upTo(2), () => this.draw(1 + this.upTo(3)));
    this.terms = range(this.upTo(20), () => {
      const [part, p] = [
        this.pick(["c", "b", "lower", "upper", "A", "A", "P", "offset"]),
        this.upTo(this.values.length - 1),
      ];
      const [first, second] = [
        this.pick(part === "b" || part === "A" ? this.rows : this.columns),
        this.pick(this.columns),
      ];
      return { part, p, first, second, from: this.upTo(this.values[p].length - 1), data: this.number() };
    });
  }

  upTo = (most: number) => whole(this.random, 0, most);
  number = () => whole(this.random, -2, 2) + 0;
  draw = (length: number) => range(length, this.number);
  pick = (items) => items[this.upTo(items.length - 1)];
  ownA = (rows = this.rows) => rows.map((row) => this.columns.map((column) => row.A.get(column) ?? 0));

  addColumn() {
    this.columns.push({ c: this.number(), lower: this.number(), upper: this.number() });
  }

  addRow() {
    this.rows.push({
      b: this.number(),
      A: new Map(this.columns.map((column) => [column, this.number() * this.upTo(1) + 0])),
    });
  }

  /** The terms that still have a place, with its numbers. */
  placed() {
    return this.terms.flatMap((term) => {
      const { part, first, second } = term;
      const i = part === "offset" ? 0 : (part === "b" || part === "A" ? this.rows : this.columns).indexOf(first);
      const j = part === "A" || part === "P" ? this.columns.indexOf(second) : 0;
      return i < 0 || j < 0 ? [] : [{ ...term, i, j }];
    });
  }

  own() {
    const [c, lower, upper] = ["c", "lower", "upper"].map((part) => this.columns.map((column) => column[part]));
    return { c, lower, upper, b: this.rows.map(({ b }) => b), A: this.ownA(), offset: this.offset };
  }

  inSomeForm(A: number[][]) {
    if (this.upTo(2) === 0) return A;
    const entries = A.flatMap((row, i) => row.flatMap((a, j) => (a ? [[i, j, a]] : [])));
    const [row, col, data] = range(3, (k) => entries.map((entry) => entry[k]));
    return { shape: [A.length, this.columns.length], row, col, data };
  }

  sent() {
    const parameters = this.values.map((value, p) => {
      const into = {};
      for (const { part, i, j, from, data } of this.placed().filter((term) => term.p === p)) {
        const place = part === "offset" ? {} : part === "A" || part === "P" ? { row: i, col: j } : { index: i };
        into[part] ??= {};
        for (const [name, entry] of Object.entries({ ...place, from, data }))
          into[part][name] = [...(into[part][name] ?? []), entry];
      }
      return [`p${p}`, { shape: [value.length], value, into }];
    });
    const cones = [{ type: "nonneg", dim: this.rows.length }];
    return { ...this.own(), A: this.inSomeForm(this.ownA()), cones, parameters: Object.fromEntries(parameters) };
  }

  solved() {
    const sum = { ...this.own(), P: this.columns.map(() => this.columns.map(() => 0)) };
    for (const { part, p, i, j, from, data } of this.placed()) {
      const term = data * this.values[p][from];
      if (part === "offset") sum.offset += term;
      else if (part === "A" || part === "P") sum[part][i][j] += term;
      else sum[part][i] += term;
    }
    return sum;
  }

  /** Changes itself, and returns the perturbation that does the same. */
  step() {
    const sent = { remove: {}, append: {}, parameters: {} };
    const happens = (odds: number) => this.upTo(odds) === 0;
    for (const side of ["rows", "columns"]) {
      if (!happens(12) || this[side].length < 2) continue;
      sent.remove[side] = [this.upTo(this[side].length - 1)];
      this[side].splice(sent.remove[side][0], 1);
    }
    if (happens(12)) {
      this.addColumn();
      sent.append.columns = Object.fromEntries(
        Object.entries(this.columns.at(-1)).map(([part, entry]) => [part, [entry]]),
      );
    }
    if (happens(8)) {
      this.addRow();
      const [row] = this.rows.slice(-1);
      sent.append.rows = { A: this.inSomeForm(this.ownA([row])), b: [row.b], cones: [{ type: "nonneg", dim: 1 }] };
    }
    if (happens(3)) {
      const [i, j, a] = [this.upTo(this.rows.length - 1), this.upTo(this.columns.length - 1), this.number()];
      this.rows[i].A.set(this.columns[j], a);
      sent.A = happens(3) ? this.inSomeForm(this.ownA()) : { set: { row: [i], col: [j], data: [a] } };
    }
    if (happens(4)) {
      this.rows[0].b += 1;
      this.offset += 1;
      Object.assign(sent, { b: { add: { index: [0], data: [1] } }, offset: { add: 1 } });
    }
    this.values.forEach((value, p) => {
      if (happens(2)) sent.parameters[`p${p}`] = [...Object.assign(value, this.draw(value.length))];
      if (happens(4)) sent.parameters[`p${p}[0]`] = value[0] = this.number();
    });
    return sent;
  }
}

function plain({ c, b, lower, upper, A, P, offset }) {
  const vectors = Object.entries({ c, b, lower, upper }).map(([part, v]) => [part, [...v]]);
  const zeros = range(c.length, () => range(c.length, () => 0));
  return { ...Object.fromEntries(vectors), A: rowsOf(A), P: P ? rowsOf(P) : zeros, offset };
}

test.each(range(60, (seed) => seed))(
  "after any steps it solves own data plus terms, and so does its record: seed %i",
  (seed) => {
    const reference = new Reference(new Random(seed));
    let { change: written, after } = encodeRecord({ ...modelOf(reference.sent()), step: 0, options: {}, createdAt: 0 });
    const fields = { ...written.set };
    let read = after;
    for (let step = 0; step < 30; step++) {
      const changed = change(after.state, reference.step());
      expect(plain(changed.problem)).toEqual(reference.solved());
      ({ change: written, after } = encodeRecord(advance(after.state, changed, 1), changed, after));
      for (const name of written.drop) delete fields[name];
      Object.assign(fields, written.set);
      read = decodeRecord(key, { revision: after.revision, fields }, step % 3 ? read.state : undefined);
      expect(plain(read.state.problem)).toEqual(reference.solved());
      expect(read.log).toMatchObject({ fields: after.log.fields });
      if (step % 5 === 0) after = read;
    }
    const again = modelOf(JSON.parse(toJson(fromModel(after.state))));
    expect(plain(again.problem)).toEqual(reference.solved());
    expect(isSameModel(again, modelOf(fromModel(again)))).toBe(true);
  },
);

const SIZE = 2000;
const all = range(SIZE, (k) => k);
const ones = all.map(() => 1);
const large = modelOf({
  c: ones,
  A: { shape: [SIZE, SIZE], row: [], col: [], data: [] },
  b: ones,
  cones: [{ type: "nonneg", dim: SIZE }],
  parameters: {
    yields: { shape: [SIZE], value: ones, into: { A: { row: all, col: all, from: all, data: ones } } },
    level: { shape: [], value: 1, into: { b: { index: all, from: all.map(() => 0), data: ones } } },
  },
});

test("a step leaves alone the parts that it does not reach, and the patterns of those that it does", () => {
  const { A, c, b } = large.problem;
  const ofLevel = change(large, { parameters: { level: 2 } }).problem;
  expect([ofLevel.A === A, ofLevel.c === c, ofLevel.b === b]).toEqual([true, true, false]);
  const ofYields = change(large, { parameters: { yields: all.map(() => 0) } }).problem;
  expect([ofYields.A.pattern === A.pattern, ofYields.b === b]).toEqual([true, true]);
});

test("an entry is the same to the last bit, whatever steps led to its values", () => {
  const random = new Random(1);
  const draw = () => range(3, () => random.uniform(-1, 1) * 10 ** whole(random, -8, 8));
  const into = () => ({ b: { index: [0, 0, 1], from: [0, 1, 2], data: draw() } });
  const parameters = Object.fromEntries(
    ["p", "q", "r"].map((name) => [name, { shape: [3], value: draw(), into: into() }]),
  );
  let model = modelOf({ c: [], A: [[], []], b: [0.1, 0.2], cones: [{ type: "zero", dim: 2 }], parameters });
  for (let step = 0; step < 30; step++) {
    model = change(model, { parameters: { ["pqr"[whole(random, 0, 2)]]: draw() } });
    expect(model.problem.b).toEqual(modelOf(fromModel(model)).problem.b);
  }
});

test("only the values that changed are written, and another replica keeps the parts that did not", () => {
  const first = encodeRecord({ ...large, step: 0, options: {}, createdAt: 0 });
  const writtenFor = (parameters) => {
    const changed = change(large, { parameters });
    return encodeRecord(advance(first.after.state, changed, 1), changed, first.after).change.set;
  };
  const sizes = ({ latest, ...set }) => Object.entries(set).map(([name, bytes]) => [name, bytes.length]);
  expect(sizes(writtenFor({ level: 2, yields: ones }))).toEqual([["value.1", 8]]);
  expect(sizes(writtenFor({ "yields[7]": 2 }))).toEqual([["value.0#1", 12]]);
  const fields = { ...first.change.set, ...writtenFor({ level: 2 }) };
  const { problem } = decodeRecord(key, { revision: "", fields }, large).state;
  expect([problem.A === large.problem.A, problem.b[0]]).toEqual([true, 3]);
});

test("maps that do not fit their problem are a damaged record, not a wrong problem", () => {
  const { set } = encodeRecord({ ...large, step: 0, options: {}, createdAt: 0 }).change;
  const fields = { ...set, "value.0": set["value.0"].subarray(8) };
  expect(() => decodeRecord(key, { revision: "", fields })).toThrow(/damaged.*into.A.from/);
});
