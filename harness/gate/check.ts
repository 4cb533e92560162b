import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { soundVersionOn } from '../../algorithms/problem/revisions.js';
import { InputError } from '../../core/errors.js';
import { discard } from '../../core/files.js';
import { shellWord } from '../../core/shell.js';
import { counted, listed } from '../../core/wording.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import { EXPERIMENT_VERSION, type Experiment } from '../../study/experiment/schema.js';
import { describeMarket, instancesOf, marketIdOf } from '../../study/instances/instance.js';
import { OPTIMUM_ALGORITHM, rangeOf, seriesName } from '../../study/instances/series.js';
import { entryId } from '../../study/stored/manifest.js';
import { planExperiment, type Plan, type PlanOptions } from '../experiment/plan.js';
import { correctionText } from '../inputs/instances.js';
import { kindOfExperiment } from '../kinds/table.js';
import { withAllowances, type AllowanceOptions } from '../pilot/pilot.js';
import {
  neededBaselineFormat,
  optimaFor,
  readBaseline,
  storedVersion,
  versionOf,
  writeBaseline,
  type Baseline,
} from './baseline.js';
import {
  changedFields,
  datasetDigests,
  fromBaseline,
  pluginCodes,
  storedAllowances,
  type GuardedExperiment,
} from './counterparts.js';
import { RISE, WIDENING } from './judge.js';
import { OtherTree, otherVersion } from './other-version.js';
import { judgeQuality, newResults, runBaseline, type QualityResult } from './quality.js';
import { findingsOf, speedDoubts, type GateResult } from './result.js';
import { timeAgainst } from './speed.js';
import { gapsOf, reachOf, resultsDigest, Trials } from './trials.js';

export interface CheckOptions extends GateOptions {
  readonly exact: boolean;
  /** The slowdown, in percent, above which the speed gate fails. */
  readonly threshold: number;
  /** A git ref or a folder, with its own code and baseline. */
  readonly against?: string;
}

export async function checkBaseline(path: string, options: CheckOptions): Promise<GateResult> {
  const { against, threshold, exact } = options;
  const baseline = readBaseline(path);
  const { experiment, changes } = fromBaseline(baseline);
  const untimed = await planGate({ ...experiment, seeds: baseline.experiment.seeds }, options);
  checkSameData(baseline, untimed, path);
  if (changes.length === 0) checkCanFail(untimed);
  const plan = await withAllowances(untimed, storedAllowances(baseline, untimed), options);
  const scratch = mkdtempSync(join(tmpdir(), 'frontier-bench-'));
  try {
    const tree = against === undefined ? undefined : new OtherTree(against, scratch);
    const theirPath = tree?.copyOf(path);
    const theirs =
      theirPath !== undefined && existsSync(theirPath)
        ? readBaseline(theirPath, path, `${path} of ${String(against)}`)
        : undefined;
    const other = tree && otherVersion(tree, plan, theirs);

    const trials = new Trials(options);
    const replays = [await runBaseline(baseline, plan, trials)];
    if (replays[0].pairs.length === 0)
      throw new InputError(
        `nothing in ${path} is still in the experiment, so nothing can be checked; run --update`,
      );
    if (theirs) replays.push(await runBaseline(theirs, plan, trials));
    const [own, base = []] = judgeQuality(replays, options.deadBand);
    const quality = own.map((result) =>
      exact && !result.isRevised && isChange(result, plan) ? { ...result, hasFailed: true } : result,
    );

    const accepted = baseline.accepted?.filter((digest) => !theirs?.accepted?.includes(digest)) ?? [];
    const isAccepted = (result: QualityResult): boolean => {
      const today = replays[0].pairs.filter(
        ({ now }) => now.algorithm === result.algorithm && marketIdOf(now) === marketIdOf(result),
      );
      return today.length > 0 && today.every(({ now }) => accepted.includes(resultsDigest(now)));
    };
    const baseQuality = base.map((result) => (isAccepted(result) ? asAccepted(result) : result));
    const speed = other && {
      against: tree.name,
      threshold,
      ...(await timeAgainst(plan, other, { ...options, quality })),
    };

    const update = `frontier-bench check --update --baseline ${shellWord(path)}`;
    const fields = theirs ? changedFields(theirs.experiment, baseline.experiment) : [];
    const revised = [
      ...new Set(quality.filter(({ isRevised }) => isRevised).map(({ algorithm }) => algorithm)),
    ];
    const isHidden =
      baseQuality.some(({ hasFailed }) => hasFailed) && !quality.some(({ hasFailed }) => hasFailed);
    return {
      passed: ![...quality, ...baseQuality, ...(speed?.results ?? [])].some(({ hasFailed }) => hasFailed),
      ...ruleOf(options),
      exact,
      isFront: baseline.experiment.front,
      quality,
      base: tree && theirs && { against: tree.name, quality: baseQuality },
      speed,
      warnings: [
        ...new Set([...findingsOf(quality), ...findingsOf(baseQuality)]),
        ...(speed ? speedDoubts(speed) : []),
        ...(isHidden
          ? [`${path} was updated over a regression. If that is meant, record it with: ${update} --accept`]
          : []),
        ...changes.map((change) => `${change} Store that with: ${update}`),
      ],
      notes: [
        ...(baseline.allowances
          ? [
              `Quality is compared on the allowances that were stored for ${String(baseline.experiment.seconds)} s a task, so it does not show a change in speed; --against does.`,
            ]
          : []),
        ...(revised.length > 0
          ? [
              `The version of ${listed(revised)} has risen on these problems since ${path} was made, so only a regression fails there. Store today's results with: ${update}`,
            ]
          : []),
        ...(baseline.formatVersion === 1
          ? [
              `${path} has format 1, which holds only each seed's mean. To have every task judged, upgrade it with: ${update}`,
            ]
          : []),
        ...(tree && !theirs
          ? [`${tree.name} has no ${path}, so only this version's baseline judges quality.`]
          : []),
        ...(fields.length > 0
          ? [
              `The experiment of ${String(against)} differs in ${listed(fields)}. Its baseline is checked under its own settings.`,
            ]
          : []),
      ],
    };
  } finally {
    discard(scratch, options.onWarning);
  }
}

function isChange({ algorithm, verdict, gapBefore, gapAfter }: QualityResult, { solvers }: Plan): boolean {
  const solver = solvers.get(algorithm);
  // Another release may reach the same optimum by another tree, with other last digits.
  if (solver?.entry.name === OPTIMUM_ALGORITHM && !solver.code) return gapAfter > gapBefore;
  return ['changed', 'improved', 'suspect', 'regressed'].includes(verdict);
}

/** A baseline says nothing about other data under the same name. */
function checkSameData(baseline: Baseline, plan: Plan, path: string): void {
  const today = new Map(datasetDigests(plan).map((entry) => [entryId(entry), entry.digest]));
  for (const { name, scenario, digest } of baseline.datasets) {
    const now = today.get(entryId({ name, scenario })) ?? digest;
    if (now !== digest) {
      throw new InputError(
        `the data of ${describeMarket({ dataset: name, scenario })} has changed since ${path} was made (digest ${digest.slice(0, 12)}, now ${now.slice(0, 12)}); if that is meant, run --update${correctionText(plan.series)}`,
      );
    }
  }
}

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
    ? judgeQuality([await runBaseline(old, plan, trials)], options.deadBand)[0]
    : await newResults(plan, trials);
  const quality = options.accept ? judged.map(asAccepted) : judged;

  // An acceptance lasts for as long as the very results that were accepted.
  const accepted = measured
    .map(resultsDigest)
    .filter((digest) => options.accept || old?.accepted?.includes(digest));
  const plugins = pluginCodes(plan);
  writeBaseline(path, {
    formatVersion: neededBaselineFormat(plan.experiment),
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
    warnings: [
      ...findingsOf(quality),
      ...(passed ? [] : [`A REGRESSION IS NOW STORED. ${advice} ${shellWord(path)}`]),
    ],
    notes: [
      ...changes,
      ...(fields.length > 0
        ? [`The experiment differs in ${listed(fields)}. What both have is compared under the old settings.`]
        : []),
    ],
  };
}

function asAccepted(result: QualityResult): QualityResult {
  return result.verdict === 'regressed' ? { ...result, verdict: 'accepted', hasFailed: false } : result;
}

export interface GateOptions extends PlanOptions, AllowanceOptions {
  /** The rise in the objective that is tolerated, in percent of its scale. */
  readonly deadBand?: number;
}

const DEFAULT_SEEDS = 10;

function planGate(experiment: Partial<Experiment>, options: GateOptions): Promise<Plan> {
  kindOfExperiment(experiment).admit('check');
  const [first, seeds] = rangeOf(experiment.seeds ?? DEFAULT_SEEDS);
  if (first !== 1)
    throw new InputError(`a baseline's seeds count from 1; give a number, not ${experiment.seeds}`);
  return planExperiment({ ...experiment, version: experiment.version ?? EXPERIMENT_VERSION, seeds }, options);
}

function ruleOf({ deadBand }: GateOptions): Pick<GateResult, 'widening' | 'rise' | 'deadBand'> {
  return deadBand === undefined
    ? { widening: WIDENING, rise: RISE, deadBand: 0 }
    : { widening: null, rise: null, deadBand };
}

/** Refuses a plan in which even the worst possible results at one λ would not be significant. */
function checkCanFail({ series, solvers }: Plan): void {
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
    `with ${counted(tested[0].seeds, 'seed')} and ${counted(tested.length, 'comparison')} no result at one λ could ever fail the gate; use at least --seeds ${needed}`,
  );
}
