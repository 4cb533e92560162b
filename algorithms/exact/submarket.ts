import { hasGroupCounts, type Group } from '../problem/constraints.js';
import { modelOf, type Bounds } from '../problem/model.js';
import { coefficientOf, NO_GROUP, TARGET } from '../problem/portable/rows.js';
import { forcesEqualWeights, type Problem } from '../problem/problem.js';

/** A row over a submarket's weights. Its key is the same in every submarket. */
export interface TreeRow {
  readonly key: string;
  readonly coefficients: Float64Array;
  readonly rightSide: number;
}

/** The part of a problem that a search has left, in terms of weights and with its own indices. */
export interface Submarket {
  /** The index in the whole market of each of its assets. */
  readonly assets: readonly number[];
  readonly assetCount: number;
  readonly lambda: number;
  readonly means: Float64Array;
  readonly covariance: Float64Array;
  readonly minEntropy: number;
  readonly minCount: number;
  readonly maxCount: number;
  /** True if every minimum weight is 0, so that holding an asset costs nothing. */
  readonly isFreeToHold: boolean;
  readonly bounds: readonly Bounds[];
  /** The rows that bind at every node. */
  readonly rows: readonly TreeRow[];
  /**
   * Makes the row that keeps an earlier group at least as heavy as a later one. It is absent unless groups are
   * ordered.
   */
  readonly orderRow?: (earlier: number, later: number) => TreeRow;
  readonly groupOf: Int32Array;
  /** The groups' limits on their counts of assets. The list is empty if none of them can bind. */
  readonly countedGroups: readonly Pick<Group, 'minAssets' | 'maxAssets'>[];
}

/** A weight is an amount over the share invested, so where cash is allowed each limit is taken at its loosest. */
export function submarketOf(problem: Problem, assets: readonly number[]): Submarket {
  const model = modelOf(problem);
  const { minCount, maxCount, bounds, groups, groupOf, minInvested, targetReturn } = model;
  const size = assets.length;
  const covariance = size === problem.assetCount ? problem.covariance : new Float64Array(size * size);
  for (let i = 0; i < size && size < problem.assetCount; i++)
    for (let j = 0; j < size; j++)
      covariance[i * size + j] = problem.covariance[assets[i] * problem.assetCount + assets[j]];
  const pick = (values: Float64Array): Float64Array => Float64Array.from(assets, (asset) => values[asset]);
  const dense = (plus: number, minus: number, rightSide: number): TreeRow => ({
    key: `${plus} ${minus}`,
    coefficients: Float64Array.from(assets, (asset) => coefficientOf(model, plus, minus, asset)),
    rightSide: Math.min(rightSide, rightSide / minInvested),
  });
  const present = new Set(assets.map((asset) => groupOf[asset]));
  return {
    assets,
    assetCount: size,
    lambda: problem.lambda,
    means: pick(problem.means),
    covariance,
    // A floor of ln K has no finite multiplier, and the bounds already enforce it.
    minEntropy: forcesEqualWeights(problem) ? 0 : problem.minEntropy,
    minCount,
    maxCount,
    isFreeToHold: assets.every((asset) => bounds[asset].minWeight === 0),
    bounds: assets.map((asset) => ({
      minWeight: bounds[asset].minWeight,
      maxWeight: Math.min(1, bounds[asset].maxWeight / minInvested),
    })),
    rows: [
      ...(targetReturn > -Infinity ? [dense(TARGET, NO_GROUP, targetReturn / model.returnUnit)] : []),
      ...groups.flatMap(({ minWeight, maxWeight }, group) => [
        ...(minWeight > 0 ? [dense(group, NO_GROUP, minWeight)] : []),
        ...(maxWeight < 1 && present.has(group) ? [dense(NO_GROUP, group, -maxWeight)] : []),
      ]),
    ],
    orderRow: model.orderedGroups ? (earlier, later) => dense(earlier, later, 0) : undefined,
    groupOf: Int32Array.from(assets, (asset) => groupOf[asset]),
    countedGroups: hasGroupCounts(problem) ? groups : [],
  };
}
