import { InputError } from '../../core/errors.js';
import { log } from '../../core/portable/exp-log.js';
import { ROUNDING } from '../../core/portable/tolerances.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { Market } from '../../datasets/market.js';
import type { Constraints } from './constraints.js';
import { canHold, modelOf, type Model } from './model.js';
import { createProblem } from './problem.js';
import type { ConstraintRequest } from './request.js';

const shown = (value: number): number => Number(value.toPrecision(12));
const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** Refuses constraints that plainly contradict each other. For a basic problem these tests are complete. */
export function checkSolvable(market: Market, constraints: Constraints): void {
  const { cardinality, minCardinality = cardinality, minEntropy } = constraints;
  if (minCardinality > market.means.length)
    throw new InputError(
      `cardinality ${minCardinality} is more than the ${market.means.length} assets of ${market.name}`,
    );
  const model = modelOf(createProblem(market, { ...constraints, minEntropy: 0 }, { lambda: 1 }));
  const isHoldBarred = model.hold.some((asset) => !canHold(model.bounds[asset]));
  const clash =
    (isHoldBarred ? assetClash(market, constraints, model) : undefined) ??
    totalClash(constraints, model) ??
    assetClash(market, constraints, model) ??
    weightlessClash(market, model) ??
    groupClash(model);
  if (clash !== undefined) throw new InputError(clash);
  if (minEntropy > log(cardinality) + ROUNDING / 2) {
    throw new InputError(
      `min-entropy ${minEntropy} is above ln ${cardinality} = ${log(cardinality)}, the most that ${cardinality} assets can have`,
    );
  }
}

function assetClash(
  { labels }: Market,
  constraints: Constraints,
  { bounds, hold, minCount, maxCount }: Model,
): string | undefined {
  const { lots } = constraints;
  const holdable = bounds.filter(canHold).length;
  for (const [asset, label] of labels.entries()) {
    const [least, most] = [
      constraints.minWeights?.[asset] ?? constraints.minWeight,
      constraints.maxWeights?.[asset] ?? constraints.maxWeight,
    ];
    const isRequired = hold.includes(asset);
    // A max weight of 0 bars an asset.
    if (canHold(bounds[asset]) || (most === 0 && !isRequired)) continue;
    if (least > most || !lots)
      return `${quoted(label)} has the min weight ${least}, above its max weight ${most}`;
    // An asset whose lots do not fit is left out, while enough others do.
    if (!isRequired && holdable >= minCount) continue;
    const [cost, from, to] = [lots.costs[asset], shown(least * lots.capital), shown(most * lots.capital)];
    return cost > to
      ? `a lot of ${quoted(label)} costs ${cost}, more than its limit of ${to}`
      : `no whole lots of ${quoted(label)} at ${cost} cost from ${from} to ${to}`;
  }
  return hold.length > maxCount
    ? `${hold.length} assets must be held, and the cardinality is at most ${maxCount}`
    : undefined;
}

/** A least count that an asset could meet with as little weight as one likes has no best portfolio. */
function weightlessClash({ labels }: Market, { bounds, hold, groups }: Model): string | undefined {
  const isFloorless = (asset: number): boolean => canHold(bounds[asset]) && bounds[asset].minWeight === 0;
  const advice = 'a min weight above 0; set --min-weight, or minWeight in --assets';
  const required = hold.find(isFloorless);
  if (required !== undefined) return `${quoted(labels[required])} must be held, so it needs ${advice}`;
  for (const { name, assets, minAssets, minWeight } of groups) {
    const certain = Math.max(Math.ceil(minWeight), assets.filter((asset) => hold.includes(asset)).length);
    const floorless = assets.filter(isFloorless).map((asset) => quoted(labels[asset]));
    if (minAssets > certain && floorless.length > 0)
      return `the group ${quoted(name)} must hold at least ${counted(minAssets, 'asset')}, so ${listed(floorless)} ${floorless.length > 1 ? 'need' : 'needs'} ${advice}`;
  }
  return undefined;
}

function totalClash(
  constraints: Constraints,
  { bounds, hold, minCount, maxCount, minInvested }: Model,
): string | undefined {
  const isUniform = !constraints.minWeights && !constraints.maxWeights && !constraints.lots;
  const usable = [...bounds.keys()].filter((asset) => isUniform || canHold(bounds[asset]));
  if (
    usable.length < bounds.length &&
    usable.length < minCount &&
    bounds.every((own) => canHold(own) || own.maxWeight === 0) &&
    !constraints.lots
  )
    return `only ${counted(usable.length, 'asset')} may be held, and the cardinality is at least ${minCount}`;
  const others = usable.filter((asset) => !hold.includes(asset));
  const least = sum([
    ...hold.map((asset) => bounds[asset].minWeight),
    ...others
      .map((asset) => bounds[asset].minWeight)
      .sort((a, b) => a - b)
      .slice(0, minCount - hold.length),
  ]);
  if (least > 1 + ROUNDING)
    return `${minCount} assets at ${isUniform ? `min-weight ${constraints.minWeight}` : 'their least weights'} sum to ${shown(least)}, more than 1`;
  const most = sum(
    usable
      .map((asset) => bounds[asset].maxWeight)
      .sort((a, b) => b - a)
      .slice(0, maxCount),
  );
  if (most < minInvested - ROUNDING && usable.length >= minCount)
    return `${maxCount} assets at ${isUniform ? `max-weight ${constraints.maxWeight}` : 'their most weights'} sum to ${shown(most)}, less than ${minInvested}`;
  return undefined;
}

function groupClash({
  groups,
  groupOf,
  bounds,
  hold,
  minCount,
  maxCount,
  minInvested,
}: Model): string | undefined {
  const reach = groups.map(({ name, assets, minWeight, maxWeight, minAssets, maxAssets }) => {
    const [usable, held] = [
      assets.filter((asset) => canHold(bounds[asset])),
      assets.filter((asset) => hold.includes(asset)),
    ];
    const fewest = Math.max(minAssets, held.length, Math.ceil(minWeight));
    const floors = usable
      .filter((asset) => !held.includes(asset))
      .map((asset) => bounds[asset].minWeight)
      .sort((a, b) => a - b);
    const caps = usable.map((asset) => bounds[asset].maxWeight).sort((a, b) => b - a);
    return {
      name,
      counts: [fewest, Math.min(maxAssets, usable.length)],
      weights: [
        Math.max(
          minWeight,
          sum([...held.map((asset) => bounds[asset].minWeight), ...floors.slice(0, fewest - held.length)]),
        ),
        Math.min(maxWeight, sum(caps.slice(0, Math.min(maxAssets, maxCount)))),
      ],
    };
  });
  const loose = [...bounds.keys()].filter((asset) => groupOf[asset] < 0);
  const totals = {
    counts: [minCount, maxCount, loose.length],
    weights: [minInvested, 1, sum(loose.map((asset) => bounds[asset].maxWeight))],
  };
  for (const [kind, unit] of [
    ['counts', 'assets'],
    ['weights', 'in weight'],
  ] as const) {
    const broken = reach.find(({ [kind]: [least, most] }) => least > most + ROUNDING);
    if (broken)
      return `the group ${quoted(broken.name)} needs at least ${shown(broken[kind][0])} ${unit}, and may have at most ${shown(broken[kind][1])}`;
    const [needed, allowed, outside] = totals[kind];
    const [least, most] = [0, 1].map((end) => reach.map((group) => shown(group[kind][end])));
    if (sum(least) > allowed + ROUNDING)
      return `the groups need at least ${shown(sum(least))} ${unit} (${listed(least)}), more than ${allowed}`;
    if (groups.length > 0 && sum(most) + outside < needed - ROUNDING)
      return `the groups allow at most ${shown(sum(most) + outside)} ${unit} (${listed(most)}), less than ${needed}`;
  }
  return undefined;
}

/**
 * How many assets a caution names. This is more than other warnings list, since each asset needs the user's decision.
 */
const NAMED = 30;

/** Warns where constraints do less, or more, than their author is likely to think. */
export function cautionsOf(market: Market, request: ConstraintRequest, constraints: Constraints): string[] {
  const hasIdleCosts = !constraints.lots && request.assets?.some(({ lotCost }) => lotCost !== undefined);
  return [
    ...uncapped(market, constraints),
    ...unaffordable(market, constraints),
    ...(hasIdleCosts ? ['lotCost has no effect without --capital, so the weights are not whole lots'] : []),
  ];
}

function uncapped({ labels }: Market, { groups = [], maxWeight, maxWeights }: Constraints): string[] {
  const caps = groups.filter((group) => group.maxWeight < 1 || group.maxAssets < group.assets.length);
  const covered = new Set(caps.flatMap(({ assets }) => assets));
  const free = labels.filter((_, asset) => !covered.has(asset) && (maxWeights?.[asset] ?? maxWeight) > 0);
  return caps.length > 0 && free.length > 0
    ? [`no group's cap covers ${counted(free.length, 'asset')}: ${listed(free, NAMED)}`]
    : [];
}

function unaffordable(market: Market, constraints: Constraints): string[] {
  const { lots, hold = [], cardinality, maxWeight, maxWeights } = constraints;
  if (!lots || cardinality > market.labels.length) return [];
  const { bounds, groups, groupOf } = modelOf(createProblem(market, constraints, { lambda: 1 }));
  const dear = market.labels.flatMap((label, asset) => {
    const groupCap = groupOf[asset] < 0 ? 1 : groups[groupOf[asset]].maxWeight;
    const isBarred = Math.min(groupCap, maxWeights?.[asset] ?? maxWeight) === 0;
    const fits = canHold(bounds[asset]) && bounds[asset].minWeight <= groupCap + ROUNDING;
    return fits || isBarred || hold.includes(asset) ? [] : `${label} (${lots.costs[asset]} a lot)`;
  });
  return dear.length > 0
    ? [
        `left out ${counted(dear.length, 'asset')} too dear to hold in whole lots within the model, with a capital of ${lots.capital}: ${listed(dear, NAMED)}`,
      ]
    : [];
}

/** The assets whose lot is one share at the market's last price. */
export function pricedByMarket({ market }: Pick<Dataset, 'market'>, request: ConstraintRequest): string[] {
  if (request.capital === undefined || request.lot !== undefined) return [];
  const costed = new Set(request.assets?.flatMap(({ asset, lotCost }) => (lotCost ? String(asset) : [])));
  return market.labels.filter((label) => !costed.has(label));
}
