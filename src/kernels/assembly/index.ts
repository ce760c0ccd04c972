export { addProductExactly } from "./compensated";
export { assemble } from "./condense";
export { applyMetric, linearize, mostViolated, project } from "./cones";
export { multiplyBlock } from "./dense";
export { GRAM_CHUNK } from "./gram";
export { guard, prepareBlock } from "./guards";
export { centeringTerm, largestStep, scaleNesterovTodd } from "./interior";
export { weighRay, weighRefutation } from "./judge/certificates";
export { findObjectiveExactly, weighOptimum } from "./judge/optimum";
export { weighPoint } from "./judge/rows";
export { analyse } from "./ldl/analysis";
export { factor } from "./ldl/factor";
export { layOutFactor } from "./ldl/layout";
export { orderPlaces } from "./ldl/ordering";
export { solve } from "./ldl/solve";
export { meanLog } from "./logarithms";
export { addRows, markDenseRuns, multiply } from "./matrix";
export { measureProduct, measureTransposed } from "./measure";
export { balance, evaluateCones, mismatchOfCones, unbalance, unbalanceMetric } from "./newton/cone-equations";
export { evaluateCuts, loadCuts, mismatchOfCuts, storeCuts } from "./newton/cut-equations";
export { completeStep } from "./newton/equations";
export { correctStep } from "./newton/secant";
export { AT_LOWER, AT_UPPER, BASIC, HOLDS_AS_BOUND, PINNED } from "./pivots/basic-set";
export { INFEASIBLE, OPTIMAL, RAY } from "./pivots/endings";
export {
  dropCosts,
  extendEngine,
  loadEngine,
  newEngine,
  pivot,
  refuteCrossed,
  startCold,
  startFromPoint,
  startFromStatuses,
  storeStatuses,
  writePoint,
} from "./pivots/engine";
export { findRanges } from "./pivots/ranging";
export { STRICTEST } from "./pivots/tolerances";
export {
  addColumnsFrom,
  appendColumn,
  removeColumn,
  solveTriangle,
  solveTriangleTransposed,
  sumSquaresFrom,
} from "./qr";
export { dropChunk } from "./runtime";
export { largestEntries, mapMatrix, mapVector, unmapVector } from "./scaling";
export { markFreeRows } from "./source";
export { gatherCuts, solveSystem } from "./substitute";
export { fitUnits } from "./units/fit";
export { findGrains } from "./units/grains";
export { differByFactor, sizeLines } from "./units/lines";
export { findPrices } from "./units/prices";
export { keepUnitsInRange } from "./units/ranges";
export { axpy, clear, combine, dot, maxAbs, multiplyEach, scale } from "./vector";
