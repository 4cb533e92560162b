import type { Group } from '../../algorithms/problem/constraints.js';
import type { OkRecord } from '../../study/folder/record.js';
import { fixedCell, numberCell } from './cells.js';
import { row, type Table } from './model.js';

export interface NamedGroup extends Omit<Group, 'assets'> {
  readonly assets: readonly string[];
}

/** What a portfolio has of a group, beside the limits. The assets in no group have no name and no limits. */
export interface GroupWeight extends Partial<Omit<Group, 'name' | 'assets'>> {
  readonly name: string | null;
  /** A share of the whole capital, as the limits are. */
  readonly weight: number;
  readonly held: number;
}

export function groupWeights(
  groups: readonly NamedGroup[],
  { assets, weights, invested }: Pick<OkRecord, 'assets' | 'weights' | 'invested'>,
  capital?: number,
): GroupWeight[] {
  const scale = invested === undefined || capital === undefined ? 1 : invested / capital;
  const holdingOf = (isMember: (asset: string) => boolean): Pick<GroupWeight, 'weight' | 'held'> => {
    const own = weights.filter((weight, slot) => weight > 0 && isMember(assets[slot]));
    const weight = scale * own.reduce((total, one) => total + one, 0);
    return { weight: Number(weight.toPrecision(12)), held: own.length };
  };
  const rest = holdingOf((asset) => !groups.some((group) => group.assets.includes(asset)));
  return [
    ...groups.map(({ name, assets: members, ...limits }) => ({
      name,
      ...holdingOf((asset) => members.includes(asset)),
      ...limits,
    })),
    ...(rest.held > 0 ? [{ name: null, ...rest }] : []),
  ];
}

export function groupTable(groups: readonly GroupWeight[], hasCash: boolean): Table {
  const rows = groups.map(({ name, weight, held, minWeight, maxWeight, minAssets, maxAssets }) =>
    row(
      name ?? '(in none of these)',
      fixedCell(weight, 6),
      minWeight === undefined ? 'none' : `${minWeight} to ${String(maxWeight)}`,
      numberCell(held),
      minAssets === undefined ? 'none' : `${minAssets} to ${String(maxAssets)}`,
    ),
  );
  return {
    title: 'Groups',
    columns: ['group', 'weight', 'weight limits', 'assets', 'asset limits'],
    groups: [{ rows }],
    notes: hasCash ? ["A group's weight and limits are shares of the whole capital."] : [],
  };
}
