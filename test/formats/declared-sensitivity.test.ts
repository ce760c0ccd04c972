// Sensitivity along parameters, through the library.
import { describe, expect, test } from "vitest";
import { Random } from "../../loadtest/bench/workloads/random.js";
import { Solver } from "../../src/index.js";
import { abs, minimize, norm1, norm2, parameter, sumSquares, variable } from "../../src/model/index.js";
import { range } from "../support/discs.js";
import { lists, near, nearly } from "../support/models.js";
import { TRANSPORT } from "../support/parametric.js";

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
