import { expect, test } from "vitest";
import { Regularisation } from "../../src/solver/ipm/regularisation.js";
import { resident, testArena } from "../support/solver.js";

test("while pivots are lost, the product of the two shifts rises, whichever is at fault", () => {
  const arena = testArena();
  const [large, small] = [resident(arena, [1]), resident(arena, [0])];
  const shifts = new Regularisation({ first: 1e-8, last: 1e-8 });
  for (const [x, y] of [
    [large, small],
    [small, large],
    [small, large],
    [large, small],
  ]) {
    const { primal, dual } = shifts;
    shifts.adapt({ all: large, x, y }, true);
    expect(shifts.primal * shifts.dual).toBeGreaterThan(primal * dual);
    expect(x === large ? shifts.primal / primal : shifts.dual / dual).toBeLessThan(1);
  }
});

test("the shift of H falls with the residuals, down to its last value, but not after pivots have been lost", () => {
  const arena = testArena();
  const [large, small] = [resident(arena, [1]), resident(arena, [0])];
  const [falling, raised] = [0, 1].map(() => new Regularisation({ first: 1e-10, last: 1e-12 }));
  const follow = (shifts: Regularisation) =>
    [1, 1e-9, 1e-15, 1].map((residual) => {
      shifts.follow(residual);
      return Math.round(Math.log10(shifts.dual));
    });
  expect(follow(falling)).toEqual([-10, -11, -12, -12]);
  raised.adapt({ all: large, x: large, y: small }, true);
  expect(follow(raised)).toEqual([-8, -8, -8, -8]);
});
