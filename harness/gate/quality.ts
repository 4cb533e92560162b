import { isDeepStrictEqual } from 'node:util';
import { mean, min } from 'simple-statistics';
import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { soundVersionOn } from '../../algorithms/problem/revisions.js';
import { InputError } from '../../core/errors.js';
import { describeMarket, idOf, marketIdOf, tagsOf } from '../../study/instances/instance.js';
import { seriesKey, seriesName, type SeriesName } from '../../study/instances/series.js';
import { planUnder, type Plan } from '../experiment/plan.js';
import { optimaFor, versionOf, withoutDoubtedProofs, type Baseline, type StoredSeries } from './baseline.js';
import { counterpartsOf, storedAllowances } from './counterparts.js';
import { judgeSeries, type GapSample, type SeriesVerdict } from './judge.js';
import { reachOf, storedGap, type MeasuredSeries, type Reach, type Trials } from './trials.js';

/** The gate's result for one algorithm on one market. A missing figure is NaN. */
export interface QualityResult extends SeriesName, Omit<SeriesVerdict, 'verdict'> {
  /** The names that the algorithm and the market had in the baseline, if they differ from today's. */
  readonly renamedFrom?: string;
  /** This release has a later version of the solver for this problem, so other bits are expected. */
  readonly isRevised?: boolean;
  /** The mean objective. */
  readonly before: number;
  readonly after: number;
  /** The mean gap to the optimum, or to the best known if that is not `proven`. */
  readonly gapBefore: number;
  readonly gapAfter: number;
  readonly ratio: number;
  readonly proven: boolean;
  /** The most by which a result is below an unproven reference, as a share of the objective's scale. */
  readonly beatsBestKnownBy?: number;
  /** Goals out of reach, which count in no figure or test. */
  readonly leftOut: readonly Goal[];
  /** The Holm-adjusted p-value of the test that decides. */
  readonly p: number;
  readonly verdict:
    SeriesVerdict['verdict'] | 'identical' | 'accepted' | 'new' | 'new data' | 'removed' | 'out of reach';
  readonly hasFailed: boolean;
}

/** Today's results on a baseline's own tasks. */
export interface BaselineRun {
  readonly pairs: readonly { stored: StoredSeries; now: MeasuredSeries; reach: Reach; isRevised: boolean }[];
  /** The series that only the baseline, or only today's experiment, has. */
  readonly unpaired: readonly QualityResult[];
}

const UNJUDGED = {
  ...{ before: NaN, after: NaN, change: NaN, gapBefore: NaN, gapAfter: NaN, ratio: NaN, p: NaN },
  ...{ proven: true, leftOut: [], tests: [], worstTasks: [], hasFailed: false },
};

/**
 * Runs today's algorithms under the baseline's settings, not today's, so that no change of budget, seeds or
 * constraints can hide a regression.
 */
export async function runBaseline(baseline: Baseline, plan: Plan, trials: Trials): Promise<BaselineRun> {
  const names = counterpartsOf(baseline, plan);
  const kept = baseline.series.flatMap((stored) => {
    const [algorithm, dataset] = [
      names.algorithms.get(stored.algorithm),
      names.datasets.get(marketIdOf(stored)),
    ];
    if (algorithm === undefined || dataset === undefined) return [];
    return {
      stored,
      today: { algorithm, ...tagsOf(stored), dataset, seeds: stored.digests.length },
    };
  });
  const again = await planUnder(
    plan,
    { ...baseline.experiment, allowances: storedAllowances(baseline, plan) },
    kept.map(({ today }) => today),
  );
  const measured = await trials.series(again);
  const computed = baseline.optima.length === 0 ? await trials.optima(again) : undefined;
  const matched = kept.map(({ stored }, index) => ({
    stored,
    now: measured[index],
    points: computed
      ? optimaFor(computed, measured[index])
      : optimaFor(
          withoutDoubtedProofs(baseline.optima, soundVersionOn(measured[index].instance.constraints)),
          stored,
        ),
  }));

  const stray = matched.find(
    ({ now, points }) =>
      !isDeepStrictEqual(
        now.instance.goals.map(goalValue),
        points.map(([goal]) => goal),
      ),
  );
  if (stray)
    throw new InputError(
      `the baseline does not hold the goals of its own experiment on ${describeMarket(stray.now.instance.tags)}; restore it, or delete it and run --update`,
    );
  const pairs = matched.map(({ stored, now, points }) => ({
    stored,
    now,
    reach: reachOf(now, points, stored.gaps),
    isRevised: (stored.version ?? 1) < versionOf(again, now),
  }));

  const [paired, storedKeys] = [again.series, baseline.series].map((all) => new Set(all.map(seriesKey)));
  const added = await newResults(
    { ...plan, series: plan.series.filter((one) => !paired.has(seriesKey(one))) },
    trials,
  );
  const removed = baseline.series
    .filter((stored) => !kept.some((pair) => pair.stored === stored))
    .filter((stored) => !added.some((one) => seriesKey(one) === seriesKey(stored)))
    .map(({ algorithm, gaps, ...tags }): QualityResult => {
      const twin = pairs.find(({ stored }) => idOf(stored) === idOf(tags));
      const leftOut = twin?.reach.leftOut.map(goalValue) ?? [];
      const gapBefore = meanOf(gaps.flatMap(([goal, ...row]) => (leftOut.includes(goal) ? [] : row)));
      return { algorithm, ...tagsOf(tags), ...UNJUDGED, gapBefore, verdict: 'removed' };
    });
  const told = added.map((one): QualityResult =>
    storedKeys.has(seriesKey(one)) ? { ...one, verdict: 'new data' } : one,
  );
  return { pairs, unpaired: [...told, ...removed] };
}

/** Measures series that have no baseline to be judged against. */
export async function newResults(plan: Plan, trials: Trials): Promise<QualityResult[]> {
  const optima = await trials.optima(plan);
  return (await trials.series(plan)).map((series) => {
    const reach = reachOf(series, optimaFor(optima, series));
    return { ...seriesName(series), ...UNJUDGED, ...figuresNow(reach), verdict: 'new' };
  });
}

function meanOf(values: number[]): number {
  return values.length > 0 ? mean(values) : NaN;
}

function figuresNow({
  counted,
  leftOut,
}: Reach): Pick<QualityResult, 'after' | 'gapAfter' | 'proven' | 'beatsBestKnownBy' | 'leftOut'> {
  const lead = counted.reduce(
    (most, { proven, gaps, scale }) => (proven ? most : Math.max(most, -min([0, ...gaps]) / scale)),
    0,
  );
  return {
    ...(lead > 0 && { beatsBestKnownBy: lead }),
    after: meanOf(counted.flatMap(({ objectives }) => objectives)),
    gapAfter: meanOf(counted.flatMap(({ gaps }) => gaps)),
    proven: counted.every(({ proven }) => proven),
    leftOut,
  };
}

/** The results for each replay. All their tests are one family, in which a test that two of them share counts once. */
export function judgeQuality(replays: readonly BaselineRun[], deadBand?: number): QualityResult[][] {
  const changed = new Map<string, GapSample[]>();
  for (const pair of replays.flatMap(({ pairs }) => pairs)) {
    const samples = samplesOf(pair);
    if (samples.length > 0 && !isIdentical(pair)) changed.set(JSON.stringify(samples), samples);
  }
  const judgements = judgeSeries([...changed.values()], deadBand);
  const judged = new Map(Array.from(changed.keys(), (key, index) => [key, judgements[index]]));

  return replays.map(({ pairs, unpaired }) => [
    ...pairs.map((pair): QualityResult => {
      const { stored, now, reach } = pair;
      const samples = samplesOf(pair);
      const own = { ...seriesName(now), ...UNJUDGED, ...figuresNow(reach) };
      if (samples.length === 0) return { ...own, verdict: 'out of reach' };
      const judgement = isIdentical(pair) ? undefined : judged.get(JSON.stringify(samples));
      const [gapBefore, gapAfter] = (['before', 'after'] as const).map((side) =>
        mean(samples.flatMap((sample) => sample[side])),
      );
      const oldNames = [stored.algorithm, stored.dataset].filter(
        (name, k) => name !== [own.algorithm, own.dataset][k],
      );
      return {
        ...own,
        ...(oldNames.length > 0 && { renamedFrom: oldNames.join(' on ') }),
        ...(pair.isRevised && { isRevised: true }),
        before: own.after - gapAfter + gapBefore,
        gapBefore,
        gapAfter,
        ratio: gapAfter === gapBefore ? 1 : gapAfter / gapBefore,
        ...(judgement ?? { verdict: 'identical', change: 0 }),
        p: now.digests.length > 1 ? (judgement?.tests.at(0)?.p ?? 1) : NaN,
        hasFailed: judgement?.verdict === 'regressed',
      };
    }),
    ...unpaired,
  ]);
}

/** The digests of an older baseline cover the goals out of reach too. */
function isIdentical({ stored, now, reach }: BaselineRun['pairs'][number]): boolean {
  return [reach, now].some(({ digests }) => isDeepStrictEqual(stored.digests, digests));
}

function samplesOf({ stored, now, reach: { counted } }: BaselineRun['pairs'][number]): GapSample[] {
  if (!stored.meanObjectives || counted.length === 0) {
    return counted.map(({ goal, scale, storedGaps, gaps }) =>
      toBestKnown({ goal, scale, before: storedGaps, after: gaps }),
    );
  }
  const [optimum, scale] = (['optimum', 'scale'] as const).map((key) => mean(counted.map((one) => one[key])));
  const means = now.digests.map((_, seed) => mean(counted.map(({ objectives }) => objectives[seed])));
  const [before, after] = [stored.meanObjectives, means].map((values) =>
    values.map((value) => storedGap(value, optimum, scale)),
  );
  return [toBestKnown({ goal: null, scale, before, after })];
}

/** If a result is below the best known, it becomes the reference for the gaps on both sides. */
function toBestKnown(sample: GapSample): GapSample {
  const best = min([0, ...sample.before, ...sample.after]);
  return {
    ...sample,
    before: sample.before.map((gap) => gap - best),
    after: sample.after.map((gap) => gap - best),
  };
}
