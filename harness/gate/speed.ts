import { fork } from 'node:child_process';
import { once } from 'node:events';
import jStat from 'jstat';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { UnfinishedError } from '../../core/errors.js';
import { exp, log } from '../../core/portable/exp-log.js';
import { seriesKey, seriesName, type Series } from '../../study/instances/series.js';
import { describeTask, type TaskIdentity } from '../../study/stored/record.js';
import { timings } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { currentVersion, type OtherVersion, type Version } from './other-version.js';
import type { QualityResult } from './quality.js';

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
/** The confidence level is stricter than 95%, since the interval is looked at after every round. */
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

export interface SpeedComparison {
  readonly results: readonly SpeedResult[];
  readonly notTimed: readonly { readonly algorithm: string; readonly reason: string }[];
}

interface TimingOptions {
  readonly dataDir?: string;
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  /** The goals that these results leave out, as out of reach, are not timed. */
  readonly quality: readonly QualityResult[];
}

interface Timer {
  time(task: TaskIdentity): Promise<number>;
  close(): void;
}

const TASKS_A_ROUND = 3;
const LEAST_PASSES = 4;

/** Times every algorithm that both versions can run, and says why not the others. */
export async function timeAgainst(
  plan: Plan,
  other: OtherVersion,
  options: TimingOptions & { readonly threshold: number },
): Promise<SpeedComparison> {
  const notTimed = Array.from(other.lacking, ([algorithm, reason]) => ({ algorithm, reason }));
  const algorithms = new Map(other.algorithms);
  for (const [algorithm, choice] of other.algorithms) {
    const first = tasksOf(plan, algorithm, 0, options).at(0);
    if (!first) {
      notTimed.push({ algorithm, reason: 'no goal is within reach' });
      algorithms.delete(algorithm);
      continue;
    }
    const timer = startTimer(plan, { ...other, algorithms: new Map([[algorithm, choice]]) }, options);
    try {
      await timer.time(first);
    } catch (error) {
      if (!(error instanceof UnfinishedError)) throw error;
      notTimed.push({ algorithm, reason: `the other version fails: ${String(error.cause)}` });
      algorithms.delete(algorithm);
    } finally {
      timer.close();
    }
  }
  const rounds = roundsOf(plan, [currentVersion(plan), { ...other, algorithms }], options);
  return { results: algorithms.size > 0 ? await compareSpeed(rounds, options.threshold) : [], notTimed };
}

/**
 * Each round has new processes, because the JIT compiler makes different code in each. Within a round the versions
 * take turns task by task, so that both meet the same machine.
 */
function roundsOf(plan: Plan, versions: readonly [Version, Version], options: TimingOptions): Round {
  return async (round) => {
    const timers = versions.map((version) => startTimer(plan, version, options));
    try {
      const ratios = new Map<string, number>();
      for (const algorithm of versions[1].algorithms.keys()) {
        const [ours, theirs] = await quickestTimes(timers, tasksOf(plan, algorithm, round, options));
        ratios.set(algorithm, ours / theirs);
      }
      return ratios;
    } finally {
      for (const timer of timers) timer.close();
    }
  };
}

/** Picks a few tasks that are spread over the experiment, and different ones in each round. */
function tasksOf(
  { series }: Plan,
  algorithm: string,
  round: number,
  { quality }: TimingOptions,
): TaskIdentity[] {
  const goalsOf = (one: Series): readonly Goal[] => {
    const leftOut = quality.find((result) => seriesKey(result) === seriesKey(one))?.leftOut.map(goalValue);
    return one.instance.goals.filter((goal) => !leftOut?.includes(goalValue(goal)));
  };
  const problems = series
    .filter((one) => one.algorithm === algorithm)
    .flatMap((one) =>
      goalsOf(one).map((goal) => ({ ...seriesName(one), ...goal, seed: 1 + (round % one.seeds) })),
    );
  const count = Math.min(TASKS_A_ROUND, problems.length);
  return Array.from(
    { length: count },
    (_, k) => problems[(round + Math.floor((k * problems.length) / count)) % problems.length],
  );
}

/** For each timer, the sum of its best time at each task. Warming up and a busy machine only ever add time. */
async function quickestTimes(timers: readonly Timer[], tasks: readonly TaskIdentity[]): Promise<number[]> {
  const best = timers.map(() => tasks.map(() => Infinity));
  let start = Infinity;
  for (let pass = 0; pass < LEAST_PASSES || performance.now() - start < timings.speedRound; pass++) {
    for (const [index, task] of tasks.entries()) {
      const sides = (pass + index) % 2 === 0 ? [0, 1] : [1, 0];
      for (const side of sides)
        best[side][index] = Math.min(best[side][index], await timers[side].time(task));
    }
    // The first pass includes starting up.
    if (pass === 0) start = performance.now();
  }
  return best.map((times) => times.reduce((total, ms) => total + ms));
}

function startTimer(
  { experiment, settings: { allowances } }: Plan,
  { program, algorithms }: Version,
  { dataDir, timeout, signal }: TimingOptions,
): Timer {
  const labelled = Array.from(algorithms, ([label, choice]) => ({ ...choice, label }));
  const request = JSON.stringify({
    experiment: { ...experiment, algorithms: labelled, allowances },
    dataDir,
    timeout,
  });
  const child = fork(program, [request], { stdio: ['ignore', 'ignore', 'ignore', 'ipc'], execArgv: [] });
  const ended = new AbortController();
  for (const event of ['exit', 'error'])
    child.on(event, () => {
      ended.abort();
    });
  const stopped = signal ? AbortSignal.any([signal, ended.signal]) : ended.signal;
  return {
    time: async (task) => {
      child.send(task);
      const [reply] = (await once(child, 'message', { signal: stopped }).catch(() => [
        { error: 'its process ended' },
      ])) as [{ ms: number } | { error: string }];
      signal?.throwIfAborted();
      if ('error' in reply)
        throw new UnfinishedError(`cannot time ${describeTask(task)}: ${reply.error}`, {
          cause: reply.error,
        });
      return reply.ms;
    },
    close: () => {
      if (child.connected) child.disconnect();
    },
  };
}
