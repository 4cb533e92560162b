import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { Account } from '../account.js';
import { isSingular, singularWarning } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import type { Reading } from '../reading.js';
import type { TrackedReturns } from '../tracking.js';
import { describeSparseRows, withTrueEnds } from './endings.js';
import { periodsPerYearOf } from './frequency.js';
import { closeGaps, lastPricesOf } from './gaps.js';
import type { History } from './history.js';
import { marketFrom } from './moments.js';
import {
  returnsOf,
  returnsOverRate,
  riskFreeReturnsOf,
  trackedReturnsOf,
  valueKindOf,
  type ValueKind,
} from './returns.js';
import { checkRiskFree, rateWarnings, riskFreeText, withRiskFreeApart } from './risk-free.js';
import {
  closeLaterGaps,
  inOrderOfLabels,
  sampleLength,
  withAssets,
  withIndexApart,
  withoutEmptyPeriods,
} from './sample.js';
import { warnOfSuspects } from './suspects.js';

/** Checks the risk-free rate, and warns of the columns that may be no stock. */
export function questionColumns(history: History, kind: ValueKind, reading: Reading): void {
  const { periods } = history;
  if (periods.length < 2) return;
  checkRiskFree(history, kind.arePrices, reading.source);
  const rates = riskFreeReturnsOf(periods, kind, reading)?.filter(Number.isFinite);
  if (rates) {
    const mean = rates.reduce((total, rate) => total + rate, 0) / rates.length;
    for (const warning of rateWarnings(mean, periodsPerYearOf(periods.map(({ name }) => name))))
      reading.account.suspect('the risk-free rate may not be for one period', warning);
  }
  const returns = returnsOf(history, { ...kind, method: 'simple' }, new Account());
  warnOfSuspects(history, returns, kind.arePrices, reading);
}

/** Refuses an index with no values, or with the same in every period, which is more likely a wrong column. */
export function checkIndexMoves({ index, periods }: History, source: string): void {
  if (index === undefined) return;
  const values = periods.map((period) => period.index).filter((value) => !Number.isNaN(value));
  if (values.every((value) => value === values[0]))
    throw new InputError(
      `${source}: the index ${quoted(index)} ${values.length === 0 ? 'has no value' : `is constant at ${String(values[0])}`} in the rows that are used, so there is nothing to track`,
    );
}

/** Estimates a market from a history of prices or returns. */
export function estimateMarket(given: History, name: string, reading: Reading): Omit<Dataset, 'warnings'> {
  const {
    account,
    options: { inSample },
  } = reading;
  let whole = withRiskFreeApart(withIndexApart(given, reading), reading);
  if (inSample !== undefined) whole = withoutEmptyPeriods(inOrderOfLabels(whole), reading);
  const values = valueKindOf(whole, reading);
  const { arePrices, areLogs, method, divisor } = values;
  whole = withTrueEnds(whole, arePrices, reading);
  // Gaps, listings and last prices are settled after this cut, so nothing later has a say in them.
  const history = { ...whole, periods: whole.periods.slice(0, sampleLength(whole, arePrices, reading)) };
  const { index } = history;
  checkIndexMoves(history, reading.source);
  questionColumns(history, values, reading);
  const { labels, periods } = closeGaps(history, arePrices, reading);
  const sparse = describeSparseRows(history);
  if (sparse && 2 * labels.length < sparse.usual)
    account.doubt(`the market has only ${counted(labels.length, 'asset')}, because ${sparse.text}`);
  const riskFree = index === undefined ? riskFreeText(history, reading) : undefined;
  const tracked =
    index === undefined ? undefined : trackedReturnsOf({ labels, periods, index }, values, account);
  const returns = tracked?.excess ?? returnsOverRate({ labels, periods }, values, reading);
  const length = returns.length / labels.length;
  const { market, intensity } = marketFrom(name, labels, returns, reading);
  const estimator =
    intensity === undefined
      ? `sample${length <= labels.length ? ', singular because there are too few periods (see --shrinkage)' : ''}`
      : `Ledoit-Wolf, intensity ${intensity.toFixed(4)}`;
  const span = `${periods[0].name} to ${periods[periods.length - 1].name}`;
  account.keep(history.part, 'used', [span], periods.length);
  if (intensity === undefined && (length <= labels.length || isSingular(market))) {
    const cause =
      length <= labels.length
        ? `${counted(length, 'return')} are too few for ${counted(labels.length, 'asset')} (see --shrinkage)`
        : undefined;
    account.doubt(singularWarning(cause));
  }
  const outOfSample = returnsAfter(history.periods.length, whole, { labels, periods }, values, reading);
  const later = outOfSample?.periods ?? [];
  return {
    market,
    ...(tracked &&
      index !== undefined && {
        tracking: {
          index,
          areLogReturns: (arePrices || areLogs) && method === 'log',
          isShrunk: intensity !== undefined,
          inSample: tracked,
          outOfSample,
        },
      }),
    ...(arePrices && lastPricesOf(history, labels, periods[periods.length - 1])),
    periodsPerYear: periodsPerYearOf(history.periods.map((period) => period.name)),
    facts: [
      ...history.facts,
      [
        'Values',
        arePrices
          ? `prices, turned into ${method} returns`
          : areLogs
            ? `log returns, ${method === 'log' ? 'used as they are' : 'turned into simple returns'}`
            : `returns${divisor > 1 || history.hasPercentSigns ? ' in percent' : ''}, used as they are`,
      ],
      ['Used', `${counted(length, 'return')} of each asset, ${span}`],
      ...(index === undefined
        ? []
        : [['Index', `${quoted(index)}; the returns are in excess of it`] as const]),
      ...(riskFree === undefined ? [] : [['Risk-free', `the returns are in excess of ${riskFree}`] as const]),
      ...(outOfSample
        ? [
            [
              'Out of sample',
              `${counted(later.length, 'return')}, ${later[0]} to ${later[later.length - 1]}`,
            ] as const,
          ]
        : []),
      ['Covariance', tracked ? `mean products of the excess returns, ${estimator}` : estimator],
    ],
  };
}

/** Accounts for the periods after the first `count`. With an index, it gives their returns for the sample's assets. */
function returnsAfter(
  count: number,
  whole: History,
  sample: Pick<History, 'labels' | 'periods'>,
  kind: ValueKind,
  reading: Reading,
): TrackedReturns | undefined {
  const { part, periods, labels, index } = whole;
  if (count >= periods.length) return undefined;
  if (index === undefined) {
    const span = `${periods[count].name} to ${periods[periods.length - 1].name}`;
    reading.account.leaveOut(part, 'after those of --in-sample', [span], periods.length - count);
    return undefined;
  }
  // The first later return starts from the sample's last price, unless the sample dropped that row.
  const last = sample.periods[sample.periods.length - 1];
  const overlap = Number(kind.arePrices && last.name === periods[count - 1].name);
  const kept = new Set(sample.labels);
  const later = withAssets(
    { ...whole, periods: periods.slice(count - overlap) },
    [...labels.keys()].filter((asset) => kept.has(labels[asset])),
  );
  const closed = closeLaterGaps(later, kind.arePrices, last.values, reading);
  const names = closed.periods.slice(overlap).map(({ name }) => name);
  reading.account.keep(
    part,
    'used',
    [`${names[0]} to ${names[names.length - 1]} (out of sample)`],
    names.length,
  );
  const returns = trackedReturnsOf(closed, kind, reading.account);
  if (!returns.excess.every((value) => Number.isFinite(value * value)))
    throw new InputError(`${reading.source}: its returns are too large to square`);
  return returns.periods.length > 0 ? returns : undefined;
}
