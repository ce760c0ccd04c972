// Whole loops of applications, whose data move as far in a step as they do in life.
import type { Workload } from "../sequence.js";
import { assembly } from "./assembly.js";
import { drivenCarts } from "./carts.js";
import { classifier } from "./classifier.js";
import { frames } from "./frames.js";
import { outages } from "./outages.js";
import { passage } from "./passage.js";
import { condensedPlatoon, sparsePlatoon } from "./platoon.js";
import { reservoirs } from "./reservoirs.js";
import { shortfall } from "./shortfall.js";
import { longShort, marketImpact } from "./trading.js";

/** Four LPs, four QPs and four SOCPs. */
export const LOOPS: Readonly<Record<string, Workload>> = {
  "hydro schedule": reservoirs(),
  "CVaR window": shortfall(),
  "assembly scenarios": assembly(),
  "link outages": outages(),
  "sparse MPC": sparsePlatoon(),
  "condensed MPC": condensedPlatoon(),
  "SVM folds": classifier(),
  "long-short book": longShort(),
  "successive convexification": passage(),
  "cone MPC": drivenCarts(),
  "TV frames": frames(),
  "market impact": marketImpact(),
};
