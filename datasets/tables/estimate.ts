import { InputError } from '../../core/errors.js';
import { log } from '../../core/portable/exp-log.js';
import { counted, listed } from '../../core/wording.js';
import type { Account } from '../account.js';
import { isSingular, singularWarning } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import { emptyMarket, type Market } from '../market.js';
import type { Reading } from '../reading.js';
import { closeGaps, lastPricesOf } from './gaps.js';
import type { History } from './history.js';
import { checkNotMoments, detectValueKind } from './plausibility.js';

/** A price that changes by this factor in one period is more often a typing error or a split than a return. */
const SUSPECT_FACTOR = 8;
/** Some sources write -99.99% for a missing return. */
const SUSPECT_RETURN = -0.98;

/** What a history's numbers are, and how they become returns. */
export interface ValueKind {
  readonly arePrices: boolean;
  readonly method: 'simple' | 'log';
  /** Returns are divided by this, which is 100 for percentages. */
  readonly divisor: number;
}

/** Decides whether a history holds prices or returns, and refuses it if any cell cannot be of that kind. */
export function valueKindOf(history: History, { source, options, selection, account }: Reading): ValueKind {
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

/** Computes the returns, as one row for each asset, and warns of any that are implausibly large. */
export function returnsOf(
  { labels, periods }: Pick<History, 'labels' | 'periods'>,
  { arePrices, method, divisor }: ValueKind,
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

/** Estimates the moments from returns. `intensity` is set if the covariance was shrunk. */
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

/** Estimates a market from a history of prices or returns. */
export function estimateMarket(
  history: History,
  name: string,
  reading: Reading,
): Pick<Dataset, 'market' | 'facts' | 'lastPrices' | 'priceSource'> {
  const { account } = reading;
  const values = valueKindOf(history, reading);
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

/**
 * Computes the sample means, and the sample covariance with the divisor T − 1. `returns` has a row of T values for each
 * asset.
 */
function sampleMarket(name: string, labels: readonly string[], returns: Float64Array): Market {
  const size = labels.length;
  const length = returns.length / size;
  const market = emptyMarket(name, size, labels);
  const centred = centre(returns, market.means);
  const { covariance } = market;
  for (let i = 0; i < size; i++) {
    // The loop takes four columns at a time, so that each value of row i is loaded once for all of them.
    for (let j = 0; j <= i; j += 4) {
      const [own, a, b, c, d] = [i, j, j + 1, j + 2, j + 3].map((asset) => Math.min(asset, i) * length);
      let [withA, withB, withC, withD] = [0, 0, 0, 0];
      for (let t = 0; t < length; t++) {
        const value = centred[own + t];
        withA += value * centred[a + t];
        withB += value * centred[b + t];
        withC += value * centred[c + t];
        withD += value * centred[d + t];
      }
      [withA, withB, withC, withD].forEach((sum, k) => {
        if (j + k <= i) covariance[i * size + j + k] = covariance[(j + k) * size + i] = sum / (length - 1);
      });
    }
  }
  return market;
}

/**
 * Shrinks the covariance in place toward a multiple of the identity, as in Ledoit and Wolf (2004) and with their
 * divisor T. It returns the shrinkage intensity.
 */
function shrinkCovariance({ means, covariance }: Market, returns: Float64Array): number {
  const size = means.length;
  const length = returns.length / size;
  let trace = 0;
  let squaredNorm = 0;
  covariance.forEach((entry, index) => {
    covariance[index] = (entry * (length - 1)) / length;
    squaredNorm += covariance[index] * covariance[index];
    if (index % (size + 1) === 0) trace += covariance[index];
  });
  const periodNorms = new Float64Array(length);
  returns.forEach((value, index) => {
    const centred = value - means[Math.floor(index / length)];
    periodNorms[index % length] += centred * centred;
  });
  const noise = (periodNorms.reduce((total, norm) => total + norm * norm, 0) / length - squaredNorm) / length;
  const distance = squaredNorm - (trace * trace) / size;
  const intensity = distance > 0 ? Math.min(1, Math.max(0, noise / distance)) : 0;
  covariance.forEach((entry, index) => {
    covariance[index] = (1 - intensity) * entry + (index % (size + 1) === 0 ? (intensity * trace) / size : 0);
  });
  return intensity;
}

function centre(returns: Float64Array, means: Float64Array): Float64Array {
  const length = returns.length / means.length;
  const centred = returns.slice();
  for (let asset = 0; asset < means.length; asset++) {
    const row = centred.subarray(asset * length, (asset + 1) * length);
    means[asset] = row.reduce((total, value) => total + value) / length;
    for (let t = 0; t < length; t++) row[t] -= means[asset];
  }
  return centred;
}
