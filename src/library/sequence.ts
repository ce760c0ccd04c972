import { applyChange, type Position } from "../formats/change.js";
import { withinIfAbout } from "../formats/failure.js";
import type { Limits } from "../formats/limits.js";
import type { Ranging } from "../formats/named/intervals.js";
import { findRanging } from "../formats/named/ranging.js";
import type { SentPerturbation } from "../formats/perturbation.js";
import { type Presented, present } from "../formats/reply.js";
import type { SentOptions } from "../formats/requests.js";
import { type SentDirection, toDirection, withoutOverflow } from "../formats/sensitivity.js";
import { optionsWith } from "../solver/options.js";
import type { Sensitivity } from "../solver/sensitivity/sensitivity.js";
import { type Request, Workspace } from "../solver/workspace.js";

export interface Step {
  readonly perturbation: SentPerturbation;
  readonly options: SentOptions;
  /** The problem and its basic set stay as they were. */
  readonly isWhatIf: boolean;
  readonly onProgress?: Request["onProgress"];
}

/** A problem that moves within this process: what a session is to the service. */
export class Sequence {
  readonly workspace = new Workspace();

  constructor(
    public position: Position,
    private readonly limits: Limits,
  ) {}

  /** A step that throws changes nothing. */
  solve({ perturbation, options: sent, isWhatIf, onProgress }: Step): Presented {
    const options = optionsWith(sent);
    const changed = applyChange(this.position, "perturbation", perturbation, this.limits);
    const { problem, legend, basis: start, grownFrom, began } = changed;
    const role = isWhatIf ? "last" : "step";
    const { result, basis } = withinIfAbout("perturbation", perturbation, () =>
      this.workspace.solve(problem, { options, basis: start, role, grownFrom, began, onProgress }),
    );
    if (!isWhatIf) this.position = { problem, legend, basis };
    return present(result, options.fields, changed);
  }

  ranging(options: SentOptions): Ranging {
    const workspace = new Workspace();
    try {
      return findRanging(this.position, workspace, { options: optionsWith(options) }, this.limits);
    } finally {
      workspace.dispose();
    }
  }

  sensitivity(sent: SentDirection, options: SentOptions): Sensitivity {
    const { problem, basis } = this.position;
    const direction = toDirection(sent, problem, this.limits);
    const request = { options: optionsWith(options), basis };
    return withoutOverflow(this.workspace.differentiate(problem, direction, request));
  }
}
