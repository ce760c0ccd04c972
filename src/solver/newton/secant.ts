import type { Arena } from "../../kernels/arena.js";
import { wasm } from "../../kernels/wasm.js";

const MEMORY = 6;

/** Broyden's update. It makes up for the age of a kept factorisation. */
export class Secant {
  private readonly steps: Float64Array;
  private readonly squares: Float64Array;
  private count = 0;

  constructor(arena: Arena, length: number) {
    this.steps = arena.doubles(MEMORY * length);
    this.squares = arena.doubles(MEMORY);
  }

  forget(): void {
    this.count = 0;
  }

  /** Corrects a step of the factorisation by the full steps that it has given so far, and remembers it. */
  correct(step: Float64Array): void {
    if (this.count === MEMORY) this.forget();
    wasm.correctStep(step.length, this.count++, this.steps, this.squares, step);
  }
}
