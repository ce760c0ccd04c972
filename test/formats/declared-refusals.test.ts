// What is wrong with a declaration or a value, as the library says it.
import { describe, expect, test } from "vitest";
import { Solver } from "../../src/index.js";
import { near } from "../support/models.js";
import { TRANSPORT } from "../support/parametric.js";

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
