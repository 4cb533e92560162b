import { InputError } from '../../core/errors.js';
import { log } from '../../core/exp-log.js';
import { counted, listed } from '../../core/wording.js';
import type { Account } from '../account.js';
import { isSingular, singularWarning } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import type { Market } from '../market.js';
import type { Reading } from '../reading.js';
import { closeGaps } from './gaps.js';
import type { History } from './history.js';
import { lastPricesOf } from './last-prices.js';
import { sampleMarket, shrinkCovariance } from './moments.js';
import { checkNotMoments } from './plausibility.js';
import { detectValueKind } from './value-kind.js';

/** A price that changes by this factor in one period is more often a typing error or a split than a return. */
const SUSPECT_FACTOR = 8;
/** Some sources write -99.99% for a missing return. */
const SUSPECT_RETURN = -0.98;

/** What a history's numbers are, and how they become returns. */
export interface Values {
  readonly arePrices: boolean;
  readonly method: 'simple' | 'log';
  /** Of returns: 100 for percentages. */
  readonly divisor: number;
}

/** It refuses a history with a cell that cannot be what the others are. */
export function valuesOf(history: History, { source, options, selection, account }: Reading): Values {
  selection.checkAllMatched(source);
  const fault =
    history.periods.find((period) => period.fault !== undefined)?.fault ??
    (options.values === 'returns' ? undefined : history.mixedPercent);
  if (fault !== undefined) throw new InputError(fault);
  if (options.values === undefined) checkNotMoments(history, source);
  const { values: kind = detectValueKind(history, source), returns: method = 'simple' } = options;
  const arePrices = kind === 'prices';
  const notPositive = history.periods.find((period) => period.notPositive)?.notPositive;
  if (arePrices && notPositive) throw new InputError(notPositive());
  if (!arePrices && options.returns)
    account.doubt('--returns has no effect, because the table already holds returns');
  return { arePrices, method, divisor: kind === 'percent-returns' && !history.hasPercentSigns ? 100 : 1 };
}

/** A row of returns for each asset. */
export function returnsOf(
  { labels, periods }: Pick<History, 'labels' | 'periods'>,
  { arePrices, method, divisor }: Values,
  account: Account,
): Float64Array {
  const length = Math.max(0, periods.length - (arePrices ? 1 : 0));
  const returns = new Float64Array(labels.length * length);
  const jumps: string[] = [];
  for (let t = 0; t < length; t++) {
    for (let asset = 0; asset < labels.length; asset++) {
      let value = periods[t].values[asset] / divisor;
      if (arePrices) {
        const ratio = periods[t + 1].values[asset] / value;
        if (ratio > SUSPECT_FACTOR || ratio < 1 / SUSPECT_FACTOR)
          jumps.push(`${labels[asset]} (${periods[t + 1].name})`);
        value = method === 'log' ? log(ratio) : ratio - 1;
      } else if (value < SUSPECT_RETURN) jumps.push(`${labels[asset]} (${periods[t].name})`);
      returns[asset * length + t] = value;
    }
  }
  if (jumps.length > 0) {
    const doubt = arePrices
      ? `prices that change more than ${SUSPECT_FACTOR}-fold in one step, as after a split or with the wrong --decimal`
      : 'returns near or below -100%, which may be codes for a missing value (see --missing)';
    account.doubt(`${doubt}: ${listed(jumps)}`);
  }
  return returns;
}

/** The intensity is that of any shrinkage. */
export function marketFrom(
  name: string,
  labels: readonly string[],
  returns: Float64Array,
  { source, options }: Reading,
): { market: Market; intensity?: number } {
  const market = sampleMarket(name, labels, returns);
  const intensity = options.shrinkage === 'ledoit-wolf' ? shrinkCovariance(market, returns) : undefined;
  if (!market.covariance.every(Number.isFinite))
    throw new InputError(`${source}: its returns are too large to square`);
  return { market, intensity };
}

/** From a history of prices or returns to a market. */
export function estimateMarket(
  history: History,
  name: string,
  reading: Reading,
): Pick<Dataset, 'market' | 'facts' | 'lastPrices' | 'priceSource'> {
  const { account } = reading;
  const values = valuesOf(history, reading);
  const { arePrices, method, divisor } = values;
  const { labels, periods } = closeGaps(history, arePrices, reading);
  const returns = returnsOf({ labels, periods }, values, account);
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
  return {
    market,
    ...(arePrices && lastPricesOf(history, labels, periods[periods.length - 1])),
    facts: [
      ...history.facts,
      [
        'Values',
        arePrices
          ? `prices, turned into ${method} returns`
          : `returns${divisor > 1 || history.hasPercentSigns ? ' in percent' : ''}, used as they are`,
      ],
      ['Used', `${counted(length, 'return')} of each asset, ${span}`],
      ['Covariance', estimator],
    ],
  };
}
