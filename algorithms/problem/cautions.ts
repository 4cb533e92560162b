import { counted, listed } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { Market } from '../../datasets/market.js';
import type { Constraints } from './constraints.js';
import { canHold, modelOf } from './model.js';
import { createProblem } from './problem.js';
import type { ConstraintRequest } from './request.js';
import { ROUNDING } from '../../core/tolerances.js';

/** More than a warning usually lists, since each needs the user's decision. */
const NAMED = 30;

/** Where constraints do less, or more, than their author is likely to think. */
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
