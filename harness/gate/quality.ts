import { isDeepStrictEqual } from 'node:util';
import { mean, min } from 'simple-statistics';
import { goalValue } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { seriesKey, type Series } from '../../reports/folder/manifest.js';
import { planUnder, type Plan } from '../experiment/plan.js';
import { optimaFor, type Baseline, type StoredOptima, type StoredSeries } from './baseline.js';
import { counterpartsOf } from './counterparts.js';
import type { GapSample } from './gap-tests.js';
import { judgeSeries, type Judgement } from './judge.js';
import { gapsOf, storedGap, type MeasuredSeries, type Trials } from './trials.js';

/** One algorithm on one market. A figure that it has not got is NaN. */
export interface QualityResult extends Omit<Series, 'seeds'>, Omit<Judgement, 'verdict'> {
  /** Its names in the baseline, if they differ. */
  readonly renamedFrom?: string;
  /** The mean objective. */
  readonly before: number;
  readonly after: number;
  /** The mean gap to the optimum, or to the best known if that is not `proven`. */
  readonly gapBefore: number;
  readonly gapAfter: number;
  readonly ratio: number;
  readonly proven: boolean;
  /** Holm's, of the test that decides. */
  readonly p: number;
  readonly verdict: Judgement['verdict'] | 'identical' | 'accepted' | 'new' | 'new data' | 'removed';
  readonly hasFailed: boolean;
}

/** Today's results on a baseline's own tasks. */
export interface Replay {
  readonly pairs: readonly { stored: StoredSeries; now: MeasuredSeries; points: StoredOptima['points'] }[];
  /** What only one of the two has. */
  readonly unpaired: readonly QualityResult[];
}

const UNJUDGED = {
  ...{ before: NaN, after: NaN, change: NaN, gapBefore: NaN, gapAfter: NaN, ratio: NaN, p: NaN },
  ...{ proven: true, tests: [], worstTasks: [], hasFailed: false },
};

/**
 * Runs today's algorithms under the baseline's settings, not today's, so that no change of budget, seeds or
 * constraints can hide a regression.
 */
export async function replay(baseline: Baseline, plan: Plan, trials: Trials): Promise<Replay> {
  const names = counterpartsOf(baseline, plan);
  const kept = baseline.series.flatMap((stored) => {
    const [algorithm, dataset] = [names.algorithms.get(stored.algorithm), names.datasets.get(stored.dataset)];
    if (algorithm === undefined || dataset === undefined) return [];
    return {
      stored,
      today: { algorithm, dataset, minEntropy: stored.minEntropy, seeds: stored.digests.length },
    };
  });
  const again = await planUnder(
    plan,
    baseline.experiment,
    kept.map(({ today }) => today),
  );
  const measured = await trials.series(again);
  const computed = baseline.optima.length === 0 ? await trials.optima(again) : undefined;
  const pairs = kept.map(({ stored }, index) => ({
    stored,
    now: measured[index],
    points: computed ? optimaFor(computed, measured[index]) : optimaFor(baseline.optima, stored),
  }));

  const stray = pairs.find(
    ({ now, points }) =>
      !isDeepStrictEqual(
        now.goals.map(goalValue),
        points.map(([goal]) => goal),
      ),
  );
  if (stray)
    throw new InputError(
      `the baseline does not hold the goals of its own experiment on ${stray.now.dataset}; restore it, or delete it and run --update`,
    );

  const [paired, storedKeys] = [again.series, baseline.series].map((all) => new Set(all.map(seriesKey)));
  const added = await newResults(
    { ...plan, series: plan.series.filter((one) => !paired.has(seriesKey(one))) },
    trials,
  );
  const removed = baseline.series
    .filter((stored) => !kept.some((pair) => pair.stored === stored))
    .filter((stored) => !added.some((one) => seriesKey(one) === seriesKey(stored)))
    .map(({ algorithm, dataset, minEntropy, gaps }): QualityResult => {
      const gapBefore = gaps.length > 0 ? mean(gaps.flatMap((row) => row.slice(1))) : NaN;
      return { algorithm, dataset, minEntropy, ...UNJUDGED, gapBefore, verdict: 'removed' };
    });
  const told = added.map((one): QualityResult =>
    storedKeys.has(seriesKey(one)) ? { ...one, verdict: 'new data' } : one,
  );
  return { pairs, unpaired: [...told, ...removed] };
}

/** Series with nothing to be judged against. */
export async function newResults(plan: Plan, trials: Trials): Promise<QualityResult[]> {
  const optima = await trials.optima(plan);
  return (await trials.series(plan)).map((series) => {
    const { algorithm, dataset, minEntropy, objectives } = series;
    const points = optimaFor(optima, series);
    return {
      ...{ algorithm, dataset, minEntropy, ...UNJUDGED },
      after: mean(objectives.flat()),
      gapAfter: mean(gapsOf(series, points).flat()),
      proven: points.every(([, , , proven]) => proven),
      verdict: 'new',
    };
  });
}

/** The results for each replay. All their tests are one family, in which a test that two of them share counts once. */
export function judgeQuality(replays: readonly Replay[], deadBand?: number): QualityResult[][] {
  const changed = new Map<string, GapSample[]>();
  for (const pair of replays.flatMap(({ pairs }) => pairs)) {
    const samples = samplesOf(pair);
    if (!isDeepStrictEqual(pair.stored.digests, pair.now.digests))
      changed.set(JSON.stringify(samples), samples);
  }
  const judgements = judgeSeries([...changed.values()], deadBand);
  const judged = new Map(Array.from(changed.keys(), (key, index) => [key, judgements[index]]));

  return replays.map(({ pairs, unpaired }) => [
    ...pairs.map((pair): QualityResult => {
      const { stored, now, points } = pair;
      const { algorithm, dataset, minEntropy } = now;
      const samples = samplesOf(pair);
      const isIdentical = isDeepStrictEqual(stored.digests, now.digests);
      const judgement = isIdentical ? undefined : judged.get(JSON.stringify(samples));
      const [gapBefore, gapAfter] = (['before', 'after'] as const).map((side) =>
        mean(samples.flatMap((sample) => sample[side])),
      );
      const oldNames = [stored.algorithm, stored.dataset].filter(
        (name, k) => name !== [algorithm, dataset][k],
      );
      const after = mean(now.objectives.flat());
      return {
        ...{ algorithm, dataset, minEntropy, ...UNJUDGED },
        ...(oldNames.length > 0 && { renamedFrom: oldNames.join(' on ') }),
        before: after - gapAfter + gapBefore,
        after,
        gapBefore,
        gapAfter,
        ratio: gapAfter === gapBefore ? 1 : gapAfter / gapBefore,
        proven: points.every(([, , , proven]) => proven),
        ...(judgement ?? { verdict: 'identical', change: 0 }),
        p: now.digests.length > 1 ? (judgement?.tests.at(0)?.p ?? 1) : NaN,
        hasFailed: judgement?.verdict === 'regressed',
      };
    }),
    ...unpaired,
  ]);
}

function samplesOf({ stored, now, points }: Replay['pairs'][number]): GapSample[] {
  if (!stored.meanObjectives) {
    return gapsOf(now, points).map((after, k) =>
      toBestKnown({ goal: now.goals[k], scale: points[k][2], before: stored.gaps[k].slice(1), after }),
    );
  }
  const [optimum, scale] = [mean(points.map((point) => point[1])), mean(points.map((point) => point[2]))];
  const means = now.digests.map((_, seed) => mean(now.objectives.map((row) => row[seed])));
  const [before, after] = [stored.meanObjectives, means].map((values) =>
    values.map((value) => storedGap(value, optimum, scale)),
  );
  return [toBestKnown({ goal: null, scale, before, after })];
}

/** A result below the best known takes its place, for both sides. */
function toBestKnown(sample: GapSample): GapSample {
  const best = min([0, ...sample.before, ...sample.after]);
  return {
    ...sample,
    before: sample.before.map((gap) => gap - best),
    after: sample.after.map((gap) => gap - best),
  };
}
