// The pivots of a polyhedral problem, as solver/pivots/pivots.ts calls them. Vectors come and go in the source's units.
import { Basis } from "../lu/basis";
import { Meter } from "../lu/meter";
import { Source } from "../source";
import { clear } from "../vector";
import { Bytes, Doubles, NONE } from "../views";
import { BASIC, BasicSet, MAY_FALL, MAY_RISE } from "./basic-set";
import { Conditions } from "./conditions";
import { INFEASIBLE, OPTIMAL, RAY } from "./endings";
import { Polyhedron } from "./polyhedron";
import { QuadraticSimplex } from "./quadratic";
import { RangeSpace, suitsRangeSpace } from "./range-space";
import { Simplex } from "./simplex";
import { STRICTEST, Tolerances } from "./tolerances";

/** A basic value that is nearer to a bound than this share of the tolerance is on it. */
const ON_BOUND: f64 = 1e-4;

@unmanaged
export class Engine {
  model: Polyhedron;
  set: BasicSet;
  tolerances: Tolerances;
  ray: Doubles;
  /** An LP has the one, and a QP the other. */
  simplex: Simplex | null = null;
  quadratic: QuadraticSimplex | null = null;
  /** A dense QP may have this too. */
  rangeSpace: RangeSpace | null = null;
  isCold: bool = false;
  /** Whether the scales were chosen for another A. */
  hasOlderScales: bool = false;

  constructor(
    source: Source,
    meter: Meter,
    isDenseQp: bool,
    isStep: bool,
    public x: Doubles,
    public y: Doubles,
  ) {
    const model = new Polyhedron(source, isStep);
    const set = new BasicSet(model);
    const tolerances = new Tolerances(model, set);
    const ray = Doubles.zeros(model.size);
    this.model = model;
    this.set = set;
    this.tolerances = tolerances;
    this.ray = ray;
    if (source.P.start[model.n] > 0)
      this.quadratic = new QuadraticSimplex(new Conditions(model, set, tolerances, meter), ray);
    else this.simplex = new Simplex(model, set, tolerances, meter, ray);
    if (isDenseQp) this.rangeSpace = new RangeSpace(model, set, tolerances, meter);
  }
}

/** Points and certificates are read from x and y, and written there. */
export function newEngine(source: Source, meter: Meter, isDenseQp: bool, isStep: bool, x: Doubles, y: Doubles): Engine {
  return new Engine(source, meter, isDenseQp, isStep, x, y);
}

/**
 * Follows the source. False if the rows no longer sort as they did, which needs a new engine. A step of a session keeps
 * the general rows, the scales and the pricing weights. Without them, pivots depend on the problem and the start alone.
 */
export function loadEngine(
  engine: Engine,
  hasNewA: bool,
  hasNewP: bool,
  hasNewB: bool,
  hasNewC: bool,
  isStep: bool,
): bool {
  const model = engine.model;
  const simplex = engine.simplex;
  if ((hasNewA && !model.rows.reload()) || (!isStep && model.rows.hasMissedBounds)) return false;
  if (hasNewA) engine.hasOlderScales = true;
  const rescales = hasNewP || (isStep ? hasNewA && model.hasDrifted() : engine.hasOlderScales);
  if (rescales) {
    model.chooseScales(null);
    engine.hasOlderScales = false;
  }
  if (rescales || hasNewA) loadMatrices(engine);
  if (rescales || hasNewA || hasNewB) model.loadBounds();
  if (rescales || hasNewC) model.loadCosts();
  if (simplex && (rescales || !isStep)) simplex.dual.pricing.resetWeights();
  return true;
}

/** Loads a new engine, whose source has only gained rows and variables since `smaller` loaded its own. */
export function extendEngine(engine: Engine, smaller: Engine): void {
  const model = engine.model;
  // The conditions of a QP have a row for each variable, and those come first.
  const keepsRows = model.beginsWith(smaller.model) && (engine.simplex !== null || model.n === smaller.model.n);
  model.chooseScales(keepsRows ? smaller.model : null);
  engine.hasOlderScales = keepsRows;
  loadMatrices(engine);
  if (keepsRows) basisOf(engine).extend(basisOf(smaller));
  loadEngine(engine, false, false, true, true, true);
}

function loadMatrices(engine: Engine): void {
  const simplex = engine.simplex;
  const quadratic = engine.quadratic;
  const rangeSpace = engine.rangeSpace;
  engine.model.loadMatrix();
  if (simplex) simplex.tableau.loadMatrix();
  if (quadratic) quadratic.conditions.loadMatrix();
  if (rangeSpace) rangeSpace.noteNewMatrices();
}

function basisOf(engine: Engine): Basis {
  const simplex = engine.simplex;
  return simplex ? simplex.tableau.basis : changetype<QuadraticSimplex>(engine.quadratic).conditions.basis;
}

export function startCold(engine: Engine): void {
  const quadratic = engine.quadratic;
  engine.set.startAtOrigin();
  const simplex = engine.simplex;
  if (quadratic) quadratic.startCold();
  if (simplex) simplex.dual.pricing.resetWeights();
  engine.isCold = true;
}

export function startFromStatuses(engine: Engine, statuses: Bytes): void {
  engine.set.load(statuses, engine.x);
  engine.isCold = false;
}

export function startFromPoint(engine: Engine, z: Doubles): void {
  engine.set.guess(engine.x, engine.y, z);
  engine.isCold = false;
}

/** With no costs, pivots seek a feasible point. `loadEngine` brings the costs back. */
export function dropCosts(engine: Engine): void {
  clear(engine.model.n, engine.model.cost);
}

/** Whether any bounds cross. If so, it writes their certificate to y. */
export function writeCrossed(engine: Engine): bool {
  if (engine.model.crossed === NONE) return false;
  engine.model.writeCrossed(engine.y);
  return true;
}

/** Pivots from the set as it stands, and writes what it finds: a point, a certificate in y or a ray in x. */
export function pivot(engine: Engine, level: i32): i32 {
  const model = engine.model;
  const simplex = engine.simplex;
  const isCold = engine.isCold;
  engine.isCold = false;
  engine.tolerances.setLevel(level);
  if (level === STRICTEST) basisOf(engine).isFactored = false;
  if (solveInRangeSpace(engine, level, isCold)) {
    writePoint(engine);
    return OPTIMAL;
  }
  const ending = simplex ? simplex.solve(isCold) : changetype<QuadraticSimplex>(engine.quadratic).solve(isCold);
  if (ending === INFEASIBLE) model.unscaleDual(engine.set.dual, engine.y);
  else if (ending === RAY) model.unscalePrimal(engine.ray, engine.x);
  else writePoint(engine);
  return ending;
}

/** It is the quickest way where it applies, but not the most accurate: it gives way once the check has asked for more. */
function solveInRangeSpace(engine: Engine, level: i32, isCold: bool): bool {
  const rangeSpace = engine.rangeSpace;
  if (!rangeSpace) return false;
  if (level > 0) rangeSpace.giveUp();
  return level === 0 && (isCold || suitsRangeSpace(engine.model, engine.set)) && rangeSpace.solve();
}

/** The point has no value outside its bounds, and no multiplier on a constraint that does not hold. */
export function writePoint(engine: Engine): void {
  const model = engine.model;
  const status = engine.set.status;
  const value = engine.set.value;
  const dual = engine.set.dual;
  const near = ON_BOUND * engine.tolerances.primal;
  for (let j = 0; j < model.n; j++) {
    if (value[j] <= model.lower[j] + near) value[j] = model.lower[j];
    else if (value[j] >= model.upper[j] - near) value[j] = model.upper[j];
  }
  for (let j = 0; j < model.size; j++) {
    if (status[j] === BASIC || status[j] & (dual[j] < 0 ? MAY_RISE : MAY_FALL)) dual[j] = 0;
  }
  model.unscalePrimal(value, engine.x);
  model.unscaleDual(dual, engine.y);
}

export function storeStatuses(engine: Engine, statuses: Bytes): void {
  engine.set.store(statuses);
}
