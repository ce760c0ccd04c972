import type { CertificateKind } from "../../check/certificate.js";
import type { Residuals } from "../../check/optimum.js";
import type { Arena } from "../../kernels/arena.js";
import { wasm } from "../../kernels/wasm.js";
import { ResidentProblem } from "../../problem/resident.js";
import { Run } from "../run.js";
import { pick, type Substitution } from "./substitution.js";

/** The run of the smaller problem. What is offered to it is completed, and checked against the problem as it was sent. */
export class PresolvedRun extends Run {
  constructor(
    arena: Arena,
    private readonly substitution: Substitution,
    private readonly outer: Run,
  ) {
    super(arena, new ResidentProblem(arena, substitution.reduce()));
  }

  override offerPoint(): Residuals {
    const { candidate, outer, substitution } = this;
    const { x, y, z } = outer.candidate;
    substitution.restorePrimal(this.withinBounds(), 1, x);
    substitution.restoreDual(candidate.y, x, y);
    const found = outer.offerPoint();
    pick(z, substitution.keptColumns, candidate.z);
    return this.keepIfBest(found);
  }

  override offerCertificate(kind: CertificateKind): boolean {
    const { candidate, outer, substitution } = this;
    if (kind === "ray") substitution.restorePrimal(candidate.x, 0, outer.candidate.x);
    else substitution.restoreDual(candidate.y, undefined, outer.candidate.y);
    const isProof = outer.offerCertificate(kind);
    [this.ray, this.farkas] = [outer.ray, outer.farkas];
    return isProof;
  }

  override offerFeasible(): boolean {
    const { outer } = this;
    this.substitution.restorePrimal(this.withinBounds(), 1, outer.candidate.x);
    const isKnown = outer.offerFeasible();
    this.feasible = outer.feasible;
    return isKnown;
  }

  override forgetPoints(): void {
    super.forgetPoints();
    this.outer.forgetPoints();
  }

  /** The check would move x so, after t has been found from it. */
  private withinBounds(): Float64Array {
    wasm.moveWithinBounds(this.source.record, this.candidate.record);
    return this.candidate.x;
  }
}
