import { counted } from '../../core/wording.js';
import { rowsOf, type Document } from '../tables/model.js';
import type { Medium } from './rendering.js';
import { toTerminal } from './terminal.js';

/** What a terminal gets unless it asks for all. */
export interface Brief {
  readonly title: string;
  readonly opening: readonly string[];
  /** Ways to show the figures, the fullest first. */
  readonly views: readonly Document['blocks'][];
  /** They go just above the answer, so that it is never read without them. */
  readonly warnings: readonly string[];
  /** The answer, and what to run next. A terminal shows the end of a long text. */
  readonly closing: readonly string[];
}

/** With the few lines on standard error, a command then prints at most 180. */
const MOST_LINES = 172;
const MOST_WARNINGS = 8;

/** With the fullest view that fits. */
export function briefText(
  { title, opening, views, warnings, closing }: Brief,
  { colour, width }: Medium,
): string {
  const hidden = warnings.length - MOST_WARNINGS;
  const shown =
    hidden > 1
      ? [
          ...warnings.slice(0, MOST_WARNINGS),
          `There are ${counted(hidden, 'more warning')}, which --all shows.`,
        ]
      : warnings;
  const textWith = (view: Document['blocks']): string =>
    toTerminal({ title, blocks: [...opening, ...view, ...shown, ...closing] }, colour, width);
  for (const view of views) {
    const rows = view.reduce(
      (count, block) => count + (typeof block === 'string' ? 1 : rowsOf(block).length),
      0,
    );
    const text = rows <= MOST_LINES ? textWith(view) : undefined;
    if (text !== undefined && text.split('\n').length <= MOST_LINES) return text;
  }
  return textWith([
    'The figures are too many for a short table. Add --all, or choose some with --algorithms or --datasets.',
  ]);
}
