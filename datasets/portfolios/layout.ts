import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { Market } from '../market.js';
import { columnKey, NameIndex } from '../text/names.js';
import { isNumber } from '../text/numbers.js';
import { widthOf, type Row } from '../text/rows.js';
import type { HeaderScorer, Table } from '../text/table.js';
import { unguarded } from './assets.js';
import { figureHeaded, FIGURE_NAMES, type Figure } from './figure-headings.js';

/** The headings of each role, the likeliest first. */
const ROLES = {
  lambda: ['lambda', 'λ', 'lam', 'lamda', 'lmbda'],
  target: ['targetreturn', 'target'],
  dataset: ['dataset'],
  scenario: ['scenario'],
  algorithm: ['algorithm', 'algo', 'method', 'solver', 'heuristic', 'optimizer', 'optimiser'],
  minEntropy: ['minentropy'],
  seed: [
    'seed',
    'run',
    'runid',
    'runno',
    'runnumber',
    'trial',
    'rep',
    'repeat',
    'repetition',
    'replicate',
    'replication',
  ],
  evaluations: ['evaluations'],
  seconds: ['seconds'],
} as const;

/** In a long table of a front, a column with one of these headings takes the place of the goal. */
const PORTFOLIO = ['portfolio', 'point', 'solution', 'member', 'individual'];

const LONG_ROLES = {
  asset: ['asset', 'ticker', 'symbol', 'stock', 'security', 'assetid', 'assetindex', 'assetname'],
  weight: ['weight', 'weights', 'w', 'allocation', 'proportion'],
  lots: ['lots'],
} as const;

const GOAL_HEADINGS: readonly string[] = [...ROLES.lambda, ...ROLES.target];

export const isKnownHeading = (cell: string): boolean =>
  GOAL_HEADINGS.includes(columnKey(cell)) || figureHeaded(cell) !== undefined;

/** Whether a heading is that of a column which says whose portfolio a row holds, or what it cost. */
export const isRoleHeading = (cell: string): boolean =>
  [...Object.values(ROLES).flat(), ...PORTFOLIO].includes(columnKey(cell));

/** The column of each role, or −1 where there is none. A wide table has no `asset`, `weight` or `lots`. */
export type PortfolioColumns = Readonly<
  Record<keyof typeof ROLES | keyof typeof LONG_ROLES | 'portfolio', number>
> & {
  readonly figures: ReadonlyMap<Figure, number>;
};

/** The header names a goal. A title may name one too, so a later and wider row that names as many is preferred. */
export function scoreGoalHeader(head: readonly Row[], source: string): ReturnType<HeaderScorer> {
  const countOf = ({ cells }: Row): number =>
    cells.filter((cell) => GOAL_HEADINGS.includes(columnKey(cell))).length;
  const named = head.filter((row) => countOf(row) > 0);
  if (named.length === 0)
    throw new InputError(
      `${source} needs a header with a column ${quoted(GOAL_HEADINGS[0])}, or --headings to name its columns`,
    );
  const [first] = named;
  return named.map((row) => [row, widthOf(row) > widthOf(first) && countOf(row) >= countOf(first) ? 2 : 1]);
}

/** A front has no goal to know its header by. It is a row that names figures, or else the first that is wider than a title. */
export function scoreFrontHeader(head: readonly Row[], source: string): ReturnType<HeaderScorer> {
  const widths = head.map(widthOf).sort((a, b) => a - b);
  const wide = head.filter(
    (row) =>
      widthOf(row) >= Math.max(Math.min(2, widths[widths.length - 1]), widths[widths.length >> 1]) &&
      !row.cells[0].startsWith('#'),
  );
  const worded = wide.slice(
    0,
    Math.max(
      0,
      wide.findIndex(({ cells }) => cells.some(isNumber)),
    ),
  );
  const header = worded.find(({ cells }) => cells.filter(isKnownHeading).length > 1) ?? wide.at(0);
  const cells = header?.cells.filter((cell) => cell !== '') ?? [];
  const isCount = new Set(cells).size === cells.length && cells.every((cell) => /^\d+([.,]0+)?$/.test(cell));
  if (header && (isCount || !cells.every(isNumber))) return [[header, 1]];
  throw new InputError(
    `${source} needs a header: the assets' names or numbers, or "return" and "variance". --headings can name its columns, as in --headings run,return,variance`,
  );
}

/**
 * Gives the columns their roles. A heading that is one of the market's `labels`, as the ticker RUN may be, is only that
 * asset.
 */
export function assignColumns(
  table: Table,
  labels: readonly string[],
  isFront = false,
  runColumn?: number,
): PortfolioColumns {
  const names = new NameIndex(labels);
  const labelOf = (column: number): string | undefined => labels[names.find(table.keys[column]) ?? -1];
  const isAsset = (column: number): boolean =>
    table.text(table.header, column).replace(/\s*[([].*|\s*%$/, '') === labelOf(column);
  const columnsWith = (headings: readonly string[]): number[] =>
    table.columnsWith(headings, (column) => !isAsset(column));
  const take = (role: string, headings: readonly string[]): number =>
    table.use(table.onlyColumn(columnsWith(headings)), role);
  const isLong = [LONG_ROLES.asset, LONG_ROLES.weight].every((headings) => columnsWith(headings).length > 0);
  const roles = Object.entries({ ...ROLES, ...LONG_ROLES }).map(([role, headings]) => [
    role,
    role === 'seed' && runColumn !== undefined
      ? table.use(runColumn, role)
      : role in ROLES || isLong
        ? take(role, headings)
        : -1,
  ]);
  // In a wide table "var" is the ticker VAR, unless that has a column of its own.
  const isRespeltAsset = (column: number): boolean =>
    !isLong &&
    labelOf(column) !== undefined &&
    table.keys.indexOf(table.keys[column]) === table.keys.lastIndexOf(table.keys[column]);
  const stated = table.freeColumns
    .filter((column) => !isAsset(column) && !isRespeltAsset(column))
    .flatMap((column) => {
      const found = figureHeaded(table.text(table.header, column));
      return found ? { column, ...found } : [];
    })
    .sort((a, b) => a.rank - b.rank);
  const figures = FIGURE_NAMES.flatMap((figure) => {
    const best = stated.find((one) => one.figure === figure);
    return best ? [[figure, table.use(best.column, `the stated ${figure}`)] as const] : [];
  });
  const portfolio = isFront ? take('portfolio', PORTFOLIO) : -1;
  return { ...Object.fromEntries(roles), portfolio, figures: new Map(figures) } as PortfolioColumns;
}

/** What the `portfolios` export calls the reference optima, which have no seed. */
const REFERENCES = ['optimum', 'best known'];
const SUMMARY = /^(?:(?:grand |sub)?total|sum|mean|average):?$/i;

/** Picks the rows that hold portfolios on this market. The others are dropped from the table. */
export function portfolioRows(table: Table, columns: PortfolioColumns, market: Market): readonly Row[] {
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
