import type { Analysis } from './analyse.js';
import { conditionsOf, type Conditions } from './conditions.js';
import { INDICATOR_NAMES } from './indicators.js';

/** One indicator of one seed: a row of the tidy CSV. */
export interface Observation extends Conditions {
  readonly dataset: string;
  readonly algorithm: string;
  readonly minEntropy: number;
  readonly seed: number | string;
  readonly indicator: string;
  /** NaN for a run that has no value. */
  readonly value: number;
}

export function* observationsOf({ manifest, markets, series }: Analysis): Generator<Observation, void> {
  for (const { dataset, algorithm, minEntropy, seeds, indicators } of series) {
    const [market] = markets.filter(({ name }) => name === dataset);
    const conditions = conditionsOf(manifest.experiment, market, algorithm);
    for (const [index, seed] of seeds.entries()) {
      for (const indicator of INDICATOR_NAMES) {
        const value = indicators[indicator][index];
        if (Number.isFinite(value))
          yield { dataset, algorithm: algorithm.label, minEntropy, seed, indicator, value, ...conditions };
      }
    }
  }
}

/** Names series by their algorithm, and by their entropy floor too where the floors differ. */
export function seriesNamer(floors: Iterable<number>): (algorithm: string, minEntropy: number) => string {
  const distinct = [...new Set(floors)];
  const digits =
    [2, 4, 8].find(
      (count) => new Set(distinct.map((floor) => floor.toFixed(count))).size === distinct.length,
    ) ?? 17;
  return (algorithm, minEntropy) =>
    distinct.length > 1 && minEntropy > 0 ? `${algorithm} H≥${minEntropy.toFixed(digits)}` : algorithm;
}
