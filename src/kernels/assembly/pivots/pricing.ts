import { Meter } from "../lu/meter";
import { Doubles, Ints, NONE } from "../views";
import { untied } from "./tolerances";

/** A choice looks at no more candidates than this, and the next goes on from there. */
const MOST_SEEN = 1000;

/** The variables that break a condition of the optimum, and the choice of the one that does so most steeply. */
@unmanaged
export class Pricing {
  /** The squared length of each variable's edge, or an estimate of it. */
  weight: Doubles;
  private excess: Doubles;
  /** Every variable with an excess, and some that have lost theirs. */
  private list: Ints;
  private isListed: Ints;
  private count: i32 = 0;
  private cursor: i32 = 0;

  constructor(
    private size: i32,
    private meter: Meter,
  ) {
    this.weight = Doubles.zeros(size).fill(size, 1);
    this.excess = Doubles.zeros(size);
    this.list = Ints.zeros(size);
    this.isListed = Ints.zeros(size);
  }

  resetWeights(): void {
    this.weight.fill(this.size, 1);
  }

  clear(): void {
    for (let k = 0; k < this.count; k++) this.isListed[this.list[k]] = 0;
    this.count = this.cursor = 0;
  }

  @inline
  note(j: i32, excess: f64): void {
    this.excess[j] = excess;
    if (excess > 0 && !this.isListed[j]) {
      this.isListed[j] = 1;
      this.list[this.count++] = j;
    }
  }

  /** NONE if no variable has an excess. */
  choose(): i32 {
    const list = this.list;
    const excess = this.excess;
    const weight = this.weight;
    let best = NONE;
    let bestMerit: f64 = -1;
    let at = this.cursor;
    for (let seen = 0; seen < min(this.count, MOST_SEEN); ) {
      if (at >= this.count) at = 0;
      const j = list[at];
      if (excess[j] === 0) {
        this.isListed[j] = 0;
        list[at] = list[--this.count];
        continue;
      }
      const square = excess[j] * excess[j];
      if (1.001 * square >= bestMerit * weight[j] && untied(square / weight[j], j) > bestMerit) {
        bestMerit = untied(square / weight[j], j);
        best = j;
      }
      at++;
      seen++;
    }
    this.cursor = this.count > MOST_SEEN ? at : 0;
    this.meter.spend(2 * min(this.count, MOST_SEEN));
    return best;
  }
}
