import { soundVersionOn } from '../../algorithms/problem/revisions.js';
import { listed } from '../../core/wording.js';
import { instancesOf } from '../../study/folder/instance.js';
import { seriesName } from '../../study/folder/series.js';
import { withAllowances } from '../pilot/allowances.js';
import { optimaFor, writeBaseline, type Baseline } from './baseline.js';
import { datasetDigests, pluginCodes, storedAllowances } from './counterparts.js';
import { findingsOf } from './findings.js';
import { changedFields, type GuardedExperiment } from './guarded-experiment.js';
import { checkCanFail, planGate, ruleOf, type GateOptions } from './plan-gate.js';
import { judgeQuality, newResults, replay, type QualityResult } from './quality.js';
import { reachOf } from './reach.js';
import type { GateResult } from './result.js';
import { gapsOf, resultsDigest, Trials } from './trials.js';
import { storedVersion, versionOf } from './versions.js';

/** Stores today's results, whatever they are, and says how they stand to the old baseline. */
export async function updateBaseline(
  path: string,
  old: Baseline | undefined,
  { experiment, experimentFile, changes }: GuardedExperiment,
  options: GateOptions & { readonly accept: boolean },
): Promise<GateResult> {
  const untimed = await planGate(experiment, options);
  checkCanFail(untimed);
  const fields = old ? changedFields(old.experiment, untimed.experiment) : [];
  const isSameProblem = old && fields.every((field) => ['seeds', 'algorithms', 'datasets'].includes(field));
  const plan = await withAllowances(untimed, isSameProblem ? storedAllowances(old, untimed) : [], options);
  const trials = new Trials(options);
  const [optima, measured] = [await trials.optima(plan), await trials.series(plan)];
  const judged = old
    ? judgeQuality([await replay(old, plan, trials)], options.deadBand)[0]
    : await newResults(plan, trials);
  const quality = options.accept ? judged.map(asAccepted) : judged;

  // An acceptance lasts for as long as the very results that were accepted.
  const accepted = measured
    .map(resultsDigest)
    .filter((digest) => options.accept || old?.accepted?.includes(digest));
  const plugins = pluginCodes(plan);
  writeBaseline(path, {
    formatVersion:
      (plan.experiment.scenarios ?? plan.experiment.seconds ?? plan.experiment.front) === undefined ? 2 : 3,
    experiment: plan.experiment,
    experimentFile,
    datasets: datasetDigests(plan),
    plugins: plugins.length > 0 ? plugins : undefined,
    accepted: accepted.length > 0 ? accepted : undefined,
    allowances: plan.settings.allowances,
    optima: instancesOf(plan.series).map(({ tags, constraints }) => ({
      ...tags,
      version: storedVersion(soundVersionOn(constraints)),
      points: optimaFor(optima, tags),
    })),
    series: measured.map((series) => {
      const points = optimaFor(optima, series);
      const gaps = gapsOf(series, points).map((row, k) => [points[k][0], ...row]);
      return {
        ...seriesName(series),
        version: storedVersion(versionOf(plan, series)),
        digests: reachOf(series, points).digests,
        gaps,
      };
    }),
  });

  const passed = !quality.some(({ hasFailed }) => hasFailed);
  const advice =
    'check --against will fail until the code is mended, or the regression is recorded with: frontier-bench check --update --accept --baseline';
  return {
    passed,
    ...ruleOf(options),
    exact: false,
    isFront: plan.experiment.front,
    quality,
    warnings: [...findingsOf(quality), ...(passed ? [] : [`A REGRESSION IS NOW STORED. ${advice} ${path}`])],
    notes: [
      ...changes,
      ...(fields.length > 0
        ? [`The experiment differs in ${listed(fields)}. What both have is compared under the old settings.`]
        : []),
    ],
  };
}

export function asAccepted(result: QualityResult): QualityResult {
  return result.verdict === 'regressed' ? { ...result, verdict: 'accepted', hasFailed: false } : result;
}
