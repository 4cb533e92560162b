import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { discard } from '../../core/files.js';
import { listed } from '../../core/wording.js';
import { describeMarket, marketIdOf } from '../../study/folder/instance.js';
import { entryId } from '../../study/folder/manifest.js';
import { OPTIMUM_ALGORITHM } from '../../study/folder/series.js';
import { correctionText } from '../experiment/instances.js';
import type { Plan } from '../experiment/plan.js';
import { withAllowances } from '../pilot/allowances.js';
import { readBaseline, type Baseline } from './baseline.js';
import { datasetDigests, storedAllowances } from './counterparts.js';
import { findingsOf } from './findings.js';
import { changedFields, fromBaseline } from './guarded-experiment.js';
import { OtherTree } from './other-tree.js';
import { otherVersion } from './other-version.js';
import { checkCanFail, planGate, ruleOf, type GateOptions } from './plan-gate.js';
import { judgeQuality, replay, type QualityResult } from './quality.js';
import type { GateResult } from './result.js';
import { timeAgainst } from './timing.js';
import { resultsDigest, Trials } from './trials.js';
import { asAccepted } from './update.js';

export interface CheckOptions extends GateOptions {
  readonly exact: boolean;
  /** In percent. */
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
    const replays = [await replay(baseline, plan, trials)];
    if (replays[0].pairs.length === 0)
      throw new InputError(
        `nothing in ${path} is still in the experiment, so nothing can be checked; run --update`,
      );
    if (theirs) replays.push(await replay(theirs, plan, trials));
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

    const update = `frontier-bench check --update --baseline ${path}`;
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
