import { InputError } from '../../core/errors.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { listed } from '../../core/wording.js';
import type { Account } from '../account.js';
import type { Reading } from '../reading.js';
import type { TrackedReturns } from '../tracking.js';
import type { History } from './history.js';
import { checkNotMoments, detectValueKind } from './plausibility.js';
import { rateOf } from './risk-free.js';
import { firstPeriods } from './sample.js';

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
  /** Whether the table holds logarithmic returns. */
  readonly areLogs: boolean;
}

/** Decides whether a history holds prices or returns, and refuses it if any cell cannot be of that kind. */
export function valueKindOf(history: History, { source, options, selection, account }: Reading): ValueKind {
  // Whether they are prices or returns, the first N rows are within a sample of N returns.
  const known = options.inSample === undefined ? history : firstPeriods(history, options.inSample);
  selection.checkAllMatched(source);
  const fault =
    history.periods.find((period) => period.fault !== undefined)?.fault ??
    (options.values === 'returns' || options.values === 'log-returns' ? undefined : history.mixedPercent);
  if (fault !== undefined) throw new InputError(fault);
  if (options.values === undefined) checkNotMoments(known, source);
  const { values: kind = detectValueKind(known, source), returns: method = 'simple' } = options;
  const arePrices = kind === 'prices';
  const notPositive = history.periods.find((period) => period.notPositive)?.notPositive;
  if (arePrices && notPositive) throw new InputError(notPositive());
  const areLogs = kind === 'log-returns';
  if (!arePrices && !areLogs && options.returns)
    account.doubt('--returns has no effect, because the table already holds returns');
  return {
    arePrices,
    areLogs,
    method,
    divisor: kind === 'percent-returns' && !history.hasPercentSigns ? 100 : 1,
  };
}

/** Computes the returns, as one row for each asset, and warns of any that are implausibly large. */
export function returnsOf(
  { labels, periods }: Pick<History, 'labels' | 'periods'>,
  { arePrices, areLogs, method, divisor }: ValueKind,
  account: Account,
): Float64Array {
  const length = Math.max(0, periods.length - (arePrices ? 1 : 0));
  const returns = new Float64Array(labels.length * length);
  const jumps: string[] = [];
  for (let t = 0; t < length; t++) {
    for (let asset = 0; asset < labels.length; asset++) {
      let value = periods[t].values[asset] / divisor;
      if (arePrices) {
        // A price is 0 only after a total loss, from which nothing more is earned or lost.
        const next = periods[t + 1].values[asset];
        const ratio = value === 0 && next === 0 ? 1 : next / value;
        if (ratio > SUSPECT_FACTOR || (ratio > 0 && ratio < 1 / SUSPECT_FACTOR))
          jumps.push(`${labels[asset]} (${periods[t + 1].name})`);
        value = method === 'log' ? log(ratio) : ratio - 1;
      } else {
        const simple = areLogs ? exp(value) - 1 : value;
        if (simple < SUSPECT_RETURN) jumps.push(`${labels[asset]} (${periods[t].name})`);
        if (method === 'simple') value = simple;
      }
      returns[asset * length + t] = value;
    }
  }
  if (jumps.length > 0) {
    const doubt = arePrices
      ? `prices that change more than ${SUSPECT_FACTOR}-fold in one step, as after a split or with the wrong --decimal`
      : 'returns near or below -100%, which count as true losses but may be codes for a missing value (see --missing)';
    account.doubt(`${doubt}: ${listed(jumps)}`);
  }
  return returns;
}

/** Computes the return of --risk-free in each period, if that option is given. */
export function riskFreeReturnsOf(
  periods: History['periods'],
  kind: ValueKind,
  { options, account }: Reading,
): Float64Array | undefined {
  if (options.riskFree === undefined) return undefined;
  const rate = rateOf(options.riskFree);
  if (rate !== undefined) return new Float64Array(periods.length - Number(kind.arePrices)).fill(rate);
  const levels = periods.map((period) => ({ ...period, values: Float64Array.of(period.riskFree ?? NaN) }));
  return returnsOf({ labels: [String(options.riskFree)], periods: levels }, kind, account);
}

/** Computes the assets' returns, less that of --risk-free if it is given. */
export function returnsOverRate(
  history: Pick<History, 'labels' | 'periods'>,
  kind: ValueKind,
  reading: Reading,
): Float64Array {
  const returns = returnsOf(history, kind, reading.account);
  const rates = riskFreeReturnsOf(history.periods, kind, reading);
  return rates ? returns.map((value, k) => value - rates[k % rates.length]) : returns;
}

/** Computes the returns of the tracked index, and those of the assets in excess of it. */
export function trackedReturnsOf(
  { labels, periods, index: name = '' }: Pick<History, 'labels' | 'periods' | 'index'>,
  kind: ValueKind,
  account: Account,
): TrackedReturns {
  const levels = periods.map((period) => ({ ...period, values: Float64Array.of(period.index ?? NaN) }));
  const index = returnsOf({ labels: [name], periods: levels }, kind, account);
  return {
    periods: periods.slice(Number(kind.arePrices)).map((period) => period.name),
    index,
    excess: returnsOf({ labels, periods }, kind, account).map((value, k) => value - index[k % index.length]),
  };
}
