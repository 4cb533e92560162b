import { InputError } from '../core/errors.js';
import { listed, quoted } from '../core/wording.js';
import type { Market } from './market.js';
import { unguarded } from './portfolio-assets.js';
import type { Columns } from './portfolio-columns.js';
import type { NamedTable } from './text/named-table.js';
import { NameIndex } from './text/names.js';
import type { Row } from './text/rows.js';

/** What the `portfolios` export calls the reference optima, which have no seed. */
const REFERENCES = ['optimum', 'best known'];
const SUMMARY = /^(?:(?:grand |sub)?total|sum|mean|average):?$/i;

/** The rows that hold someone's portfolios on this market. The others are dropped from the table. */
export function portfolioRows(table: NamedTable, columns: Columns, market: Market): readonly Row[] {
  let { rows } = table;
  const drop = (why: string, isOut: (row: Row) => boolean, nameOf?: (row: Row) => string): void => {
    const kept = new Set(rows.filter((row) => !isOut(row)));
    if (kept.size === 0) return;
    for (const row of rows) if (!kept.has(row)) table.drop(row, why, { name: nameOf?.(row) });
    rows = [...kept];
  };

  const assets = new NameIndex(market.labels);
  const isSummary = (cell: string): boolean => SUMMARY.test(cell) && !assets.has(cell);
  const isTotal = (row: Row): boolean => {
    const cells = [Math.max(columns.lambda, columns.portfolio), columns.target, columns.asset].map((column) =>
      table.text(row, column),
    );
    // "Mean" may also name an algorithm, whose rows have their goal and asset.
    const isPartial = cells[0] + cells[1] === '' || (columns.asset >= 0 && cells[2] === '');
    return (isPartial ? row.cells : cells).some(isSummary);
  };
  drop('of totals', isTotal);

  const marketOf = (row: Row): string => unguarded(table.text(row, columns.dataset));
  const markets = [...new Set(rows.map(marketOf))].filter((name) => name !== '');
  const own = new NameIndex(markets).find(market.name);
  const blank = rows.find((row) => marketOf(row) === '');
  if (markets.length > 1 && blank) throw table.fault(blank, columns.dataset, 'it names no market');
  if (markets.length > 1 && own === undefined)
    throw new InputError(
      `${table.source} has portfolios on ${listed(markets.map(quoted))}, and --datasets gives ${market.name}`,
    );
  if (own === undefined && markets.length === 1)
    table.account.doubt(`it calls its market ${quoted(markets[0])}, and is scored on ${market.name}`);
  const ours = new NameIndex([market.name]);
  if (markets.length > 1) drop('of other markets', (row) => !ours.has(marketOf(row)), marketOf);

  const isReference = (row: Row): boolean =>
    columns.seed >= 0 &&
    table.text(row, columns.seed) === '' &&
    REFERENCES.includes(table.text(row, columns.algorithm));
  if (rows.every(isReference)) return rows;
  for (const row of rows.filter(isReference))
    table.drop(row, 'of the reference optima, which are found anew', { isExpected: true });
  return rows.filter((row) => !isReference(row));
}
