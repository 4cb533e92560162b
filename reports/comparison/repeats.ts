import { seriesKey } from '../../study/folder/series.js';
import { CONDITION_NAMES } from '../analysis/conditions.js';
import type { Observation } from '../analysis/observations.js';

/** One seed of one series, by indicator. */
type Run = Map<string, Observation>;

/** Joins sources. A seed that an earlier source has with equal results is taken once; one that differs is kept twice. */
export function withoutRepeats(sources: readonly (readonly Observation[])[]): Observation[] {
  if (sources.length === 1) return [...sources[0]];
  const known = new Map<string, Run>();
  return sources.flatMap((source) =>
    [...runsOf(source)].flatMap(([key, run]) => {
      const earlier = known.get(key) ?? new Map<string, Observation>();
      if (!agree(earlier, run)) return [...run.values()];
      known.set(key, new Map([...run, ...earlier]));
      return [...run.values()].filter(({ indicator }) => !earlier.has(indicator));
    }),
  );
}

/** The algorithms that have a seed in both sources, with different results. */
export function labelsAtOdds(one: readonly Observation[], other: readonly Observation[]): string[] {
  const known = runsOf(one);
  return [...runsOf(other)].flatMap(([key, run]) =>
    agree(known.get(key) ?? run, run) ? [] : [...run.values()][0].algorithm,
  );
}

function runsOf(source: readonly Observation[]): Map<string, Run> {
  const runs = new Map<string, Run>();
  for (const one of source) {
    const key = `${seriesKey(one)}\0${one.seed}`;
    runs.set(key, (runs.get(key) ?? new Map<string, Observation>()).set(one.indicator, one));
  }
  return runs;
}

/** Times differ from one run to the next, so they decide only where nothing else can. */
function agree(earlier: Run, later: Run): boolean {
  const shared = [...later.values()].flatMap((b) => {
    const a = earlier.get(b.indicator);
    return a ? [{ a, b }] : [];
  });
  const untimed = shared.filter(({ a }) => a.indicator !== 'seconds');
  return (untimed.length > 0 ? untimed : shared).every(
    ({ a, b }) =>
      (Object.is(a.value, b.value) || Math.abs(a.value - b.value) <= 1e-12 * Math.abs(a.value)) &&
      CONDITION_NAMES.every((name) => a[name] === undefined || b[name] === undefined || a[name] === b[name]),
  );
}
