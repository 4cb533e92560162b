import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { counted, listed } from '../../core/wording.js';
import { holdingsOf } from '../analysis/portfolios.js';
import type { OkRecord } from '../folder/record.js';
import { numberCell } from './cells.js';
import { row, type Table } from './model.js';

const MAX_HOLDINGS = 20;

/** The portfolios of one frontier, a row each. */
export function holdingsTable(title: string, records: readonly OkRecord[]): Table {
  const rows = records.map((record) => {
    const holdings = holdingsOf(record).map(
      ({ asset, weight, lots }) =>
        `${asset}: ${(100 * weight).toPrecision(3)}%${lots === undefined ? '' : ` (${counted(lots, 'lot')})`}`.replaceAll(
          ' ',
          '\u00A0',
        ),
    );
    return row(
      String(Number(goalValue(record).toPrecision(4))),
      listed(holdings, MAX_HOLDINGS),
      numberCell(record.return),
      numberCell(Math.sqrt(record.variance)),
    );
  });
  return {
    title,
    columns: [goalName(records[0]), 'asset: weight', 'return', 'standard deviation'],
    groups: [{ rows }],
    notes: [],
  };
}
