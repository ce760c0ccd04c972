import { clear } from "../kernels/vector.js";
import { wasm } from "../kernels/wasm.js";
import type { ResidentMatrix } from "./resident.js";

/** out = L⁻¹, dense and by rows, where L L' = P + shift · I and P is positive semidefinite. Returns the least Lᵢᵢ². */
export function invertRoot(P: ResidentMatrix, shift: number, out: Float64Array): number {
  const n = P.rows;
  const row = Array.from({ length: n }, (_, i) => out.subarray(n * i));
  let least = Infinity;
  clear(out);
  for (let i = 0; i < n; i++) {
    for (let k = P.start[i]; k < P.start[i + 1] && P.index[k] <= i; k++) out[i * n + P.index[k]] = P.values[k];
    for (let j = 0; j < i; j++) out[i * n + j] = (out[i * n + j] - wasm.dot(j, row[i], row[j])) / out[j * n + j];
    out[i * n + i] = Math.sqrt(shift + Math.max(0, out[i * n + i] - wasm.dot(i, row[i], row[i])));
    least = Math.min(least, out[i * n + i] ** 2);
  }
  // Row i of L⁻¹ is (eᵢ − Σ Lᵢⱼ · row j of L⁻¹) / Lᵢᵢ. Row j reaches only to column j, so this works in place.
  for (let i = 0; i < n; i++) {
    const inverse = 1 / out[i * n + i];
    for (let j = 0; j < i; j++) {
      const share = -inverse * out[i * n + j];
      out[i * n + j] = 0;
      if (share !== 0) wasm.axpy(j + 1, row[i], share, row[j]);
    }
    out[i * n + i] = inverse;
  }
  return least;
}
