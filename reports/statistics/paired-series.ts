import { Random } from '../../core/random.js';
import { normalTail } from './distributions.js';
import { dot, kernelVariance, prewhitenedVariance } from './long-run-variance.js';

// This file has Ledoit and Wolf's (2008) tests of the difference in a figure between two series over the same
// periods. Their code picks a block of 1 to 10 periods, and ours are longer: see `Figure.blocks`.

export interface Figure {
  /** Computes the figure from a series' mean and mean square, along with its partial derivatives in those two. */
  readonly of: (
    mean: number,
    square: number,
    length: number,
  ) => [value: number, byMean: number, bySquare: number];
  /**
   * The bootstrap cuts a long series into this many blocks. Volatility is persistent, and short blocks would mistake
   * that for evidence.
   */
  readonly blocks: number;
}

/** The Sharpe ratio uses the divisor T − 1, as the reports do. */
export const SHARPE_RATIO: Figure = {
  of: (mean, square, length) => {
    const variance = square - mean * mean;
    const cubed = variance * Math.sqrt(variance);
    return [mean / Math.sqrt((variance * length) / (length - 1)), square / cubed, (-0.5 * mean) / cubed];
  },
  blocks: 24,
};

export const LOG_DEVIATION: Figure = {
  of: (mean, square) => {
    const variance = square - mean * mean;
    return [0.5 * Math.log(variance), -mean / variance, 0.5 / variance];
  },
  blocks: 5,
};

/**
 * Returns are scaled to percent, because the bandwidth depends on the unit and the published p-values are for
 * percent.
 */
const PERCENT = 100;

export const MEAN: Figure = { of: (mean) => [mean / PERCENT, 1 / PERCENT, 0], blocks: 5 };

/** This is the longest block that Ledoit and Wolf's code tries. */
const LONGEST_USUAL_BLOCK = 10;

export interface PairedTest {
  readonly difference: number;
  readonly pHac: number;
  readonly pBootstrap: number;
  /** Computes the bootstrap's p-value with the usual short blocks, and with the prewhitened kernel's error alone. */
  readonly pUsual: () => number;
  /**
   * Returns the least difference that would be significant at a level, which is half the width of the confidence
   * interval.
   */
  readonly marginAt: (level: number) => number;
}

type Moments = readonly [meanA: number, meanB: number, squareA: number, squareB: number];

function differenceAt(
  figure: Figure,
  [meanA, meanB, squareA, squareB]: Moments,
  length: number,
): { difference: number; gradient: Moments } {
  const [a, b] = [figure.of(meanA, squareA, length), figure.of(meanB, squareB, length)];
  return { difference: a[0] - b[0], gradient: [a[1], -b[1], a[2], -b[2]] };
}

/** Every figure of the result is NaN where a series does not vary enough to have the figure. */
export function pairedTest(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  figure: Figure,
  resamples: number,
): PairedTest {
  const { length } = a;
  const levels = [a, b].map((series) => Float64Array.from(series, (value) => PERCENT * value));
  const columns = [...levels, ...levels.map((column) => column.map((value) => value * value))];
  const [meanA, meanB, squareA, squareB] = columns.map(
    (column) => column.reduce((total, value) => total + value, 0) / length,
  );
  const moments = [meanA, meanB, squareA, squareB] as const;
  const { difference, gradient } = differenceAt(figure, moments, length);
  if (![difference, ...gradient].every(Number.isFinite))
    return { difference: NaN, pHac: NaN, pBootstrap: NaN, pUsual: () => NaN, marginAt: () => NaN };
  const centred = columns.map((column, k) => column.map((value) => value - moments[k]));
  const blockLength = Math.max(Math.round(Math.cbrt(length)), Math.floor(length / figure.blocks));
  const blocks = columns.map((column) => blockMeans(column, blockLength));
  const deviations = blocks[0].map((_, start) =>
    gradient.reduce((total, slope, k) => total + slope * (blocks[k][start] - moments[k]), 0),
  );
  const plainError = Math.sqrt(kernelVariance(centred, gradient) / length);
  const prewhitened = prewhitenedVariance(centred, gradient);
  // The kernel sees only a few lags, so the blocks' own estimate is taken where it is larger.
  const error = Math.sqrt(
    Math.max(prewhitened, (blockLength * dot(deviations, deviations)) / length) / length,
  );
  const statistics = resampledStatistics(
    blocks,
    Math.floor(length / blockLength),
    figure,
    difference,
    resamples,
  );
  const pOf = (resampled: Float64Array, standardError: number): number => {
    const observed = Math.abs(difference) / standardError || 0;
    return (1 + resampled.filter((statistic) => statistic >= observed).length) / (resamples + 1);
  };
  return {
    difference,
    pHac: 2 * normalTail(Math.min(40, Math.abs(difference) / plainError || 0)),
    pBootstrap: pOf(statistics, error),
    pUsual: () => {
      const short = Math.min(LONGEST_USUAL_BLOCK, Math.round(Math.cbrt(length)));
      const means = columns.map((column) => blockMeans(column, short));
      return pOf(
        resampledStatistics(means, Math.floor(length / short), figure, difference, resamples),
        Math.sqrt(prewhitened / length),
      );
    },
    marginAt: (level) => error * (statistics.at(resamples - Math.floor(level * (resamples + 1))) ?? Infinity),
  };
}

/** Returns the mean of the circular block that starts at each period. */
function blockMeans(column: Float64Array, blockLength: number): Float64Array {
  const totals = new Float64Array(column.length + blockLength + 1);
  for (let k = 1; k < totals.length; k++) totals[k] = totals[k - 1] + column[(k - 1) % column.length];
  return column.map((_, start) => (totals[start + blockLength] - totals[start]) / blockLength);
}

/**
 * Returns the studentised statistics |Δ* − Δ|/s* in ascending order. A resample has `count` blocks, and needs only
 * their means.
 */
function resampledStatistics(
  [first, second, third, fourth]: readonly Float64Array[],
  count: number,
  figure: Figure,
  difference: number,
  resamples: number,
): Float64Array {
  const { length } = first;
  const starts = new Int32Array(count);
  const random = new Random('blocks');
  const resample = (): number => {
    let [meanA, meanB, squareA, squareB] = [0, 0, 0, 0];
    for (let k = 0; k < count; k++) {
      const start = (starts[k] = random.below(length));
      meanA += first[start];
      meanB += second[start];
      squareA += third[start];
      squareB += fourth[start];
    }
    const moments = [meanA / count, meanB / count, squareA / count, squareB / count] as const;
    const { difference: own, gradient } = differenceAt(figure, moments, length);
    const centre = dot(gradient, moments);
    let squares = 0;
    for (let k = 0; k < count; k++) {
      const start = starts[k];
      const deviation =
        gradient[0] * first[start] +
        gradient[1] * second[start] +
        gradient[2] * third[start] +
        gradient[3] * fourth[start] -
        centre;
      squares += deviation * deviation;
    }
    // A resample with no spread says nothing, and so counts against a finding.
    const statistic = (count * Math.abs(own - difference)) / Math.sqrt(squares);
    return Number.isNaN(statistic) ? Infinity : statistic;
  };
  return Float64Array.from({ length: resamples }, resample).sort();
}

/** Jobson and Korkie's test of two Sharpe ratios with Memmel's correction, which assumes independent normal returns. */
export function memmelP(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const { length } = a;
  const [x, y] = [a, b].map((series) => {
    const values = Float64Array.from(series);
    const mean = values.reduce((total, value) => total + value, 0) / length;
    const centred = values.map((value) => value - mean);
    const deviation = Math.sqrt(dot(centred, centred) / (length - 1));
    return { ratio: mean / deviation, scores: centred.map((value) => value / deviation) };
  });
  const correlation = dot(x.scores, y.scores) / (length - 1);
  const variance =
    2 - 2 * correlation + (x.ratio ** 2 + y.ratio ** 2) / 2 - x.ratio * y.ratio * correlation ** 2;
  const z = Math.abs(x.ratio - y.ratio) / Math.sqrt(Math.max(0, variance) / length);
  return x.ratio === y.ratio ? 1 : 2 * normalTail(Math.min(40, z));
}
