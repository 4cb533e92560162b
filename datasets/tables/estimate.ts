import { describeSparseRows, withTrueEnds } from './endings.js';
import { periodsPerYearOf } from './frequency.js';
import { checkRiskFree, rateOf, rateWarnings, riskFreeText, withRiskFreeApart } from './risk-free.js';
import { warnOfSuspects } from './suspects.js';
import { InputError } from '../../core/errors.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { counted, listed, quoted } from '../../core/wording.js';
import { Account } from '../account.js';
import { isSingular, singularWarning } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import { emptyMarket, type Market } from '../market.js';
import type { Reading } from '../reading.js';
import type { TrackedReturns } from '../tracking.js';
import { closeGaps, lastPricesOf } from './gaps.js';
import type { History } from './history.js';
import { checkNotMoments, detectValueKind } from './plausibility.js';
import {
  closeLaterGaps,
  firstPeriods,
  inOrderOfLabels,
  sampleLength,
  withAssets,
  withIndexApart,
  withoutEmptyPeriods,
} from './sample.js';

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

/** Refuses an index with no values, or with the same in every period, which is more likely a wrong column. */
export function checkIndexMoves({ index, periods }: History, source: string): void {
  if (index === undefined) return;
  const values = periods.map((period) => period.index).filter((value) => !Number.isNaN(value));
  if (values.every((value) => value === values[0]))
    throw new InputError(
      `${source}: the index ${quoted(index)} ${values.length === 0 ? 'has no value' : `is constant at ${String(values[0])}`} in the rows that are used, so there is nothing to track`,
    );
}

/** Estimates the moments from returns, which are excess returns under --track. `intensity` is set if the covariance was shrunk. */
export function marketFrom(
  name: string,
  labels: readonly string[],
  returns: Float64Array,
  { source, options }: Reading,
): { market: Market; intensity?: number } {
  if (options.zeroPrice === 'total-loss' && returns.includes(-Infinity))
    throw new InputError(`${source}: a total loss has no log return; give --returns simple`);
  const isCentred = options.track === undefined;
  const market = sampleMarket(name, labels, returns, isCentred);
  const intensity =
    options.shrinkage === 'ledoit-wolf' ? shrinkCovariance(market, returns, isCentred) : undefined;
  if (!market.covariance.every(Number.isFinite))
    throw new InputError(`${source}: its returns are too large to square`);
  return { market, intensity };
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

/**
 * Computes the sample means, and the sample covariance with the divisor T − 1. `returns` has a row of T values for each
 * asset. A tracking error is a mean square, so its products are not centred, and have the divisor T.
 */
function sampleMarket(
  name: string,
  labels: readonly string[],
  returns: Float64Array,
  isCentred: boolean,
): Market {
  const size = labels.length;
  const length = returns.length / size;
  const market = emptyMarket(name, size, labels);
  const centred = centre(returns, market.means);
  const [rows, divisor] = isCentred ? [centred, length - 1] : [returns, length];
  const { covariance } = market;
  for (let i = 0; i < size; i++) {
    // The loop takes four columns at a time, so that each value of row i is loaded once for all of them.
    for (let j = 0; j <= i; j += 4) {
      const [own, a, b, c, d] = [i, j, j + 1, j + 2, j + 3].map((asset) => Math.min(asset, i) * length);
      let [withA, withB, withC, withD] = [0, 0, 0, 0];
      for (let t = 0; t < length; t++) {
        const value = rows[own + t];
        withA += value * rows[a + t];
        withB += value * rows[b + t];
        withC += value * rows[c + t];
        withD += value * rows[d + t];
      }
      [withA, withB, withC, withD].forEach((sum, k) => {
        if (j + k <= i) covariance[i * size + j + k] = covariance[(j + k) * size + i] = sum / divisor;
      });
    }
  }
  return market;
}

/**
 * Shrinks the covariance in place toward a multiple of the identity, as in Ledoit and Wolf (2004) and with their
 * divisor T. It returns the shrinkage intensity.
 */
function shrinkCovariance({ means, covariance }: Market, returns: Float64Array, isCentred: boolean): number {
  const size = means.length;
  const length = returns.length / size;
  let trace = 0;
  let squaredNorm = 0;
  covariance.forEach((entry, index) => {
    if (isCentred) covariance[index] = (entry * (length - 1)) / length;
    squaredNorm += covariance[index] * covariance[index];
    if (index % (size + 1) === 0) trace += covariance[index];
  });
  const periodNorms = new Float64Array(length);
  returns.forEach((value, index) => {
    const centred = isCentred ? value - means[Math.floor(index / length)] : value;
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
