import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Market } from '../market.js';
import { NamedTable } from '../text/named-table.js';
import { lookalikes, spellingKey } from '../text/names.js';
import { isMissing, isNumber, Precision, type DecimalMark } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';
import { AssetFinder, unguarded, type Counting } from './assets.js';
import { arePercentages, checkNotPooled, checkNoWeightIsLeft, isWhole } from './drafts.js';
import { columnsOf, frontHeader, GOAL_HEADINGS, portfolioRows, type Columns, type Figure } from './layout.js';

/** What tells the portfolios of a file apart. */
interface Identity {
  /** λ or the target return. In a front, whatever numbers its portfolios, or else 0. */
  readonly goal: number;
  readonly algorithm?: string;
  readonly scenario?: string;
  readonly minEntropy?: number;
  readonly seed?: number;
}

export interface StatedFigure {
  readonly value: number;
  /** Half its last digit. */
  readonly rounding: number;
}

/** One portfolio of a file, as it is printed there. */
export interface PrintedPortfolio extends Identity {
  /** The row, in words. */
  readonly place: string;
  readonly evaluations?: number;
  readonly seconds?: number;
  /** By asset index. Only a long table lists zeros. */
  readonly weights: ReadonlyMap<number, number>;
  readonly roundingOf: (weight: number) => number;
  readonly lots?: ReadonlyMap<number, number>;
  readonly stated: ReadonlyMap<Figure, StatedFigure>;
}

export interface PortfolioTable {
  readonly source: string;
  readonly hasTargets: boolean;
  readonly portfolios: readonly PrintedPortfolio[];
  readonly goalPrecision: Precision;
  readonly counting?: Counting;
  /** The heading of each figure that the file states. */
  readonly figures: ReadonlyMap<Figure, string>;
  readonly warnings: readonly string[];
}

export interface PortfolioOptions {
  readonly decimal?: DecimalMark;
  /** The number of the market's first asset, in a file that numbers them. */
  readonly firstAsset?: number;
  /** The portfolios are of whole fronts. They need no goal, and may have figures in place of weights. */
  readonly isFront?: boolean;
}

/** A weight of 0.1 is not rounded from 0.14. */
const MAX_ROUNDING = 0.005;

interface Cell {
  readonly row: Row;
  readonly column: number;
  readonly asset: number;
  readonly weight: number;
}

/** The rows of one portfolio, and the cells of its weights. */
interface Draft {
  readonly identity: Identity;
  readonly rows: Row[];
  readonly cells: Cell[];
}

const sumOf = ({ cells }: Draft): number => cells.reduce((total, { weight }) => total + weight, 0);

/** A wide table has a row for each portfolio, and a long one a row for each holding. */
export function readPortfolioTable(
  grid: Grid,
  market: Market,
  { decimal, firstAsset, isFront = false }: PortfolioOptions = {},
): PortfolioTable {
  const finder = new AssetFinder(market, firstAsset);
  const table = new NamedTable(grid, {
    header: isFront ? (head) => frontHeader(grid.source, head) : GOAL_HEADINGS,
    isName: (cell) => finder.isName(cell),
    decimal,
  });
  const columns = columnsOf(table, market.labels, isFront);
  const rows = portfolioRows(table, columns, market);
  const isLong = columns.asset >= 0;
  const isBare = isFront && !isLong && columns.figures.has('return') && !finder.mayHaveWeights(table);
  const { counting, cellsOf } = isBare
    ? { counting: undefined, cellsOf: () => [] }
    : weightCells(table, rows, columns, finder);

  // Our own exports give λ = 1 beside a target.
  const hasTargets =
    columns.lambda < 0 || rows.some((row) => table.number(row, columns.target) !== undefined);
  const goalColumn =
    columns.portfolio >= 0 ? columns.portfolio : hasTargets ? columns.target : columns.lambda;
  if (isFront && isLong && goalColumn < 0)
    throw new InputError(
      `${table.source} has a row for each holding, and so needs a column "portfolio" that numbers them`,
    );
  const goalPrecision = new Precision();
  const byKey = new Map<unknown, Draft>();
  for (const row of rows) {
    const identity = identityOf(table, row, columns, isFront && !isLong ? -1 : goalColumn);
    goalPrecision.notice(table.printed(row, goalColumn));
    const key = isLong ? JSON.stringify(identity) : row;
    const draft = byKey.get(key) ?? { identity, rows: [], cells: [] };
    byKey.set(key, draft);
    draft.rows.push(row);
    draft.cells.push(...cellsOf(row));
  }
  const drafts =
    isFront && !isLong ? [...byKey.values()] : withOneSpelling(table, [...byKey.values()], isLong);
  checkSeeds(table, drafts, columns.seed);

  const figures = [...columns.figures].filter(([, column]) => isOneAPortfolio(table, drafts, column));
  const isPercent = arePercentages(drafts.map(sumOf));
  if (isPercent) table.account.doubt('its weights sum to 100, and are read as percentages');
  const unit = isPercent ? 100 : 1;

  // Each algorithm may have had its own writer.
  const precisions = new Map<string, Precision>();
  const precisionOf = ({ identity }: Draft, what: string): Precision => {
    const key = `${what} ${identity.algorithm}`;
    const precision = precisions.get(key) ?? new Precision();
    precisions.set(key, precision);
    return precision;
  };
  for (const draft of drafts) {
    const ofWeights = precisionOf(draft, 'weights');
    for (const { row, column } of draft.cells) ofWeights.notice(table.printed(row, column));
    for (const [figure, column] of figures)
      for (const row of draft.rows) precisionOf(draft, figure).notice(table.printed(row, column));
  }

  const portfolios = drafts.map((draft): PrintedPortfolio => {
    const { identity, rows: own, cells } = draft;
    const precision = precisionOf(draft, 'weights');
    const roundingOf = (weight: number): number =>
      Math.min(MAX_ROUNDING, precision.toleranceOf(weight * unit) / unit);
    if (isLong && cells.length > 0)
      checkNotPooled(table, new Map(cells.map(({ row, weight }) => [row, weight])));
    if (!isLong && !isBare) {
      const slack = cells.reduce((total, { weight }) => total + roundingOf(weight / unit), 1e-6);
      checkNoWeightIsLeft(table, own[0], { missing: unit - sumOf(draft), slack: slack * unit }, market.name);
    }
    const stated = figures.flatMap(([figure, column]) =>
      valuesIn(table, own, column).map(
        (value) => [figure, { value, rounding: precisionOf(draft, figure).toleranceOf(value) }] as const,
      ),
    );
    const lots = cells.map(
      ({ row, asset }) => [asset, valuesIn(table, [row], columns.lots).at(0) ?? 0] as const,
    );
    return {
      ...identity,
      place: `${isLong ? 'from ' : ''}row ${own[0].line}`,
      evaluations: countIn(table, own[0], columns.evaluations, 'evaluations'),
      seconds: amountIn(table, own[0], columns.seconds, 'seconds'),
      weights: weightsOf(table, cells, unit, columns.asset, market),
      roundingOf,
      lots: columns.lots < 0 ? undefined : new Map(lots),
      stated: new Map(stated),
    };
  });
  const { source } = table;
  const headings = new Map(figures.map(([figure, column]) => [figure, table.nameOf(column)]));
  return {
    source,
    hasTargets,
    portfolios,
    goalPrecision,
    counting,
    figures: headings,
    warnings: table.close(),
  };
}

function weightCells(
  table: NamedTable,
  rows: readonly Row[],
  columns: Columns,
  finder: AssetFinder,
): { counting?: Counting; cellsOf: (row: Row) => Cell[] } {
  const weightIn = (row: Row, column: number): number => table.number(row, column) ?? 0;
  if (columns.asset < 0) {
    const { indices, counting } = finder.inHeader(table);
    table.useAsAssets([...indices.keys()]);
    const cellsOf = (row: Row): Cell[] =>
      Array.from(indices, ([column, asset]) => ({
        row,
        column,
        asset,
        weight: weightIn(row, column),
      })).filter(({ weight }) => weight !== 0);
    return { counting, cellsOf };
  }
  const column = columns.weight;
  const isIdle = (row: Row): boolean => weightIn(row, column) === 0;
  // A row with neither asset nor weight says that there is no portfolio.
  const named = rows.filter((row) => !isMissing(table.text(row, columns.asset)) || !isIdle(row));
  const { indices, counting } = finder.inRows(table, named, columns.asset, isIdle);
  const cellsOf = (row: Row): Cell[] => {
    const asset = indices.get(row);
    return asset === undefined ? [] : [{ row, column, asset, weight: weightIn(row, column) }];
  };
  return { counting, cellsOf };
}

function identityOf(table: NamedTable, row: Row, columns: Columns, goalColumn: number): Identity {
  const goal = goalColumn < 0 ? 0 : table.number(row, goalColumn);
  if (goal === undefined)
    throw table.fault(
      row,
      goalColumn,
      goalColumn === columns.portfolio
        ? 'it has no number of a portfolio'
        : 'it has neither λ nor a target return',
    );
  if (goalColumn === columns.lambda && !(goal >= 0 && goal <= 1))
    throw table.fault(row, goalColumn, `λ must be from 0 to 1, not ${goal}`);
  const algorithm = columns.algorithm < 0 ? undefined : unguarded(table.text(row, columns.algorithm));
  if (algorithm === '') throw table.fault(row, columns.algorithm, 'it names no algorithm');
  return {
    goal,
    algorithm,
    scenario: (columns.scenario >= 0 && unguarded(table.text(row, columns.scenario))) || undefined,
    minEntropy:
      columns.minEntropy < 0 ? undefined : (amountIn(table, row, columns.minEntropy, 'minEntropy') ?? 0),
    seed: countIn(table, row, columns.seed, 'seed'),
  };
}

/** Two spellings of a name are one algorithm, unless each has a portfolio of its own for some task. */
function withOneSpelling(table: NamedTable, all: readonly Draft[], isLong: boolean): readonly Draft[] {
  let drafts = all;
  const nameOf = ({ identity }: Draft): string => identity.algorithm ?? '';
  for (const spellings of lookalikes(drafts.map(nameOf), spellingKey)) {
    const own = drafts.filter((draft) => spellings.includes(nameOf(draft)));
    const tasks = new Map<string, Draft>();
    let areRivals = false;
    for (const draft of own) {
      const identity = { ...draft.identity, algorithm: spellings[0] };
      const twin = tasks.get(JSON.stringify(identity));
      const rows = [...(twin?.rows ?? []), ...draft.rows];
      const joined = { identity, rows, cells: [...(twin?.cells ?? []), ...draft.cells] };
      areRivals ||= twin !== undefined && (!isLong || (isWhole(sumOf(twin)) && isWhole(sumOf(draft))));
      tasks.set(JSON.stringify(identity), joined);
    }
    if (areRivals) continue;
    table.account.doubt(`${spellings.map(quoted).join(' and ')} are read as one algorithm`);
    drafts = [...drafts.filter((draft) => !spellings.includes(nameOf(draft))), ...tasks.values()];
  }
  return drafts;
}

/** An algorithm has a seed in all of its rows, or in none. */
function checkSeeds(table: NamedTable, drafts: readonly Draft[], column: number): void {
  const seeded = new Set(
    drafts.flatMap(({ identity }) => (identity.seed === undefined ? [] : [identity.algorithm])),
  );
  const odd = drafts.find(({ identity }) => identity.seed === undefined && seeded.has(identity.algorithm));
  if (odd) throw table.fault(odd.rows[0], column, 'seed must be a whole number of at least 0');
}

function amountIn(table: NamedTable, row: Row, column: number, field: string): number | undefined {
  const value = table.number(row, column);
  if (value === undefined || value >= 0) return value;
  throw table.fault(row, column, `${field} must be a number of at least 0`);
}

function countIn(table: NamedTable, row: Row, column: number, field: string): number | undefined {
  const value = table.number(row, column);
  if (value === undefined || (value >= 0 && Number.isSafeInteger(value))) return value;
  throw table.fault(row, column, `${field} must be a whole number of at least 0`);
}

/** The different numbers of a column that is not needed, so that other text in it is no fault. */
function valuesIn(table: NamedTable, rows: readonly Row[], column: number): number[] {
  const numeric = rows.filter((row) => isNumber(table.text(row, column)));
  return [...new Set(numeric.flatMap((row) => table.number(row, column) ?? []))];
}

/** In a long table a column "return" may be each asset's own. */
function isOneAPortfolio(table: NamedTable, drafts: readonly Draft[], column: number): boolean {
  const odd = drafts.find(({ rows }) => valuesIn(table, rows, column).length > 1);
  if (odd)
    table.account.doubt(
      `${table.nameOf(column)} not used, since it changes within the portfolio from row ${odd.rows[0].line}`,
    );
  return !odd;
}

function weightsOf(
  table: NamedTable,
  cells: readonly Cell[],
  unit: number,
  assetColumn: number,
  { labels }: Market,
): Map<number, number> {
  const weights = new Map<number, number>();
  for (const { row, asset, weight } of cells) {
    const before = weights.get(asset) ?? 0;
    if (before !== 0 && weight !== 0)
      throw table.fault(
        row,
        assetColumn,
        `${labels[asset]} is twice in one portfolio; do runs need a column "seed" or "algorithm"?`,
      );
    weights.set(asset, before + weight / unit);
  }
  return weights;
}
