// Loads the SIMD kernels of ./assembly, once for each thread.
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { AddressSpaceError } from "./address-space.js";
import { heedDeadline } from "./deadline.js";

/** An address in `memory`: the byteOffset of an array, or of a record laid out like the class in ./assembly. */
type At = number;

interface Kernels {
  dropChunk(): void;

  clear(n: number, out: At): void;
  dot(n: number, x: At, y: At): number;
  axpy(n: number, out: At, a: number, x: At): void;
  scale(n: number, out: At, a: number, x: At): void;
  combine(n: number, out: At, a: number, x: At, b: number, y: At): void;
  multiplyEach(n: number, out: At, a: number, x: At, y: At): void;
  maxAbs(n: number, x: At): number;

  multiplyBlock(rows: number, cols: number, block: At, stride: number, x: At, out: At): void;
  addRowsOfBlock(rows: number, cols: number, block: At, stride: number, y: At, out: At): void;

  markDenseRuns(A: At): void;
  multiply(A: At, x: At, out: At): void;
  addRows(A: At, from: number, to: number, y: At, out: At): void;
  measureProduct(A: At, x: At, out: At, size: At): void;
  measureTransposed(A: At, rows: number, y: At, out: At, size: At): void;

  mapVector(T: At, factor: number, v: At, out: At): void;
  unmapVector(T: At, factor: number, y: At, length: number, out: At): void;
  mapMatrix(T: At, A: At, columnScale: At, work: At, out: At): void;
  largestEntries(A: At, rowScale: At, columnScale: At, rowMost: At, columnMost: At): void;

  project(cones: At, v: At, mu: number, y: At, s: At): void;
  linearize(cones: At, v: At, mu: number, H: At): void;
  applyMetric(cones: At, M: At, v: At, out: At): void;
  mostViolated(cones: At, s: At, violation: At): number;

  balance(E: At, given: At, rho: At): void;
  unbalance(E: At, rho: At, out: At): void;
  evaluateCones(E: At, rho: At, mu: number): number;
  unbalanceMetric(E: At, rho: At, H: At): void;
  mismatchOfCones(E: At, H: At): number;
  loadCuts(E: At, given: At): number;
  storeCuts(E: At, slack: At, out: At): void;
  evaluateCuts(E: At, slack: At, hasMoved: boolean): number;
  mismatchOfCuts(E: At, H: At): number;
  completeStep(cones: At, rho: At, r: At, Adx: At, dy: At): void;
  correctStep(n: number, count: number, steps: At, squares: At, step: At): void;

  scaleNesterovTodd(cones: At, s: At, y: At, H: At, lambda: At): number;
  centeringTerm(cones: At, H: At, y: At, lambda: At, target: number, ds: At, dy: At): void;
  largestStep(cones: At, v: At, dv: At): number;

  assemble(K: At, primal: number, dual: number, terms: At): void;
  solveSystem(K: At, F: At, rows: At, nodes: At, r: At, d: At): void;
  gatherCuts(K: At, cuts: At): void;

  orderPlaces(places: At): At;
  analyse(places: At, sizes: At): At;
  layOutFactor(analysis: At, signOfNode: At, F: At): void;
  factor(F: At): number;
  solve(F: At, right: At): void;

  appendColumn(n: number, Qt: At, R: At, count: number, d: At): void;
  removeColumn(n: number, Qt: At, R: At, count: number, k: number, d: At): void;
  solveTriangle(n: number, R: At, count: number, d: At, out: At): void;
  solveTriangleTransposed(n: number, R: At, count: number, d: At): void;

  markFreeRows(source: At, isFree: At): number;

  newEngine(source: At, meter: At, x: At, y: At): At;
  loadEngine(engine: At, hasNewMatrices: boolean, hasNewB: boolean, hasNewC: boolean): number;
  extendEngine(engine: At, smaller: At): void;
  startCold(engine: At): void;
  startFromStatuses(engine: At, statuses: At): void;
  startFromPoint(engine: At): void;
  dropCosts(engine: At): void;
  refuteCrossed(engine: At): number;
  pivot(engine: At, level: number): number;
  writePoint(engine: At): void;
  findRanges(engine: At, costs: number, out: At): void;
  storeStatuses(engine: At, statuses: At): void;

  meanLog(n: number, v: At): number;
  addProductExactly(M: At, x: At, v: At, scratch: At): void;
  findGrains(source: At, unit: At, dust: number, costDust: number, grain: At): number;
  sizeLines(A: At, sizes: At): number;
  differByFactor(n: number, sizes: At, matches: At, factor: number): number;
  findPrices(source: At, price: At): void;
  fitUnits(source: At, column: At, row: At): number;
  keepUnitsInRange(source: At, unit: At, from: number): void;

  findObjectiveExactly(trial: At, offset: number): number;
  weighOptimum(trial: At, verdict: At): void;
  weighPoint(trial: At, verdict: At): void;
  weighRefutation(trial: At, noise: number): number;
  weighRay(trial: At, noise: number, objectiveUnit: number): number;
}

interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

// Node has WebAssembly, but its types come only with those of the browser.
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

export const PAGE_BYTES = 65_536;
export const MAX_PAGES = 65_536;

/** No other thread sees it. It is shared because then its arrays stay valid when it grows. */
export const memory: Memory = reserveMemory();

function reserveMemory(): Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch (cause) {
    throw new AddressSpaceError(cause);
  }
}

// This path holds from src/ and from dist/ alike.
const readBuild = (name: string): Buffer => readFileSync(new URL(`../../dist/kernels/${name}.wasm`, import.meta.url));

/** The build with fused multiply-add, if the engine has relaxed SIMD. Node 20's has it behind a flag. */
function chooseBuild(): Buffer {
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--experimental-wasm-relaxed-simd");
  const fused = readBuild("fused");
  return WebAssembly.validate(fused) ? fused : readBuild("plain");
}

/** What a kernel may ask of its caller. ./assembly/host.ts describes the calls. */
export interface Host {
  reserve(bytes: number): At;
  checkpoint?(): void;
  foresee?(entries: number): void;
}

let host: Host | undefined;

/** Lends `next` to the kernels that `work` calls. A kernel may be waiting for this to end, with a host of its own. */
export function withHost<T>(next: Host, work: () => T): T {
  const outer = host;
  host = next;
  wasm.dropChunk();
  try {
    return work();
  } finally {
    host = outer;
    wasm.dropChunk();
  }
}

const imports = {
  env: { memory },
  host: {
    reserve: (bytes: number) => host?.reserve(bytes >>> 0),
    checkpoint: () => host?.checkpoint?.(),
    foresee: (entries: number) => host?.foresee?.(entries),
    heedDeadline,
  },
};

export const wasm: Kernels = new WebAssembly.Instance(new WebAssembly.Module(chooseBuild()), imports).exports;
