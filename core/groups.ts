/** Groups items by key, in the order in which each key first appears. An item with no key is in no group. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key | undefined): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined && groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** Keeps one item for each key. The last such item is kept, at the position of the first. */
export function distinctBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}
