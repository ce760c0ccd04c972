import { axpy, dot, norm, scale } from "../kernels/vector.js";

const MAX_STEPS = 8;
/** Two steps running that leave more than this share of the residual have met the rounding. */
const SLOW = 0.5;

interface Vector {
  readonly all: Float64Array;
}

/** A linear system that can be solved roughly and multiplied exactly. */
export interface RoughSystem<V> {
  solve(r: V, d: V): void;
  /** The left-hand side at the `d` of the last `solve`. */
  multiplySolved(d: V, out: V): void;
}

/**
 * Iterative refinement by generalised conjugate residuals. Where regularisation has spoilt a few directions, plain
 * refinement stalls; this removes about one with each step.
 */
export class Refinement<V extends Vector> {
  /** What the last solve left. */
  readonly residual: V;
  /** Whether it took more than the rough solve. */
  hasCorrected = false;
  /** Corrections z, with their images K z, which are orthonormal. */
  private readonly steps: { readonly z: V; readonly image: V }[] = [];

  constructor(
    private readonly system: RoughSystem<V>,
    private readonly newVector: () => V,
    /** Clears the part of a residual that does not matter. */
    private readonly excuse?: (residual: V) => void,
  ) {
    this.residual = newVector();
  }

  /** Solves to a residual of `accuracy` · min(‖r‖, `beside`) if it can, and says whether it could. */
  solve(r: V, d: V, accuracy: number, beside = Infinity): boolean {
    const { system, residual } = this;
    system.solve(r, d);
    system.multiplySolved(d, residual);
    axpy(residual.all, -1, r.all);
    this.excuse?.(residual);
    this.hasCorrected = false;
    const goal = accuracy * Math.min(norm(r.all), beside);
    let size = norm(residual.all);
    for (let k = 0, slowSteps = 0; k < MAX_STEPS && size > goal && slowSteps < 2 && this.findStep(k); k++) {
      const { z, image } = this.steps[k];
      this.hasCorrected = true;
      const length = dot(image.all, residual.all);
      axpy(d.all, -length, z.all);
      axpy(residual.all, -length, image.all);
      const before = size;
      size = norm(residual.all);
      slowSteps = size > SLOW * before ? slowSteps + 1 : 0;
    }
    return size <= goal;
  }

  private findStep(k: number): boolean {
    this.steps[k] ??= { z: this.newVector(), image: this.newVector() };
    const { z, image } = this.steps[k];
    this.system.solve(this.residual, z);
    this.system.multiplySolved(z, image);
    this.excuse?.(image);
    const whole = norm(image.all);
    for (let j = 0; j < k; j++) {
      const overlap = dot(this.steps[j].image.all, image.all);
      axpy(image.all, -overlap, this.steps[j].image.all);
      axpy(z.all, -overlap, this.steps[j].z.all);
    }
    const size = norm(image.all);
    if (!(size > 1e-8 * whole)) return false;
    scale(image.all, 1 / size, image.all);
    scale(z.all, 1 / size, z.all);
    return true;
  }
}
