// The export `hotcone`: the solver, for use within a process. The HTTP client is `hotcone/client`.
export { HotconeError } from "./client/error.js";
export type {
  Cone,
  Conflict,
  Direction,
  Matrix,
  ModelFile,
  Names,
  Options,
  Perturbation,
  Problem,
  Ranging,
  Result,
  Sensitivity,
  Vector,
} from "./client/forms.js";
export { largestNorm, type NormTerm, sumOfLargestNorms, sumOfNorms } from "./library/norms.js";
export { Solver, solve } from "./library/solver.js";
