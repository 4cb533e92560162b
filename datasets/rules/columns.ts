import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { columnKey } from '../text/names.js';
import { isNumber } from '../text/numbers.js';
import { widthOf, type Row } from '../text/rows.js';
import type { HeaderScorer, Table } from '../text/table.js';
import { areCounted, type KnownNames } from './matching.js';

const bound = (short: string, long: string, side: string): string[] => [
  ...[`${short}weight`, `${short}weights`, short, `${long}weight`, long, `weight${short}`],
  ...[`${short}wt`, `${short}allocation`, `${side}bound`, `${side}limit`],
];

/** The keys that each field's column may have. The best comes first. */
export const HEADINGS = {
  asset: ['asset', 'assets', 'ticker', 'symbol', 'tickers', 'symbols', 'tickersymbol', 'holdingticker'],
  group: ['group', 'groups', 'sector'],
  minWeight: [...bound('min', 'minimum', 'lower'), 'floor'],
  maxWeight: [...bound('max', 'maximum', 'upper'), 'weightcap'],
  hold: ['hold', 'holds', 'musthold'],
  lotCost: ['lotcost', 'lotcosts', 'lotprice'],
  minAssets: ['minassets', 'minimumassets', 'minholdings'],
  maxAssets: ['maxassets', 'maximumassets', 'maxholdings'],
} as const;

/** Only a table of groups may call its limit "cap". In a table of assets, that word is as often a company's size. */
export const GROUP_CAP_HEADINGS = [...HEADINGS.maxWeight, 'cap', 'limit'];

/** These words name a way of grouping. The widest and most usual comes first. */
const GROUPINGS = [
  /(?<!sub|super)(?:se[ck]tor|secteur|settore)/,
  /(?<!sub)(?:industry|branche)/,
  /group|gruppe|category|classification/,
  /industry|sector/,
  /region|country|assetclass/,
];

const KNOWN_KEYS = new Set<string>(Object.values(HEADINGS).flat());

/** Among the rows that are as wide as the table, the header has the most known headings, or else is the first. */
export function scoreRuleHeader(head: readonly Row[], known: KnownNames): ReturnType<HeaderScorer> {
  const namesOne = ({ cells }: Row): boolean => cells.some((cell) => known.has(cell));
  // A title may name a fund's own ticker, so the first rows that match are not trusted.
  const widths = head.filter(namesOne).map(widthOf);
  const width = widths.sort((a, b) => a - b).at(widths.length >> 1) ?? 1;
  // A header may lack the heading of its last column, which is then refused in plain words.
  const wide = head.filter((row) => widthOf(row) >= (width > 3 ? width - 1 : width));
  const scoreOf = (row: Row): number => {
    const keys = row.cells.filter((cell) => !cell.endsWith(':')).map(columnKey);
    const count = keys.filter((key) => KNOWN_KEYS.has(key)).length;
    const isData = row.cells.some((cell) => known.names.includes(cell)) && count < 2;
    const hasGrouping = keys.some((key) => key.length < 25 && GROUPINGS[0].test(key));
    return isData ? 0 : count || Number(hasGrouping) / 2;
  };
  // With no known heading, a full row above the first name will do. Failing that, the columns are numbered in row 0.
  const start = wide.findIndex(namesOne);
  const unknownHeadings = wide
    .slice(0, start < 0 ? 1 : start)
    .filter(({ cells }) => !/^#.|:$/.test(cells[0]) && cells.filter(Boolean).length >= width - 1);
  const numbered = Array.from({ length: Math.max(1, ...widths) }, (_, column) => `column ${column + 1}`);
  return [
    ...wide.map((row) => [row, scoreOf(row)] as const),
    ...[...unknownHeadings, { line: 0, cells: numbered }].map((row) => [row, 0.25] as const),
  ];
}

/** Finds the free column with the most known names, or −1. A tie goes to the column with the best of the `keys`. */
export function matchingColumn(
  table: Table,
  known: KnownNames,
  keys: readonly string[],
  advice: string,
): number {
  const named = table.columnOf(...keys);
  const isCounted = areCounted(known.names);
  const mayHoldNumbers = (column: number): boolean =>
    named < 0 ? column === 0 && !/^(?:rank|no|nr)$/.test(table.keys[0]) : keys.includes(table.keys[column]);
  const columns = table.freeColumns.filter((column) => !isCounted || mayHoldNumbers(column));
  const cellsOf = (column: number): string[] => table.rows.map((row) => table.text(row, column));
  const counts = columns.map((column) => new Set(cellsOf(column).filter((cell) => known.has(cell))).size);
  const most = Math.max(0, ...counts);
  if (most === 0) return named;
  const best = columns.filter((_, k) => counts[k] === most);
  if (best.includes(named)) return named;
  const matches = (column: number): string =>
    cellsOf(column)
      .map((cell) => (known.has(cell) ? columnKey(cell) : ''))
      .join();
  if (best.every((column) => matches(column) === matches(best[0]))) return best[0];
  throw new InputError(
    `${table.source} has the names in ${listed(best.map((column) => table.nameOf(column)))} alike; ${advice}`,
  );
}

/**
 * Guesses the column of groups where none has that heading. It is named for a way of grouping, or is the only one whose
 * words repeat.
 */
export function guessedGroupColumn(table: Table): number {
  const wordsOf = (column: number): string[] =>
    table.rows.map((row) => table.text(row, column)).filter((cell) => /[\p{L}\d]/u.test(cell));
  const free = table.freeColumns.filter(
    (column) => wordsOf(column).length > 0 && !/weight/.test(table.keys[column]),
  );
  const isWords = (column: number): boolean => !wordsOf(column).every(isNumber);
  const repeats = (column: number): boolean => new Set(wordsOf(column)).size < wordsOf(column).length;
  const found =
    GROUPINGS.map((word) => free.filter((column) => word.test(table.keys[column]))).find(
      (columns) => columns.length > 0,
    ) ?? free.filter((column) => isWords(column) && repeats(column) && free.length <= 2);
  // A sector's name and its code make the same groups.
  const named = found.length > 1 && found.some(isWords) ? found.filter(isWords) : found;
  if (named.length > 1)
    throw new InputError(
      `${table.source} may have its groups in ${listed(named.map((column) => table.nameOf(column)))}; choose one with --group-column`,
    );
  return named.at(0) ?? -1;
}

export function noColumn(table: Table, what: string, advice: string): InputError {
  const headings = table.header.cells.filter(Boolean).map(quoted);
  return new InputError(`${table.source} has no column ${what}; it has ${listed(headings, 20)}. ${advice}`);
}
