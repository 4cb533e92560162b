import { RAN_ONCE, UNBUDGETED } from '../analysis/caveats.js';
import type { Comparison } from './compare.js';
import { unevenSizesText } from './samples.js';

/**
 * Leaves out the warnings that only restate another. A solver with no budget makes the budgets differ, and a
 * deterministic one makes the samples differ in size.
 */
export function withoutRestatements(warnings: readonly string[], tests: Comparison): string[] {
  const says = (text: string): boolean => warnings.some((warning) => warning.includes(text));
  const sizes = new Set(tests.summaries.map(({ n }) => n));
  const restated = [
    tests.areBudgetsOtherwiseEqual && says(UNBUDGETED) && tests.warnings[tests.differences.indexOf('budget')],
    sizes.size === 2 && sizes.has(1) && says(RAN_ONCE) && unevenSizesText([...sizes]),
  ].filter((text) => typeof text === 'string');
  return warnings.filter((warning) => !restated.some((text) => warning.endsWith(text)));
}
