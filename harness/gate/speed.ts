import { execFile } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import jStat from 'jstat';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { InputError, messageOf } from '../../datasets/input-error.js';
import { thinned } from '../../reports/charts/chart.js';
import { FILES } from '../../reports/folder/manifest.js';
import type { OkRecord } from '../../reports/folder/record.js';
import { rebase } from '../experiment/file.js';
import type { Plan } from '../experiment/plan.js';
import type { Experiment } from '../experiment/schema.js';
import type { Version } from './other-version.js';

export interface SpeedResult {
  readonly algorithm: string;
  /** This version's time over the other's: the geometric mean over the rounds, and its interval. */
  readonly ratio: number;
  readonly interval: readonly [number, number];
  readonly rounds: number;
  readonly verdict: 'slower' | 'faster' | 'within threshold' | 'inconclusive';
  readonly hasFailed: boolean;
}

/** Milliseconds by algorithm. */
export type Timer = () => Promise<ReadonlyMap<string, number>>;

const LEAST_ROUNDS = 8;
const MOST_ROUNDS = 40;
/** Stricter than 95%, since the interval is looked at after every round. */
export const CONFIDENCE = 0.99;
const SECONDS_PER_ALGORITHM = 0.5;

/** Times the two in turn, swapping who goes first, until every interval has cleared the threshold on one side. */
export async function compareSpeed(
  ours: Timer,
  theirs: Timer,
  thresholdPercent: number,
): Promise<SpeedResult[]> {
  const logRatios = new Map<string, number[]>();
  for (let round = 1; ; round++) {
    const [now, then] =
      round % 2 === 1 ? [await ours(), await theirs()] : [await theirs(), await ours()].reverse();
    for (const [algorithm, ms] of now) {
      const before = then.get(algorithm);
      if (before === undefined)
        throw new InputError(`the other version has no algorithm called ${algorithm}`);
      logRatios.set(algorithm, [...(logRatios.get(algorithm) ?? []), Math.log(ms / before)]);
    }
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
  const [low, ratio, high] = [-margin, 0, margin].map((offset) => Math.exp(mean(logs) + offset));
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

/** As much of the experiment as takes about half a second an algorithm. */
export function workloadOf({ experiment, settings, solvers }: Plan, secondsPerSeed: number): Experiment {
  const share = (SECONDS_PER_ALGORITHM * solvers.size) / secondsPerSeed;
  const lambdas = thinned(settings.lambdas, Math.max(2, Math.ceil(share * settings.lambdas.length)));
  return { ...experiment, lambdas: [...lambdas], seeds: Math.max(1, Math.min(100, Math.round(share))) };
}

/**
 * Each timing is a new process, because what the JIT compiler makes of the same code differs between processes by
 * more than it does within one. It uses only the command line and the records, which every release keeps.
 */
export function timerOf(
  { program, algorithms }: Version,
  workload: Experiment,
  scratch: string,
  options: { dataDir?: string; timeout?: number; signal?: AbortSignal },
): Timer {
  const [file, out] = [join(scratch, 'experiment.json'), join(scratch, 'results')];
  const flags = Object.entries({
    threads: 1,
    out,
    format: 'csv',
    'data-dir': options.dataDir,
    timeout: options.timeout,
  }).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`));
  return async () => {
    writeFileSync(file, JSON.stringify(rebase({ ...workload, algorithms }, '.', scratch)));
    rmSync(out, { recursive: true, force: true });
    await promisify(execFile)(process.execPath, [program, 'run', file, '--no-optima', ...flags], {
      signal: options.signal,
      maxBuffer: 1e8,
    }).catch((error: unknown) => {
      options.signal?.throwIfAborted();
      throw new InputError(`a timing run failed: ${messageOf(error).trim().split('\n').slice(-1)[0]}`);
    });
    const totals = new Map<string, number>();
    for (const line of readFileSync(join(out, FILES.results), 'utf8').trim().split('\n')) {
      const { algorithm, ms } = JSON.parse(line) as OkRecord;
      totals.set(algorithm, (totals.get(algorithm) ?? 0) + ms);
    }
    return totals;
  };
}
