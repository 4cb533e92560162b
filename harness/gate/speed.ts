import jStat from 'jstat';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { exp, log } from '../../core/portable/exp-log.js';

export interface SpeedResult {
  readonly algorithm: string;
  /** This version's time over the other's: the geometric mean over the rounds, and its interval. */
  readonly ratio: number;
  readonly interval: readonly [number, number];
  readonly rounds: number;
  readonly verdict: 'slower' | 'faster' | 'within threshold' | 'inconclusive';
  readonly hasFailed: boolean;
}

/** Measures this version's time over the other's, by algorithm. */
export type Round = (round: number) => Promise<ReadonlyMap<string, number>>;

const LEAST_ROUNDS = 5;
const MOST_ROUNDS = 40;
/** Stricter than 95%, since the interval is looked at after every round. */
export const CONFIDENCE = 0.99;

/** Takes rounds until every interval has cleared the threshold on one side. */
export async function compareSpeed(measure: Round, thresholdPercent: number): Promise<SpeedResult[]> {
  const logRatios = new Map<string, number[]>();
  for (let round = 1; ; round++) {
    for (const [algorithm, ratio] of await measure(round))
      logRatios.set(algorithm, [...(logRatios.get(algorithm) ?? []), log(ratio)]);
    if (round < LEAST_ROUNDS) continue;
    const results = Array.from(logRatios, ([algorithm, logs]) =>
      judge(algorithm, logs, logRatios.size, 1 + thresholdPercent / 100),
    );
    if (round === MOST_ROUNDS || results.every(({ verdict }) => verdict !== 'inconclusive')) return results;
  }
}

/** Student's interval on the log ratios, with Bonferroni's correction over the algorithms. */
function judge(algorithm: string, logs: number[], family: number, limit: number): SpeedResult {
  const quantile = jStat.studentt.inv(1 - (1 - CONFIDENCE) / (2 * family), logs.length - 1);
  const margin = (quantile * sampleStandardDeviation(logs)) / Math.sqrt(logs.length);
  const [low, ratio, high] = [-margin, 0, margin].map((offset) => exp(mean(logs) + offset));
  const verdict =
    low > limit
      ? 'slower'
      : high < 1 / limit
        ? 'faster'
        : high <= limit
          ? 'within threshold'
          : 'inconclusive';
  return {
    algorithm,
    ratio,
    interval: [low, high],
    rounds: logs.length,
    verdict,
    hasFailed: verdict === 'slower',
  };
}

export function intervalText({ interval }: SpeedResult): string {
  return interval.map((end) => end.toFixed(3)).join(' to ');
}
