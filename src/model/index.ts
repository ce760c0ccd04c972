// The export `hotcone/model`. It loads neither the solver nor the server.
export { dot, hstack, sum, vstack } from "./affine.js";
export {
  abs,
  max,
  maximum,
  min,
  minimum,
  norm1,
  norm2,
  normInf,
  pos,
  quadForm,
  square,
  sumSquares,
} from "./atoms.js";
export { ModelError } from "./error.js";
export type { Constraint, Expression, Operand } from "./expression.js";
export { constant, type Parameter, parameter, type Variable, variable } from "./leaves.js";
export { maximize, minimize } from "./problem.js";
