import { onMarket } from '../../study/folder/instance.js';
import type { Analysis } from '../analysis/analyse.js';
import { shareOfTime } from '../analysis/equal-time.js';
import { seriesNamer } from '../analysis/observations.js';
import { fixedCell, NO_VALUE, numberCell } from './cells.js';
import { row, type Table } from './model.js';
import { marketTitle } from './settings-text.js';

/** Under equal time: what each series was allowed, and how long that really took. */
export function timeTables({ manifest, markets, series }: Analysis): Table[] {
  const nameOf = seriesNamer(series);
  const groups = markets
    .map((market) => ({
      heading: marketTitle(market),
      rows: onMarket(series, market).flatMap((one) => {
        const { algorithm, allowance, taskSeconds } = one;
        if (!allowance) return [];
        const taken = Number.isNaN(taskSeconds)
          ? [NO_VALUE, NO_VALUE]
          : [numberCell(taskSeconds, 3), fixedCell(100 * shareOfTime(one), 0)];
        const unit = algorithm.budgeted ? 'evaluations' : 'steps';
        return row(nameOf(algorithm.label, one), ...taken, numberCell(allowance.work), unit);
      }),
    }))
    .filter(({ rows }) => rows.length > 0);
  if (groups.length === 0) return [];
  return [
    {
      title: `Time taken, of ${String(manifest.experiment.seconds)} s a task`,
      name: 'time',
      columns: ['algorithm', 'median seconds', '% of the budget', 'allowance', 'unit'],
      groups,
      notes: [
        'A pilot turned the seconds into these allowances. Tasks stop by them and not by the clock, so results repeat.',
      ],
    },
  ];
}
