import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { ReadingOptions } from '../dataset.js';
import { isMissing } from '../text/numbers.js';
import { isStrictlyMonotonic, stepsOf, type Column } from './columns.js';
import type { History } from './history.js';

/** A shorter column is not checked, since a few made-up prices may well rise evenly. */
const LEAST_ROWS = 6;

/** Refuses a counter or a date, which would pass for an asset with next to no risk and take all the money. */
export function checkNotCounter({ cells }: Column, name: string, source: string): void {
  const filled = cells.filter((cell) => !isMissing(cell));
  const values = filled.map(Number);
  const steps = stepsOf(values);
  const isEven =
    isStrictlyMonotonic(values) && steps.every((step) => Math.abs(step - steps[0]) <= 0.02 * steps[0]);
  const isWhole = filled.every((cell) => /^\d+$/.test(cell));
  const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const isStamp =
    isWhole &&
    isStrictlyMonotonic(values) &&
    steps.filter((step) => step === usual).length > steps.length / 2;
  if (filled.length < LEAST_ROWS || !(isEven || isStamp)) return;
  throw new InputError(
    `${source}: the column ${quoted(name)} is too regular to be an asset, and looks like a counter or a time; ` +
      "leave it out with --exclude, make it the --date-column, or keep it with --include '*'; if it is cash, give it to --risk-free",
  );
}

/** Refuses an undated table of means or covariances, which would pass for a few periods of returns. */
export function checkNotMoments({ labels, periods, isDated }: History, source: string): void {
  if (isDated || periods.length < 3) return;
  const rows = periods.map(({ values }) => values);
  const isNamedSo =
    /^(?:s\.?d|std|sigma|vol(?:atility)?$|risk$|variance|standard)/i.test(labels[1] ?? '') &&
    /mean|^mu$|expected|return/i.test(labels[0]);
  const isMeanAndSd =
    labels.length === 2 &&
    rows.every(
      ([mean, sd]) => sd > 0 && (isNamedSo || (labels[0] === '1' && sd < 1 && 2 * Math.abs(mean) < sd)),
    );
  const isSymmetric =
    rows.length === labels.length && rows.every((row, i) => row.every((value, j) => value === rows[j][i]));
  if (!isMeanAndSd && !isSymmetric) return;
  throw new InputError(
    `${source} looks like ${isSymmetric ? 'a covariance matrix' : 'a mean and a standard deviation for each asset'}, not a history; ` +
      'a market takes a file of means with --covariance FILE. If it is a history, give --values',
  );
}

const SAMPLED_ASSETS = 50;

/**
 * Tells prices, which are positive and move little, from returns, which change sign. If the values are neither, the
 * user has to say.
 */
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
