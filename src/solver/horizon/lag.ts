// When a window moves on, its new data repeat the old ones from some places further along.
import { type Matrix, startOf } from "../../linalg/matrix.js";

const SAMPLES = 16;
/** Fewer could seem to repeat by chance. */
const LEAST_SAMPLES = 8;
/** A window moves by at most this part of itself. */
const LEAST_PERIODS = 3;
/** A datum that has changed by less than this share leaves the old basic set nearly right. */
const FAR = 0.01;
/** A move must explain all but this share of the change. The rest may be a revised forecast, or the window's mean. */
export const UNEXPLAINED = 1 / 3;

export const hasChanged = (now: number, before: number): boolean => Math.abs(now - before) > FAR * Math.abs(before);

/** Rows [first, last] of a matrix repeat its old rows from `lag` further down. */
export interface Lag {
  readonly first: number;
  readonly last: number;
  readonly lag: number;
}

/** An entry that has changed, by its row and its place there. */
interface Sample {
  readonly row: number;
  readonly place: number;
  readonly value: number;
  readonly change: number;
}

/** The lag that best explains how `before` became `now`, if any does. A vector comes as a matrix of one column. */
export function findLag(now: Matrix, before: Matrix): Lag | undefined {
  const samples = sampleChanges(now, before);
  if (samples.length < LEAST_SAMPLES) return undefined;
  let [first, last] = [0, now.rows - 1];
  while (first < last && isSameRow(now, before, first)) first++;
  while (first < last && isSameRow(now, before, last)) last--;
  let [best, least] = [0, UNEXPLAINED * samples.length];
  for (let length = 1; length <= (last - first + 1) / LEAST_PERIODS; length++) {
    for (let lag = length; lag >= -length; lag -= 2 * length) {
      const unexplained = sumUnexplained(samples, before, lag, least);
      // Periodic data repeat at longer lags too, so a longer one must be clearly better.
      if (unexplained < least) [best, least] = [lag, unexplained / 2];
    }
  }
  return best === 0 ? undefined : { first, last, lag: best };
}

/** The share of each sample's change that a lag leaves, up to 1, in sum. It stops at `most`. */
function sumUnexplained(samples: readonly Sample[], before: Matrix, lag: number, most: number): number {
  const { rows, values } = before;
  let sum = 0;
  for (let k = 0; k < samples.length && sum < most; k++) {
    const { row, place, value, change } = samples[k];
    const left =
      row + lag >= 0 && row + lag < rows ? Math.abs(value - values[startOf(before, row + lag) + place]) : change;
    sum += left < change ? left / change : 1;
  }
  return sum;
}

/** It looks at one nonzero of each row. */
function sampleChanges(now: Matrix, before: Matrix): Sample[] {
  const rows: number[] = [];
  for (let row = 0; row < now.rows; row++) {
    const place = placeIn(now, row);
    if (hasChanged(now.values[startOf(now, row) + place], before.values[startOf(before, row) + place])) rows.push(row);
  }
  return spaced(rows).map((row) => {
    const place = placeIn(now, row);
    const value = now.values[startOf(now, row) + place];
    return { row, place, value, change: Math.abs(value - before.values[startOf(before, row) + place]) };
  });
}

/** A place in the row that follows no pattern, and holds a nonzero if there is one. */
function placeIn(matrix: Matrix, row: number): number {
  const from = startOf(matrix, row);
  const length = startOf(matrix, row + 1) - from;
  if (length <= 1) return 0;
  let place = (Math.imul(row, 0x9e3779b1) >>> 8) % length;
  for (let left = length; left > 0 && matrix.values[from + place] === 0; left--)
    place = place + 1 < length ? place + 1 : 0;
  return place;
}

/** A few of the items, evenly spaced. */
export function spaced<T>(items: readonly T[]): readonly T[] {
  if (items.length <= SAMPLES) return items;
  const few: T[] = [];
  for (let k = 0; k < SAMPLES; k++) few.push(items[Math.floor(((k + 0.5) * items.length) / SAMPLES)]);
  return few;
}

function isSameRow(now: Matrix, before: Matrix, row: number): boolean {
  const [p, q, length] = [startOf(now, row), startOf(before, row), startOf(now, row + 1) - startOf(now, row)];
  if (length !== startOf(before, row + 1) - q) return false;
  for (let k = 0; k < length; k++) if (now.values[p + k] !== before.values[q + k]) return false;
  return true;
}
