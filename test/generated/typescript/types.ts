// Compiled against what openapi-typescript makes of the complete description.
import type { components, paths } from "./hotcone.js";

type Schemas = components["schemas"];
type Step = paths["/v1/sessions/{id}/solve"]["post"];

export const opening: Schemas["SessionRequest"] = {
  problem: {
    c: [1, 2],
    A: [[1, 1]],
    b: [0],
    cones: [{ type: "zero", dim: 1 }],
    upper: [null, "Infinity"],
    parameters: { total: { shape: [], value: 1, into: { b: { index: [0], from: [0], data: [-1] } } } },
    variables: { pay: { shape: [2], index: [0, 1] } },
  },
};

export const step: Step["requestBody"]["content"]["application/json"] = {
  perturbation: { parameters: { total: 2, fee: [2, 1], grid: [[1], [2]] }, c: { add: [1, 0] } },
};

export const payOf = (result: Step["responses"][200]["content"]["application/json"]): number | unknown[] | undefined =>
  result.variables?.pay;

export const codeOf = (failure: Step["responses"][400]["content"]["application/problem+json"]): string => failure.code;

// @ts-expect-error: a cone needs its `dim`.
export const shapeless: Schemas["Cone"] = { type: "soc" };

// @ts-expect-error: a value is made of numbers.
export const wordy: Schemas["Perturbation"] = { parameters: { total: "much" } };
