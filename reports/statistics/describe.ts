import { mean, quantileSorted, sampleStandardDeviation } from 'simple-statistics';
import { Random } from '../../core/random.js';

export interface Description {
  readonly n: number;
  readonly mean: number;
  /** The sample standard deviation, with the divisor n − 1. It is NaN for a single value. */
  readonly sd: number;
  readonly median: number;
  readonly quartiles: readonly [number, number];
  readonly iqr: number;
  readonly min: number;
  readonly max: number;
  /** Whether the values beyond Tukey's outer fences, 3 IQR from the quartiles, make over a quarter of the mean. */
  readonly isDrivenByOutliers: boolean;
}

/** Both figures are NaN for an empty sample. Equal values give exactly that value as the mean, and an sd of 0. */
export function meanAndSd(values: readonly number[]): { mean: number; sd: number } {
  if (values.length < 2) return { mean: values.at(0) ?? NaN, sd: NaN };
  if (values.every((value) => value === values[0])) return { mean: values[0], sd: 0 };
  return { mean: mean([...values]), sd: sampleStandardDeviation([...values]) };
}

export function describe(values: readonly number[]): Description {
  const sorted = values.toSorted((a, b) => a - b);
  const [min, lower, median, upper, max] = [0, 0.25, 0.5, 0.75, 1].map((share) =>
    quantileSorted(sorted, share),
  );
  const whole = meanAndSd(sorted);
  const reach = 3 * (upper - lower);
  const usual = meanAndSd(sorted.filter((value) => value >= lower - reach && value <= upper + reach));
  return {
    n: values.length,
    ...whole,
    median,
    quartiles: [lower, upper],
    iqr: upper - lower,
    min,
    max,
    isDrivenByOutliers: Math.abs(whole.mean - usual.mean) > 0.25 * Math.abs(whole.mean),
  };
}

const RESAMPLES = 5000;

/** Returns the 95% percentile bootstrap interval of the mean. The same values, in any order, give the same interval. */
export function bootstrapInterval(values: readonly number[]): [number, number] {
  if (values.length < 2) return [NaN, NaN];
  const sorted = Float64Array.from(values).sort();
  const random = new Random('bootstrap');
  // A very large sample has a narrow interval, which fewer resamples find well enough.
  const means = Array.from(
    { length: Math.max(200, Math.min(RESAMPLES, Math.round(2e7 / sorted.length))) },
    () => {
      let total = 0;
      for (let drawn = 0; drawn < sorted.length; drawn++)
        total += sorted[random.below(sorted.length)] - sorted[0];
      return sorted[0] + total / sorted.length;
    },
  ).sort((a, b) => a - b);
  return [quantileSorted(means, 0.025), quantileSorted(means, 0.975)];
}
