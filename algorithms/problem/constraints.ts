import { shortDigest } from '../../core/digest.js';
import { counted } from '../../core/wording.js';

/** A group of assets, such as a sector. Its limits apply whether or not any of its assets is held. */
export interface Group {
  readonly name: string;
  readonly assets: readonly number[];
  readonly minWeight: number;
  readonly maxWeight: number;
  readonly minAssets: number;
  readonly maxAssets: number;
}

/** Buying in whole lots (eqs. 11-16). With lots, the limits on assets and groups are shares of the capital. */
export interface Lots {
  readonly capital: number;
  /** The least share of the capital to invest. */
  readonly minInvested: number;
  /** The cost of one lot of each asset. */
  readonly costs: readonly number[];
}

/** Asset indices count from 0. A field that is absent constrains nothing. */
export interface Constraints {
  /** K, the number of assets held, or the most. With a `minWeight` of 0 it always means at most K. */
  readonly cardinality: number;
  /** ε, the minimum weight of a held asset. */
  readonly minWeight: number;
  /** δ, the maximum weight of an asset. */
  readonly maxWeight: number;
  /** L_E, the floor on −Σ w·ln w (eq. 19). */
  readonly minEntropy: number;
  /** The fewest assets, where K is a range. */
  readonly minCardinality?: number;
  /** ε_i and δ_i of eq. 24, in place of ε and δ. */
  readonly minWeights?: readonly number[];
  readonly maxWeights?: readonly number[];
  /** Assets that must be held. */
  readonly hold?: readonly number[];
  /** No asset is in more than one group. */
  readonly groups?: readonly Group[];
  /** Eqs. 17, 18: of two groups that are both held, the earlier has at least the weight of the later. */
  readonly orderedGroups?: boolean;
  readonly lots?: Lots;
}

export const DEFAULT_CONSTRAINTS: Constraints = {
  cardinality: 10,
  minWeight: 0.01,
  maxWeight: 1,
  minEntropy: 0,
};

type SideConstraint = Exclude<keyof Constraints, 'cardinality' | 'minWeight' | 'maxWeight' | 'minEntropy'>;

/**
 * The side constraints, which the heuristics' papers do not have, each with the field of `constraintTexts` that
 * describes it. The compiler checks this list against `Constraints`. Stored digests depend on its order.
 */
const SIDE_CONSTRAINTS: Readonly<Record<SideConstraint, 'cardinality' | 'bounds' | 'further'>> = {
  minCardinality: 'cardinality',
  minWeights: 'bounds',
  maxWeights: 'bounds',
  hold: 'further',
  groups: 'further',
  orderedGroups: 'further',
  lots: 'further',
};
const SIDE_KEYS = Object.keys(SIDE_CONSTRAINTS) as SideConstraint[];

/** The side constraints that are set, in a fixed order. */
export function sideConstraintsOf(constraints: Constraints): Partial<Constraints> {
  return Object.fromEntries(
    SIDE_KEYS.filter((key) => constraints[key] !== undefined).map((key) => [key, constraints[key]]),
  );
}

export function hasSideConstraints(constraints: Constraints): boolean {
  return SIDE_KEYS.some((key) => constraints[key] !== undefined);
}

/**
 * The values by which constraints are hashed. Without side constraints they are just four numbers, and the random
 * streams of stored results depend on that.
 */
export function constraintsIdentity(constraints: Constraints): unknown[] {
  const { cardinality, minWeight, maxWeight, minEntropy } = constraints;
  const { groups, ...others } = sideConstraintsOf(constraints);
  const side = hasSideConstraints(constraints)
    ? [{ ...others, groups: groups?.map((group) => ({ ...group, name: '' })) }]
    : [];
  return [cardinality, minWeight, maxWeight, minEntropy, ...side];
}

/** Describes constraints in short texts that differ whenever the constraints do. The entropy floor is left out. */
export function constraintTexts(
  constraints: Constraints,
): Record<'cardinality' | 'bounds' | 'further', string> {
  const { cardinality, minCardinality, minWeight, maxWeight, minWeights, maxWeights } = constraints;
  const digest = (...values: unknown[]): string =>
    `sha256:${shortDigest([JSON.stringify(values)]).slice(0, 8)}`;
  const others = SIDE_KEYS.filter((key) => SIDE_CONSTRAINTS[key] === 'further').map(
    (key) => constraints[key],
  );
  return {
    cardinality: minCardinality === undefined ? String(cardinality) : `${minCardinality}..${cardinality}`,
    bounds:
      (minWeights ?? maxWeights)
        ? `for each asset ${digest(minWeights ?? minWeight, maxWeights ?? maxWeight)}`
        : `${minWeight} to ${maxWeight}`,
    further: others.some((value) => value !== undefined)
      ? `${sideWords(constraints).join(' and ')} ${digest(...others)}`
      : 'no',
  };
}

function sideWords({ hold, groups, orderedGroups, lots }: Constraints): string[] {
  return [
    hold ? `${counted(hold.length, 'asset')} that must be held` : [],
    groups ? counted(groups.length, orderedGroups ? 'ordered group' : 'group') : [],
    lots ? lotWords(lots) : [],
  ].flat();
}

/** Whether lots only make every weight a multiple of one step, as --lot does. */
export function isWeightStep(lots?: Lots): boolean {
  return lots?.capital === 1 && lots.minInvested === 1 && lots.costs.every((cost) => cost === lots.costs[0]);
}

function lotWords(lots: Lots): string {
  const { costs, capital, minInvested } = lots;
  return isWeightStep(lots)
    ? `weights in multiples of ${costs[0]}`
    : `whole lots for at least ${Number((100 * minInvested).toPrecision(6))}% of a capital of ${capital}`;
}

/** Describes the constraints in a sentence, without the entropy floor. */
export function describeConstraints(constraints: Constraints): string {
  const { cardinality, minCardinality, minWeight, maxWeight, minWeights, maxWeights } = constraints;
  const count =
    minCardinality === undefined ? `K = ${cardinality} assets` : `${minCardinality} to ${cardinality} assets`;
  const counts = {
    none: count,
    some: `${count} (one with ε = 0 counts even without weight)`,
    all: `At most K = ${cardinality} assets (since ε = 0)`,
  };
  return [
    counts[zeroLeastWeights(constraints)],
    (minWeights ?? maxWeights) ? 'bounds for each asset' : `weights from ${minWeight} to ${maxWeight}`,
    ...sideWords(constraints),
  ].join(', ');
}

/** How many of the least weights are 0. With lots none is, since a held asset has at least one lot. */
function zeroLeastWeights({
  minWeight,
  minWeights = [minWeight],
  lots,
}: Constraints): 'none' | 'some' | 'all' {
  if (lots || !minWeights.includes(0)) return 'none';
  return minWeights.every((weight) => weight === 0) ? 'all' : 'some';
}

/** Whether choosing an asset and giving it no weight would use up a group's count, or put its group into the order. */
export function weightlessAssetsMatter(constraints: Constraints): boolean {
  return (
    zeroLeastWeights(constraints) !== 'none' &&
    (constraints.orderedGroups === true || hasGroupCounts(constraints))
  );
}

/** Whether some group has a minimum count of assets, or a maximum that could bind. */
export function hasGroupCounts({ groups = [], cardinality }: Constraints): boolean {
  return groups.some(
    ({ assets, minAssets, maxAssets }) => minAssets > 0 || maxAssets < Math.min(assets.length, cardinality),
  );
}
