import { expect, test } from "vitest";
import { fromNames } from "../../src/formats/named/changes.js";
import { Solver, solve } from "../../src/index.js";
import { near, randomMps, read, WORKSHOP_LP } from "../support/models.js";
import { forSeeds } from "../support/solver.js";

const NAMED = { fields: ["named"] } as const;
const open = (content: string, format: "lp" | "mps" = "mps") => new Solver({ format, content }, NAMED);

test("a change by name is the same as that change in the file", () => {
  forSeeds(60, (seed) => {
    const content = randomMps(seed);
    const edited = content
      .replace(/(rhs r1) .*/, "$1 0.5")
      .replace(/ x2 r3 .*\n/, "")
      .replace(/(x2 cost) .*/, "$1 -1.5 r3 2")
      .replace(/ (LO|MI) b x0.*\n/, "")
      .replace("ENDATA", " LO b x0 -1\nENDATA");
    const named = {
      rhs: { r1: 0.5 },
      cost: { x2: -1.5 },
      lower: { x0: -1 },
      entries: [{ row: "r3", col: "x2", value: 2 }],
    };
    const [ours, fresh] = [open(content).solve({ named }), open(edited).solve()];
    expect([ours.status, ours.objective]).toEqual([fresh.status, fresh.objective && near(fresh.objective)]);
  });
});

test("within a range the optimum moves at its rate, and just past the end it does not", () => {
  const ends = { inside: 0, past: 0, unchanged: 0 };
  forSeeds(120, (seed) => {
    const content = randomMps(seed);
    const solver = open(content);
    const { objective, named, status } = solver.solve();
    if (status !== "optimal") return void expect(() => solver.ranging()).toThrow(`its status is ${status}`);
    const { columns, rows } = solver.ranging();
    const valueIn = (line: string) => Number(new RegExp(`${line} (.*)`).exec(content)[1]);
    const cases = [
      ...Object.entries(columns).map(
        ([name, { cost }]) => ["cost", name, cost, valueIn(`${name} cost`), named.columns[name].value] as const,
      ),
      ...Object.entries(rows).map(
        ([name, { rhs }]) => ["rhs", name, rhs, valueIn(`rhs ${name}`), named.rows[name].dual] as const,
      ),
    ];
    for (const [part, name, { lower, upper }, now, rate] of cases) {
      const gapAt = (value: number) =>
        Math.abs(
          (solver.whatIf({ named: { [part]: { [name]: value } } }).objective ?? Infinity) -
            objective -
            rate * (value - now),
        );
      for (const [end, outwards] of [
        [lower, -1],
        [upper, 1],
      ]) {
        const inside = Number.isFinite(end) ? end - 1e-7 * (end - now) : now + 1e3 * outwards;
        expect(gapAt(inside)).toBeLessThan(1e-6 * (1 + Math.abs(inside)));
        ends.inside++;
        if (Number.isFinite(end))
          ends[gapAt(end + 0.01 * outwards * (1 + Math.abs(end))) > 1e-9 ? "past" : "unchanged"]++;
      }
    }
  });
  // At a degenerate optimum the basis may change and leave the rate as it was.
  expect(ends.past).toBeGreaterThan(Math.max(1000, 20 * ends.unchanged));
});

test("ranging needs an LP, and calls what has no name by its number", () => {
  const lp = { c: [1], A: [[1], [0], [2]], b: [-1, 5, 0], cones: [{ type: "nonneg", dim: 3 }] } as const;
  const rhs = (lower: number, upper: number) => ({ rhs: { lower, upper } });
  expect(new Solver(lp).ranging()).toEqual({
    columns: { C0: { cost: { lower: 0, upper: Infinity } } },
    rows: { R0: rhs(0, Infinity), R1: rhs(-Infinity, 0), R2: rhs(-Infinity, 2) },
  });
  expect(() => new Solver({ ...lp, P: [[1]] }).ranging()).toThrow(/is no LP/);
});

test("names apply last, so they reach rows that the same step appends", () => {
  const rows = { A: [[0, -1, 0]], b: [50], cones: [{ type: "nonneg", dim: 1 }], names: ["few"] } as const;
  const { named } = open(WORKSHOP_LP, "lp").solve({
    remove: { rows: ["wood"] },
    append: { rows },
    named: { rhs: { few: -15 } },
  });
  expect([named.columns.tables.value, named.rows.few.activity]).toEqual([near(15), near(-15)]);
});

test("a right-hand side can be taken away, and given back", () => {
  const solver = open(WORKSHOP_LP, "lp");
  expect([null, 100].map((saw) => solver.solve({ named: { rhs: { saw } } }).objective)).toEqual([
    near(3200),
    near(2200),
  ]);
});

test.each([
  [{ rhs: { Sow: 1 } }, /named.rhs: there is no row "Sow". The nearest is "saw"/],
  [{ rhs: { chairs: 1 } }, /no row "chairs", only such a column/],
  [{ rhs: { profit: 1 } }, /That is the objective/],
  [{ cost: { toString: 1 } }, /no column "toString"/],
  [{ cost: { desks: null } }, /named.cost: the value of "desks" must be finite/],
  [{ lower: { desks: Infinity } }, /named.lower: .*null for no bound/],
  [{ upper: { desks: "3" } }, /named.upper: the value of "desks" must be a number/],
  [{ rhs: { saw: -Infinity } }, /"saw" needs a finite value/],
  [{ rhs: { band: null } }, /"band" needs a finite value/],
  [{ rhs: { cut: 1 } }, /"cut" is a free one/],
  [{ entries: [{ row: "saw", col: "desk", value: 1 }] }, /entries\[0\].col: .*The nearest is "desks"/],
])("%j is refused", (named, message) => {
  const content = WORKSHOP_LP.replace("Bounds", " band: 0 <= desks <= 9\nUser Cuts\n cut: desks >= 1\nBounds");
  expect(() => open(content, "lp").solve({ named })).toThrow(message);
});

test("with no optimum, the answer by name is the certificate", () => {
  const solver = open(WORKSHOP_LP, "lp");
  const { rows } = solver.whatIf({ named: { rhs: { saw: 30 } } }).named;
  expect([rows.orders.dual / rows.saw.dual, rows.wood]).toEqual([near(-4), { dual: 0 }]);
  expect(
    solve({ format: "lp", content: "max\n x + 0 y\nst\n y <= 1\nend" }, NAMED).named.columns.x.ray,
  ).toBeGreaterThan(0);
});

test("a side of 1e30 is infinite by name, as it is in a file", () => {
  const { problem, legend } = read("lp", "Maximize\n x\nSubject To\n r: x <= 1\nEnd");
  const changed = (size: number) =>
    fromNames({ rhs: [["r", size]], lower: [["x", -size]], upper: [["x", size]] }, problem, legend);
  expect(changed(1e30)).toEqual(changed(Infinity));
});

test("ranging is of the point that was returned, where a whole edge is optimal", () => {
  const tied = {
    c: [-1, -1],
    A: [[-1, -1]],
    b: [4],
    cones: [{ type: "nonneg", dim: 1 }],
    lower: [0, 0],
    upper: [3, 3],
  };
  const byPivots = new Solver(tied);
  const { x } = byPivots.solve();
  // The column at its upper bound stays there as it gets cheaper, and the other as it gets dearer.
  const costs = Object.values(byPivots.ranging().columns).map(({ cost }) => cost);
  expect([costs[x.indexOf(3)], costs[x.indexOf(1)]]).toEqual([
    { lower: -Infinity, upper: -1 },
    { lower: -1, upper: 0 },
  ]);
  const byPath = new Solver(tied, { method: "ipm" });
  expect(byPath.solve().x[0]).toBeCloseTo(2, 4);
  expect(() => byPath.ranging()).toThrow(/vertex/);
});
