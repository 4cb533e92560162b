import { describeGoal } from '../../algorithms/problem/goal.js';
import { listed } from '../../core/wording.js';
import { resultFor, type Analysis, type SeriesResult } from '../analysis/analysis.js';
import type { Indicator } from '../analysis/indicators.js';
import { floorNamer } from '../analysis/observations.js';
import { publishedFigure } from '../analysis/published.js';
import { isProven } from '../analysis/unproven.js';
import { meanAndSd } from '../statistics/describe.js';
import { NO_VALUE } from '../tables/cells.js';
import { indicatorTable, type SeriesColumn } from '../tables/indicator-table.js';
import type { Marks } from '../tables/marks.js';
import { row, rowsOf, type Cell, type Document, type Table } from '../tables/model.js';
import { floorText, marketTitle } from '../tables/settings-text.js';
import { BASELINES, reproductionFloor } from './claims.js';

export type PaperTable = 3 | 4 | 5;

interface Layout {
  readonly number: PaperTable;
  readonly title: string;
  readonly columns: readonly SeriesColumn[];
}

/** Returns the layouts of the wanted tables whose runs are in the folder. */
function layoutsOf(analysis: Analysis, wanted: readonly PaperTable[] = [3, 4, 5]): Layout[] {
  const floor = reproductionFloor(analysis);
  const mfa = { title: 'mFA', algorithm: 'mfa' };
  const layouts: Record<PaperTable, { title: string; columns: SeriesColumn[] }> = {
    3: {
      title: `FA and mFA, ${floorText(floor)}`,
      columns: [
        { title: 'FA', algorithm: 'fa', floor },
        { ...mfa, floor },
      ],
    },
    4: {
      title: `mFA without and with the ${floorText(floor)}`,
      columns: [0, floor].map((one) => ({
        ...mfa,
        title: floorNamer([0, floor])('mFA', one),
        floor: one,
      })),
    },
    5: {
      title: `Five metaheuristics, ${floorText(0)}`,
      columns: [
        ...BASELINES.map((algorithm) => ({ title: algorithm.toUpperCase(), algorithm, floor: 0 })),
        { ...mfa, floor: 0, publishedWithFloor: true },
      ],
    },
  };
  const hasRun = (column: SeriesColumn): boolean =>
    analysis.markets.some((market) => resultFor(analysis, market, column));
  return wanted
    .filter((number) => layouts[number].columns.every(hasRun))
    .map((number) => ({ ...layouts[number], number, title: `Table ${number}. ${layouts[number].title}` }));
}

function named(table: Table, { number }: Layout, hasPublished: boolean): Table {
  const notes = [...table.notes, ...(number === 5 && hasPublished ? TABLE_5_NOTES : [])];
  return { ...table, name: `table-${number}`, notes };
}

/** Returns the paper's tables with every indicator, and with a column for the optimum. */
export function paperTables(analysis: Analysis, wanted?: readonly PaperTable[], marks?: Marks): Table[] {
  return layoutsOf(analysis, wanted).map((layout) => {
    const table = indicatorTable(analysis, layout.title, layout.columns, marks);
    return named(
      table,
      layout,
      rowsOf(table).some(({ isPublished }) => isPublished),
    );
  });
}

/** Returns the tables in the paper's own shape, followed by their key. */
export function printedTables(analysis: Analysis, wanted?: readonly PaperTable[]): Document['blocks'] {
  const tables = layoutsOf(analysis, wanted).map((layout) => {
    const table = printedTable(analysis, layout.title, layout.columns);
    return named(table, layout, table.columns.includes(PRINTED));
  });
  return [
    ...tables,
    printedKey(
      tables.some(({ columns }) => columns.includes(PRINTED)),
      isProven(analysis),
    ),
  ];
}

const TABLE_5_NOTES = [
  "The paper's mFA column is its run with the entropy floor; ours has none, so that all five solve one problem.",
  "Nikkei's published GA entries 0.0093 and 5.3266 are about ten times their neighbours, and are shown as printed.",
];

const PRINTED = 'paper';

/** Table 5 has ten columns of figures. It fits in 80 characters if names have 10 and figures have 6. */
const FIGURE_WIDTH = 6;

/** The rows are the paper's four, with its distance read both as a mean and as a sum, and then the gap. */
const ROWS: readonly { title: string; ours: Indicator; printed?: Indicator; factor?: number }[] = [
  { title: 'distance', ours: 'meanEuclideanDistance', printed: 'summedEuclideanDistance' },
  { title: 'its sum', ours: 'summedEuclideanDistance' },
  { title: 'variance %', ours: 'varianceOfReturnError', printed: 'varianceOfReturnError' },
  { title: 'return %', ours: 'meanReturnError', printed: 'meanReturnError' },
  { title: 'seconds', ours: 'seconds', printed: 'seconds' },
  { title: 'rel. gap %', ours: 'relativeGap', factor: 100 },
];

function printedKey(hasPrinted: boolean, isProven: boolean): string {
  return (
    'Our figures are means over seeds. The distance and the errors in variance and return are to the unconstrained ' +
    'frontier, where a worse portfolio can score better. The relative gap is how far the objective is above the ' +
    `${isProven ? "optimum's" : 'best known'}, so rank by that.` +
    (hasPrinted
      ? ` "${PRINTED}" is the printed figure. Its times are from other machines, and its distances for GA, TS, SA and PSO are evidently sums.`
      : '')
  );
}

/** Formats a value with the four decimals that the paper has, or with as many as fit. */
function fitted(value: number): string {
  if (value >= 1e-10 && value < 0.00005) return '<.0001';
  const texts = [4, 3, 2, 1].map((decimals) => (Math.abs(value) < 1e-10 ? 0 : value).toFixed(decimals));
  return texts.find((text) => text.length <= FIGURE_WIDTH) ?? value.toFixed(0);
}

function meanCell(series: SeriesResult | undefined, indicator: Indicator, factor = 1): Cell {
  const value = factor * meanAndSd(series?.indicators[indicator] ?? []).mean;
  return Number.isFinite(value) ? { text: fitted(value), value } : { text: NO_VALUE };
}

/** Says where a gap rests on one goal so much that another algorithm would come first without it. */
function turningGoalNote(
  markets: readonly (readonly (SeriesResult | undefined)[])[],
  columns: readonly SeriesColumn[],
): string[] {
  const turns = markets.flatMap((series) => {
    const gaps = series.flatMap((one, k) => {
      const { mean } = meanAndSd(one?.indicators.relativeGap ?? []);
      const dominant = one?.dominantGoals?.relativeGap;
      return one && Number.isFinite(mean)
        ? { one, title: columns[k].title, mean, dominant, without: dominant?.without ?? mean }
        : [];
    });
    const [first, otherwise] = (['mean', 'without'] as const).map((key) =>
      gaps.toSorted((a, b) => a[key] - b[key]).at(0),
    );
    return otherwise?.dominant && first !== otherwise
      ? `${otherwise.title} on ${otherwise.one.instance.tags.dataset} without ${describeGoal(otherwise.dominant.goal)}`
      : [];
  });
  return turns.length > 0 ? [`One goal decides who has the least gap: it would be ${listed(turns, 5)}.`] : [];
}

/** Returns one of Tables 3 to 5 with the paper's rows, and with each of our figures beside the printed one. */
function printedTable(analysis: Analysis, title: string, columns: readonly SeriesColumn[]): Table {
  const markets = analysis.markets
    .map((market) => ({ market, series: columns.map((column) => resultFor(analysis, market, column)) }))
    .filter(({ series }) => series.some(Boolean));
  const printedCell = (one: SeriesResult | undefined, k: number, indicator?: Indicator): Cell => {
    const text = one && indicator && publishedFigure(analysis, one, indicator, columns[k].publishedWithFloor);
    return text === undefined ? { text: '' } : { text, value: Number(text), isPublished: true };
  };
  const hasPrinted = markets.some(({ series }) =>
    series.some((one, k) => printedCell(one, k, 'seconds').isPublished),
  );
  const paired = <T>(ours: T, printed: T): T[] => (hasPrinted ? [ours, printed] : [ours]);
  const table = {
    title,
    columns: ['', ...columns.flatMap((column) => paired(column.title, PRINTED))],
    groups: markets.map(({ market, series }) => ({
      heading: marketTitle(market),
      rows: ROWS.map(({ title: name, ours, printed, factor }) =>
        row(
          name,
          ...series.flatMap((one, k) => paired(meanCell(one, ours, factor), printedCell(one, k, printed))),
        ),
      ),
    })),
    notes: [],
  };
  return {
    ...table,
    notes: turningGoalNote(
      markets.map(({ series }) => series),
      columns,
    ),
  };
}
