import { InputError } from '../../core/errors.js';
import type { ReadingOptions } from '../dataset.js';
import type { History } from './history.js';

const SAMPLED_ASSETS = 50;

/** Prices are positive and stay near the last one. Returns change sign. Whatever is neither, the user has to name. */
export function detectValueKind(
  { labels, periods, hasPercentSigns }: History,
  source: string,
): NonNullable<ReadingOptions['values']> {
  if (hasPercentSigns) return 'returns';
  const columns = labels
    .slice(0, SAMPLED_ASSETS)
    .map((_, asset) => periods.map(({ values }) => values[asset]).filter((value) => !Number.isNaN(value)));
  const values = columns.flat();
  const steps = columns.flatMap((column) => column.slice(1).map((value, k) => [column[k], value]));
  const shareOf = <T>(items: readonly T[], test: (item: T) => boolean): number =>
    items.filter(test).length / items.length;
  const unclear = (cause: string, choices: string): never => {
    throw new InputError(`${source}: ${cause}; give --values ${choices}`);
  };

  if (shareOf(values, (value) => value < 0) > 0.1) {
    const looksLikePercent =
      values.some((value) => value < -1) || shareOf(values, (value) => Math.abs(value) > 0.25) > 0.2;
    return looksLikePercent
      ? unclear(
          'the values are returns, but so large that they may be percentages',
          'percent-returns or returns',
        )
      : 'returns';
  }
  if (shareOf(steps, ([before, after]) => Math.abs(after - before) > 0.3 * Math.abs(before)) > 0.4) {
    return unclear(
      'the values are positive like prices, but jump about like returns',
      'prices, returns or percent-returns',
    );
  }
  // A price remembers its last value and a gross return does not, so the latter's steps are the larger.
  const squaredSteps = steps.reduce(
    (total, [before, after]) => total + (after - before) * (after - before),
    0,
  );
  const squaredLevels = steps.reduce((total, [, after]) => total + (after - 1) * (after - 1), 0);
  if (squaredSteps > 1.2 * squaredLevels && shareOf(values, (value) => Math.abs(value - 1) < 0.3) > 0.9) {
    return unclear(
      'the values scatter about 1 like gross returns, from which 1 must be taken first',
      'prices if they are prices',
    );
  }
  return 'prices';
}
