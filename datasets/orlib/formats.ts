import { InputError } from '../../core/errors.js';
import { printedPrecision, settleCovariance } from '../covariance.js';
import type { Dataset } from '../dataset.js';
import { checkAssetCount, emptyMarket, type FrontierPoint } from '../market.js';
import { checkUndated, NOT_SELECTED, type Reading } from '../reading.js';
import type { History } from '../tables/history.js';
import { readText } from '../text/decode.js';
import { numberLines, type NumberLine } from '../text/numbers.js';
import { INDEX_LABEL } from '../tracking.js';

/**
 * Parses a port file. It has N, then N lines of mean and standard deviation, and then "i j correlation" for every pair,
 * counting from 1. Udine's files have the means alone, and then covariances.
 */
export function parsePort(
  lines: Iterator<NumberLine, void>,
  name: string,
  reading: Reading,
): Omit<Dataset, 'warnings'> {
  const { source } = reading;
  let line = 0;
  const next = (width: number | undefined, what: string): readonly number[] => {
    const { done, value } = lines.next();
    if (done) throw new InputError(`${source} is truncated: it ends after line ${line}, before ${what}`);
    line = value.line;
    if (width === undefined ? value.numbers.length > 2 : value.numbers.length !== width) {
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
  const first = next(undefined, `the mean of asset 1 of ${size}`);
  const isUdine = first.length === 1;
  const entry = isUdine ? 'covariance' : 'correlation';
  const deviations = market.labels.map((label, asset) => {
    const what = `the mean${isUdine ? '' : ' and standard deviation'} of asset ${label} of ${size}`;
    const [mean, deviation = 1] = asset === 0 ? first : next(first.length, what);
    market.means[asset] = mean;
    return deviation >= 0 ? deviation : fail(`the standard deviation ${deviation} is negative`);
  });

  const pairs = (size * (size + 1)) / 2;
  const figures: number[] = [];
  const isGiven = new Uint8Array(size * size);
  for (let pair = 1; pair <= pairs; pair++) {
    const [one, other, figure] = next(3, `${entry} ${pair} of ${pairs} as "i j value"`);
    const i = Math.min(one, other) - 1;
    const j = Math.max(one, other) - 1;
    if (!Number.isInteger(i) || !Number.isInteger(j) || i < 0 || j >= size) {
      fail(`the pair ${one} ${other} is not among assets 1 to ${size}`);
    }
    if (isGiven[i * size + j]++) fail(`the pair ${one} ${other} is given twice`);
    if (!isUdine && i === j && figure !== 1) fail(`asset ${one} has the correlation ${figure} with itself`);
    if (!isUdine && Math.abs(figure) > 1)
      fail(`the correlation ${figure} is outside [-1, 1], so the covariance is not positive semidefinite`);
    figures.push(figure);
    market.covariance[i * size + j] = market.covariance[j * size + i] =
      figure * deviations[i] * deviations[j];
  }
  const extra = lines.next();
  if (!extra.done)
    throw new InputError(`${source}, line ${extra.value.line}: more data follows the ${pairs} ${entry}s`);
  const errors = (): ((i: number, j: number) => number) => {
    const errorOf = printedPrecision(figures);
    return (i, j) =>
      isUdine ? errorOf(market.covariance[i * size + j]) : errorOf(0.5) * deviations[i] * deviations[j];
  };
  const facts = [['Format', isUdine ? "Udine's means and covariances" : 'OR-Library port']] as const;
  return { market, facts, rounding: settleCovariance(market, errors, reading) };
}

const PUBLISHED_POINT_COUNT = 2000;

/**
 * Parses a portef file, which has a line of return and variance for each point. The result has the highest return
 * first.
 */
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

/**
 * Parses an indtrack file. It has N and T, then T + 1 prices of the index, which is not an asset, and then T + 1 prices
 * of each stock.
 */
export function parseIndtrack(
  lines: Iterable<NumberLine>,
  { source, options, selection, account }: Reading,
): History {
  const numbers: number[] = [];
  for (const { line, numbers: more } of lines) {
    if (numbers.length === 0) checkAssetCount(more[0], source);
    const column = more.findIndex((value) => value <= 0);
    if (column >= 0)
      throw new InputError(
        `${source}, line ${line}, column ${column + 1}: the price ${more[column]} is not above 0`,
      );
    for (const value of more) numbers.push(value);
  }
  const [size, weeks] = numbers;
  const expected = (size + 1) * (weeks + 1);
  // OR-Library's indtrack7 has a whole series more than it declares.
  const surplus = (numbers.length - 2 - expected) / (weeks + 1);
  if (surplus < 0 || !Number.isInteger(surplus) || !Number.isInteger(weeks)) {
    throw new InputError(
      `${source} ${surplus < 0 ? 'is truncated' : 'is too long'}: an index and ${size} stocks over ` +
        `${weeks} periods need ${expected} prices, and it has ${numbers.length - 2}`,
    );
  }
  const all = Array.from({ length: size }, (_, asset) => String(asset + 1));
  const labels = all.filter((label) => selection.keeps(label));
  account.leaveOut(
    'asset',
    NOT_SELECTED,
    all.filter((label) => !selection.keeps(label)),
  );
  if (surplus > 0) account.doubt(`dropped ${surplus} series after the ${size} stocks that the file declares`);
  // The index is series 0. It is read unless --track is absent or names a stock.
  const hasIndex = options.track !== undefined && !all.includes(options.track);
  const series = [...(hasIndex ? [0] : []), ...labels.map(Number)];
  return {
    labels: hasIndex ? [INDEX_LABEL, ...labels] : labels,
    periods: Array.from({ length: weeks + 1 }, (_, week) => ({
      ...{ name: `period ${week}`, source, line: 0, column: 0 },
      values: Float64Array.from(series, (one) => numbers[2 + one * (weeks + 1) + week]),
    })),
    part: 'date',
    isDated: false,
    hasPercentSigns: false,
    facts: [['Format', hasIndex ? 'OR-Library indtrack' : 'OR-Library indtrack, without its index']],
  };
}

/**
 * Reads Frangioni and Gentile's four files: .mat has N and the covariance, .txt has N and the means, .bds has the
 * bounds, and .rho has the target return.
 */
export function readPard(name: string, reading: Reading): Omit<Dataset, 'warnings'> {
  const numbersOf = (extension: string, expected?: number): number[] => {
    const path = reading.source.replace(/mat(?=(\.gz)?$)/i, extension);
    const numbers = Array.from(numberLines(readText(path), path), (line) => line.numbers).flat();
    if (expected === undefined) checkAssetCount(numbers[0], path);
    const count = expected ?? 1 + numbers[0] * numbers[0];
    if (numbers.length !== count)
      throw new InputError(
        `${path} has ${numbers.length} numbers, and a Frangioni-Gentile instance needs ${count}`,
      );
    return numbers;
  };
  const matrix = numbersOf('mat');
  const size = matrix[0];
  const [means, bounds, [targetReturn]] = [
    numbersOf('txt', 1 + 2 * size),
    numbersOf('bds', 2 * size),
    numbersOf('rho', 1),
  ];
  if (bounds.some((bound) => bound < 0 || bound > 1))
    throw new InputError(`the bounds of ${reading.source} are not all from 0 to 1`);
  const market = emptyMarket(name, size);
  for (let i = 0; i < size; i++) {
    market.means[i] = means[1 + 2 * i];
    for (let j = 0; j < size; j++)
      market.covariance[i * size + j] = (matrix[1 + i * size + j] + matrix[1 + j * size + i]) / 2;
  }
  settleCovariance(market, () => () => 0, reading);
  const [minWeights, maxWeights] = [0, 1].map((end) => bounds.filter((_, k) => k % 2 === end));
  const facts = [
    [
      'Format',
      `a Frangioni-Gentile instance, with the target return ${targetReturn} and bounds for each asset`,
    ],
  ] as const;
  return { market, facts, instance: { targetReturn, minWeights, maxWeights } };
}

/** An indtrack file has prices and no dates. `returns` is the method that applies unless the user gives one. */
export function asIndtrack(reading: Reading, returns: 'log' | 'simple'): Reading {
  checkUndated(reading);
  const { options } = reading;
  const method = options.returns ?? (options.track === undefined ? returns : 'simple');
  return { ...reading, options: { ...options, values: 'prices', returns: method } };
}
