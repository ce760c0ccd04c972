/** A fault in a model. Its message names the expression, and says how to write it. */
export class ModelError extends Error {
  override readonly name = "ModelError";

  constructor(subject: string, reason: string) {
    super(`${subject}: ${reason}`);
  }
}

export const isRecord = (given: unknown): given is object =>
  typeof given === "object" && given !== null && [Object.prototype, null].includes(Object.getPrototypeOf(given));

/** A misspelt field would otherwise leave a bound or a constraint out of the model. */
export function checkFields(subject: string, given: unknown, known: readonly string[]): void {
  const form = `{${known.join(", ")}}`;
  if (!isRecord(given)) throw new ModelError(subject, `takes its settings as an object, ${form}`);
  const unknown = Object.keys(given).find((field) => !known.includes(field));
  if (unknown !== undefined) throw new ModelError(subject, `has no setting "${unknown}", only ${form}`);
}
