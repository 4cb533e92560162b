import { entropyOf } from './evaluation.js';
import { limitsOf, type Limits } from './limits.js';
import type { Problem } from './problem.js';
import { ROUNDING } from './rounding.js';

const WEIGHT_TOLERANCE = 1e-9;

/** Why a portfolio cannot even be evaluated, or undefined. */
export function malformation(
  { assetCount }: Pick<Problem, 'assetCount'>,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
): string | undefined {
  if (assets.length !== weights.length) return `${assets.length} assets have ${weights.length} weights`;
  for (let k = 0; k < assets.length; k++) {
    const asset = assets[k];
    if (!Number.isInteger(asset) || asset < 0 || asset >= assetCount) {
      return `asset ${asset} is not an index from 0 to ${assetCount - 1}`;
    }
    if (!Number.isFinite(weights[k])) return `the weight of asset ${asset} is ${weights[k]}`;
  }
  return undefined;
}

/** The one check of every answer: the first constraint that the first `count` slots break, or undefined. */
export function violation(
  problem: Problem,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
  limits = limitsOf(problem),
): string | undefined {
  let total = 0;
  for (let k = 0; k < count; k++) {
    for (let other = 0; other < k; other++)
      if (assets[other] === assets[k]) return `asset ${assets[k]} is held twice`;
    total += weights[k];
  }
  const fault =
    countFault(limits, assets, count) ??
    (limits.lotShares ? undefined : amountFault(limits, assets, weights, count, 1));
  if (fault !== undefined) return fault;
  if (Math.abs(total - 1) > WEIGHT_TOLERANCE) return `the weights sum to ${total}, not 1`;
  if (limits.lotShares) {
    const found = investedShare(limits, assets, weights, count);
    if (typeof found === 'string') return found;
  }
  if (problem.minEntropy === 0) return undefined;
  // Twice the solvers' slack, because the order of the sum moves its last digit.
  const entropy = entropyOf(weights, count);
  return entropy < problem.minEntropy - 2 * ROUNDING
    ? `the entropy ${entropy} is below ${problem.minEntropy}`
    : undefined;
}

/** An asset whose least weight is 0 may count as held without being listed. */
export function countFault(limits: Limits, assets: ArrayLike<number>, count: number): string | undefined {
  const { minCount, maxCount, hold, groups, bounds } = limits;
  if (count >= minCount && count <= maxCount && hold.length + groups.length === 0) return undefined;
  const held = new Set(Array.from(assets).slice(0, count));
  const mayCount = (among: Iterable<number>): number =>
    [...among].filter((asset) => held.has(asset) || bounds[asset].minWeight === 0).length;
  if (count > maxCount || (count < minCount && mayCount(bounds.keys()) < minCount))
    return `${count} ${count === 1 ? 'asset is' : 'assets are'} held, not ${minCount === maxCount ? '' : `${minCount} to `}${maxCount}`;
  const absent = hold.find((asset) => !held.has(asset));
  if (absent !== undefined) return `asset ${absent} must be held`;
  const broken = groups.find(
    (group) =>
      mayCount(group.assets) < group.minAssets ||
      group.assets.filter((asset) => held.has(asset)).length > group.maxAssets,
  );
  return broken && `the group ${broken.name} must have ${broken.minAssets} to ${broken.maxAssets} assets`;
}

function amountFault(
  { bounds, rows, groupOf }: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
  invested: number,
): string | undefined {
  for (let k = 0; k < count; k++) {
    const { minWeight, maxWeight } = bounds[assets[k]];
    const amount = weights[k] * invested;
    if (!(amount >= minWeight - WEIGHT_TOLERANCE && amount <= maxWeight + WEIGHT_TOLERANCE))
      return `the weight ${amount} is outside [${minWeight}, ${maxWeight}]`;
  }
  for (const { coefficients, least, leader, fault } of rows) {
    let total = 0;
    let binds = leader === undefined;
    for (let k = 0; k < count; k++) {
      total += coefficients[assets[k]] * weights[k] * invested;
      binds ||= groupOf[assets[k]] === leader && weights[k] > WEIGHT_TOLERANCE;
    }
    if (binds && total < least - WEIGHT_TOLERANCE) return fault;
  }
  return undefined;
}

/** The largest share of the capital at which the weights are whole lots within their limits, or why there is none. */
function investedShare(
  limits: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number | string {
  const lotsIn = Array.from({ length: count }, (_, k) => weights[k] / (limits.lotShares?.[assets[k]] ?? NaN));
  const fewest = Math.min(...lotsIn);
  let fault = `the weights are not whole lots for ${limits.minInvested} to 1 of the capital`;
  for (
    let lots = Math.floor(fewest * (1 + WEIGHT_TOLERANCE));
    lots >= Math.max(1, fewest * (limits.minInvested - WEIGHT_TOLERANCE));
    lots--
  ) {
    const invested = lots / fewest;
    const isWhole = lotsIn.every(
      (all, k) =>
        Math.abs(all * invested - Math.round(all * invested)) * weights[k] <= WEIGHT_TOLERANCE * all,
    );
    if (!isWhole) continue;
    const broken = amountFault(limits, assets, weights, count, invested);
    if (broken === undefined) return invested;
    fault = broken;
  }
  return fault;
}

/** The lots of a feasible portfolio, and what they cost. Undefined for a problem without lots. */
export function lotsOf(
  problem: Problem,
  assets: readonly number[],
  weights: readonly number[],
): { lots: number[]; invested: number } | undefined {
  if (!problem.lots) return undefined;
  const { costs, capital } = problem.lots;
  const share = Number(investedShare(limitsOf(problem), assets, weights, assets.length));
  const lots = assets.map((asset, k) => Math.round((weights[k] * share * capital) / costs[asset]));
  return {
    lots,
    invested: Number(lots.reduce((total, own, k) => total + own * costs[assets[k]], 0).toPrecision(14)),
  };
}
