import { exp } from '../../core/exp-log.js';
import { weightlessAssetsMatter, type Group } from './constraints.js';
import { forcesEqualWeights, type Problem } from './problem.js';

/** Σ coefficient·amount ≥ least, over amounts as shares of the capital. Without lots those are the weights. */
export interface Row {
  readonly coefficients: Float64Array;
  readonly least: number;
  /** A group, if the row binds only while that is held. */
  readonly leader?: number;
  /** What it is to break the row. */
  readonly fault: string;
}

export interface Bounds {
  readonly minWeight: number;
  readonly maxWeight: number;
}

/** Any problem's constraints in the one form that the check, the repair and the solvers all work with. */
export interface Limits {
  /** The fewest assets that a solver need choose. Where that does no harm, it fills up to K with weightless ones. */
  readonly minCount: number;
  readonly maxCount: number;
  /** The fewest held assets among those with a least weight above 0. */
  readonly minWithFloor: number;
  /** Of a held asset's share of the capital, in whole lots. An asset whose bounds cross cannot be held. */
  readonly bounds: readonly Bounds[];
  readonly hold: readonly number[];
  readonly groups: readonly Group[];
  /** −1 for an asset in no group. */
  readonly groupOf: Int32Array;
  readonly rows: readonly Row[];
  /** Of a lot of each asset, as a share of the capital. */
  readonly lotShares?: Float64Array;
  /** Above 0, and 1 without lots. */
  readonly minInvested: number;
}

const known = new WeakMap<Problem, Limits>();

export function limitsOf(problem: Problem): Limits {
  const limits = known.get(problem) ?? compile(problem);
  known.set(problem, limits);
  return limits;
}

export function canHold({ minWeight, maxWeight }: Bounds): boolean {
  return maxWeight > 0 && minWeight <= maxWeight + 1e-12;
}

function compile(problem: Problem): Limits {
  const { assetCount, cardinality, minEntropy, hold = [], groups = [], lots } = problem;
  const lotShares = lots && Float64Array.from(lots.costs, (cost) => cost / lots.capital);
  const minInvested =
    lots && lotShares
      ? Math.max(
          lots.minInvested,
          lotShares.reduce((a, b) => Math.min(a, b), 1),
        )
      : 1;
  const isEqual = forcesEqualWeights(problem);
  const bounds = Array.from({ length: assetCount }, (_, asset): Bounds => {
    const least = Math.max(
      problem.minWeights?.[asset] ?? problem.minWeight,
      isEqual ? minInvested / cardinality : 0,
    );
    const most = Math.min(problem.maxWeights?.[asset] ?? problem.maxWeight, isEqual ? 1 / cardinality : 1);
    const lot = lotShares?.[asset];
    if (lot === undefined) return { minWeight: least, maxWeight: most };
    return {
      minWeight: lot * Math.max(1, Math.ceil(least / lot - 1e-9)),
      maxWeight: lot * Math.floor(most / lot + 1e-9),
    };
  });
  const groupOf = new Int32Array(assetCount).fill(-1);
  for (const [index, { assets }] of groups.entries()) for (const asset of assets) groupOf[asset] = index;
  const floorless = bounds.filter((own) => canHold(own) && own.minWeight === 0).length;
  const stated = problem.minCardinality ?? cardinality;
  // n assets have an entropy of at most ln n.
  const implied = Math.max(Math.ceil(exp(minEntropy) - 1e-9), hold.length);
  return {
    minCount: Math.max(implied, weightlessAssetsMatter(problem) ? stated - floorless : stated),
    minWithFloor: Math.max(implied, stated) - floorless,
    maxCount: cardinality,
    bounds,
    hold,
    groups,
    groupOf,
    rows: rowsOf(problem, groupOf),
    lotShares,
    minInvested,
  };
}

function rowsOf({ means, targetReturn, groups = [], orderedGroups }: Problem, groupOf: Int32Array): Row[] {
  const between = (plus: number | undefined, minus?: number): Float64Array =>
    Float64Array.from(groupOf, (group) => Number(group === plus) - Number(group === minus));
  const rows = groups.flatMap(({ name, minWeight, maxWeight }, index): Row[] => [
    ...(minWeight > 0
      ? [
          {
            coefficients: between(index),
            least: minWeight,
            fault: `the group ${name} has less than ${minWeight}`,
          },
        ]
      : []),
    ...(maxWeight < 1
      ? [
          {
            coefficients: between(undefined, index),
            least: -maxWeight,
            fault: `the group ${name} has more than ${maxWeight}`,
          },
        ]
      : []),
    ...groups.slice(orderedGroups ? index + 1 : groups.length).map((later, k) => ({
      ...{ coefficients: between(index, index + 1 + k), least: 0, leader: index },
      fault: `the group ${name} has less than the later ${later.name}`,
    })),
  ]);
  if (targetReturn === undefined) return rows;
  const unit = means.reduce((most, mean) => Math.max(most, Math.abs(mean)), 1e-300);
  const fault = `the return is below the target ${targetReturn}`;
  return [{ coefficients: means.map((mean) => mean / unit), least: targetReturn / unit, fault }, ...rows];
}
