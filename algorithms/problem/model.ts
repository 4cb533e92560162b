import type { Int } from '../../core/float-bits.js';
import { exp } from '../../core/portable/exp-log.js';
import { WHOLE_NUMBER } from '../../core/portable/tolerances.js';
import { weightlessAssetsMatter, type Group } from './constraints.js';
import { forcesEqualWeights, type Problem } from './problem.js';

export interface Bounds {
  readonly minWeight: number;
  readonly maxWeight: number;
}

/**
 * Any problem's constraints in the one form that the check, the repair and the solvers all work with. Its numbers and
 * typed arrays cross into WebAssembly by name.
 */
export interface Model {
  /** The fewest assets that a solver need choose. Where that does no harm, it fills up to K with weightless ones. */
  readonly minCount: Int;
  readonly maxCount: Int;
  /** The fewest held assets among those with a least weight above 0. */
  readonly minWithFloor: Int;
  /**
   * The bounds on each held asset's share of the capital, rounded to whole lots. An asset whose bounds cross cannot be
   * held.
   */
  readonly bounds: readonly Bounds[];
  readonly floors: Float64Array;
  readonly caps: Float64Array;
  readonly hold: Int32Array;
  readonly minEntropy: number;
  readonly means: Float64Array;
  /**
   * The target return, or −∞ if there is none. Its row is divided by `returnUnit`, so that its largest coefficient is
   * 1.
   */
  readonly targetReturn: number;
  readonly returnUnit: number;
  readonly groups: readonly Group[];
  /** The index of each asset's group, or −1 if it is in none. */
  readonly groupOf: Int32Array;
  readonly groupFloors: Float64Array;
  readonly groupCaps: Float64Array;
  readonly groupMinCounts: Int32Array;
  readonly groupMaxCounts: Int32Array;
  readonly orderedGroups: boolean;
  readonly hasLots: boolean;
  /** The cost of one lot of each asset, as a share of the capital. */
  readonly lotShares: Float64Array;
  /** The least share of the capital to invest. It is always above 0, and is 1 without lots. */
  readonly minInvested: number;
}

const known = new WeakMap<Problem, Model>();

export function modelOf(problem: Problem): Model {
  const model = known.get(problem) ?? compile(problem);
  known.set(problem, model);
  return model;
}

export function canHold({ minWeight, maxWeight }: Bounds): boolean {
  return maxWeight > 0 && minWeight <= maxWeight + 1e-12;
}

function compile(problem: Problem): Model {
  const {
    assetCount,
    cardinality,
    minEntropy,
    means,
    targetReturn = -Infinity,
    hold = [],
    groups = [],
    lots,
  } = problem;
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
      minWeight: lot * Math.max(1, Math.ceil(least / lot - WHOLE_NUMBER)),
      maxWeight: lot * Math.floor(most / lot + WHOLE_NUMBER),
    };
  });
  const groupOf = new Int32Array(assetCount).fill(-1);
  for (const [index, { assets }] of groups.entries()) for (const asset of assets) groupOf[asset] = index;
  const floorless = bounds.filter((own) => canHold(own) && own.minWeight === 0).length;
  const stated = problem.minCardinality ?? cardinality;
  // n assets have an entropy of at most ln n.
  const implied = Math.max(Math.ceil(exp(minEntropy) - WHOLE_NUMBER), hold.length);
  return {
    minCount: Math.max(implied, weightlessAssetsMatter(problem) ? stated - floorless : stated),
    minWithFloor: Math.max(implied, stated) - floorless,
    maxCount: cardinality,
    bounds,
    floors: new Float64Array(bounds.map(({ minWeight }) => minWeight)),
    caps: new Float64Array(bounds.map(({ maxWeight }) => maxWeight)),
    hold: new Int32Array(hold),
    minEntropy,
    means,
    targetReturn,
    returnUnit: means.reduce((most, mean) => Math.max(most, Math.abs(mean)), 1e-300),
    groups,
    groupOf,
    groupFloors: new Float64Array(groups.map(({ minWeight }) => minWeight)),
    groupCaps: new Float64Array(groups.map(({ maxWeight }) => maxWeight)),
    groupMinCounts: new Int32Array(groups.map(({ minAssets }) => Math.min(minAssets, assetCount + 1))),
    groupMaxCounts: new Int32Array(groups.map(({ maxAssets }) => Math.min(maxAssets, assetCount))),
    orderedGroups: problem.orderedGroups ?? false,
    hasLots: lots !== undefined,
    lotShares: lotShares ?? new Float64Array(0),
    minInvested,
  };
}
