/** Quotes a user's text for a one-line message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** "1 seed", "3 seeds". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** The first few items, and how many more there are. */
export function listed(items: readonly (string | number)[], limit = 8): string {
  const rest = items.length > limit ? ` and ${items.length - limit} more` : '';
  return items.slice(0, limit).join(', ') + rest;
}

/** "a", "a and b", "a, b and c". */
export function joined(items: readonly string[], limit = 8): string {
  return items.length < 2 || items.length > limit
    ? listed(items, limit)
    : `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`;
}
