/** Quotes a user's text for a one-line message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** Writes a count with its noun, as in "1 seed" and "3 seeds". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** Lists the first few items, and says how many more there are. */
export function listed(items: readonly (string | number)[], limit = 8): string {
  const rest = items.length > limit ? ` and ${items.length - limit} more` : '';
  return items.slice(0, limit).join(', ') + rest;
}

/** Joins items as a sentence does: "a", "a and b", or "a, b and c". */
export function joined(items: readonly string[], limit = 8): string {
  return items.length < 2 || items.length > limit
    ? listed(items, limit)
    : `${items.slice(0, -1).join(', ')} and ${items[items.length - 1]}`;
}

/** Shows control characters and changes of writing direction as escapes, so that a name cannot act on its reader. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028-\u202E\u2066-\u2069\uFFFE\uFFFF]/gu, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function escapeMarkup(text: string): string {
  const entities: Readonly<Record<string, string>> = {
    '&': '&amp;',
    '<': '&lt;',
    '>': '&gt;',
    '"': '&quot;',
  };
  return printable(text).replace(/[&<>"]/g, (character) => entities[character]);
}

const MOST_WORDS_IN_NAME = 30;

/**
 * PowerShell can turn `a,b` into `a b`. This reads such a text as the names in it, taking the longest known name
 * first, so that a name with a space stays whole. A text with no known name also stays whole, for an error to quote.
 */
export function splitAtSpaces(text: string, isKnown: (name: string) => boolean): string[] {
  if (!text.includes(' ') || isKnown(text)) return [text];
  const words = text.split(' ');
  const names: string[] = [];
  for (let start = 0, end; start < words.length; start = end) {
    end = Math.min(words.length, start + MOST_WORDS_IN_NAME);
    while (end > start + 1 && !isKnown(words.slice(start, end).join(' '))) end--;
    names.push(words.slice(start, end).join(' '));
  }
  const filled = names.filter((name) => name !== '');
  return filled.some(isKnown) ? filled : [text];
}
