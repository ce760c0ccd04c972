import type { Arena } from "../../kernels/arena.js";
import { maxAbs } from "../../kernels/vector.js";
import type { Point } from "../../problem/model.js";
import type { StandardForm } from "../../scaling/standard-form.js";
import type { Basis } from "../result.js";
import { Iterate } from "./iterate.js";

/** Which basis an iterate stands for, in which scales and with which bounds finite. */
interface Label {
  readonly basis: Basis;
  readonly version: number;
}

/**
 * Puts an iterate at a basis. A session goes on from the last answer, and a family returns to the last start; both are
 * at hand as they were, with the slacks of their own data. Any other basis is imported.
 */
export class StartingPoint {
  private readonly saved: Iterate;
  private savedLabel?: Label;
  private answerLabel?: Label;

  constructor(
    arena: Arena,
    private readonly form: StandardForm,
    private readonly iterate: Iterate,
  ) {
    this.saved = new Iterate(arena, form);
  }

  /** False if the basis is no point to start from. */
  moveTo(basis: Basis): boolean {
    const { iterate, form } = this;
    if (form.hasDrifted) form.rescale();
    const isAt = (label?: Label): boolean => label?.basis === basis && label.version === this.version;
    const isAnswer = isAt(this.answerLabel);
    this.answerLabel = undefined;
    if (isAt(this.savedLabel)) {
      iterate.copyFrom(this.saved);
      return true;
    }
    if (!isAnswer && !this.import(basis)) return false;
    this.saved.copyFrom(iterate);
    this.savedLabel = { basis, version: this.version };
    return true;
  }

  /** Moves to any point of the source. False if it is none to start from. */
  import(point: Point): boolean {
    const { form, iterate, saved } = this;
    this.savedLabel = this.answerLabel = undefined;
    form.scalePrimal(point.x, saved.x);
    form.scaleDual(point, saved.v);
    iterate.setFrom(saved.x, saved.v);
    return maxAbs(iterate.all) < 1e100;
  }

  /** Notes that the iterate now stands for `basis`, or for none. */
  noteAnswer(basis: Basis | undefined): void {
    this.answerLabel = basis && { basis, version: this.version };
  }

  /** Both counts only grow, so their sum changes whenever one does. */
  private get version(): number {
    return this.form.scaleVersion + this.form.slotVersion;
  }
}
