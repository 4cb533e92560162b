import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { describeTags, instancesOf, marketIdOf } from '../../study/instances/instance.js';
import { allowanceOf, optimumSeries } from '../../study/instances/series.js';
import { kindNameOf, type KindName } from '../../study/kind.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { JUST_CHECKED, recordCheck, uncheckedWarnings } from '../../study/results/record-checks.js';
import {
  countsForItself,
  FILES,
  readManifest,
  seriesIn,
  storedInstance,
} from '../../study/stored/manifest.js';
import { frontierFault, frontierKey, readFrontiers } from '../../study/stored/market-files.js';
import { describeTask, isDone, type FailedRecord } from '../../study/stored/record.js';
import {
  FAILED,
  OK,
  UNSOLVED,
  type Analysis,
  type AnalysisKind,
  type ExactFront,
  type OptimumResult,
  type SeriesResult,
} from './analysis.js';
import { frontAnalysis } from './fronts/summary.js';
import type { ReferenceLookup } from './goals/references.js';
import { goalAnalysis } from './goals/summary.js';
import type { SampledKind } from './indicators.js';

const ANALYSIS_KINDS: Record<SampledKind, AnalysisKind> = { goals: goalAnalysis, fronts: frontAnalysis };

export function analysisKindOf(kind: SampledKind): AnalysisKind {
  return ANALYSIS_KINDS[kind];
}

export function isSampled(kind: KindName): kind is SampledKind {
  return kind in ANALYSIS_KINDS;
}

/** Reads a results folder once, in memory that grows by 40 bytes a task, and by the points of each front. */
export function analyse(folder: string, foundMarkets = JUST_CHECKED, elsewhere?: ReferenceLookup): Analysis {
  const manifest = readManifest(folder);
  const kind = kindNameOf(manifest.experiment);
  if (!isSampled(kind))
    throw new InputError(
      `${folder} holds a ${kind}, whose seeds are not independent samples; "report" gives its figures and tests`,
    );
  const series = seriesIn(manifest);
  const frontiers = readFrontiers(folder);
  const damage: string[] = [];
  const markets = manifest.datasets.map((entry) => {
    if (!(frontierKey(entry) in frontiers))
      throw new InputError(`${join(folder, FILES.frontiers)} has no frontier for ${entry.name}`);
    const [instance, stored] = [storedInstance(manifest.experiment, entry), frontiers[frontierKey(entry)]];
    const due = foundMarkets.frontierOf?.(instance) ?? stored;
    const fault = frontierFault(entry.name, stored, due);
    if (fault !== undefined && !damage.includes(fault)) damage.push(fault);
    return { ...instance, unconstrained: fault === undefined ? stored : due };
  });
  const wrongFrontiers = damage.length;

  const [ledger, referenceLedger] = [new Ledger(series), new Ledger(optimumSeries(series))];
  const collector = ANALYSIS_KINDS[kind].collector(series, ledger.size, elsewhere);
  const rejected = { results: new Set<number>(), optima: new Set<number>() };
  const marketReaders = new Set<string>();
  let excused = 0;
  let firstFailure: FailedRecord | undefined;
  for (const [file, index] of [
    ['optima', referenceLedger],
    ['results', ledger],
  ] as const) {
    const check = recordCheck(manifest, foundMarkets, file, () => excused++);
    for (const scanned of scanRecords(join(folder, FILES[file]), index, check)) {
      const { record } = scanned;
      if (!record) {
        damage.push(`${FILES[file]}, line ${scanned.line} is damaged: ${scanned.damage}`);
        if (!scanned.rejected) continue;
        rejected[file].add(scanned.line);
        collector.holdToBound(scanned.rejected);
      } else if (index.done[scanned.index] === 0 || index.done[scanned.index] === FAILED) {
        index.done[scanned.index] = record.status === 'ok' ? OK : isDone(record) ? UNSOLVED : FAILED;
        if (isDone(record)) collector.offer(record, index === ledger ? scanned.index : undefined);
        else firstFailure ??= record;
        // A solver may keep what it read, so one such task marks all its series.
        if (isDone(record) && record.readMarket) marketReaders.add(record.algorithm);
      }
    }
  }

  const hasUnsolved = ledger.done.includes(UNSOLVED);
  const results: SeriesResult[] = [];
  const optima: OptimumResult[] = [];
  const exactFronts: ExactFront[] = [];
  const byMarket = groupBy(series, marketIdOf);
  for (const { tags, unconstrained } of markets) {
    const own = byMarket.get(marketIdOf(tags)) ?? [];
    const market = collector.measure(instancesOf(own), unconstrained);
    optima.push(...market.optima);
    exactFronts.push(...market.exactFronts);
    for (const algorithm of manifest.experiment.algorithms) {
      for (const one of own.filter((candidate) => candidate.algorithm === algorithm.label)) {
        const start = ledger.startOf(one);
        const allowance = allowanceOf(manifest.experiment, algorithm.label, one);
        const privateWork = marketReaders.has(algorithm.label) ? 'read the market' : undefined;
        results.push({
          algorithm,
          instance: one.instance,
          allowance,
          ...(!allowance && { privateWork: countsForItself(algorithm) ? 'self-counted' : privateWork }),
          ...market.summarise({
            series: one,
            algorithm,
            start,
            states: ledger.done.subarray(start),
            hasUnsolved,
          }),
        });
      }
    }
  }

  const countOf = (state: number): number =>
    ledger.done.reduce((count, done) => count + Number(done === state), 0);
  const [failedTasks, missingTasks] = [countOf(FAILED), countOf(0)];
  const warnings =
    damage.length > 5 ? [...damage.slice(0, 5), `${damage.length - 5} more lines are damaged`] : damage;
  for (const optimum of optima.filter(({ inDoubt }) => inDoubt > 0)) {
    warnings.push(
      `${describeTags(optimum)}: the stored proofs at ${counted(optimum.inDoubt, 'goal')} are in doubt, and are not believed. ` +
        'An earlier version of exact made them, which could be wrong under these constraints; run the experiment again to prove them anew.',
    );
  }
  const rejections = rejected.results.size + rejected.optima.size;
  if (rejections > 0)
    warnings.push(
      `The checks of the stored results reject ${counted(rejections, 'record')}, which no figure includes.`,
    );
  const lacking = missingTasks > 0 ? [] : [...referenceLedger.missing(true)];
  if (lacking.length > 0)
    warnings.push(
      `The reference optima lack ${counted(lacking.length, 'goal')}, so ${describeTags(lacking[0])} has no gaps; run the experiment again.`,
    );
  if (excused > 0)
    warnings.push(
      `The constraints, as they are checked today, are broken by ${counted(excused, 'result')} of an earlier version; run the experiment again to replace them.`,
    );
  if (failedTasks + missingTasks > 0) {
    const incomplete = results.reduce((count, { incompleteSeeds }) => count + incompleteSeeds, 0);
    warnings.push(
      `${counted(failedTasks, 'task')} failed and ${missingTasks.toLocaleString('en-US')} missing: ` +
        `${counted(incomplete, 'incomplete frontier')} left out of every figure.`,
    );
  }
  if (firstFailure) warnings.push(`First failure: ${describeTask(firstFailure)}: ${firstFailure.error}`);
  return {
    kind,
    folder,
    manifest,
    markets,
    series: results,
    optima,
    exactFronts,
    failedTasks,
    missingTasks,
    rejected,
    isAltered: wrongFrontiers + rejections > 0,
    warnings: [...warnings, ...uncheckedWarnings(foundMarkets)],
  };
}
