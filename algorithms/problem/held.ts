import type { Model } from './model.js';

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
