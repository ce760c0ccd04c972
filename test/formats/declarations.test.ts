// Problems that declare parameters, variables and constraints, through the library.
import { describe, expect, test } from "vitest";
import { Solver, solve } from "../../src/index.js";
import { lists, near, nearly } from "../support/models.js";
import { NAMED_DISC, TRANSPORT } from "../support/parametric.js";

const cut = (names?: string[]) => ({
  rows: { A: [[-1, 0, 0, 0]], b: [3], cones: [{ type: "nonneg", dim: 1 }], names },
});

test("a value is nested, flat or one entry, and an answer is nested by its shape", () => {
  const solver = new Solver(TRANSPORT);
  const result = solver.solve();
  expect([result.objective, lists(result.variables.ship), lists(result.duals.supply)]).toEqual(
    nearly([
      22,
      [
        [4, 1],
        [0, 3],
      ],
      [0, 2],
    ]),
  );
  expect([result.file, result.named]).toEqual([undefined, undefined]);
  for (const parameters of [
    {
      freight: [
        [2, 6],
        [4, 3],
      ],
    },
    { freight: [Float64Array.of(2, 6), Float64Array.of(4, 3)] },
    { freight: Float64Array.of(2, 6, 4, 3) },
    { "freight[0,1]": 6 },
    { "freight[0, 1]": 6, freight: [2, 9, 4, 3] },
  ])
    expect(solver.whatIf({ parameters }).objective).toEqual(near(23));
  expect(solver.whatIf({}, { fields: ["duals"] })).toMatchObject({
    x: undefined,
    variables: undefined,
    duals: { supply: expect.any(Float64Array) },
  });
  expect(solver.whatIf({ parameters: { demand: [9, 9] } })).toMatchObject({
    status: "infeasible",
    variables: undefined,
    duals: undefined,
  });
});

test("an infinite value lifts a bound, and a finite one brings it back", () => {
  const cap = { shape: [], value: Infinity, into: { upper: { index: [0, 1], from: [0, 0], data: [1, 0] } } };
  const solver = new Solver({ ...TRANSPORT, upper: [0, 9, 9, 9], parameters: { ...TRANSPORT.parameters, cap } });
  expect([3, Infinity].map((value) => solver.solve({ parameters: { cap: value } }).objective)).toEqual(
    nearly([26, 22]),
  );
});

test("it warns of a parameter that can have no effect, and of a number set by name that a parameter is added to", () => {
  const cap = { shape: [], value: 3, into: { upper: { index: [2], from: [0], data: [1] } } };
  const idle = solve({ ...TRANSPORT, upper: [null, null, null, null], parameters: { cap } });
  expect(idle.warnings).toEqual([expect.stringMatching(/"cap" is added to upper\[2\].*no effect/)]);
  const solver = new Solver(TRANSPORT);
  expect(solver.whatIf({ named: { rhs: { "served[0]": 1 } } })).toMatchObject({
    objective: near(24),
    warnings: [expect.stringMatching(/their sum/)],
  });
  expect(solver.whatIf({ named: { rhs: { "supply[1]": 4 } } })).toMatchObject({
    objective: near(20),
    warnings: undefined,
  });
});

describe("the names of entries", () => {
  test("serve in ranging and in answers by name, with each row as it was written", () => {
    const solver = new Solver(TRANSPORT);
    const { named } = solver.solve({}, { fields: ["named"] });
    expect(named.rows["supply[1]"]).toEqual({ activity: near(3), dual: near(-2) });
    expect(named.columns["ship[1,0]"]).toEqual({ value: near(0), reducedCost: near(4) });
    const { rows, columns } = solver.ranging();
    expect([rows["supply[1]"].rhs, rows["served[0]"].rhs, columns["ship[0,1]"].cost]).toEqual([
      { lower: near(2), upper: near(4) },
      { lower: near(0), upper: near(5) },
      { lower: near(3), upper: Infinity },
    ]);
  });

  test("serve in a conflict, beside numbers for the rows that have none", () => {
    const solver = new Solver({
      ...TRANSPORT,
      constraints: { served: TRANSPORT.constraints.served, R1: { shape: [], index: [0] } },
    });
    solver.solve({ parameters: { demand: [5, 5] } });
    expect(solver.conflict()).toEqual({
      rows: ["R1", "R1_", "served[0]", "served[1]"],
      lower: [],
      upper: [],
      isIrreducible: true,
    });
  });

  test.each(["lp", "mps"] as const)("go into an %s file, which holds the current values", (format) => {
    const solver = new Solver(TRANSPORT);
    solver.solve({ parameters: { demand: [5, 4] } });
    const { objective, named } = solve({ format, content: solver.problemFile(format) }, { fields: ["named"] });
    expect([objective, named.columns["ship[0,0]"].value, named.rows["supply[1]"].activity]).toEqual(nearly([24, 5, 3]));
  });

  test.each(["lp", "mps"] as const)("may be empty or long, in an answer and in an %s file", (format) => {
    const long = "v".repeat(300);
    const solver = new Solver({
      ...TRANSPORT,
      variables: { "": { shape: [], index: [0] }, [long]: { shape: [1], index: [3] } },
    });
    expect(Object.values(solver.solve().variables).map(lists)).toEqual(nearly([4, [3]]));
    const { named } = solve({ format, content: solver.problemFile(format) }, { fields: ["named"] });
    expect(Object.keys(named.columns)).toEqual(["C0", "C1", "C2", `${long}[0]`]);
  });

  test("are those of the first block that has them, and any block's can be sent", () => {
    const solver = new Solver({
      ...TRANSPORT,
      variables: { direct: { shape: [2], index: [0, 3] }, ...TRANSPORT.variables },
    });
    expect(Object.keys(solver.solve({}, { fields: ["named"] }).named.columns)).toEqual([
      "direct[0]",
      "ship[0,1]",
      "ship[1,0]",
      "direct[1]",
    ]);
    expect(solver.whatIf({ named: { upper: { "ship[0,0]": 3 } } }).objective).toEqual(near(26));
  });
});

describe("remove and append", () => {
  test("leave a removed entry in its place as 0, and take its terms away", () => {
    const solver = new Solver(TRANSPORT);
    const { variables, duals, x } = solver.solve({ remove: { columns: ["ship[0,0]"], rows: ["supply[1]"] } });
    expect([x.length, lists(variables.ship), lists(duals.supply)]).toEqual(
      nearly([
        3,
        [
          [0, 0],
          [4, 4],
        ],
        [0, 0],
      ]),
    );
    expect(solver.solve({ parameters: { freight: [-9, 1, 4, 3], demand: [1, 2] } }).objective).toEqual(near(6));
    expect(Object.keys(solver.ranging().rows)).toEqual(["supply[0]", "served[0]", "served[1]"]);
    expect(() => solver.solve({ remove: { rows: ["supply[1]"] } })).toThrow(
      /no row for "supply\[1\]": it has been removed/,
    );
  });

  test("drop a name with its last entry, and a whole cone by the name of its first row", () => {
    expect(Object.keys(new Solver(TRANSPORT).solve({ remove: { rows: ["supply"] } }).duals)).toEqual(["served"]);
    expect(new Solver(NAMED_DISC).solve({ remove: { rows: ["reach"] } }).status).toBe("unbounded");
  });

  test("give a new row the name that it is sent with, if that is free", () => {
    const solver = new Solver(TRANSPORT);
    expect(Object.keys(solver.solve({ append: cut() }).duals)).toEqual(["supply", "served"]);
    expect(solver.solve({ remove: { rows: ["R4"] }, append: cut(["road"]) }).duals.road).toEqual(near(4));
    for (const name of ["road", "supply", "served[1]"])
      expect(() => solver.solve({ append: cut([name]) })).toThrow(/which is taken/);
    expect(solver.solve({ remove: { rows: ["road"] }, append: cut(["road"]) }).objective).toEqual(near(26));
  });

  test("stay right when a parameter moves A in the same step", () => {
    const loss = { shape: [], value: 0, into: { A: { row: [2], col: [0], from: [0], data: [-1] } } };
    const problem = { ...TRANSPORT, parameters: { ...TRANSPORT.parameters, loss } };
    const solver = new Solver(problem);
    solver.solve();
    const step = { append: { rows: { ...cut().rows, b: [9] } }, parameters: { loss: 0.2 } };
    expect(solver.solve(step)).toMatchObject({ objective: near(24), start: "hot" });
  });
});
