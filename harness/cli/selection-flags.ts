import type { Selection } from '../../reports/analysis/selection.js';
import { choice, flag, grouped, list, number, numbers, text } from './flags.js';
import type { Values } from './shared-flags.js';

/** The label of a grid's point has commas of its own, as in de[F=0.3,CR=0.9]. */
const algorithms = flag("only these, by label; a grid's name stands for all its points", (given) =>
  [given].flat().flatMap((labels) => labels.split(/,(?![^[]*\])/).map((label) => label.trim())),
);

export const selectionFlags = grouped('Selection', {
  algorithms,
  ...list('datasets', 'only these markets'),
  scenarios: flag('only these scenarios, by label', (given) => [given].flat()),
  ...numbers('min-entropy', 'only these entropy floors, to two decimals or more', { min: 0 }),
});

export const controlFlags = grouped('Statistics', {
  ...text('control', 'the algorithm that the others are set against (default mfa, or the first)'),
  ...choice('family', "the pairs that Holm's correction covers together (default all)", [
    'all',
    'market',
    'control',
  ]),
});

export const backtestFlags = grouped('Backtest', {
  ...number('cost', 'of trading, as a share of the amount traded (default 0)', { min: 0, max: 0.5 }),
  ...number('periods-per-year', 'show yearly figures: 252, 52 or 12', { min: 1e-9 }),
});

export function selectionOf(flags: Values<typeof selectionFlags>): Selection {
  return {
    algorithms: flags.algorithms,
    datasets: flags.datasets,
    scenarios: flags.scenarios,
    minEntropy: flags['min-entropy'],
  };
}
