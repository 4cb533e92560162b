import type { Curve } from '../../algorithms/problem/curve.js';
import type { Cut, Stretch } from '../../algorithms/problem/enclosure.js';
import type { FrontBox } from '../../algorithms/problem/front.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { idOf, underFloor, type Instance, type Tagged } from '../../study/instances/instance.js';
import type { Allowance, Series, SeriesName } from '../../study/instances/series.js';
import type { AlgorithmEntry, Manifest } from '../../study/stored/manifest.js';
import type { DoneRecord, FrontRecord, GoalRecord } from '../../study/stored/record.js';
import type { DominantGoals } from './goals/dominant-goals.js';
import type { FrontierErrors } from './goals/indicators.js';
import type { Frontier, ReferenceLookup } from './goals/references.js';
import type { Indicator, SampledKind } from './indicators.js';
import type { PrivateWork } from './private-work.js';

export interface Analysis {
  readonly kind: SampledKind;
  readonly folder: string;
  readonly manifest: Manifest;
  /** There is one instance for each market and scenario, without an entropy floor. */
  readonly markets: readonly (Instance & { readonly unconstrained: readonly FrontierPoint[] })[];
  readonly series: readonly SeriesResult[];
  readonly optima: readonly OptimumResult[];
  /** A study of fronts has these in place of the optima. */
  readonly exactFronts: readonly ExactFront[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  /** The lines whose records failed their checks. They are in no figure. */
  readonly rejected: Readonly<Record<'results' | 'optima', ReadonlySet<number>>>;
  /** Whether a record or a frontier failed its checks. */
  readonly isAltered: boolean;
  /** These sentences say what is failed, missing or damaged. */
  readonly warnings: readonly string[];
}

/** The references of one instance at each of its goals, and what they score. */
export interface OptimumResult extends Frontier {
  readonly instance: Instance;
  readonly errors: FrontierErrors;
  readonly dominantGoals: DominantGoals;
  /** The average percentage loss that portfolios at the bounds would have. */
  readonly leastLoss: number;
}

/** The reference front of one instance. The true front lies between the portfolios found and the certified cuts. */
export interface ExactFront extends Required<
  Pick<FrontRecord, 'hypervolume' | 'hypervolumeBound' | 'corners' | 'portfolios'>
> {
  readonly instance: Instance;
  readonly box: FrontBox;
  readonly cuts: readonly Cut[];
  readonly isClosed: boolean;
  readonly inner: Curve<Stretch<FrontierPoint>>;
  /** The points that distances are measured from. */
  readonly points: readonly FrontierPoint[];
}

export function exactFrontName({ isClosed }: Pick<ExactFront, 'isClosed'>): string {
  return isClosed ? 'exact front' : 'best known front';
}

/** The figures of one series. Only seeds with a whole frontier enter them. */
export interface Summary {
  readonly seeds: readonly number[];
  /** Each indicator has one value for each of `seeds`, which is NaN where it is undefined. */
  readonly indicators: Readonly<Record<Indicator, readonly number[]>>;
  readonly incompleteSeeds: number;
  /** The median time of a task, or NaN if the times are not known. */
  readonly taskSeconds: number;
  /** The portfolios of the first of `seeds`. */
  readonly frontier: readonly FrontierPoint[];
  /** The mean gap over the seeds, at each goal that has a reference. */
  readonly gaps: readonly number[];
  readonly dominantGoals?: DominantGoals;
  /** In a study of fronts, the front of each of `seeds`. */
  readonly fronts?: readonly (readonly FrontierPoint[])[];
  readonly isUnverified?: boolean;
  /** The most hypervolume that a front without weights may owe to the rounding of its figures. */
  readonly roundingGain?: number;
}

/** The results of one algorithm on one instance. */
export interface SeriesResult extends Summary {
  readonly algorithm: AlgorithmEntry;
  readonly instance: Instance;
  readonly optimum?: OptimumResult;
  readonly exactFront?: ExactFront;
  /** The work that the series was given, if it ran under equal time. */
  readonly allowance?: Allowance;
  /** Why the budget of evaluations may not have bound it. It is absent under equal time, which counts all work. */
  readonly privateWork?: PrivateWork;
  /**
   * Whether its convergence is known. It is not for a front, or for an external solver that does not always send it.
   */
  readonly isTraced: boolean;
}

/** Returns the fields that name a series, in the order of the exports. */
export function nameOfResult({ algorithm, instance }: SeriesResult): SeriesName {
  const { dataset, ...tags } = instance.tags;
  return { dataset, algorithm: algorithm.label, ...tags };
}

/** Whether any result is failed, missing or altered, for which a command exits with code 3. */
export function lacksResults(found: Pick<Analysis, 'failedTasks' | 'missingTasks' | 'isAltered'>): boolean {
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

/** Chooses the gap where there are references, and the distance or the hypervolume where there are none. */
export function defaultIndicator({ series }: Analysis): Indicator | undefined {
  return (['objectiveGap', 'hypervolumeGap', 'meanEuclideanDistance', 'hypervolume'] as const).find((name) =>
    series.some(({ indicators }) => indicators[name].some(Number.isFinite)),
  );
}

/** The states of a task in an analysis' ledger, where 0 is a missing task. */
export const [OK, FAILED, UNSOLVED] = [1, 2, 3];

/** The tasks of one series, ordered by seed and then by goal. */
export interface SeriesTasks {
  readonly series: Series;
  readonly algorithm: AlgorithmEntry;
  /** The place of the first task in the ledger of results. */
  readonly start: number;
  readonly states: Uint8Array;
  /** Whether any task of the folder has no portfolio, as a scored one can even in a basic problem. */
  readonly hasUnsolved: boolean;
}

/** The references of one market, and the way to measure its series against them. */
export interface MeasuredMarket extends Pick<Analysis, 'optima' | 'exactFronts'> {
  readonly summarise: (tasks: SeriesTasks) => Omit<SeriesResult, 'algorithm' | 'instance' | 'allowance'>;
}

/** Keeps what a kind of study needs of each record, while a folder is read once. */
export interface Collector {
  /** `task` is the record's place in the ledger of results. A reference has none. */
  readonly offer: (record: DoneRecord, task?: number) => void;
  /** Checks a record that is in no figure. Passing a bound is an error whatever else is wrong with it. */
  readonly holdToBound: (record: GoalRecord | FrontRecord) => void;
  readonly measure: (
    instances: readonly Instance[],
    unconstrained: readonly FrontierPoint[],
  ) => MeasuredMarket;
}

export interface AnalysisKind {
  readonly collector: (
    series: readonly Series[],
    taskCount: number,
    elsewhere?: ReferenceLookup,
  ) => Collector;
  /** Returns what a reader must know about this kind's figures. */
  readonly caveats: (analysis: Analysis) => string[];
}
