// Rows and variables that come and go would shift every array of a record. So from such a step on, the arrays stay as they
// are and the edits are logged, in the fields `log#1`, `log#2` and so on. The problem is written whole again before the
// record, or the work of reading it, comes to more than a few times that of the problem as it stands.
import type { Edit } from "../formats/models/edits.js";
import { joinAppends, type Reshaping } from "../problem/reshaping.js";
import { pack, unpack } from "./packing.js";
import { FIELD_BYTES } from "./parts.js";
import type { Fields } from "./store.js";

export interface Log {
  /** Of the problem that it starts from. */
  readonly baseBytes: number;
  readonly fields: number;
  readonly bytes: number;
  /** Over the problem, to read it back. A run of appended rows takes one. */
  readonly passes: number;
  readonly endsWithRows: boolean;
}

export const emptyLog = (baseBytes: number): Log => ({
  baseBytes,
  fields: 0,
  bytes: 0,
  passes: 0,
  endsWithRows: false,
});

/** A log, with what it has removed, may weigh as much as its problem, within these bounds. */
const [LEAST_BYTES, MOST_BYTES] = [2 ** 12, 2 ** 24];
const MOST_PASSES = 8;

export const logField = (number: number): string => `log#${number}`;

function onlyAppendsRows({ reshaping, ...changes }: Edit): boolean {
  if (!reshaping?.rows || Object.values(changes).some((change) => change !== undefined)) return false;
  return !reshaping.columns && reshaping.goneRows.length + reshaping.goneColumns.length === 0;
}

function extended(log: Log, taken: readonly Edit[], bytes: number): Log {
  let { passes, endsWithRows } = log;
  for (const isRows of taken.map(onlyAppendsRows)) {
    passes += Number(!(isRows && endsWithRows));
    endsWithRows = isRows;
  }
  return { ...log, fields: log.fields + 1, bytes: log.bytes + bytes + FIELD_BYTES, passes, endsWithRows };
}

/** The next field, and the log with it. Undefined if the problem, of `problemBytes`, is better written whole. */
export function extendLog(
  log: Log,
  taken: readonly Edit[],
  problemBytes: number,
): { entry: Uint8Array; log: Log } | undefined {
  if (extended(log, taken, 0).passes > MOST_PASSES) return undefined;
  const entry = pack(taken);
  const next = extended(log, taken, entry.length);
  const surplus = next.bytes + Math.max(log.baseBytes - problemBytes, 0);
  return surplus > Math.min(Math.max(problemBytes, LEAST_BYTES), MOST_BYTES) ? undefined : { entry, log: next };
}

/** The edits to apply to the record's arrays, with each run of appended rows as one. */
export function readLog(fields: Fields, baseBytes = 0): { log: Log; edits: Edit[] } {
  let log = emptyLog(baseBytes);
  const runs: Edit[][] = [];
  for (let entry = fields[logField(1)]; entry; entry = fields[logField(log.fields + 1)]) {
    const taken = unpack<Edit[]>(entry);
    log = extended(log, taken, entry.length);
    for (const edit of taken) {
      const run = runs.at(-1);
      if (run && onlyAppendsRows(run[0]) && onlyAppendsRows(edit)) run.push(edit);
      else runs.push([edit]);
    }
  }
  const join = (run: Edit[]): Edit =>
    run.length === 1 ? run[0] : { reshaping: joinAppends(run.map(({ reshaping }) => reshaping as Reshaping)) };
  return { log, edits: runs.map(join) };
}
