import { groupBy } from '../../core/groups.js';
import { describeSeries, type Description } from '../../study/experiment/description.js';
import { floorOf, floorsIn, scenarioOf, type Tagged } from '../../study/instances/instance.js';
import type { SeriesName } from '../../study/instances/series.js';
import { nameOfResult, type Analysis } from './analysis.js';
import { INDICATOR_NAMES, type Indicator } from './indicators.js';
import type { PrivateWork } from './private-work.js';
import { bestKnownText } from './unproven.js';

/** One indicator of one seed, which is a row of the tidy CSV. */
export interface Observation extends SeriesName, Description {
  readonly seed: number | string;
  readonly indicator: string;
  /** The value is NaN for a run that has none. */
  readonly value: number;
  /** The value as its file writes it, if it came from a file. */
  readonly printed?: string;
  /** What its gaps are measured from, where that is not proven or a file states it. */
  readonly reference?: string;
  readonly privateWork?: PrivateWork;
}

/** An export has no column but the budget in which to say that a series is unverified. */
export const UNVERIFIED = { budget: 'unknown and unverified' };

export function* observationsOf(
  { manifest, series }: Analysis,
  wanted: readonly Indicator[] = INDICATOR_NAMES,
): Generator<Observation, void> {
  for (const one of series) {
    const { instance, algorithm, seeds, indicators, privateWork } = one;
    const reference = bestKnownText(one);
    const conditions = {
      ...describeSeries(manifest.experiment, instance, algorithm),
      ...(one.isUnverified && UNVERIFIED),
      ...(reference !== undefined && { reference }),
      ...(privateWork && { privateWork }),
    };
    // Copies of one whole object share its layout, which makes a large comparison several times as fast.
    const blank = { ...nameOfResult(one), seed: 0, indicator: '', value: 0, ...conditions };
    for (const [index, seed] of seeds.entries()) {
      for (const indicator of wanted) {
        const value = indicators[indicator][index];
        if (Number.isFinite(value)) yield { ...blank, seed, indicator, value };
      }
    }
  }
}

/** Adds the entropy floor to a name, where the floors differ. */
export function floorNamer(floors: Iterable<number>): (algorithm: string, floor: number) => string {
  const distinct = [...new Set(floors)];
  const digits =
    [2, 4, 8].find(
      (count) => new Set(distinct.map((floor) => floor.toFixed(count))).size === distinct.length,
    ) ?? 17;
  return (algorithm, floor) =>
    distinct.length > 1 && floor > 0 ? `${algorithm} H≥${floor.toFixed(digits)}` : algorithm;
}

/** Whether the floors differ within a scenario. A floor that goes with its scenario need not be in a series' name. */
export function floorsDiffer(all: readonly Tagged[]): boolean {
  return [...groupBy(all, (one) => scenarioOf(one) ?? '').values()].some((own) => floorsIn(own).length > 1);
}

export function seriesNamer(all: readonly Tagged[]): (algorithm: string, one: Tagged) => string {
  const nameOf = floorNamer(floorsDiffer(all) ? floorsIn(all) : []);
  return (algorithm, one) => nameOf(algorithm, floorOf(one));
}
