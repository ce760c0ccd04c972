import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/formats/limits.js";
import { perturbationSchema, toPerturbation } from "../../src/formats/perturbation.js";
import { fromProblem, isSameProblem, problemSchema, toProblem } from "../../src/formats/problem.js";
import { toJson } from "../../src/formats/reply.js";
import { parse } from "../../src/formats/schema.js";
import { perturb } from "../../src/problem/perturbation.js";
import { disc, range } from "../support/discs.js";

const read = (sent: object, limits = DEFAULT_LIMITS) => toProblem(parse(problemSchema, sent), limits);
const change = (problem, sent: object) =>
  perturb(problem, toPerturbation(parse(perturbationSchema, sent), { problem }, DEFAULT_LIMITS));

function compress(lines: number[][]) {
  const indices = lines.map((line) => range(line.length, (j) => j).filter((j) => line[j] !== 0));
  const indptr = range(lines.length + 1, (i) => indices.slice(0, i).flat().length);
  return { indptr, indices: indices.flat(), data: lines.flat().filter((entry) => entry !== 0) };
}

test("every form of a matrix gives the same problem, which can be written and read again", () => {
  const matrices = fc.tuple(fc.nat(5), fc.nat(5)).chain(([m, n]) =>
    fc.record({
      n: fc.constant(n),
      rows: fc.array(fc.array(fc.integer({ min: -2, max: 2 }), { minLength: n, maxLength: n }), {
        minLength: m,
        maxLength: m,
      }),
    }),
  );
  const property = fc.property(matrices, ({ n, rows }) => {
    const shape = [rows.length, n];
    const halves = [0, 1].flatMap(() => rows.flatMap((row, i) => row.map((entry, j) => [i, j, entry / 2]))).reverse();
    const [row, col, data] = range(3, (part) => halves.map((entry) => entry[part]));
    const [dense, ...others] = [
      rows,
      { shape, row, col, data },
      { shape, format: "dense", data: rows.flat() },
      { shape, format: "csr", ...compress(rows) },
      { shape, format: "csc", ...compress(range(n, (j) => rows.map((line) => line[j]))) },
    ].map((A) =>
      read({ c: range(n, () => 1), A, b: rows.map(() => 1), cones: [{ type: "nonneg", dim: rows.length }] }),
    );
    for (const problem of [dense, ...others]) {
      expect(isSameProblem(dense, problem)).toBe(true);
      expect(read(JSON.parse(toJson(fromProblem(problem))))).toEqual(problem);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
});

test.each([
  { c: [3, 5] },
  { A: { set: { row: [0], col: [0], data: [1] } } },
  { P: { set: { row: [0], col: [0], data: [1] } } },
  { lower: [0, null] },
  { offset: { add: 1 } },
])("the change %j makes another problem", (sent) => {
  const problem = read(disc());
  expect(isSameProblem(problem, change(problem, sent))).toBe(false);
  expect(isSameProblem(change(problem, sent), problem)).toBe(false);
});

test("null and the spelt infinities mean no bound", () => {
  const problem = read({ ...disc(), lower: [null, 0], upper: ["Infinity", 2] });
  const changed = change(problem, { upper: { set: { index: [1], data: [null] } } });
  expect(JSON.parse(toJson(fromProblem(changed)))).toMatchObject({
    lower: ["-Infinity", 0],
    upper: ["Infinity", "Infinity"],
  });
});

const triplets = { shape: [3, 2], row: [1, 2], col: [0, 1], data: [1, 1] };
test("compressed rows may be out of order, and may repeat a column", () => {
  const sent = { shape: [3, 2], format: "csr", indptr: [0, 2, 4, 5], indices: [1, 0, 1, 1, 0], data: [1, 2, 3, 4, 5] };
  const { pattern, values } = change(read(disc()), { A: sent }).A;
  expect([[...pattern.start], [...pattern.index], [...values]]).toEqual([
    [0, 2, 3, 4],
    [0, 1, 1, 0],
    [2, 1, 7, 5],
  ]);
});

const csr = { shape: [3, 2], format: "csr", indptr: [0, 0, 1, 2], indices: [0, 1], data: [1, 1] };

test("a new matrix with the old pattern shares that pattern", () => {
  const problem = read({ ...disc(), A: triplets });
  expect(change(problem, { A: { ...csr, data: [2, 3] } }).A.pattern).toBe(problem.A.pattern);
});

test.each([
  [{ A: [[0, 0], [1], [0, 1]] }, /^A\[1\]: has 1 entries, but row 0 has 2/],
  [
    {
      A: [
        [0, 0],
        [1, null],
        [0, 1],
      ],
    },
    /^A\[1\]\[1\]: must be a number/,
  ],
  [{ A: { ...triplets, shape: [3, 3] } }, /^A: is 3 by 3 but must be 3 by 2/],
  [{ A: { ...triplets, shape: [2e9, 2] } }, /^A: .*MAX_DIMENSION/],
  [{ A: { ...triplets, row: [1, 1.5] } }, /^A\.row\[1\]: is 1.5/],
  [{ A: { ...triplets, col: [0] } }, /^A\.col: has 1 entries but needs 2/],
  [{ A: { ...triplets, shape: undefined } }, /^A\.shape: is required/],
  [{ A: { ...csr, indptr: [0, 2, 1, 2] } }, /^A\.indptr\[2\]/],
  [{ A: { ...csr, indptr: [1, 1, 2, 3] } }, /^A\.indptr: must run from 0 to 2/],
  [{ A: { ...csr, indices: [0, 2] } }, /^A\.indices\[1\]/],
  [{ A: { ...csr, format: "coo" } }, /^A\.format: must be one of csc, csr/],
  [{ A: 7 }, /^A: must be an array of rows/],
  [{ b: undefined }, /^b: is required/],
  [{ cones: [{ type: "soc", dim: 2, count: 1e9 }] }, /^cones: .*MAX_DIMENSION/],
  [{ cones: [{ type: "psd", dim: 3 }] }, /^cones\[0\]\.type: must be one of zero, nonneg, soc, rsoc/],
  [{ cones: [{ type: "soc", dim: 2.5 }] }, /^cones\[0\]\.dim: must be a whole number/],
  [{ Q: [] }, /unknown field "Q"\. The fields are sense, c,/],
])("the problem with %j is refused by name", (fault, message) => {
  expect(() => read({ ...disc(), ...fault })).toThrow(message);
});

test("the limit on entries holds for dense and sparse matrices", () => {
  for (const A of [disc().A, triplets]) {
    expect(() => read({ ...disc(), A }, { ...DEFAULT_LIMITS, nonzeros: 1 })).toThrow(/MAX_NONZEROS/);
  }
});

test.each([
  [{ b: { put: [1] } }, /^b: must be a whole vector/],
  [{ b: { set: { index: [0] } } }, /^b\.set\.data: is required/],
  [{ b: { set: { index: [0], data: [1] }, add: [1, 1, 1] } }, /^b: has the unknown field "add"/],
  [{ A: { add: { ...triplets, shape: [2, 2] } } }, /^A\.add: is 2 by 2/],
  [{ cones: [] }, /unknown field "cones"/],
])("the perturbation %j is refused by name", (sent, message) => {
  expect(() => change(read(disc()), sent)).toThrow(message);
});
