import { InputError } from '../../core/errors.js';
import { WHOLE_NUMBER } from '../../core/portable/tolerances.js';
import { listed, quoted } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { AssetRow, GroupRow } from '../../datasets/rules/schema.js';
import { DEFAULT_CONSTRAINTS, type Constraints, type Group, type Lots } from './constraints.js';

/** Constraints as a user states them: by name, and for any market. */
export interface ConstraintRequest {
  /** K, or a range as "5..8", "1.." or [5, 8]. */
  readonly cardinality?: number | string | readonly number[];
  readonly minWeight?: number;
  readonly maxWeight?: number;
  readonly assets?: readonly AssetRow[];
  readonly hold?: readonly (string | number)[];
  readonly groups?: readonly GroupRow[];
  readonly maxGroupWeight?: number;
  readonly orderedGroups?: boolean;
  readonly capital?: number;
  readonly minInvested?: number;
  readonly lot?: number;
}

export const DEFAULT_MIN_INVESTED = 0.99;

type Source = Pick<Dataset, 'market' | 'lastPrices' | 'instance'>;

/** Returns the minimum and the maximum number of assets. */
export function cardinalityRange(
  cardinality: ConstraintRequest['cardinality'] = DEFAULT_CONSTRAINTS.cardinality,
): [number, number] {
  const ends =
    typeof cardinality === 'string'
      ? cardinality.split('..').map((end) => (end === '' ? Infinity : Number(end)))
      : [cardinality].flat();
  const [fewest, most = fewest] = ends;
  if (!(fewest >= 1 && fewest <= most && fewest < Infinity))
    throw new InputError(`the cardinality ${fewest}..${most} is empty`);
  return [fewest, most];
}

/**
 * The constraints on one market, without an entropy floor, from a request in the market's own names. A field that would
 * constrain nothing is left out.
 */
export function constraintsFor(source: Source, request: ConstraintRequest): Constraints {
  const { market, instance } = source;
  const { minWeight = DEFAULT_CONSTRAINTS.minWeight, maxWeight = DEFAULT_CONSTRAINTS.maxWeight } = request;
  const indices = new Map(market.labels.map((label, index) => [label, index]));
  const indexOf = (name: string | number, where: string): number => {
    const index = indices.get(String(name));
    if (index !== undefined) return index;
    throw new InputError(
      `${where} names the asset ${quoted(String(name))}, which ${market.name} does not have; it has ${listed(market.labels)}`,
    );
  };
  const rows = market.labels.map((): Omit<AssetRow, 'asset'> => ({}));
  for (const row of request.assets ?? []) rows[indexOf(row.asset, '--assets')] = row;
  const maxWeights = rows.map(
    (row, k) => row.maxWeight ?? request.maxWeight ?? instance?.maxWeights[k] ?? maxWeight,
  );
  const minWeights = rows.map(
    (row, k) => row.minWeight ?? request.minWeight ?? instance?.minWeights[k] ?? minWeight,
  );
  const held = [
    ...(request.hold ?? []).map((name) => indexOf(name, '--hold')),
    ...rows.flatMap((row, k) => (row.hold ? k : [])),
  ];
  const groups = requestedGroups(rows, request);
  const lots = requestedLots(source, rows, request);

  const [stated, most] = cardinalityRange(request.cardinality ?? (instance && '1..'));
  const holdable = minWeights.filter((_, k) => maxWeights[k] > 0);
  // Where every least weight is 0, K means at most K, and the market may have fewer.
  const isAtMost = !lots && holdable.length > 0 && holdable.every((weight) => weight === 0);
  const fewest = isAtMost ? Math.min(stated, holdable.length) : stated;
  const least = minWeights.reduce(
    (lowest, weight, k) => Math.min(lowest, Math.max(weight, lots ? lots.costs[k] / lots.capital : 0)),
    1,
  );
  const cardinality = Math.max(fewest, Math.min(most, rows.length, Math.floor(1 / least + WHOLE_NUMBER)));
  return {
    ...{ cardinality, minWeight, maxWeight, minEntropy: 0 },
    ...(fewest < cardinality && { minCardinality: fewest }),
    ...(minWeights.some((weight) => weight !== minWeight) && { minWeights }),
    ...(maxWeights.some((weight) => weight !== maxWeight) && { maxWeights }),
    ...(held.length > 0 && { hold: [...new Set(held)].sort((a, b) => a - b) }),
    ...(groups.length > 0 && { groups }),
    ...(request.orderedGroups && { orderedGroups: true }),
    ...(lots && { lots }),
  };
}

function requestedGroups(assets: readonly Omit<AssetRow, 'asset'>[], request: ConstraintRequest): Group[] {
  const { groups: given = [], maxGroupWeight, orderedGroups } = request;
  const names = [...new Set(assets.flatMap(({ group }) => (group === undefined ? [] : String(group))))];
  const stated = given.map(({ group }) => String(group));
  if (maxGroupWeight !== undefined && names.length === 0)
    throw new InputError('--max-group-weight needs --assets with a column "group"');
  const unstated = names.filter((name) => !stated.includes(name));
  if (orderedGroups && (unstated.length > 0 || stated.length === 0))
    throw new InputError(
      `--ordered-groups takes its order from --groups, which must list ${listed(unstated.map(quoted)) || 'the groups'}`,
    );
  const defaults = maxGroupWeight === undefined ? [] : unstated.map((group): GroupRow => ({ group }));
  return [...given, ...defaults].map(
    ({ group, minWeight = 0, maxWeight = maxGroupWeight ?? 1, minAssets = 0, maxAssets }) => {
      const members = assets.flatMap((row, k) =>
        row.group !== undefined && String(row.group) === String(group) ? k : [],
      );
      return {
        name: String(group),
        assets: members,
        minWeight,
        maxWeight,
        minAssets,
        maxAssets: maxAssets ?? Math.max(minAssets, members.length),
      };
    },
  );
}

function requestedLots(
  { market, lastPrices }: Source,
  assets: readonly Omit<AssetRow, 'asset'>[],
  request: ConstraintRequest,
): Lots | undefined {
  const { capital, lot, minInvested = DEFAULT_MIN_INVESTED } = request;
  const hasCosts = assets.some(({ lotCost }) => lotCost !== undefined);
  if (lot !== undefined) {
    if (hasCosts || request.minInvested !== undefined)
      throw new InputError(
        '--lot gives every asset one lot and invests all; leave out lotCost and --min-invested',
      );
    if (Math.abs(Math.round(1 / lot) * lot - 1) > WHOLE_NUMBER)
      throw new InputError(
        `lots of ${lot} cannot sum to 1, which is ${Number((1 / lot).toPrecision(6))} of them`,
      );
    return {
      capital: capital ?? 1,
      minInvested: 1,
      costs: assets.map(() => (capital ?? 1) / Math.round(1 / lot)),
    };
  }
  if (capital === undefined) {
    if (request.minInvested !== undefined)
      throw new InputError('--min-invested is a share of --capital; give both');
    return undefined;
  }
  const costs = assets.map(({ lotCost }, k) => lotCost ?? lastPrices?.[k] ?? NaN);
  const unknown = market.labels.filter((_, k) => Number.isNaN(costs[k]));
  if (unknown.length > 0)
    throw new InputError(
      `--capital needs a lotCost in --assets for ${listed(unknown)}, since ${market.name} has no prices`,
    );
  return { capital, minInvested, costs };
}
