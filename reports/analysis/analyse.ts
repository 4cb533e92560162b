import { join } from 'node:path';
import { boxOf } from '../../algorithms/problem/front.js';
import { isFront } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import {
  describeTags,
  idOf,
  instancesOf,
  marketIdOf,
  underFloor,
  type Instance,
  type Tagged,
} from '../../study/instances/instance.js';
import { allowanceOf } from '../../study/instances/series.js';
import { kindNameOf } from '../../study/kind.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { JUST_CHECKED, recordCheck, uncheckedWarnings } from '../../study/results/record-checks.js';
import { FILES, readManifest, seriesIn, storedInstance, type Manifest } from '../../study/stored/manifest.js';
import { frontierFault, frontierKey, readFrontiers } from '../../study/stored/market-files.js';
import {
  describeTask,
  figuresOf,
  isDone,
  isFrontRecord,
  type FailedRecord,
} from '../../study/stored/record.js';
import { optimumResult, type OptimumResult, type SeriesResult } from './analysis.js';
import { Fronts, type ExactFront } from './fronts/summary.js';
import { ReferenceFrontier } from './goals/frontier-errors.js';
import { References, type ReferenceLookup } from './goals/references.js';
import { FAILED, FIELDS, OK, summarise, UNSOLVED } from './goals/summary.js';
import type { Indicator } from './indicators.js';

export interface Analysis {
  readonly kind: 'goals' | 'fronts';
  readonly folder: string;
  readonly manifest: Manifest;
  /** An instance for each, without a floor. */
  readonly markets: readonly (Instance & { readonly unconstrained: readonly FrontierPoint[] })[];
  readonly series: readonly SeriesResult[];
  readonly optima: readonly OptimumResult[];
  /** Under `front`, in place of the optima. */
  readonly exactFronts: readonly ExactFront[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  /** The lines whose records failed their checks. They are in no figure. */
  readonly rejected: Readonly<Record<'results' | 'optima', ReadonlySet<number>>>;
  /** Whether a record or a frontier failed its checks. */
  readonly isAltered: boolean;
  /** What is failed, missing or damaged, in words. */
  readonly warnings: readonly string[];
}

/** Reads a results folder once, in memory that grows by 40 bytes a task, and by the points of each front. */
export function analyse(folder: string, atHand = JUST_CHECKED, elsewhere?: ReferenceLookup): Analysis {
  const manifest = readManifest(folder);
  if (manifest.experiment.backtest)
    throw new InputError(
      `${folder} holds a backtest, whose seeds are not independent samples; "report" gives its figures and tests`,
    );
  const series = seriesIn(manifest);
  const frontiers = readFrontiers(folder);
  const damage: string[] = [];
  const markets = manifest.datasets.map((entry) => {
    if (!(frontierKey(entry) in frontiers))
      throw new InputError(`${join(folder, FILES.frontiers)} has no frontier for ${entry.name}`);
    const [instance, stored] = [storedInstance(manifest.experiment, entry), frontiers[frontierKey(entry)]];
    const due = atHand.frontierOf?.(instance) ?? stored;
    const fault = frontierFault(entry.name, stored, due);
    if (fault !== undefined && !damage.includes(fault)) damage.push(fault);
    return { ...instance, unconstrained: fault === undefined ? stored : due };
  });
  const wrongFrontiers = damage.length;

  const references = new References(series, elsewhere);
  const fronts = new Fronts();
  const ledger = new Ledger(series);
  const figures = new Float64Array(FIELDS * ledger.size);
  const rejected = { results: new Set<number>(), optima: new Set<number>() };
  const untraced = new Set<string>();
  let excused = 0;
  let firstFailure: FailedRecord | undefined;
  for (const [file, index] of [
    ['optima', references.ledger],
    ['results', ledger],
  ] as const) {
    const check = recordCheck(manifest, atHand, file, () => excused++);
    for (const scanned of scanRecords(join(folder, FILES[file]), index, check)) {
      const { record } = scanned;
      if (!record) {
        damage.push(`${FILES[file]}, line ${scanned.line} is damaged: ${scanned.damage}`);
        if (!scanned.rejected) continue;
        rejected[file].add(scanned.line);
        if (isFrontRecord(scanned.rejected)) fronts.holdToBound(scanned.rejected);
        else references.holdToBound(scanned.rejected);
      } else if (index.done[scanned.index] === 0 || index.done[scanned.index] === FAILED) {
        index.done[scanned.index] = record.status === 'ok' ? OK : isDone(record) ? UNSOLVED : FAILED;
        if (!isDone(record)) firstFailure ??= record;
        else if (isFrontRecord(record) || isFront([record]))
          fronts.offer(record, index === ledger ? scanned.index : undefined);
        else {
          references.offer(record);
          if (record.status === 'ok' && !record.convergence) untraced.add(record.algorithm);
          const { objective, return: expected, variance } = figuresOf(record);
          if (index === ledger)
            figures.set(
              [objective, expected, variance, record.evaluations, record.ms],
              FIELDS * scanned.index,
            );
        }
      }
    }
  }

  const hasUnsolved = ledger.done.includes(UNSOLVED);
  const results: SeriesResult[] = [];
  const optima: OptimumResult[] = [];
  const exactFronts: ExactFront[] = [];
  const byMarket = groupBy(series, marketIdOf);
  for (const { tags, unconstrained } of markets) {
    const yardstick = new ReferenceFrontier(unconstrained);
    const own = byMarket.get(marketIdOf(tags)) ?? [];
    const ownOptima = instancesOf(own).flatMap((instance) => {
      const found = references.of(instance);
      return found ? optimumResult(instance, found, yardstick) : [];
    });
    optima.push(...ownOptima);
    const box = boxOf(unconstrained);
    exactFronts.push(...instancesOf(own).flatMap((instance) => fronts.exactOf(instance, box) ?? []));
    for (const algorithm of manifest.experiment.algorithms) {
      for (const one of own.filter((candidate) => candidate.algorithm === algorithm.label)) {
        const optimum = ownOptima.find(({ instance }) => instance.id === one.instance.id);
        const exactFront = exactFronts.find(({ instance }) => instance.id === one.instance.id);
        const start = ledger.startOf(one);
        const tasks = {
          seeds: one,
          hasUnsolved,
          states: ledger.done.subarray(start),
          figures: figures.subarray(FIELDS * start),
        };
        results.push({
          algorithm,
          instance: one.instance,
          optimum,
          allowance: allowanceOf(manifest.experiment, algorithm.label, one),
          ...(isFront(one.instance.goals)
            ? { exactFront, isTraced: false, ...fronts.summarise(tasks, start, box, exactFront) }
            : {
                isTraced: algorithm.kind !== 'command' || !untraced.has(algorithm.label),
                ...summarise(tasks, one.instance, yardstick, optimum),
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
  const lacking = missingTasks > 0 ? [] : [...references.ledger.missing(true)];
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
    kind: kindNameOf(manifest.experiment) as 'goals',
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
    warnings: [...warnings, ...uncheckedWarnings(atHand)],
  };
}

/** Whether the folder lacks anything, which is exit code 3. */
export function isWanting(found: Pick<Analysis, 'failedTasks' | 'missingTasks' | 'isAltered'>): boolean {
  return found.isAltered || found.failedTasks + found.missingTasks > 0;
}

export function optimumOf({ optima }: Analysis, tags: Tagged): OptimumResult | undefined {
  const id = idOf(tags);
  return optima.find(({ instance }) => instance.id === id);
}

export function resultFor(
  { series }: Analysis,
  market: Instance,
  { algorithm, floor }: { readonly algorithm: string; readonly floor: number },
): SeriesResult | undefined {
  const { id } = underFloor(market, floor);
  return series.find((one) => one.instance.id === id && one.algorithm.label === algorithm);
}

/** The gap where there are optima, and the distance or the hypervolume where there are none. */
export function defaultIndicator({ series }: Analysis): Indicator | undefined {
  return (['objectiveGap', 'hypervolumeGap', 'meanEuclideanDistance', 'hypervolume'] as const).find((name) =>
    series.some(({ indicators }) => indicators[name].some(Number.isFinite)),
  );
}
