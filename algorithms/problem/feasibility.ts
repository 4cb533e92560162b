import { FEASIBILITY, ROUNDING } from '../../core/portable/tolerances.js';
import type { Holdings } from './front.js';
import { modelOf, type Model } from './model.js';
import { entropyOf } from './portable/objective.js';
import { HeldRows, NO_GROUP, TARGET } from './portable/rows.js';
import type { Problem } from './problem.js';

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
  model = modelOf(problem),
): string | undefined {
  let total = 0;
  for (let k = 0; k < count; k++) {
    for (let other = 0; other < k; other++)
      if (assets[other] === assets[k]) return `asset ${assets[k]} is held twice`;
    total += weights[k];
  }
  const { maxCount, minWithFloor, hold, groups } = model;
  // On a basic problem this shortcut avoids building a list of the held assets at each new best.
  const isPlainlyCounted =
    count === maxCount &&
    (minWithFloor === maxCount || minWithFloor <= 0) &&
    hold.length + groups.length === 0;
  const fault =
    (isPlainlyCounted ? undefined : countFault(model, heldAmong(model, assets, weights, count))) ??
    (model.hasLots ? undefined : amountFault(model, assets, weights, count, 1));
  if (fault !== undefined) return fault;
  if (Math.abs(total - 1) > FEASIBILITY) return `the weights sum to ${total}, not 1`;
  if (model.hasLots) {
    const found = investedShare(model, assets, weights, count);
    if (typeof found === 'string') return found;
  }
  if (problem.minEntropy === 0) return undefined;
  // The check allows twice the solvers' slack, because the order of the sum changes its last digit.
  const entropy = entropyOf(weights, count);
  return entropy < problem.minEntropy - 2 * ROUNDING
    ? `the entropy ${entropy} is below ${problem.minEntropy}`
    : undefined;
}

/** Why a portfolio from outside is not feasible, or undefined. */
export function faultOf(problem: Problem, { assets, weights }: Holdings): string | undefined {
  return malformation(problem, assets, weights) ?? violation(problem, assets, weights, assets.length);
}

interface RowSum {
  readonly plus: number;
  readonly minus: number;
  readonly rightSide: number;
  readonly sum: number;
}

/** Rows are kept for reuse, since making them costs more than checking a portfolio against them. */
const spareRows = new WeakMap<Model, { rows: HeldRows; held: Int32Array; amounts: Float64Array }>();

/** Each row that the held assets could break, with its sum over their weights. */
function rowSums(
  model: Model,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): RowSum[] {
  if (model.targetReturn === -Infinity && model.groups.length === 0) return [];
  let size = 0;
  for (let k = 0; k < count; k++) size += Number(weights[k] > 0);
  let spare = spareRows.get(model);
  if (!spare || spare.held.length < size) {
    spare = { rows: new HeldRows(model, size), held: new Int32Array(size), amounts: new Float64Array(size) };
    spareRows.set(model, spare);
  }
  const { rows, held, amounts } = spare;
  for (let k = 0, slot = 0; k < count; k++) {
    if (!(weights[k] > 0)) continue;
    held[slot] = assets[k];
    amounts[slot++] = weights[k];
  }
  rows.pose(held, size);
  const sums: RowSum[] = [];
  for (let row = 0; row < rows.count; row++) {
    const sum = rows.sumOf(row, amounts, size);
    sums.push({ plus: rows.plus[row], minus: rows.minus[row], rightSide: rows.rightSides[row], sum });
  }
  return sums;
}

function rowFault({ groups, targetReturn }: Model, { plus, minus, rightSide }: RowSum): string {
  if (plus === TARGET) return `the return is below the target ${targetReturn}`;
  if (minus === NO_GROUP) return `the group ${groups[plus].name} has less than ${rightSide}`;
  if (plus === NO_GROUP) return `the group ${groups[minus].name} has more than ${-rightSide}`;
  return `the group ${groups[plus].name} has less than the later ${groups[minus].name}`;
}

function amountFault(
  model: Model,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
  invested: number,
): string | undefined {
  for (let k = 0; k < count; k++) {
    const { minWeight, maxWeight } = model.bounds[assets[k]];
    const amount = weights[k] * invested;
    if (!(amount >= minWeight - FEASIBILITY && amount <= maxWeight + FEASIBILITY))
      return `the weight ${amount} is outside [${minWeight}, ${maxWeight}]`;
  }
  for (const row of rowSums(model, assets, weights, count))
    if (row.sum * invested < row.rightSide - FEASIBILITY) return rowFault(model, row);
  return undefined;
}

/** The most of the capital that these weights could stand for, under the limits that cap an amount. */
function mostInvested(
  model: Model,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number {
  let most = 1;
  for (let k = 0; k < count; k++)
    most = Math.min(most, (model.bounds[assets[k]].maxWeight + FEASIBILITY) / weights[k]);
  for (const { rightSide, sum } of rowSums(model, assets, weights, count))
    if (rightSide < 0 && sum < 0) most = Math.min(most, (rightSide - FEASIBILITY) / sum);
  return most;
}

/** The largest share of the capital at which the weights are whole lots within their limits, or why there is none. */
function investedShare(
  model: Model,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number | string {
  const sizes = Array.from({ length: count }, (_, k) => model.lotShares[assets[k]]);
  const lotsIn = sizes.map((size, k) => weights[k] / size);
  const fewest = Math.min(...lotsIn);
  const leastLots = Math.max(1, fewest * (model.minInvested - FEASIBILITY));
  const mostLots = Math.floor(fewest * (mostInvested(model, assets, weights, count) + FEASIBILITY));
  let fault = `the weights are not whole lots for ${model.minInvested} to 1 of the capital`;
  if (mostLots < leastLots) return amountFault(model, assets, weights, count, model.minInvested) ?? fault;
  for (let lots = mostLots; lots >= leastLots; lots--) {
    const invested = lots / fewest;
    let [whole, spent] = [0, 0];
    for (; whole < count; whole++) {
      const own = Math.round(lotsIn[whole] * invested);
      if (Math.abs(lotsIn[whole] * invested - own) * sizes[whole] > FEASIBILITY) break;
      spent += own * sizes[whole];
    }
    if (whole < count) continue;
    // Money gets no tolerance but the rounding of its sum.
    if (spent > 1 + (count + 2) * Number.EPSILON) {
      fault = 'the lots cost more than the capital';
      continue;
    }
    const broken = amountFault(model, assets, weights, count, invested);
    if (broken === undefined) return invested;
    fault = broken;
    // Past the rounding of the caps, what is broken is a least amount or a ratio, and investing less helps neither.
    if (lots < mostLots - 2 * FEASIBILITY * fewest - 1) break;
  }
  return fault;
}

/** Returns the lots of a feasible portfolio and their total cost, or undefined for a problem without lots. */
export function lotsOf(
  problem: Problem,
  assets: readonly number[],
  weights: readonly number[],
): { lots: number[]; invested: number } | undefined {
  if (!problem.lots) return undefined;
  const { costs, capital } = problem.lots;
  const share = Number(investedShare(modelOf(problem), assets, weights, assets.length));
  const lots = assets.map((asset, k) => Math.round((weights[k] * share * capital) / costs[asset]));
  return {
    lots,
    invested: Number(lots.reduce((total, own, k) => total + own * costs[assets[k]], 0).toPrecision(14)),
  };
}

// An asset is held when its weight is above 0, and a group when one of its assets is. Every count, and the order of
// groups, goes by that. An asset with a least weight of 0 could be held with as little as one likes, so it counts toward
// the least K whether it is held or not. Where every least weight is 0, K therefore means at most K.

/** The listed assets that are held. One that is listed below a least weight above 0 is held, and breaks that bound. */
export function heldAmong(
  { bounds }: Model,
  assets: ArrayLike<number>,
  weights: ArrayLike<number>,
  count: number,
): number[] {
  const held: number[] = [];
  for (let k = 0; k < count; k++) if (weights[k] > 0 || bounds[assets[k]].minWeight > 0) held.push(assets[k]);
  return held;
}

/** The first limit on counts that these held assets break, or undefined. */
export function countFault(model: Model, held: readonly number[]): string | undefined {
  const { minCount, maxCount, minWithFloor, hold, groups, groupOf, bounds } = model;
  let withFloor = 0;
  for (const asset of held) withFloor += Number(bounds[asset].minWeight > 0);
  if (held.length > maxCount || (withFloor < minWithFloor && minWithFloor === minCount))
    return `${held.length} ${held.length === 1 ? 'asset is' : 'assets are'} held, not ${minCount === maxCount ? '' : `${minCount} to `}${maxCount}`;
  if (withFloor < minWithFloor)
    return `at least ${minWithFloor} of the held assets must have a least weight above 0, and ${withFloor} do`;
  const absent = hold.find((asset) => !held.includes(asset));
  if (absent !== undefined) return `asset ${absent} must be held`;
  if (groups.length === 0) return undefined;
  const counts = groups.map(() => 0);
  for (const asset of held) if (groupOf[asset] >= 0) counts[groupOf[asset]]++;
  const broken = groups.find(({ minAssets, maxAssets }, k) => counts[k] < minAssets || counts[k] > maxAssets);
  return broken && `the group ${broken.name} must have ${broken.minAssets} to ${broken.maxAssets} assets`;
}
