export const mean = (values: readonly number[]): number => values.reduce((sum, v) => sum + v, 0) / values.length;

export const meanOf = <T>(items: readonly T[], value: (item: T) => number): number => mean(items.map(value));

export const quantile = (values: readonly number[], share: number): number =>
  values.toSorted((one, other) => one - other)[Math.floor(share * values.length)];

export const geometricMean = (values: readonly number[]): number => Math.exp(meanOf(values, Math.log));

/** The geometric mean over the items that have a ratio. Unset if none does. */
export function meanRatio<T>(items: readonly T[], ratioOf: (item: T) => number | undefined): number | undefined {
  const ratios = items.flatMap((item) => ratioOf(item) ?? []);
  return ratios.length > 0 ? geometricMean(ratios) : undefined;
}

const MOST_ROUNDS = 5;
const ENOUGH_MS = 200;

/** Repeats a short measurement, and keeps the round of median time, so that one pause of the machine does not count. */
export async function medianRound<T extends { readonly ms: number }>(
  measure: () => T | Promise<T>,
  isWorthRepeating: (round: T) => boolean = () => true,
): Promise<T> {
  const rounds: T[] = [];
  const began = performance.now();
  do rounds.push(await measure());
  while (rounds.length < MOST_ROUNDS && performance.now() - began < ENOUGH_MS && isWorthRepeating(rounds[0]));
  return rounds.sort((one, other) => one.ms - other.ms)[(rounds.length - 1) >> 1];
}

const KERNEL_ROUNDS = 7;
const KERNEL_ROUND_MS = 20;

/** The milliseconds of one call, in the quickest of several rounds. */
export function bestMs(work: () => void): number {
  const timeCalls = (calls: number): number => {
    const began = performance.now();
    for (let k = 0; k < calls; k++) work();
    return performance.now() - began;
  };
  let calls = 1;
  while (timeCalls(calls) < KERNEL_ROUND_MS) calls *= 2;
  return Math.min(...Array.from({ length: KERNEL_ROUNDS }, () => timeCalls(calls))) / calls;
}
