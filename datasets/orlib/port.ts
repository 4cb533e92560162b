import { InputError } from '../input-error.js';
import {
  checkAssetCount,
  checkPositiveSemidefinite,
  emptyMarket,
  type FrontierPoint,
  type Market,
} from '../market.js';
import type { NumberLine } from '../text/number-lines.js';

/** N; N lines of mean and standard deviation; then "i j correlation" for every pair, counting from 1. */
export function parsePort(lines: Iterator<NumberLine, void>, name: string, source: string): Market {
  let line = 0;
  const next = (width: number, what: string): readonly number[] => {
    const { done, value } = lines.next();
    if (done) throw new InputError(`${source} is truncated: it ends after line ${line}, before ${what}`);
    line = value.line;
    if (value.numbers.length !== width) {
      const cause = lines.next().done ? ' is truncated' : '';
      throw new InputError(
        `${source}${cause}, line ${line}: expected ${what}, found ${value.numbers.join(' ')}`,
      );
    }
    return value.numbers;
  };
  const fail = (cause: string): never => {
    throw new InputError(`${source}, line ${line}: ${cause}`);
  };

  const [size] = next(1, 'the number of assets');
  checkAssetCount(size, source);
  const market = emptyMarket(name, size);
  const deviations = market.labels.map((label, asset) => {
    const [mean, deviation] = next(2, `the mean and standard deviation of asset ${label} of ${size}`);
    market.means[asset] = mean;
    return deviation >= 0 ? deviation : fail(`the standard deviation ${deviation} is negative`);
  });

  const pairs = (size * (size + 1)) / 2;
  const isGiven = new Uint8Array(size * size);
  for (let pair = 1; pair <= pairs; pair++) {
    const [first, second, correlation] = next(3, `correlation ${pair} of ${pairs} as "i j value"`);
    const i = Math.min(first, second) - 1;
    const j = Math.max(first, second) - 1;
    if (!Number.isInteger(i) || !Number.isInteger(j) || i < 0 || j >= size) {
      fail(`the pair ${first} ${second} is not among assets 1 to ${size}`);
    }
    if (isGiven[i * size + j]++) fail(`the pair ${first} ${second} is given twice`);
    if (i === j && correlation !== 1) fail(`asset ${first} has the correlation ${correlation} with itself`);
    if (Math.abs(correlation) > 1) {
      fail(
        `the correlation ${correlation} is outside [-1, 1], so the covariance is not positive semidefinite`,
      );
    }
    market.covariance[i * size + j] = market.covariance[j * size + i] =
      correlation * deviations[i] * deviations[j];
  }
  const extra = lines.next();
  if (!extra.done)
    throw new InputError(`${source}, line ${extra.value.line}: more data follows the ${pairs} correlations`);
  checkPositiveSemidefinite(market, source);
  return market;
}

const PUBLISHED_POINT_COUNT = 2000;

/** A line of return and variance for each point, highest return first. */
export function parsePortef(
  lines: Iterable<NumberLine>,
  source: string,
  leastCount = PUBLISHED_POINT_COUNT,
): FrontierPoint[] {
  const points = Array.from(lines, ({ line, numbers }) => {
    if (numbers.length !== 2 || numbers[1] < 0) {
      throw new InputError(
        `${source}, line ${line}: expected a return and a variance, found ${numbers.join(' ')}`,
      );
    }
    return { return: numbers[0], variance: numbers[1] };
  });
  if (points.length < leastCount) {
    throw new InputError(`${source} is truncated: it has ${points.length} of ${leastCount} points`);
  }
  return points.sort((a, b) => b.return - a.return);
}
