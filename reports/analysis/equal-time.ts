import { median } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { machinesOf } from '../../study/folder/allowance.js';
import { describeTags } from '../../study/folder/instance.js';
import type { SeriesResult } from './series-result.js';

/** A median time that is further than this share from the seconds given is no longer equal time. */
const FAR = 0.25;
/** An algorithm that took this many times as long was not held to its time at all. */
const OVERRUN = 2;

/** A series' median time, as a share of what it was given. NaN without an allowance or a whole seed. */
export function shareOfTime({ taskSeconds, allowance }: SeriesResult): number {
  return taskSeconds / (allowance?.seconds ?? NaN);
}

/** A series of the algorithm that overran both its seconds and its usual rival, whom a busy machine slows too. */
export function overrunOf(series: readonly SeriesResult[], label: string): SeriesResult | undefined {
  return series.find((one) => {
    if (one.algorithm.label !== label || !(shareOfTime(one) > OVERRUN)) return false;
    const rivals = series.filter((other) => other !== one && other.instance.id === one.instance.id);
    return (
      rivals.length === 0 || one.taskSeconds > OVERRUN * median(rivals.map((other) => other.taskSeconds))
    );
  });
}

/** Where the times were not as equal as was asked. */
export function timeWarnings(series: readonly SeriesResult[]): string[] {
  const far = series.filter((one) => Math.abs(shareOfTime(one) - 1) > FAR);
  const uneven = Array.from(
    groupBy(far, ({ algorithm }) => algorithm.label),
    ([label, own]) => {
      const times = own.map((one) => `${Number(one.taskSeconds.toPrecision(2))} s on ${describeTags(one)}`);
      return `${label} is far from the ${String(own[0].allowance?.seconds)} s that a task was given: its median task took ${listed(times, 3)}.`;
    },
  );
  const machines = machinesOf(series.flatMap(({ allowance }) => allowance ?? []));
  return machines.length > 1
    ? [
        ...uneven,
        `The allowances were timed on different machines, whose seconds buy different work: ${machines.join('; ')}.`,
      ]
    : uneven;
}
