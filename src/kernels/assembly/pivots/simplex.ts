import { Meter } from "../lu/meter";
import { Doubles } from "../views";
import { BasicSet } from "./basic-set";
import { DualSimplex } from "./dual-simplex";
import { MOST_ROUNDS, OPTIMAL, STALLED } from "./endings";
import { Polyhedron } from "./polyhedron";
import { Pricing } from "./pricing";
import { PrimalSimplex } from "./primal-simplex";
import { Tableau } from "./tableau";
import { Tolerances } from "./tolerances";

/** Solves an LP from any set of statuses. */
@unmanaged
export class Simplex {
  tableau: Tableau;
  dual: DualSimplex;
  private primal: PrimalSimplex;

  constructor(model: Polyhedron, set: BasicSet, tolerances: Tolerances, meter: Meter, ray: Doubles) {
    const tableau = new Tableau(model, set, tolerances, meter);
    this.tableau = tableau;
    this.dual = new DualSimplex(tableau, new Pricing(model.size, meter));
    this.primal = new PrimalSimplex(tableau, new Pricing(model.size, meter), ray);
  }

  /**
   * Dual pivots mend violated constraints, and primal pivots mend reduced costs of the wrong sign. Where there are both, the
   * dual pivots go first with those costs shifted. From a start that knows nothing, that is a phase one.
   */
  solve(isCold: bool): i32 {
    const tableau = this.tableau;
    tableau.forgetExcuses();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      tableau.restore();
      tableau.refresh();
      if (isCold || round === 0) tableau.tolerances.measure();
      let ending = OPTIMAL;
      if (this.breaksLimit()) {
        ending = this.dual.run(isCold && round === 0);
      } else if (this.mayGain()) {
        ending = this.primal.run();
      } else if (!this.primal.releasePins()) {
        return OPTIMAL;
      }
      if (ending !== OPTIMAL) return ending;
    }
    return STALLED;
  }

  private breaksLimit(): bool {
    const basis = this.tableau.basis;
    for (let slot = 0; slot < basis.size; slot++) if (this.tableau.primalExcess(basis.basic[slot]) > 0) return true;
    return false;
  }

  private mayGain(): bool {
    for (let j = 0, size = this.tableau.model.size; j < size; j++) if (this.tableau.dualExcess(j) > 0) return true;
    return false;
  }
}
