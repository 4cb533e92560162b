import { entropyOf } from './evaluation.js';
import { countFault, heldAmong } from './held.js';
import { limitsOf, type Limits } from './limits.js';
import type { Problem } from './problem.js';
import { ROUNDING } from './rounding.js';
import { HeldRows, NO_GROUP, TARGET } from './rows.js';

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
  const { maxCount, minWithFloor, hold, groups } = limits;
  // This spares the search on a basic problem a list at each new best.
  const isPlainlyCounted =
    count === maxCount &&
    (minWithFloor === maxCount || minWithFloor <= 0) &&
    hold.length + groups.length === 0;
  const fault =
    (isPlainlyCounted ? undefined : countFault(limits, heldAmong(limits, assets, weights, count))) ??
    (limits.hasLots ? undefined : amountFault(limits, assets, weights, count, 1));
  if (fault !== undefined) return fault;
  if (Math.abs(total - 1) > WEIGHT_TOLERANCE) return `the weights sum to ${total}, not 1`;
  if (limits.hasLots) {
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

interface RowSum {
  readonly plus: number;
  readonly minus: number;
  readonly rightSide: number;
  readonly sum: number;
}

/** Each row that the held assets could break, with its sum over their weights. */
function rowSums(
  limits: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): RowSum[] {
  if (limits.targetReturn === -Infinity && limits.groups.length === 0) return [];
  const slots = Array.from({ length: count }, (_, k) => k).filter((k) => weights[k] > 0);
  const rows = new HeldRows(limits, slots.length);
  rows.pose(new Int32Array(slots.map((k) => assets[k])), slots.length);
  const amounts = new Float64Array(slots.map((k) => weights[k]));
  return Array.from({ length: rows.count }, (_, row) => ({
    plus: rows.plus[row],
    minus: rows.minus[row],
    rightSide: rows.rightSides[row],
    sum: rows.sumOf(row, amounts, slots.length),
  }));
}

function rowFault({ groups, targetReturn }: Limits, { plus, minus, rightSide }: RowSum): string {
  if (plus === TARGET) return `the return is below the target ${targetReturn}`;
  if (minus === NO_GROUP) return `the group ${groups[plus].name} has less than ${rightSide}`;
  if (plus === NO_GROUP) return `the group ${groups[minus].name} has more than ${-rightSide}`;
  return `the group ${groups[plus].name} has less than the later ${groups[minus].name}`;
}

function amountFault(
  limits: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
  invested: number,
): string | undefined {
  for (let k = 0; k < count; k++) {
    const { minWeight, maxWeight } = limits.bounds[assets[k]];
    const amount = weights[k] * invested;
    if (!(amount >= minWeight - WEIGHT_TOLERANCE && amount <= maxWeight + WEIGHT_TOLERANCE))
      return `the weight ${amount} is outside [${minWeight}, ${maxWeight}]`;
  }
  for (const row of rowSums(limits, assets, weights, count))
    if (row.sum * invested < row.rightSide - WEIGHT_TOLERANCE) return rowFault(limits, row);
  return undefined;
}

/** The most of the capital that these weights could stand for, under the limits that cap an amount. */
function mostInvested(
  limits: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number {
  let most = 1;
  for (let k = 0; k < count; k++)
    most = Math.min(most, (limits.bounds[assets[k]].maxWeight + WEIGHT_TOLERANCE) / weights[k]);
  for (const { rightSide, sum } of rowSums(limits, assets, weights, count))
    if (rightSide < 0 && sum < 0) most = Math.min(most, (rightSide - WEIGHT_TOLERANCE) / sum);
  return most;
}

/** The largest share of the capital at which the weights are whole lots within their limits, or why there is none. */
function investedShare(
  limits: Limits,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number | string {
  const sizes = Array.from({ length: count }, (_, k) => limits.lotShares[assets[k]]);
  const lotsIn = sizes.map((size, k) => weights[k] / size);
  const fewest = Math.min(...lotsIn);
  const leastLots = Math.max(1, fewest * (limits.minInvested - WEIGHT_TOLERANCE));
  const mostLots = Math.floor(fewest * (mostInvested(limits, assets, weights, count) + WEIGHT_TOLERANCE));
  let fault = `the weights are not whole lots for ${limits.minInvested} to 1 of the capital`;
  if (mostLots < leastLots) return amountFault(limits, assets, weights, count, limits.minInvested) ?? fault;
  for (let lots = mostLots; lots >= leastLots; lots--) {
    const invested = lots / fewest;
    let [whole, spent] = [0, 0];
    for (; whole < count; whole++) {
      const own = Math.round(lotsIn[whole] * invested);
      if (Math.abs(lotsIn[whole] * invested - own) * sizes[whole] > WEIGHT_TOLERANCE) break;
      spent += own * sizes[whole];
    }
    if (whole < count) continue;
    // Money gets no tolerance but the rounding of its sum.
    if (spent > 1 + (count + 2) * Number.EPSILON) {
      fault = 'the lots cost more than the capital';
      continue;
    }
    const broken = amountFault(limits, assets, weights, count, invested);
    if (broken === undefined) return invested;
    fault = broken;
    // Past the rounding of the caps, what is broken is a least amount or a ratio, and investing less mends neither.
    if (lots < mostLots - 2 * WEIGHT_TOLERANCE * fewest - 1) break;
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
