import { factoriseRow } from '../core/cholesky.js';
import { InputError } from '../core/errors.js';
import { EIGENVALUE_TOLERANCE } from '../core/portable/tolerances.js';
import { quoted } from '../core/wording.js';
import type { Dataset } from './dataset.js';
import { marketDigest, type Market } from './market.js';
import type { Reading } from './reading.js';

/** Figures of fewer digits are too coarse to tell rounding from a mistake. */
const LEAST_DIGITS = 3;
const LARGEST_REPAIR = 0.5;

function deviationsOf({ labels, covariance }: Market): number[] {
  return labels.map((_, asset) => Math.sqrt(Math.abs(covariance[asset * (labels.length + 1)])) || 1e-12);
}

/**
 * Finds the first asset at which the Cholesky factorisation of the correlation matrix fails, with `shift` added to its
 * diagonal.
 */
function firstFailure(market: Market, shift: number): { asset: number; variance: number } | undefined {
  const deviations = deviationsOf(market);
  const size = deviations.length;
  const correlation = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++)
      correlation[i * size + j] = market.covariance[i * size + j] / (deviations[i] * deviations[j]);
    correlation[i * size + i] += shift;
    const pivot = factoriseRow(correlation, size, i);
    if (!(pivot > 0)) return { asset: i, variance: pivot * deviations[i] * deviations[i] };
  }
  return undefined;
}

export function isSingular(market: Market): boolean {
  return firstFailure(market, -EIGENVALUE_TOLERANCE) !== undefined;
}

function whyNotSemidefinite(market: Market): string | undefined {
  const failure = firstFailure(market, EIGENVALUE_TOLERANCE);
  return (
    failure &&
    `the covariance is not positive semidefinite: asset ${quoted(market.labels[failure.asset])}, hedged with the ` +
      `${failure.asset} before it, would have the variance ${failure.variance.toPrecision(3)}`
  );
}

export function singularWarning(cause = 'some asset is a mix of others, or never moves'): string {
  return `the covariance is singular: ${cause}. A portfolio may look far safer than it is`;
}

/**
 * Gives half a unit in the last place of each figure, whether they were printed to fixed decimals or to fixed
 * significant digits.
 */
export function printedPrecision(figures: Iterable<number>): (figure: number) => number {
  const partsOf = (figure: number): [digits: number, exponent: number] => {
    const [mantissa, exponent] = Math.abs(figure).toExponential().split('e');
    return [mantissa.replace('.', '').length, Number(exponent)];
  };
  let [mostDigits, lastPlace] = [0, Infinity];
  for (const figure of figures) {
    const [digits, exponent] = partsOf(figure);
    mostDigits = Math.max(mostDigits, digits);
    if (figure !== 0) lastPlace = Math.min(lastPlace, exponent - digits + 1);
  }
  if (mostDigits < LEAST_DIGITS) return () => 0;
  return (figure) =>
    Number(`5e${Math.max(lastPlace, figure === 0 ? -Infinity : partsOf(figure)[1] - mostDigits + 1) - 1}`);
}

/**
 * Refuses a covariance that is not positive semidefinite, unless rounding can explain it. Then every variance is raised
 * in place, by the share that is returned, so that the solvers' bounds hold. `errors` gives each entry's largest error.
 */
export function settleCovariance(
  market: Market,
  errors: () => (i: number, j: number) => number,
  { source, account }: Pick<Reading, 'source' | 'account'>,
): number | undefined {
  if (!isSingular(market)) return undefined;
  const fault = whyNotSemidefinite(market);
  if (fault === undefined) {
    account.doubt(singularWarning());
    return undefined;
  }
  const [deviations, errorOf] = [deviationsOf(market), errors()];
  // The norm of the errors is at most a row's sum, and for independent ones about 1.15 times a row's length.
  const reach = deviations.reduce((most, own, i) => {
    const row = deviations.map((other, j) => errorOf(i, j) / (own * other));
    const length = Math.sqrt(row.reduce((total, error) => total + error * error, 0));
    return Math.max(most, Math.min(0.99 * row.reduce((total, error) => total + error), 1.5 * length));
  }, 0);
  let share = Math.min(reach, LARGEST_REPAIR);
  if (firstFailure(market, share)) throw new InputError(`${source}: ${fault}`);
  while (!firstFailure(market, 0.7 * share)) share *= 0.7;
  deviations.forEach(
    (deviation, i) => (market.covariance[i * (deviations.length + 1)] += share * deviation * deviation),
  );
  account.doubt(
    `the covariance is indefinite, but only by the rounding of its printed figures, so each variance was raised by ${Number((100 * share).toPrecision(2))}%`,
  );
  account.doubt(singularWarning());
  return share;
}

/**
 * Whether a portfolio's variance is mere rounding, compared with the variance that it would have if its assets were
 * independent.
 */
export function isRiskless(
  { market, rounding = 0 }: Pick<Dataset, 'market' | 'rounding'>,
  { weights, variance }: { readonly weights: readonly number[]; readonly variance: number },
): boolean {
  const sumOfSquares = (values: readonly number[]): number =>
    values.reduce((total, value) => total + value * value, 0);
  const independent = (sumOfSquares(weights) * sumOfSquares(deviationsOf(market))) / market.labels.length;
  return variance <= (EIGENVALUE_TOLERANCE + 5 * rounding) * independent;
}

/**
 * How far two mirrored correlations may differ, since sums round differently in another order. It is below the
 * tolerance of a proof.
 */
const ASYMMETRY = 1e-10;

/** The digests of the markets that are known to be sound, which spares them the O(N³) test. */
const sound = new Set<string>();

/** Marks a market as valid, because a reader has checked it or estimated it from returns. */
export function vouchFor(market: Market): void {
  sound.add(marketDigest(market));
}

/** Checks a market that a caller of the library may have built by hand. Every bound assumes what this checks. */
export function checkMarket(market: Market): void {
  const { labels, means, covariance } = market as Partial<Market>;
  const isShaped =
    means instanceof Float64Array &&
    covariance instanceof Float64Array &&
    labels?.length === means.length &&
    covariance.length === means.length * means.length;
  if (isShaped && sound.has(marketDigest(market))) return;
  if (!isShaped || !means.every(Number.isFinite) || !covariance.every(Number.isFinite)) {
    throw new InputError(
      "a market has N labels, and Float64Arrays of N finite means and N × N covariances, as loadDataset's .market does",
    );
  }
  const fault = whyNotSymmetric(market) ?? whyNotSemidefinite(market);
  if (fault !== undefined) throw new InputError(`${market.name}: ${fault}`);
  vouchFor(market);
}

function whyNotSymmetric({ labels, covariance }: Market): string | undefined {
  const size = labels.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [covariance[i * size + j], covariance[j * size + i]];
      const unit = Math.sqrt(Math.abs(covariance[i * (size + 1)] * covariance[j * (size + 1)]));
      if (Math.abs(lower - upper) > ASYMMETRY * unit)
        return `the covariance is not symmetric: it has ${upper} for ${quoted(labels[j])} and ${quoted(labels[i])}, and ${lower} the other way round`;
    }
  }
  return undefined;
}
