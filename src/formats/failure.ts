import { InputError } from "../problem/errors.js";

/** Every way in which a request can fail, by its stable code. */
export const FAILURES = {
  malformed_request: { status: 400, title: "The request cannot be read" },
  invalid_input: { status: 400, title: "The input is inconsistent" },
  unauthorized: { status: 401, title: "No valid key" },
  forbidden: { status: 403, title: "The key may not use this route" },
  not_found: { status: 404, title: "Not found" },
  method_not_allowed: { status: 405, title: "The route does not take this method" },
  family_exists: { status: 409, title: "The id belongs to another problem" },
  session_exists: { status: 409, title: "The id belongs to another session" },
  step_mismatch: { status: 409, title: "The session is at another step" },
  write_conflict: { status: 409, title: "Another writer came first" },
  newer_format: { status: 409, title: "The record was written by a newer version" },
  too_large: { status: 413, title: "Past a limit of size" },
  too_slow: { status: 413, title: "Past the limit of time for one request" },
  quota_exceeded: { status: 413, title: "Past the storage quota" },
  unsupported_media_type: { status: 415, title: "Unknown media type" },
  unsupported: { status: 422, title: "Well-formed but unsupported" },
  idempotency_key_reused: { status: 422, title: "The Idempotency-Key belongs to another request" },
  rate_limited: { status: 429, title: "Past the rate limit" },
  internal_error: { status: 500, title: "The service failed" },
  damaged_record: { status: 500, title: "The stored record is damaged" },
  overloaded: { status: 503, title: "Too many requests are waiting" },
  draining: { status: 503, title: "The service is shutting down" },
  store_unavailable: { status: 503, title: "Redis cannot be reached" },
} as const;

export type FailureCode = keyof typeof FAILURES;

export interface FieldError {
  readonly field: string;
  readonly message: string;
}

/** A failure as plain data, which can cross between threads. */
export interface FailureReport {
  readonly code: FailureCode;
  readonly detail: string;
  readonly errors?: readonly FieldError[];
  /** The step that the session is at, with `step_mismatch`. */
  readonly step?: number;
}

/** A failure that the caller is told about, as opposed to a bug. */
export class Failure extends Error {
  override readonly name = "Failure";
  readonly report: FailureReport;

  constructor(code: FailureCode, detail: string, more?: Pick<FailureReport, "errors" | "step">) {
    super(detail);
    this.report = { code, detail, ...more };
  }

  static from({ code, detail, ...more }: FailureReport): Failure {
    return new Failure(code, detail, more);
  }
}

const REFUSAL_CODES = { invalid: "invalid_input", unsupported: "unsupported", too_large: "too_large" } as const;

/** What to tell the caller about `error`, or undefined if it is a bug. */
export function reportOf(error: unknown): FailureReport | undefined {
  if (error instanceof Failure) return error.report;
  if (!(error instanceof InputError)) return undefined;
  const errors = [{ field: error.field, message: error.reason }];
  return { code: REFUSAL_CODES[error.refusal], detail: error.message, errors };
}

export const draining = (): Failure => new Failure("draining", "This replica is shutting down. Try another");

/** Runs `work`, and places any fault that it finds in the input under the field `parent`. */
export function within<T>(parent: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? error.within(parent) : error;
  }
}

/** A user's text, cut to a length that fits in a message. */
export const shorten = (text: string): string => (text.length > 140 ? `${text.slice(0, 140)}…` : text);
export const quote = (text: string): string => JSON.stringify(shorten(text));

/** The solver may fault a part of the problem, which the caller knows by a longer path. */
export function withinIfAbout<T>(parent: string, sent: object, solve: () => T): T {
  try {
    return solve();
  } catch (error) {
    throw error instanceof InputError && error.field.split(/[.[]/)[0] in sent ? error.within(parent) : error;
  }
}
