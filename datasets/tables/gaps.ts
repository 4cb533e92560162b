import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { Dataset } from '../dataset.js';
import type { Reading } from '../reading.js';
import type { History, Period } from './history.js';
import { whereIndexIsKnown, withoutPeriods } from './sample.js';

/** Applies the two policies for missing values. The account gets every asset and row that they touch. */
export function closeGaps(
  history: History,
  arePrices: boolean,
  reading: Reading,
): { labels: string[]; periods: Period[] } {
  const { source, options, account } = reading;
  const { gaps = 'drop-rows', lateListings = 'drop-assets' } = options;
  let { periods } = whereIndexIsKnown(history, reading);
  let assets = [...history.labels.keys()];
  const isBlank = (period: Period, asset: number): boolean => Number.isNaN(period.values[asset]);

  const dropRows = (test: (period: Period, index: number) => boolean, reason: string): void => {
    ({ periods } = withoutPeriods({ ...history, periods }, reason, test, reading));
  };
  const dropAssets = (detailOf: (asset: number) => string | undefined, reason: string): void => {
    const details = assets.map(detailOf);
    const names = assets.flatMap((asset, k) =>
      details[k] === undefined ? [] : history.labels[asset] + details[k],
    );
    account.drop('asset', reason, names);
    assets = assets.filter((_, k) => details[k] === undefined);
  };
  const fill = (first: number, last: number): void => {
    const filled = assets.flatMap((asset) => {
      const count = fillGaps(periods, asset, arePrices, first, last);
      return count > 0 ? `${history.labels[asset]} (${count})` : [];
    });
    account.alter('asset', 'with gaps filled', filled);
    if (filled.length > 0)
      account.doubt(
        `filled gaps with ${arePrices ? 'the last price' : 'a return of 0'} in ${listed(filled)}`,
      );
  };
  const firstOf = (asset: number): number => periods.findIndex((period) => !isBlank(period, asset));
  const lastOf = (asset: number): number => periods.findLastIndex((period) => !isBlank(period, asset));

  dropRows((period) => period.values.every(Number.isNaN), 'with no value');
  dropAssets((asset) => (firstOf(asset) < 0 ? '' : undefined), 'with no value');

  if (lateListings === 'drop-assets') {
    dropAssets((asset) => {
      const [first, last] = [firstOf(asset), lastOf(asset)];
      if (first > 0) return ` (from ${periods[first].name})`;
      return last < periods.length - 1 ? ` (until ${periods[last].name})` : undefined;
    }, 'listed for only part of the time (--late-listings drop-rows keeps them)');
  } else {
    const first = Math.max(...assets.map(firstOf));
    const last = Math.min(...assets.map(lastOf));
    // Filling comes first, so that a gap in the first common row can take the price before it.
    if (gaps === 'fill') fill(first, last);
    dropRows((_, index) => index < first || index > last, 'in which not every asset was listed');
  }

  if (gaps === 'fill') fill(0, periods.length - 1);
  else if (gaps === 'drop-rows')
    dropRows((period) => assets.some((asset) => isBlank(period, asset)), 'with a gap (see --gaps)');
  else
    dropAssets((asset) => (periods.some((period) => isBlank(period, asset)) ? '' : undefined), 'with a gap');

  const isWhole = assets.length === history.labels.length;
  if (assets.length === 0 || periods.length < (arePrices ? 3 : 2)) {
    const advice =
      !isWhole || periods.length < history.periods.length
        ? ', once missing values are dropped; see --gaps and --late-listings'
        : '';
    throw new InputError(
      `${source} has ${counted(assets.length, 'asset')} over ${counted(periods.length, 'row')}, too few for a covariance${advice}`,
    );
  }
  return {
    labels: assets.map((asset) => history.labels[asset]),
    periods: periods.map((period) =>
      isWhole ? period : { ...period, values: Float64Array.from(assets, (asset) => period.values[asset]) },
    ),
  };
}

/** Fills each gap with the last price, or with a return of 0. It returns the number of gaps filled from `first` on. */
function fillGaps(
  periods: readonly Period[],
  asset: number,
  arePrices: boolean,
  first: number,
  last: number,
): number {
  let count = 0;
  for (let index = 1; index <= last; index++) {
    const previous = periods[index - 1].values[asset];
    if (!Number.isNaN(periods[index].values[asset]) || Number.isNaN(previous)) continue;
    periods[index].values[asset] = arePrices ? previous : 0;
    if (index >= first) count++;
  }
  return count;
}

/**
 * Finds what a share of each asset cost in the last period that is used. Returns come from adjusted prices, but nobody
 * can buy at one, so the traded price is taken where the file has both.
 */
export function lastPricesOf(
  { periods, field, traded }: History,
  labels: readonly string[],
  last: Period,
): Required<Pick<Dataset, 'lastPrices' | 'priceSource'>> {
  const end = periods.findLastIndex(({ name }) => name === last.name);
  const untraded: string[] = [];
  const stale: string[] = [];
  const lastPrices = labels.map((label, asset) => {
    if (!traded) return last.values[asset];
    const slot = traded.slots.get(label) ?? -1;
    const period = periods.findLast((one, k) => k <= end && one.traded?.[slot] !== undefined);
    if (!period) untraded.push(label);
    else if (period.name !== last.name) stale.push(`${label} (${period.name})`);
    return period?.traded?.[slot] ?? last.values[asset];
  });
  const name = quoted(traded?.field ?? '');
  const doubts = [
    ...(stale.length > 0 ? [`an earlier ${name} prices the shares of ${listed(stale)}`] : []),
    ...(untraded.length > 0
      ? [`there is no ${name} for ${listed(untraded)}, so the adjusted price is used for shares`]
      : []),
  ];
  const source = traded?.field ?? field;
  return {
    lastPrices,
    priceSource: {
      ...(source && { field: source }),
      date: last.name,
      unlikeAdjusted: labels.filter((_, asset) => lastPrices[asset] !== last.values[asset]),
      doubts,
    },
  };
}
