import { DAY_MS } from '../text/dates.js';
import { stepsOf } from './time-kinds.js';

/** Each with the days that its steps stay under, and how many in a row show it and not a holiday or a gap. */
const FREQUENCIES = [
  { name: 'intraday', under: 0.9, run: 3 },
  { name: 'daily', under: 5, run: 3 },
  { name: 'weekly', under: 20, run: 3 },
  { name: 'monthly', under: 70, run: 3 },
  { name: 'quarterly', under: 270, run: 3 },
  { name: 'yearly', under: Infinity, run: 2 },
];

function frequencyAt(step: number): (typeof FREQUENCIES)[number] {
  return FREQUENCIES.find(({ under }) => step < under * DAY_MS) ?? FREQUENCIES[0];
}

/** The usual distance between sorted times, in words. */
export function frequencyOf(times: readonly number[]): string {
  return frequencyAt(stepsOf(times).sort((a, b) => a - b)[(times.length - 1) >> 1]).name;
}

/** Where a run of steps of one frequency follows a run of another. */
export function changeOfFrequency(
  times: readonly number[],
): { from: string; to: string; index: number } | undefined {
  const steps = stepsOf(times).map(frequencyAt);
  let from: string | undefined;
  for (const [index, step] of steps.entries()) {
    if (steps.slice(index, index + step.run).filter((next) => next === step).length < step.run) continue;
    from ??= step.name;
    if (step.name !== from) return { from, to: step.name, index };
  }
  return undefined;
}
