// Problems that declare names.

/** Minimise price · point over the disc of that radius. */
export const NAMED_DISC = {
  c: [0, 0],
  A: [
    [0, 0],
    [1, 0],
    [0, 1],
  ],
  b: [0, 0, 0],
  cones: [{ type: "soc", dim: 3 }],
  parameters: {
    price: { shape: [2], value: [3, 4], into: { c: { index: [0, 1], from: [0, 1], data: [1, 1] } } },
    radius: { shape: [], value: 1, min: 0, max: 100, into: { b: { index: [0], from: [0], data: [1] } } },
  },
  variables: { point: { shape: [2], index: [0, 1] } },
  constraints: { reach: { shape: [], index: [0] } },
} as const;

/**
 * Two plants ship to two towns: ship[i,j] ≥ 0, with Σⱼ ship[i,j] ≤ supply[i] and Σᵢ ship[i,j] ≥ demand[j]. The least cost
 * is 22, with ship = [[4, 1], [0, 3]].
 */
export const TRANSPORT = {
  c: [0, 0, 0, 0],
  A: [
    [-1, -1, 0, 0],
    [0, 0, -1, -1],
    [1, 0, 1, 0],
    [0, 1, 0, 1],
  ],
  b: [6, 3, 0, 0],
  cones: [{ type: "nonneg", dim: 4 }],
  lower: [0, 0, 0, 0],
  parameters: {
    freight: {
      shape: [2, 2],
      value: [
        [2, 5],
        [4, 3],
      ],
      into: { c: { index: [0, 1, 2, 3], from: [0, 1, 2, 3], data: [1, 1, 1, 1] } },
    },
    demand: { shape: [2], value: [4, 4], min: 0, into: { b: { index: [2, 3], from: [0, 1], data: [-1, -1] } } },
  },
  variables: { ship: { shape: [2, 2], index: [0, 1, 2, 3] } },
  constraints: { supply: { shape: [2], index: [0, 1], sign: -1 }, served: { shape: [2], index: [2, 3] } },
} as const;
