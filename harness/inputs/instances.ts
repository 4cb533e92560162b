import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { boxOf, DEFAULT_FRONT_SIZE, type FrontBox } from '../../algorithms/problem/front.js';
import { frontGoal, targetGoal, type Goal } from '../../algorithms/problem/goal.js';
import { constraintsFor, type ConstraintRequest } from '../../algorithms/problem/request.js';
import { cautionsOf, pricedByMarket } from '../../algorithms/problem/solvable.js';
import { InputError } from '../../core/errors.js';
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
import { createInstance, type Instance } from '../../study/instances/instance.js';
import type { Series } from '../../study/instances/series.js';
import type { KnownMarket } from '../../study/kinds/study-kind.js';

/** An instance that can be solved. */
export interface PlannedInstance extends Instance {
  /** Reading its market's covariance may build it, so nothing should keep that for long. */
  readonly dataset: Dataset;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
  /** What its tables of assets and groups gave. The warnings and corrections are about all of its constraints. */
  readonly rules: MarketRules;
  /** Set where some lots are shares at the last price. */
  readonly lotPrices?: PriceSource;
}

/** An experiment with its tables read. */
export type ProblemRequest = Pick<
  Partial<Experiment>,
  'lambdas' | 'targetReturn' | 'targetReturns' | 'front' | 'frontSize' | 'backtest'
> &
  Omit<ConstraintRequest, keyof GivenRules> &
  GivenRules;

const DEFAULT_LAMBDAS = 51;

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

/** A backtest's windows mostly have one list of labels between them. */
const indicesByLabels = new WeakMap<readonly string[], ReadonlyMap<string, number>>();

export function indicesOf(labels: readonly string[]): ReadonlyMap<string, number> {
  const indices = indicesByLabels.get(labels) ?? new Map(labels.map((label, index) => [label, index]));
  indicesByLabels.set(labels, indices);
  return indices;
}

/** Without a floor. A window brings its rules, and its warnings are gathered for the whole history. */
export function planInstance(
  dataset: Dataset,
  given: ProblemRequest = {},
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
    ...(doubts.length > 0 && !window && { warnings: doubts }),
  };
  return {
    ...createInstance(entry, constraints, goalsFor(dataset, given), { scenario, window: window?.date }),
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

/** As in: the "Close" of 2024-07-05. */
export function priceText({ field, date }: PriceSource): string {
  return `the ${field === undefined ? 'price' : quoted(field)} of ${date}`;
}

/** Follows a refusal of stored results, whose problem may have been a misreading of the same files. */
export function correctionText(series: readonly Series<PlannedInstance>[]): string {
  const all = new Set(series.flatMap(({ instance }) => instance.rules.corrections));
  return all.size === 0
    ? ''
    : `. If an earlier release made it, that posed another problem: it wrongly took ${[...all].join(', and ')}`;
}

const ascending = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

export function lambdasOf({
  backtest,
  lambdas = backtest ? [1] : DEFAULT_LAMBDAS,
}: Pick<ProblemRequest, 'lambdas' | 'backtest'>): number[] {
  return typeof lambdas === 'number'
    ? Array.from({ length: lambdas }, (_, index) => index / (lambdas - 1))
    : ascending(lambdas);
}

export function frontSizeOf({
  front,
  frontSize,
}: Pick<ProblemRequest, 'front' | 'frontSize'>): number | undefined {
  if (!front && frontSize !== undefined) throw new InputError('--front-size is for --front; give both');
  return front ? (frontSize ?? DEFAULT_FRONT_SIZE) : undefined;
}

export function frontierOf({ market, publishedFrontier }: Dataset): readonly FrontierPoint[] {
  return publishedFrontier ?? unconstrainedFrontier(market);
}

const boxes = new WeakMap<Dataset, FrontBox>();

/** The scale of a market's fronts. */
export function frontBoxOf({ dataset }: Pick<PlannedInstance, 'dataset'>): FrontBox {
  const box = boxes.get(dataset) ?? boxOf(frontierOf(dataset));
  boxes.set(dataset, box);
  return box;
}

export function knownMarket(instance: Pick<PlannedInstance, 'dataset'>): KnownMarket {
  const { market } = instance.dataset;
  return { market, indices: indicesOf(market.labels), box: () => frontBoxOf(instance) };
}

/** How many goals are asked for, without making them. With no dataset it is the fewest, since one may bring its own target. */
export function goalCount(
  { front, lambdas, targetReturn, targetReturns, backtest }: Partial<Experiment>,
  dataset?: Dataset,
): number {
  if (front || typeof targetReturn === 'number') return 1;
  const given = targetReturn ?? targetReturns ?? lambdas;
  if (given !== undefined) return typeof given === 'number' ? given : new Set(given).size;
  return backtest || !dataset || dataset.instance?.targetReturn !== undefined ? 1 : DEFAULT_LAMBDAS;
}

/** The latest even grid of λ. Every window and scenario has the same one, and it may have a million goals. */
let latestGrid: Goal[] = [];

function lambdaGoals(request: ProblemRequest): Goal[] {
  if (request.lambdas === latestGrid.length) return latestGrid;
  const goals = lambdasOf(request).map((lambda) => ({ lambda }));
  if (typeof request.lambdas === 'number') latestGrid = goals;
  return goals;
}

/** The hardest come last: λ near 1, and the lowest targets. */
export function goalsFor(dataset: Dataset, request: ProblemRequest): Goal[] {
  const { instance } = dataset;
  const { lambdas, targetReturn, targetReturns } = request;
  const frontSize = frontSizeOf(request);
  if ([lambdas, targetReturn, targetReturns, frontSize].filter((given) => given !== undefined).length > 1)
    throw new InputError(
      frontSize === undefined
        ? 'give only one of λ, --target-return and --target-returns'
        : '--front takes the place of λ and of target returns; leave those out',
    );
  if (frontSize !== undefined) return [frontGoal(frontSize)];
  let targets = targetReturn ?? targetReturns ?? (lambdas === undefined ? instance?.targetReturn : undefined);
  if (targets === undefined) return lambdaGoals(request);
  if (typeof targetReturns === 'number') {
    const frontier = frontierOf(dataset);
    targets = Array.from(
      { length: targetReturns },
      (_, k) => frontier[Math.max(0, Math.round(((k + 1) * frontier.length) / targetReturns) - 1)].return,
    );
  }
  return ascending([targets].flat()).reverse().map(targetGoal);
}
