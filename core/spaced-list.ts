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
