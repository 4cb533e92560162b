import { join } from 'node:path';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { Ledger } from '../folder/ledger.js';
import {
  FILES,
  frontierKey,
  readFrontiers,
  readManifest,
  type AlgorithmEntry,
  type DatasetEntry,
  type Manifest,
  type Series,
} from '../folder/manifest.js';
import { describeTask, type FailedRecord } from '../folder/record.js';
import { scanRecords } from '../folder/scan.js';
import { ReferenceFrontier, type FrontierErrors } from './frontier-errors.js';
import { gapIndicators } from './gap-indicators.js';
import { INDICATOR_NAMES, type Indicator } from './indicators.js';
import { gapTo, References, type Reference } from './references.js';

/** One algorithm on one market under one entropy floor. Only seeds with a whole frontier enter the figures. */
export interface SeriesResult {
  readonly algorithm: AlgorithmEntry;
  readonly dataset: string;
  readonly minEntropy: number;
  readonly seeds: readonly number[];
  /** One value for each of `seeds`; NaN where an indicator is undefined. */
  readonly indicators: Readonly<Record<Indicator, readonly number[]>>;
  readonly incompleteSeeds: number;
  /** The first of `seeds`, by λ. */
  readonly frontier: readonly FrontierPoint[];
  /** The mean over seeds, by λ. */
  readonly gaps: readonly number[];
}

export interface OptimumResult {
  readonly dataset: string;
  readonly minEntropy: number;
  readonly references: readonly Reference[];
  readonly errors: FrontierErrors;
}

export interface Analysis {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly markets: readonly (DatasetEntry & { readonly unconstrained: readonly FrontierPoint[] })[];
  readonly series: readonly SeriesResult[];
  readonly optima: readonly OptimumResult[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  /** What is failed, missing or damaged, in words. */
  readonly warnings: readonly string[];
}

/** Objective, return, variance, evaluations and ms are all that is kept of a record. */
const FIELDS = 5;
const [OK, FAILED] = [1, 2];

/** Reads a results folder once, in memory that grows by 40 bytes a task. */
export function analyse(folder: string): Analysis {
  const manifest = readManifest(folder);
  const { series, lambdas, algorithms } = manifest.experiment;
  const frontiers = readFrontiers(folder);
  const markets = manifest.datasets.map((dataset) => {
    if (!(frontierKey(dataset) in frontiers))
      throw new InputError(`${join(folder, FILES.frontiers)} has no frontier for ${dataset.name}`);
    return { ...dataset, unconstrained: frontiers[frontierKey(dataset)] };
  });

  const references = new References(series, lambdas);
  const ledger = new Ledger(series, lambdas);
  const figures = new Float64Array(FIELDS * ledger.size);
  const damage: string[] = [];
  let firstFailure: FailedRecord | undefined;
  for (const [file, index] of [
    [FILES.optima, references.ledger],
    [FILES.results, ledger],
  ] as const) {
    for (const scanned of scanRecords(join(folder, file), index)) {
      const { record } = scanned;
      if (!record) damage.push(`${file}, line ${scanned.line} is damaged: ${scanned.damage}`);
      else if (index.done[scanned.index] !== OK) {
        index.done[scanned.index] = record.status === 'ok' ? OK : FAILED;
        if (record.status !== 'ok') firstFailure ??= record;
        else {
          references.offer(record);
          if (index === ledger)
            figures.set(
              [record.objective, record.return, record.variance, record.evaluations, record.ms],
              FIELDS * scanned.index,
            );
        }
      }
    }
  }

  const results: SeriesResult[] = [];
  const optima: OptimumResult[] = [];
  for (const { name: dataset, unconstrained } of markets) {
    const yardstick = new ReferenceFrontier(unconstrained);
    const own = series.filter((one) => one.dataset === dataset);
    const byFloor = new Map(
      [...new Set(own.map(({ minEntropy }) => minEntropy))].map((minEntropy) => [
        minEntropy,
        references.of({ dataset, minEntropy }),
      ]),
    );
    for (const [minEntropy, found] of byFloor) {
      if (found) optima.push({ dataset, minEntropy, references: found, errors: yardstick.errorsOf(found) });
    }
    for (const algorithm of algorithms) {
      for (const one of own.filter((candidate) => candidate.algorithm === algorithm.label)) {
        const start = ledger.indexOf({ ...one, lambda: lambdas[0], seed: 1 });
        const tasks = {
          states: ledger.done.subarray(start),
          figures: figures.subarray(FIELDS * start),
          perSeed: lambdas.length,
        };
        results.push({
          algorithm,
          dataset,
          minEntropy: one.minEntropy,
          ...summarise(one, tasks, yardstick, byFloor.get(one.minEntropy)),
        });
      }
    }
  }

  const countOf = (state: number): number =>
    ledger.done.reduce((count, done) => count + Number(done === state), 0);
  const [failedTasks, missingTasks] = [countOf(FAILED), countOf(0)];
  const warnings =
    damage.length > 5 ? [...damage.slice(0, 5), `${damage.length - 5} more lines are damaged`] : damage;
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

function summarise(
  series: Series,
  { states, figures, perSeed }: { states: Uint8Array; figures: Float64Array; perSeed: number },
  yardstick: ReferenceFrontier,
  references: readonly Reference[] | undefined,
): Omit<SeriesResult, 'algorithm' | 'dataset' | 'minEntropy'> {
  const seeds: number[] = [];
  const indicators = Object.fromEntries(INDICATOR_NAMES.map((name) => [name, [] as number[]])) as Record<
    Indicator,
    number[]
  >;
  const gapTotals = new Array<number>(perSeed).fill(0);
  const scales = references?.map((reference) => objectiveScale(reference.lambda, reference)) ?? [];
  let frontier: FrontierPoint[] = [];
  for (let seed = 1; seed <= series.seeds; seed++) {
    const start = (seed - 1) * perSeed;
    if (states.subarray(start, start + perSeed).some((state) => state !== OK)) continue;
    const totals = { evaluations: 0, ms: 0 };
    const gaps: number[] = [];
    const points = gapTotals.map((_, k) => {
      const at = FIELDS * (start + k);
      gaps[k] = references ? gapTo(references[k], figures[at]) : NaN;
      gapTotals[k] += gaps[k];
      totals.evaluations += figures[at + 3];
      totals.ms += figures[at + 4];
      return { return: figures[at + 1], variance: figures[at + 2] };
    });
    const values: Record<Indicator, number> = {
      ...yardstick.errorsOf(points),
      ...gapIndicators(gaps, scales),
      evaluations: totals.evaluations / perSeed,
      seconds: Math.round(totals.ms * 1000) / 1e6,
    };
    for (const name of INDICATOR_NAMES) indicators[name].push(values[name]);
    if (seeds.push(seed) === 1) frontier = points;
  }
  return {
    seeds,
    indicators,
    incompleteSeeds: series.seeds - seeds.length,
    frontier,
    gaps: gapTotals.map((total) => total / seeds.length),
  };
}

export function optimumOf(
  { optima }: Analysis,
  { dataset, minEntropy }: Pick<Series, 'dataset' | 'minEntropy'>,
): OptimumResult | undefined {
  return optima.find((optimum) => optimum.dataset === dataset && optimum.minEntropy === minEntropy);
}
