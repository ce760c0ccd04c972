// Applying perturbations, and solving the result.
import { applyChange, type Changed, type Position } from "../../formats/change.js";
import { withinIfAbout } from "../../formats/failure.js";
import type { Limits } from "../../formats/limits.js";
import type { SentPerturbation } from "../../formats/perturbation.js";
import type { SentOptions } from "../../formats/requests.js";
import { InputError } from "../../problem/errors.js";
import { type Options, optionsWith } from "../../solver/options.js";
import type { Result } from "../../solver/result.js";
import type { Request } from "../../solver/workspace.js";
import type { Transaction } from "../transaction.js";

export interface Solved extends Omit<Changed, "began" | "grownFrom"> {
  readonly result: Result;
}

export const withDefaults = (stored: SentOptions, sent?: SentOptions): Options =>
  optionsWith(sent ? { ...stored, ...sent } : stored);

/** The options of a solve whose caller waits for it. */
export function optionsFor(sent: SentOptions | undefined, { requestMs }: Limits, stored: SentOptions = {}): Options {
  if (sent?.timeLimitMs !== undefined && sent.timeLimitMs > requestMs) {
    const reason = `is past the ${requestMs} ms that a request may take (MAX_REQUEST_SECONDS). Use /v1/jobs`;
    throw new InputError("options.timeLimitMs", reason, "too_large");
  }
  return withDefaults(stored, sent);
}

export const itemField = (position: number): string => `perturbations[${position}]`;

/** Applies the perturbation that was sent as `field`, and solves from the basic set of `start`. */
export function solveChanged(
  tx: Transaction,
  start: Position,
  field: string,
  sent: SentPerturbation,
  options: Options,
  role: Request["role"] = "last",
): Solved {
  const changed = applyChange(start, field, sent, tx.limits);
  const { problem, legend, taken, began, grownFrom } = changed;
  const request = { options, basis: changed.basis, role, began, grownFrom };
  const { result, basis } = withinIfAbout(field, sent, () => tx.solve(problem, request));
  return { problem, legend, basis, taken, result };
}

/** A batch that takes less than this is not worth a dry run. */
export const DRY_RUN_AFTER_MS = 200;
const MAX_DRY_RUN_MS = 2000;

interface DryRun {
  readonly first: number;
  readonly accumulates: boolean;
  /** Looks further into the problem that the perturbation at `position` gives. */
  readonly inspect?: (changed: Position, position: number, msLeft: number) => void;
}

/** Applies perturbations without solving, for two seconds at most, so that a fault late in a long batch is found early. */
export function dryRun(
  start: Position,
  perturbations: readonly SentPerturbation[],
  { first, accumulates, inspect }: DryRun,
  tx: Transaction,
): void {
  let current = start;
  const deadline = performance.now() + MAX_DRY_RUN_MS;
  for (let k = first; k < perturbations.length && performance.now() < deadline && !tx.isCancelled(); k++) {
    const changed = applyChange(current, itemField(k), perturbations[k], tx.limits);
    inspect?.(changed, k, deadline - performance.now());
    if (accumulates) current = changed;
  }
}

/** `items` in up to `count` runs of nearly equal length. */
export function split<T>(items: readonly T[], count: number): { first: number; items: T[] }[] {
  const runs = Math.min(count, items.length);
  const boundary = (run: number): number => Math.floor((run * items.length) / runs);
  return Array.from({ length: runs }, (_, run) => ({
    first: boundary(run),
    items: items.slice(boundary(run), boundary(run + 1)),
  }));
}
