import { resultFor, type Analysis } from '../analysis/analyse.js';
import { floorNamer } from '../analysis/observations.js';
import { indicatorTable, type Column } from '../tables/indicator-table.js';
import type { Marks } from '../tables/marks.js';
import { rowsOf, type Document, type Table } from '../tables/model.js';
import { floorText } from '../tables/settings-text.js';
import { BASELINES, reproductionFloor } from './claims.js';
import { PRINTED, printedKey, printedTable } from './printed-table.js';
import { isProven } from '../analysis/unproven.js';

export type PaperTable = 3 | 4 | 5;

interface Layout {
  readonly number: PaperTable;
  readonly title: string;
  readonly columns: readonly Column[];
}

/** Those of the wanted tables whose runs are in the folder. */
function layoutsOf(analysis: Analysis, wanted: readonly PaperTable[] = [3, 4, 5]): Layout[] {
  const floor = reproductionFloor(analysis);
  const mfa = { title: 'mFA', algorithm: 'mfa' };
  const layouts: Record<PaperTable, { title: string; columns: Column[] }> = {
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
  const hasRun = (column: Column): boolean =>
    analysis.markets.some((market) => resultFor(analysis, market, column));
  return wanted
    .filter((number) => layouts[number].columns.every(hasRun))
    .map((number) => ({ ...layouts[number], number, title: `Table ${number}. ${layouts[number].title}` }));
}

function named(table: Table, { number }: Layout, hasPublished: boolean): Table {
  const notes = [...table.notes, ...(number === 5 && hasPublished ? TABLE_5_NOTES : [])];
  return { ...table, name: `table-${number}`, notes };
}

/** With every indicator, and the optimum. */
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

/** In the paper's own shape, followed by their key. */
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
