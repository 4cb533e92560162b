import { listed, quoted } from '../../core/wording.js';
import type { Dataset } from '../dataset.js';
import type { History, Period } from './history.js';

/**
 * What a share of each asset cost in the last period that is used. Returns come from adjusted prices, but nobody can
 * buy at one, so the traded price is taken where the file has both.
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
