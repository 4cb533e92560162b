import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { boxOf, type FrontBox } from '../../algorithms/problem/front.js';
import type { Goal } from '../../algorithms/problem/goal.js';
import { constraintsFor, type ConstraintRequest } from '../../algorithms/problem/request.js';
import { cautionsOf, pricedByMarket } from '../../algorithms/problem/solvable.js';
import { listed, quoted } from '../../core/wording.js';
import type { Dataset, PriceSource } from '../../datasets/dataset.js';
import { marketDigest, type FrontierPoint } from '../../datasets/market.js';
import {
  rulesFor,
  type GivenRules,
  type MarketRules,
  type TableFile,
} from '../../datasets/rules/market-rules.js';
import type { AssetNames } from '../../datasets/rules/matching.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { createInstance, trackingEntryOf, type Instance } from '../../study/instances/instance.js';
import type { Seeds, Series } from '../../study/instances/series.js';
import type { KnownMarket } from '../../study/kinds/study-kind.js';

/** An instance that can be solved. */
export interface PlannedInstance extends Instance {
  /** Reading its market's covariance may build it, so nothing should keep that for long. */
  readonly dataset: Dataset;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
  /** What its tables of assets and groups gave. The warnings and corrections are about all of its constraints. */
  readonly rules: MarketRules;
  /** This is set when some lots are shares bought at the last price. */
  readonly lotPrices?: PriceSource;
}

/** An experiment with its tables read. */
export type ProblemRequest = Pick<
  Partial<Experiment>,
  'lambdas' | 'targetReturn' | 'targetReturns' | 'front' | 'frontSize' | 'datasets' | 'reading'
> &
  Omit<ConstraintRequest, keyof GivenRules> &
  GivenRules;

export async function requestOf(experiment: Partial<Experiment>): Promise<ProblemRequest> {
  const { assets, groups, reading = {} } = experiment;
  const read = async (path: string, table: 'assets' | 'groups'): Promise<TableFile> =>
    (await import('./table-files.js')).readTableFile(path, table, reading);
  return {
    ...experiment,
    decimal: reading.decimal,
    assets: typeof assets === 'string' ? await read(assets, 'assets') : assets,
    groups: typeof groups === 'string' ? await read(groups, 'groups') : groups,
  };
}

export function rulesOn(dataset: AssetNames, given: ProblemRequest): MarketRules {
  return rulesFor(
    dataset,
    given,
    (given.groups ?? given.maxGroupWeight) === undefined ? undefined : 'needed',
  );
}

/** The windows of a backtest mostly share one list of labels, and so can share its indices. */
const indicesByLabels = new WeakMap<readonly string[], ReadonlyMap<string, number>>();

function indicesOf(labels: readonly string[]): ReadonlyMap<string, number> {
  const indices = indicesByLabels.get(labels) ?? new Map(labels.map((label, index) => [label, index]));
  indicesByLabels.set(labels, indices);
  return indices;
}

export type GoalsOf = (dataset: Dataset, request: ProblemRequest) => Goal[];

/** Makes an instance with no entropy floor. A window brings its own rules, and its history gathers its warnings. */
export function buildInstance(
  dataset: Dataset,
  given: ProblemRequest,
  goalsOf: GoalsOf,
  scenario?: string,
  window?: { readonly date: number; readonly rules: MarketRules },
): PlannedInstance {
  const { market } = dataset;
  const rules = window?.rules ?? rulesOn(dataset, given);
  const request = { ...given, assets: rules.assets, groups: rules.groups, hold: rules.hold };
  const constraints = constraintsFor(dataset, request);
  const priced = new Set(pricedByMarket(dataset, request));
  const lotPrices = priced.size > 0 ? dataset.priceSource : undefined;
  const repriced = lotPrices?.unlikeAdjusted.filter((label) => priced.has(label)) ?? [];
  const warnings = [
    ...rules.warnings,
    ...(lotPrices && repriced.length > 0
      ? [`shares are bought at ${priceText(lotPrices)}, and returns are from the adjusted prices`]
      : []),
    ...(lotPrices?.doubts ?? []),
    ...cautionsOf(market, request, constraints),
  ];
  const doubts = [...dataset.warnings, ...warnings];
  const entry: Instance['market'] = {
    name: market.name,
    digest: marketDigest(market),
    assetCount: market.labels.length,
    frontier: dataset.publishedFrontier ? 'published' : 'computed',
    ...trackingEntryOf(dataset),
    ...(doubts.length > 0 && !window && { warnings: doubts }),
  };
  return {
    ...createInstance(entry, constraints, goalsOf(dataset, given), { scenario, window: window?.date }),
    dataset,
    indices: indicesOf(market.labels),
    lotPrices,
    rules: {
      ...rules,
      warnings,
      corrections: [
        ...rules.corrections,
        ...(repriced.length > 0
          ? [`the adjusted price for the cost of a share of ${listed(repriced, 3)}`]
          : []),
      ],
    },
  };
}

/** Names a price in words, such as: the "Close" of 2024-07-05. */
export function priceText({ field, date }: PriceSource): string {
  return `the ${field === undefined ? 'price' : quoted(field)} of ${date}`;
}

/**
 * Gives a sentence to append when stored results are refused, since an earlier release may have misread the same
 * files.
 */
export function correctionText(series: readonly Series<PlannedInstance>[]): string {
  const all = new Set(series.flatMap(({ instance }) => instance.rules.corrections));
  return all.size === 0
    ? ''
    : `. If an earlier release made it, that posed another problem: it wrongly took ${[...all].join(', and ')}`;
}

export function frontierOf({ market, publishedFrontier }: Dataset): readonly FrontierPoint[] {
  return publishedFrontier ?? unconstrainedFrontier(market);
}

const boxes = new WeakMap<Dataset, FrontBox>();

/** Gives the box that scales the two objectives of a market's fronts. */
export function frontBoxOf({ dataset }: Pick<PlannedInstance, 'dataset'>): FrontBox {
  const box = boxes.get(dataset) ?? boxOf(frontierOf(dataset));
  boxes.set(dataset, box);
  return box;
}

export function knownMarket(instance: Pick<PlannedInstance, 'dataset'>): KnownMarket {
  const { market, tracking } = instance.dataset;
  return {
    market,
    outOfSample: tracking?.outOfSample,
    indices: indicesOf(market.labels),
    box: () => frontBoxOf(instance),
  };
}

/** Joins a stored instance to its market, so that its tasks can be run again. Its tables are not read. */
export function withDataset(instance: Instance, dataset: Dataset): PlannedInstance {
  const rules = { files: [], accounts: [], warnings: [], corrections: [] };
  return { ...instance, dataset, indices: indicesOf(dataset.market.labels), rules };
}

/** What runs under one scenario, on any market. */
export interface PlannedScenario {
  readonly label?: string;
  readonly request: ProblemRequest;
  readonly runs: readonly (Seeds & { readonly algorithm: string; readonly floor: number })[];
}
