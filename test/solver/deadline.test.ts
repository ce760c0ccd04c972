// An ordering or a factorisation may be nearly all of a solve, so they too must heed a cancel.
import { expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/index.js";
import { polishCertificate } from "../../src/check/polish.js";
import { readProblemBody } from "../../src/formats/body.js";
import { DEFAULT_LIMITS } from "../../src/formats/limits.js";
import { solveRequest } from "../../src/formats/requests.js";
import { PastDeadline, withDeadline } from "../../src/kernels/deadline.js";
import { fromTriplets } from "../../src/linalg/matrix.js";
import type { Problem } from "../../src/problem/model.js";
import { ResidentProblem } from "../../src/problem/resident.js";
import { DEFAULT_OPTIONS } from "../../src/solver/options.js";
import { range } from "../support/discs.js";
import { whole } from "../support/problems.js";
import { expectProof, Session, testArena } from "../support/solver.js";

/** Four entries in each row, anywhere, so that the factor fills in. */
function scattered(n: number): Problem {
  const random = new Random(1);
  const row = range(8 * n, (k) => k >> 2);
  const entries = { row, col: row.map(() => whole(random, 0, n - 1)), data: random.normals(row.length) };
  return {
    sense: "min",
    c: random.normals(n),
    offset: 0,
    A: fromTriplets(2 * n, n, entries),
    b: new Float64Array(2 * n).fill(1),
    cones: [{ type: "nonneg", dim: 2 * n, count: 1 }],
    lower: new Float64Array(n).fill(-10),
    upper: new Float64Array(n).fill(10),
  };
}

test("a solve can be stopped anywhere before its first step, and the next is right", () => {
  const session = new Session(scattered(800), { method: "ipm" });
  const options = { ...DEFAULT_OPTIONS, method: "ipm" } as const;
  for (const looks of [1, 2, 3, 5, 10, 20, 30]) {
    let left = looks;
    const { result } = session.workspace.solve(session.problem, { options, isCancelled: () => --left < 0 });
    expect(result).toMatchObject({ status: "time_limit", stats: { interiorSteps: 0 } });
  }
  expectProof(session.problem, session.solve());
});

test("the polishing of a certificate can be stopped", () => {
  const arena = testArena();
  const source = new ResidentProblem(arena, scattered(800));
  const guess = arena.doubles(source.rows).fill(1);
  let looks = 0;
  const polish = () => polishCertificate(arena, source, guess, false);
  // Its arrays take the first few looks.
  expect(() => withDeadline(() => ++looks > 5, polish)).toThrow(PastDeadline);
});

test("a model file stops being read", () => {
  const columns = range(2000, (j) => ` X${j} COST 1`).join("\n");
  const bytes = Buffer.from(`NAME\nROWS\n N COST\nCOLUMNS\n${columns}\nENDATA\n`);
  const read = () =>
    readProblemBody(solveRequest, { bytes, mediaType: "application/x-mps", query: "" }, DEFAULT_LIMITS);
  expect(withDeadline(() => false, read).problem.c).toHaveLength(2000);
  expect(() => withDeadline(() => true, read)).toThrow(PastDeadline);
});

test("a solve that is stopped within a later step returns its best point", () => {
  const { workspace, problem } = new Session(scattered(800));
  let stepsBegun = 0;
  let looks = 0;
  const { result } = workspace.solve(problem, {
    options: { ...DEFAULT_OPTIONS, method: "ipm" },
    onProgress: () => stepsBegun++,
    isCancelled: () => stepsBegun > 2 && ++looks > 2,
  });
  expect(result).toMatchObject({ status: "time_limit", stats: { interiorSteps: 2 } });
  expect(result.x).toHaveLength(800);
});
