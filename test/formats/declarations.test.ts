// Problems that declare parameters, variables and constraints, through the library.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Solver, solve } from "../../src/index.js";
import { abs, minimize, norm1, norm2, parameter, sumSquares, variable } from "../../src/model/index.js";
import { range } from "../support/discs.js";
import { near } from "../support/models.js";
import { NAMED_DISC, TRANSPORT } from "../support/parametric.js";

const lists = (value) => (typeof value === "number" ? value : Array.from(value, lists));
const nearly = (value) => (typeof value === "number" ? near(value) : value.map(nearly));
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

describe("sensitivity along parameters", () => {
  /** A QP over a ball, with a row and two bounds that hold. Each parameter reaches one part. */
  function problemOf(random: Random, sense: "min" | "max") {
    const [n, sign] = [5, sense === "max" ? -1 : 1];
    const all = range(n, (j) => j);
    const draw = (length: number, size = 1) => range(length, () => size * random.uniform(0.5, 1));
    const spread = (places, data) => ({ ...places, from: data.map((_, k) => k % 2), data });
    const into = {
      c: spread({ index: all }, draw(n, -8 * sign)),
      b: spread({ index: [0, 1] }, [0.1, 1]),
      A: spread({ row: [0, 0], col: [2, 3] }, draw(2, -1)),
      P: {
        row: [...all, 2, 4],
        col: [...all, 4, 2],
        from: [0, 1, 0, 1, 0, 1, 1],
        data: [...draw(n, sign), 0.1 * sign, 0.1 * sign],
      },
      lower: spread({ index: [0] }, [1]),
      upper: spread({ index: [1] }, [0.01]),
      offset: spread({}, draw(2)),
    };
    return {
      sense,
      c: [8 * sign, 0, 0, 0, 0],
      A: [range(n, () => 0), range(n, () => 0), ...all.map((i) => all.map((j) => Number(i === j)))],
      b: [0, 1, 0, 0, 0, 0, 0],
      cones: [
        { type: "nonneg", dim: 1 },
        { type: "soc", dim: n + 1 },
      ],
      lower: [0, null, null, null, null],
      upper: [null, 0, null, null, null],
      parameters: Object.fromEntries(
        Object.entries(into).map(([part, terms]) => [part, { shape: [2], value: draw(2), into: { [part]: terms } }]),
      ),
      variables: { x: { shape: [n], index: all } },
      constraints: { row: { shape: [], index: [0] } },
    };
  }

  const PARTS = ["c", "b", "A", "P", "lower", "upper", "offset"];
  test.each([...PARTS.map((part) => [[part]]), [PARTS]])("agrees with central differences along %j", (names) => {
    for (let seed = 0; seed < 6; seed++) {
      const random = new Random(seed);
      const problem = problemOf(random, seed % 2 ? "max" : "min");
      const solver = new Solver(problem, { tolerance: 1e-12 });
      expect(
        solver
          .solve()
          .z.slice(0, 2)
          .every((z) => Math.abs(z) > 0.1),
      ).toBe(true);
      const rates = Object.fromEntries(names.map((name) => [name, [random.uniform(0.5, 1), random.uniform(-1, 1)]]));
      const h = 1e-4;
      const [above, below] = [h, -h].map((t) => {
        const moved = names.map((name) => [name, problem.parameters[name].value.map((v, k) => v + t * rates[name][k])]);
        return solver.whatIf({ parameters: Object.fromEntries(moved) });
      });
      const slope = (read) => near((read(above) - read(below)) / (2 * h), 4);
      const { dObjective, dVariables, dDuals, dz } = solver.sensitivity({ parameters: rates });
      expect([dObjective, dDuals.row, dz[0], ...dVariables.x]).toEqual([
        slope(({ objective }) => objective),
        slope(({ duals }) => duals.row),
        slope(({ z }) => z[0]),
        ...range(5, (j) => slope(({ x }) => x[j])),
      ]);
    }
  });

  test("takes one entry, any sign whatever the parameter's min, and plain parts beside it", () => {
    const solver = new Solver(TRANSPORT);
    expect(solver.sensitivity({ parameters: { "demand[1]": -1 } })).toMatchObject({
      dObjective: near(-5),
      range: { lower: near(-1), upper: near(1), exact: true },
    });
    expect(solver.sensitivity({ parameters: { demand: [1, 0] }, b: [0, 1, 0, 0] }).dObjective).toEqual(near(0));
    expect(() => solver.sensitivity({ parameters: { demand: [-Infinity, 0] } })).toThrow(
      /direction.parameters.demand\[0\]: .* finite/,
    );
  });

  test("gives the rates of named variables though others are not unique, and none if a named one is not", () => {
    const [x, idle] = [variable("x", [3]), variable("idle", [], { lower: 0, upper: 1 })];
    const target = parameter("target", [3], { value: [1, 2, 9] });
    const parts = {
      parameters: [target],
      constraints: { each: abs(x).le(5), all: norm1(x).le(50), far: norm2(x).plus(1).le(50) },
    };
    const ratesWith = (variables) =>
      new Solver(minimize(sumSquares(x.minus(target)), { ...parts, variables })).sensitivity({
        parameters: { target: [1, -2, 3] },
      });
    const { dx, dVariables } = ratesWith([x]);
    expect([dx, lists(dVariables.x)]).toEqual([undefined, nearly([1, -2, 0])]);
    expect(ratesWith([x, idle]).dVariables).toBeUndefined();
  });

  test("along P, gives no slope where the optima disagree on it", () => {
    const wear = { shape: [], value: 0, into: { P: { row: [0], col: [0], from: [0], data: [1] } } };
    const solver = new Solver({ c: [0], A: [], b: [], cones: [], lower: [1], upper: [2], parameters: { wear } });
    expect(solver.sensitivity({ parameters: { wear: 1 } })).toMatchObject({ dObjective: undefined, dx: undefined });
  });
});

describe("an error names the fault", () => {
  const wear = { shape: [], value: 1, into: { P: { row: [0], col: [0], from: [0], data: [1] } } };
  test.each([
    [{ parameters: { Demand: [1, 1] } }, 'parameters: there is no parameter "Demand". The nearest is "demand"'],
    [{ parameters: { "demand[2]": 1 } }, 'no parameter "demand[2]". "demand" has the shape [2]'],
    [{ parameters: { demand: 1 } }, "parameters.demand: is a number but must have the shape [2]"],
    [{ parameters: { wear: [1, 2] } }, "parameters.wear: has the shape [2] but must be a number"],
    [
      { parameters: { freight: [[1, 2, 3, 4]] } },
      "has the shape [1,4] but must have the shape [2,2], or be one vector of 4",
    ],
    [{ parameters: { freight: [[1, 2], [3]] } }, "parameters.freight[1]: has 1 entries, but row 0 has 2"],
    [
      {
        parameters: {
          freight: [
            [1, 2],
            [3, null],
          ],
        },
      },
      "parameters.freight[1][1]: must be a number",
    ],
    [
      {
        parameters: {
          freight: [
            [1, 2],
            [Number.NaN, 4],
          ],
        },
      },
      "parameters.freight[1,0]: is NaN but must be a number",
    ],
    [{ parameters: { demand: [1, -1] } }, "parameters.demand[1]: is -1 but must be at least 0"],
    [{ parameters: { "demand[0]": -1 } }, 'parameters["demand[0]"]: is -1 but must be at least 0'],
    [{ parameters: { demand: [1, Infinity], wear: 2 } }, "parameters.demand: reaches b[3], which is -Infinity"],
    [{ parameters: { wear: -1 } }, "perturbation.parameters.wear: reaches P, which makes the problem non-convex"],
    [{ parameters: { wear: "1" } }, "parameters.wear: must be a number, or arrays of numbers"],
    [{ parameters: [1] }, "parameters: must be an object"],
    [{ named: { cost: { ship: 1 } } }, '"ship" has 4 columns. Name one, such as "ship[0,0]"'],
    [{ remove: { rows: ["ship"] } }, 'there is no row "ship", only such a column'],
  ])("in the step %j", (perturbation, message) => {
    const solver = new Solver({ ...TRANSPORT, parameters: { ...TRANSPORT.parameters, wear } });
    const { objective } = solver.solve();
    expect(() => solver.solve(perturbation)).toThrow(message);
    expect(solver.solve().objective).toEqual(near(objective));
  });

  const withInto = (into, more = {}) => ({ parameters: { p: { shape: [], value: 1, into, ...more } } });
  test.each([
    [withInto({ c: { index: [4], from: [0], data: [1] } }), "problem.parameters.p.into.c.index[0]: is 4"],
    [withInto({ A: { row: [0], col: [0], from: [1], data: [1] } }), "into.A.from[0]: is 1"],
    [withInto({ b: { index: [0, 1], from: [0], data: [1] } }), "into.b.index: has 2 entries but needs 1"],
    [withInto({ offset: { from: [0], data: [Infinity] } }), "into.offset.data[0]: is Infinity"],
    [
      withInto({ upper: { index: [0], from: [0], data: [1] } }),
      "into.upper: is added to upper, which the problem lacks",
    ],
    [withInto({ c: { index: [0], from: [0], data: [1] } }, { value: Infinity }), "problem.parameters.p: reaches c[0]"],
    [withInto({}, { max: 0 }), "parameters.p.value: is 1 but must be at most 0"],
    [withInto({}, { shape: [-1] }), "parameters.p.shape: must be a list"],
    [{ variables: { v: { shape: [2], index: [0] } } }, "variables.v.index: has 1 entries but needs 2"],
    [{ constraints: { "a b": { shape: [], index: [4] } } }, 'constraints["a b"].index[0]: is 4'],
    [{ variables: { ["v".repeat(9999)]: { shape: [], index: [9] } } }, /^problem.variables\["v{140}…"\].index/],
    [
      { variables: { ...TRANSPORT.variables, "ship[0,1]": { shape: [], index: [0] } } },
      'has the name of an entry of "ship"',
    ],
  ])("in the problem %j", (fields, message) => {
    expect(() => new Solver({ ...TRANSPORT, ...fields })).toThrow(message);
  });

  test("in a problem with no parameters", () => {
    const solver = new Solver({ c: [], A: [], b: [], cones: [] });
    expect(solver.solve({ parameters: {} }).variables).toBeUndefined();
    expect(() => solver.solve({ parameters: { p: 1 } })).toThrow('no parameter "p". This problem has none');
  });
});
