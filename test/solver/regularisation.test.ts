import { expect, test } from "vitest";
import { Regularisation } from "../../src/solver/ipm/regularisation.js";
import { resident, testArena } from "../support/solver.js";

test("while pivots are lost, the product of the two shifts rises, whichever is at fault", () => {
  const arena = testArena();
  const [large, small] = [resident(arena, [1]), resident(arena, [0])];
  const shifts = new Regularisation(1e-8);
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
