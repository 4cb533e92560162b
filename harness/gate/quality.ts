import { mean } from 'simple-statistics';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { counted, InputError } from '../../datasets/input-error.js';
import { Ledger } from '../../reports/folder/ledger.js';
import { seriesKey } from '../../reports/folder/manifest.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { judgeFamily } from '../../reports/statistics/holm.js';
import { mannWhitney } from '../../reports/statistics/mann-whitney.js';
import { withoutNoise } from '../../reports/statistics/ranks.js';
import { collect } from '../execution/collect.js';
import type { DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { jobsOf } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { shortDigest } from '../plugins/digest.js';
import type { Baseline, SeriesQuality } from './baseline.js';

export interface QualityResult extends Omit<SeriesQuality, 'seeds' | 'scale'> {
  readonly before: number;
  readonly after: number;
  /** The rise in the mean objective, as a percentage of its scale. */
  readonly change: number;
  /** Holm's; NaN for a deterministic algorithm, which needs no test. */
  readonly p: number;
  readonly verdict: 'identical' | 'changed' | 'improved' | 'regressed';
  readonly hasFailed: boolean;
}

/** Runs the whole plan afresh. */
export async function measureQuality(
  plan: Plan,
  options: LocalOptions & DrainOptions,
): Promise<SeriesQuality[]> {
  const { lambdas } = plan.settings;
  const ledger = new Ledger(plan.series, lambdas);
  const results = new Array<{ objective: number; scale: number; digest: string }>(ledger.size);
  await collect(plan, jobsOf(plan, false), options, (record) => {
    const digest = shortDigest([JSON.stringify([record.assets, record.weights, record.evaluations])]);
    results[ledger.indexOf(record)] = {
      objective: record.objective,
      scale: objectiveScale(record.lambda, record),
      digest,
    };
  });
  return plan.series.map(({ seeds, ...identity }): SeriesQuality => {
    const start = ledger.indexOf({ ...identity, lambda: lambdas[0], seed: 1 });
    const frontiers = Array.from({ length: seeds }, (_, k) =>
      results.slice(start + k * lambdas.length, start + (k + 1) * lambdas.length),
    );
    return {
      ...identity,
      scale: Number(mean(frontiers.flat().map(({ scale }) => scale)).toPrecision(2)),
      seeds: frontiers.map((tasks) => [
        mean(tasks.map(({ objective }) => objective)),
        shortDigest(tasks.map(({ digest }) => digest)).slice(0, 10),
      ]),
    };
  });
}

/** Refuses a plan in which even the worst possible results would not be significant. */
export function checkCanFail({ series, solvers }: Plan): void {
  const tested = series.filter(({ algorithm }) => !solvers.get(algorithm)?.entry.deterministic);
  const canFail = (seeds: number): boolean => {
    const low = [...Array(seeds).keys()];
    const apart = [low.map((value) => value + seeds), low.map(() => seeds)].map((high) =>
      mannWhitney(low, high),
    );
    return apart.every(({ p, leastP }) => Math.max(p, leastP) * tested.length <= SIGNIFICANCE);
  };
  if (tested.length === 0 || canFail(tested[0].seeds)) return;
  let needed = tested[0].seeds;
  while (!canFail(needed)) needed++;
  throw new InputError(
    `with ${counted(tested[0].seeds, 'seed')} and ${counted(tested.length, 'comparison')} no result could ever fail the gate; use at least --seeds ${needed}`,
  );
}

/** A baseline says nothing about other data or other tasks. */
export function checkMatches(baseline: Baseline, plan: Plan, path: string): void {
  for (const { name, digest } of baseline.datasets) {
    const now = plan.datasets.get(name)?.digest;
    if (now !== digest) {
      throw new InputError(
        `the data of ${name} has changed since ${path} was made (digest ${digest.slice(0, 12)}, now ${now?.slice(0, 12) ?? 'none'}); if that is meant, run --update`,
      );
    }
  }
  const stored = new Map(baseline.series.map((series) => [seriesKey(series), series.seeds.length]));
  const stray = plan.series.find((series) => stored.get(seriesKey(series)) !== series.seeds);
  if (stray || stored.size !== plan.series.length || baseline.datasets.length !== plan.datasets.size) {
    const cause = stray
      ? `does not hold ${counted(stray.seeds, 'seed')} of ${stray.algorithm} on ${stray.dataset}`
      : 'does not match its own experiment';
    throw new InputError(`${path} ${cause}; run --update`);
  }
}

/** A change fails only if it is significant and past the dead band, unless `exact` makes any change fail. */
export function judgeQuality(
  baseline: readonly SeriesQuality[],
  current: readonly SeriesQuality[],
  { deadBand, exact }: { readonly deadBand: number; readonly exact: boolean },
): QualityResult[] {
  const stored = new Map(baseline.map((series) => [seriesKey(series), series]));
  const pairs = current.map((now) => {
    const then = stored.get(seriesKey(now)) ?? now;
    const [after, before] = withoutNoise(
      [now, then].map(({ seeds }) => seeds.map(([objective]) => objective)),
    );
    return { now, then, after, before };
  });
  const tested = pairs.filter(({ after }) => after.length > 1);
  const judged = judgeFamily(
    tested.map(({ after, before }) => ({ ...mannWhitney(after, before), isIdentical: false })),
    'lower',
  );

  return pairs.map((pair) => {
    const { now, then } = pair;
    const [before, after] = [mean(pair.before), mean(pair.after)];
    const change = (100 * (after - before)) / then.scale;
    const test = tested.includes(pair) ? judged[tested.indexOf(pair)] : undefined;
    const finding = test?.finding ?? (change > 0 ? 'worse' : 'better');
    let verdict: QualityResult['verdict'] = 'changed';
    if (JSON.stringify(now.seeds) === JSON.stringify(then.seeds)) verdict = 'identical';
    else if (finding === 'worse' && change > deadBand) verdict = 'regressed';
    else if (finding === 'better' && change < -deadBand) verdict = 'improved';
    const { algorithm, dataset, minEntropy } = now;
    const hasFailed = verdict === 'regressed' || (exact && verdict !== 'identical');
    return {
      algorithm,
      dataset,
      minEntropy,
      before,
      after,
      change,
      p: test?.pAdjusted ?? NaN,
      verdict,
      hasFailed,
    };
  });
}
