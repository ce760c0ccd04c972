import { describe, expect, it } from "vitest";
import { ACCURACY } from "../../loadtest/bench/support/check.js";
import { errorOfStep, follow } from "../../loadtest/bench/support/ours.js";
import { LOOPS } from "../../loadtest/bench/workloads/loops/index.js";
import { condensedPlatoon, sparsePlatoon } from "../../loadtest/bench/workloads/loops/platoon.js";

describe("the benchmark's loops", () => {
  it.each(Object.entries(LOOPS))(
    "%s moves at each step, has an optimum there, and repeats from its seed",
    (_, loop) => {
      const sequence = loop(1, 3);
      for (const perturbation of sequence.perturbations) expect(perturbation).not.toEqual({});
      for (const step of follow(sequence)) expect(errorOfStep(step)).toBeLessThanOrEqual(ACCURACY);
      expect(loop(1, 1).perturbations[0]).toEqual(sequence.perturbations[0]);
    },
  );

  it("drive a platoon alike in the sparse form and in the condensed form", () => {
    const trucks = 3;
    const [sparse, condensed] = [sparsePlatoon, condensedPlatoon].map((form) =>
      follow(form(trucks, 20)(1, 4)).flatMap(({ result }) => [...(result.x?.subarray(0, trucks) ?? [])]),
    );
    expect(sparse).toHaveLength(5 * trucks);
    expect(sparse).toEqual(condensed.map((input) => expect.closeTo(input, 3)));
  });
});
