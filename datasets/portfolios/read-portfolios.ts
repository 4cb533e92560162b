import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import type { Market } from '../market.js';
import { loadAnnotatedTable } from '../text/annotated-table.js';
import { isNumber, Precision, type DecimalMark } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';
import { Table } from '../text/table.js';
import { AssetFinder, type Counting } from './assets.js';
import {
  amountIn,
  arePercentages,
  checkNotPooled,
  checkNoWeightIsLeft,
  checkSeeds,
  countIn,
  gatherDrafts,
  sumOf,
  weightCells,
  withOneSpelling,
  type Draft,
  type Identity,
  type WeightCells,
} from './drafts.js';
import { figureHeaded, type Figure } from './figure-headings.js';
import { suppliedHeader } from './headings.js';
import { checkFrontsAreSingle, numberRuns, ONE_RUN, withRunTitlesAsComments } from './run-numbers.js';
import {
  assignColumns,
  portfolioRows,
  scoreFrontHeader,
  scoreGoalHeader,
  type PortfolioColumns,
} from './layout.js';

export interface StatedFigure {
  readonly value: number;
  /** Half a unit of the figure's last printed digit. */
  readonly rounding: number;
}

/** One portfolio of a file, as it is printed there. */
export interface PrintedPortfolio extends Identity {
  /** Where the portfolio is in the file, as in "row 7". */
  readonly place: string;
  readonly evaluations?: number;
  readonly seconds?: number;
  /** The weights are keyed by the asset's index. Only a long table lists zeros. */
  readonly weights: ReadonlyMap<number, number>;
  readonly roundingOf: (weight: number) => number;
  readonly lots?: ReadonlyMap<number, number>;
  readonly stated: ReadonlyMap<Figure, StatedFigure>;
}

export interface PortfolioTable {
  readonly source: string;
  readonly hasTargets: boolean;
  readonly portfolios: readonly PrintedPortfolio[];
  readonly goalPrecision: Pick<Precision, 'toleranceOf'>;
  /** The file does not say which of its two columns is the return. */
  readonly isOrderOpen?: boolean;
  /** A heading or a cell of the figures has its own unit, which has been applied. */
  readonly hasPercentFigures: boolean;
  /** The seeds only count the file's runs, and are not the author's. */
  readonly areRunsCounted: boolean;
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
  /** The names of the columns, in place of the file's own or where it has none. */
  readonly headings?: readonly string[];
  /** The column that tells runs apart, or `none`. */
  readonly runs?: string;
}

/** Rounding is assumed to change a weight by at most this, since nobody prints 0.14 as 0.1. */
const MAX_ROUNDING = 0.005;

/** What the steps after gathering know of the whole table. */
interface Context {
  readonly table: Table;
  readonly columns: PortfolioColumns;
  readonly market: Market;
  /** The figures that the table states once for each portfolio, with their columns. */
  readonly figures: readonly (readonly [Figure, number])[];
  /** What the weights sum to: 1, or 100 for percentages. */
  readonly unit: number;
  readonly precisionOf: PrecisionLookup;
}

type PrecisionLookup = (draft: Draft, quantity: Figure | 'weights') => Precision;

/** Reads portfolios from a wide table, which has a row for each, or a long one, which has a row for each holding. */
export function readPortfolioTable(
  given: Grid,
  market: Market,
  { decimal, firstAsset, isFront = false, headings, runs: runChoice }: PortfolioOptions = {},
): PortfolioTable {
  const finder = new AssetFinder(market, firstAsset);
  const grid = isFront ? withRunTitlesAsComments(given) : given;
  const supplied = suppliedHeader(grid, market.labels.length, { headings, isFront });
  const table = loadAnnotatedTable(supplied?.grid ?? grid, {
    scoreHeader: (head) =>
      supplied ? [[supplied.header, 1]] : (isFront ? scoreFrontHeader : scoreGoalHeader)(head, grid.source),
    isName: (cell) => finder.isName(cell),
    decimal,
  });
  if (supplied?.doubt) table.account.doubt(supplied.doubt);
  const isOneRun = runChoice === ONE_RUN;
  const runColumn = runChoice === undefined || isOneRun ? undefined : table.chosenColumn(runChoice, '--runs');
  const columns = assignColumns(table, market.labels, isFront, runColumn);
  if (!isFront && columns.lambda < 0 && columns.target < 0)
    throw new InputError(`${table.source} needs a header with a column "lambda"`);
  const rows = portfolioRows(table, columns, market);
  const isLong = columns.asset >= 0;
  const isWideFront = isFront && !isLong;
  const hasOnlyFigures =
    isWideFront && !finder.mayHaveWeights(table, (heading) => !figureHeaded(unnumbered(heading)));
  if (hasOnlyFigures) checkFiguresAreKnown(table, columns, market);
  const cells: WeightCells = hasOnlyFigures
    ? { cellsOf: () => [] }
    : weightCells(table, rows, columns, finder);
  const goals = findGoals(table, rows, columns, isFront);

  const runs = isOneRun && columns.seed < 0 ? undefined : numberRuns(table, rows, columns, isFront);
  if (isWideFront && !isOneRun) checkFrontsAreSingle(table, rows, columns, runs);
  const gathered = gatherDrafts(table, rows, columns, isWideFront ? -1 : goals.column, cells, runs);
  const drafts = isWideFront ? gathered : withOneSpelling(table, gathered, isLong);
  checkSeeds(table, drafts, columns.seed);

  const figures = [...columns.figures].filter(([, column]) => isSameWithinPortfolios(table, drafts, column));
  const unit = unitOfWeights(table, drafts);
  const context = {
    table,
    columns,
    market,
    figures,
    unit,
    precisionOf: measurePrecisions(table, drafts, figures),
  };
  const portfolios = drafts.map((draft) => {
    if (!hasOnlyFigures) checkSum(draft, context);
    return finishPortfolio(draft, context);
  });
  return {
    source: table.source,
    hasTargets: goals.areTargets,
    portfolios,
    goalPrecision: goals.precision,
    isOrderOpen: supplied?.isOrderOpen,
    hasPercentFigures: figures.some(([, column]) =>
      rows.some((row) => /[%％]/.test(table.printed(row, column))),
    ),
    areRunsCounted: runs !== undefined,
    counting: cells.counting,
    figures: new Map(figures.map(([figure, column]) => [figure, table.nameOf(column)])),
    warnings: table.close(),
  };
}

/** Several fronts in one table may number their headings, as in "return_1" and "return_2". */
const unnumbered = (heading: string): string => heading.replace(/[\s._]*\d+$/, '');

/** A front without weights needs one return and one risk in each row. */
function checkFiguresAreKnown(table: Table, { figures }: PortfolioColumns, market: Market): void {
  const headings = table.header.cells.filter((heading) => heading !== '');
  const returns = headings.map(unnumbered).filter((heading) => figureHeaded(heading)?.figure === 'return');
  if (new Set(returns).size < returns.length)
    throw new InputError(
      `${table.source} has several fronts side by side; give each a file of its own, or put them one under another with a column "run" or "algorithm"`,
    );
  const lacking = [
    ...(figures.has('return') ? [] : ['return']),
    ...(figures.has('variance') || figures.has('deviation') || figures.has('risk') ? [] : ['risk']),
  ];
  if (lacking.length > 0)
    throw new InputError(
      `${table.source} has no weights for the assets of ${market.name} (${listed(market.labels, 3)}), and no ${lacking.join(' or ')}, among ${listed(headings.map(quoted))}. Name its columns in order with --headings, as in --headings return,variance or --headings sd,return`,
    );
}

/** Finds the column that gives each portfolio its goal or, in a front, its number. */
function findGoals(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  isFront: boolean,
): { column: number; areTargets: boolean; precision: Precision } {
  // Our own exports give λ = 1 beside a target.
  const areTargets =
    columns.lambda < 0 || rows.some((row) => table.number(row, columns.target) !== undefined);
  const column = columns.portfolio >= 0 ? columns.portfolio : areTargets ? columns.target : columns.lambda;
  if (isFront && columns.asset >= 0 && column < 0)
    throw new InputError(
      `${table.source} has a row for each holding, and so needs a column "portfolio" that numbers them`,
    );
  const precision = new Precision();
  for (const row of rows) precision.notice(table.printed(row, column));
  return { column, areTargets, precision };
}

function unitOfWeights(table: Table, drafts: readonly Draft[]): number {
  if (!arePercentages(drafts.map(sumOf))) return 1;
  table.account.doubt('its weights sum to 100, and are read as percentages');
  return 100;
}

/** Measures how finely each quantity was printed, for each algorithm apart, since each may have had its own writer. */
function measurePrecisions(
  table: Table,
  drafts: readonly Draft[],
  figures: Context['figures'],
): PrecisionLookup {
  const precisions = new Map<string, Precision>();
  const precisionOf: PrecisionLookup = ({ identity }, quantity) => {
    const key = `${quantity} ${identity.algorithm}`;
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
  return precisionOf;
}

/** Gives the most by which printing may have changed a weight of this portfolio. */
function weightRounding(draft: Draft, { unit, precisionOf }: Context): (weight: number) => number {
  const precision = precisionOf(draft, 'weights');
  return (weight) => Math.min(MAX_ROUNDING, precision.toleranceOf(weight * unit) / unit);
}

/** Refuses a portfolio whose weights miss their sum only because the table was misread. */
function checkSum(draft: Draft, context: Context): void {
  const { table, columns, market, unit } = context;
  const { rows, cells } = draft;
  if (columns.asset < 0) {
    const roundingOf = weightRounding(draft, context);
    const slack = cells.reduce((total, { weight }) => total + roundingOf(weight / unit), 1e-6);
    checkNoWeightIsLeft(table, rows[0], { missing: unit - sumOf(draft), slack: slack * unit }, market.name);
  } else if (cells.length > 0) checkNotPooled(table, new Map(cells.map(({ row, weight }) => [row, weight])));
}

function finishPortfolio(draft: Draft, context: Context): PrintedPortfolio {
  const { table, columns, figures, precisionOf } = context;
  const { identity, rows, cells } = draft;
  const stated = figures.flatMap(([figure, column]) =>
    valuesIn(table, rows, column).map(
      (value) => [figure, { value, rounding: precisionOf(draft, figure).toleranceOf(value) }] as const,
    ),
  );
  const lots = cells.map(
    ({ row, asset }) => [asset, valuesIn(table, [row], columns.lots).at(0) ?? 0] as const,
  );
  return {
    ...identity,
    place: `${columns.asset >= 0 ? 'from ' : ''}row ${rows[0].line}`,
    evaluations: countIn(table, rows[0], columns.evaluations, 'evaluations'),
    seconds: amountIn(table, rows[0], columns.seconds, 'seconds'),
    weights: weightsOf(draft, context),
    roundingOf: weightRounding(draft, context),
    lots: columns.lots < 0 ? undefined : new Map(lots),
    stated: new Map(stated),
  };
}

/** Collects the distinct numbers of an optional column. Any other text in it is ignored. */
function valuesIn(table: Table, rows: readonly Row[], column: number): number[] {
  const numeric = rows.filter((row) => isNumber(table.text(row, column)));
  return [...new Set(numeric.flatMap((row) => table.number(row, column) ?? []))];
}

/**
 * Whether a column has one value for each portfolio. In a long table, a column "return" may be each asset's own
 * instead.
 */
function isSameWithinPortfolios(table: Table, drafts: readonly Draft[], column: number): boolean {
  const odd = drafts.find(({ rows }) => valuesIn(table, rows, column).length > 1);
  if (odd)
    table.account.doubt(
      `${table.nameOf(column)} not used, since it changes within the portfolio from row ${odd.rows[0].line}`,
    );
  return !odd;
}

function weightsOf(
  { cells }: Draft,
  { table, columns, market: { labels }, unit }: Context,
): Map<number, number> {
  const weights = new Map<number, number>();
  for (const { row, asset, weight } of cells) {
    const before = weights.get(asset) ?? 0;
    if (before !== 0 && weight !== 0)
      throw table.fault(
        row,
        columns.asset,
        `${labels[asset]} is twice in one portfolio; do runs need a column "seed" or "algorithm"?`,
      );
    weights.set(asset, before + weight / unit);
  }
  return weights;
}
