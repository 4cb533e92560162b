import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { Ledger } from '../folder/ledger.js';
import {
  FILES,
  frontierKey,
  posedOn,
  readFrontiers,
  readManifest,
  type DatasetEntry,
  type Manifest,
  type Posed,
  type Series,
} from '../folder/manifest.js';
import { describePlace, describeTask, figuresOf, isDone, type FailedRecord } from '../folder/record.js';
import { scanRecords } from '../folder/scan.js';
import { ReferenceFrontier, type FrontierErrors } from './frontier-errors.js';
import { References, type Frontier } from './references.js';
import { FAILED, FIELDS, OK, summarise, UNSOLVED, type SeriesResult } from './series-result.js';

export interface OptimumResult extends Frontier {
  readonly dataset: string;
  readonly minEntropy: number;
  readonly errors: FrontierErrors;
}

export interface Analysis {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly markets: readonly (DatasetEntry & Posed & { readonly unconstrained: readonly FrontierPoint[] })[];
  readonly series: readonly SeriesResult[];
  readonly optima: readonly OptimumResult[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  /** What is failed, missing or damaged, in words. */
  readonly warnings: readonly string[];
}

/** Reads a results folder once, in memory that grows by 40 bytes a task. */
export function analyse(folder: string): Analysis {
  const manifest = readManifest(folder);
  const { series, algorithms } = manifest.experiment;
  const frontiers = readFrontiers(folder);
  const markets = manifest.datasets.map((dataset) => {
    if (!(frontierKey(dataset) in frontiers))
      throw new InputError(`${join(folder, FILES.frontiers)} has no frontier for ${dataset.name}`);
    return {
      ...dataset,
      ...posedOn(manifest.experiment, dataset),
      unconstrained: frontiers[frontierKey(dataset)],
    };
  });

  const posed = new Map(markets.map((market) => [market.name, market]));
  const references = new References(series, posed);
  const ledger = new Ledger(series, posed);
  const figures = new Float64Array(FIELDS * ledger.size);
  const damage: string[] = [];
  const untraced = new Set<string>();
  let firstFailure: FailedRecord | undefined;
  for (const [file, index] of [
    [FILES.optima, references.ledger],
    [FILES.results, ledger],
  ] as const) {
    for (const scanned of scanRecords(join(folder, file), index)) {
      const { record } = scanned;
      if (!record) damage.push(`${file}, line ${scanned.line} is damaged: ${scanned.damage}`);
      else if (index.done[scanned.index] === 0 || index.done[scanned.index] === FAILED) {
        index.done[scanned.index] = record.status === 'ok' ? OK : isDone(record) ? UNSOLVED : FAILED;
        if (!isDone(record)) firstFailure ??= record;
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
  for (const market of markets) {
    const dataset = market.name;
    const yardstick = new ReferenceFrontier(market.unconstrained);
    const own = series.filter((one) => one.dataset === dataset);
    const byFloor = new Map(
      [...new Set(own.map(({ minEntropy }) => minEntropy))].map((minEntropy) => [
        minEntropy,
        references.of({ dataset, minEntropy }),
      ]),
    );
    for (const [minEntropy, found] of byFloor) {
      if (found)
        optima.push({
          dataset,
          minEntropy,
          ...found,
          errors: yardstick.errorsOf(found.references, found.references),
        });
    }
    for (const algorithm of algorithms) {
      for (const one of own.filter((candidate) => candidate.algorithm === algorithm.label)) {
        const start = ledger.startOf(one);
        const tasks = {
          seeds: one,
          hasUnsolved,
          states: ledger.done.subarray(start),
          figures: figures.subarray(FIELDS * start),
        };
        results.push({
          algorithm,
          dataset,
          minEntropy: one.minEntropy,
          isTraced: algorithm.kind !== 'command' || !untraced.has(algorithm.label),
          ...summarise(tasks, market, yardstick, byFloor.get(one.minEntropy)),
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
      `${describePlace(optimum)}: the stored proofs at ${counted(optimum.inDoubt, 'goal')} are in doubt, and are not believed. ` +
        'An earlier version of exact made them, which could be wrong under these constraints; run the experiment again to prove them anew.',
    );
  }
  if (failedTasks + missingTasks > 0) {
    const incomplete = results.reduce((count, { incompleteSeeds }) => count + incompleteSeeds, 0);
    warnings.push(
      `${counted(failedTasks, 'task')} failed and ${missingTasks.toLocaleString('en-US')} missing: ` +
        `${counted(incomplete, 'incomplete frontier')} left out of every figure.`,
    );
  }
  if (firstFailure) warnings.push(`First failure: ${describeTask(firstFailure)}: ${firstFailure.error}`);
  return { folder, manifest, markets, series: results, optima, failedTasks, missingTasks, warnings };
}

export function optimumOf(
  { optima }: Analysis,
  { dataset, minEntropy }: Pick<Series, 'dataset' | 'minEntropy'>,
): OptimumResult | undefined {
  return optima.find((optimum) => optimum.dataset === dataset && optimum.minEntropy === minEntropy);
}
