import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { isNumber } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';
import type { Table } from '../text/table.js';
import { isFullyInvested } from './drafts.js';
import type { PortfolioColumns } from './layout.js';

// Several runs that are taken for one make a front that is better than any of them.

/** The value of --runs which says that neither a gap nor an unknown column divides the file. */
export const ONE_RUN = 'none';

const RUN_WORD = /seed|trial|^run|run$|^rep(?:l|e[at]|\d|$)/;

const keyOf = (table: Table, row: Row, columns: readonly number[]): string =>
  columns.map((column) => table.text(row, column)).join('\0');

const seriesColumns = ({ algorithm, scenario, minEntropy }: PortfolioColumns): number[] => [
  algorithm,
  scenario,
  minEntropy,
];

/** A line such as "Run 2" divides the runs as a comment does. Between spaces it would pass for a row of two cells. */
export function withRunTitlesAsComments(grid: Grid): Grid {
  function* rows(): Generator<Row, void> {
    for (const row of grid) {
      const text = /^\p{L}/u.test(row.cells[0]) ? row.cells.join(' ').trim() : '';
      yield /^(?:run|trial|seed|rep\w*)[ :=#]*\d+:?$/i.test(text) ? { ...row, cells: ['#', text] } : row;
    }
  }
  return grid.delimiter === ' ' ? { source: grid.source, delimiter: ' ', [Symbol.iterator]: rows } : grid;
}

/** Numbers the runs from 1, in a file that has several and does not number them itself. */
export function numberRuns(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  isFront: boolean,
): Map<Row, number> | undefined {
  if (columns.seed < 0) return runsBetweenGaps(table, rows, columns, isFront);
  const nameOf = (row: Row): string => table.text(row, columns.seed);
  if (table.keys[columns.seed] === 'seed' || rows.some((row) => nameOf(row) === '' || isNumber(nameOf(row))))
    return undefined;
  const runs = [...groupBy(rows, nameOf).values()];
  table.account.doubt(`the runs under ${table.nameOf(columns.seed)} are numbered in the order of the file`);
  return new Map(runs.flatMap((run, index) => run.map((row) => [row, index + 1] as const)));
}

/** Gives each row the number of its block. Blocks are parted by blank lines, comments or the header again. */
function blocksOf({ rows }: Table): Map<Row, number> {
  const steps = rows.map(({ line }, k) => line - (rows[k - 1]?.line ?? line));
  // Python's csv module on Windows leaves a blank line after every row.
  const usualStep = steps.includes(1) ? 1 : 2;
  let block = 0;
  return new Map(rows.map((row, k) => [row, steps[k] > usualStep ? ++block : block]));
}

/** Each block of a wide front is a run. Where portfolios have goals or numbers, a run ends when a later block repeats one. */
function runsBetweenGaps(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  isFront: boolean,
): Map<Row, number> | undefined {
  const blocks = blocksOf(table);
  const isLong = columns.asset >= 0;
  const goalColumns = isFront && !isLong ? [] : [columns.portfolio, columns.lambda, columns.target];
  const weightOf = (row: Row): number => (isLong ? (table.number(row, columns.weight) ?? 0) : 1);
  const runs = new Map<Row, number>();
  let most = 1;
  for (const series of groupBy(rows, (row) => keyOf(table, row, seriesColumns(columns))).values()) {
    const sums = new Map<string, number>();
    const isRepeat = (row: Row): boolean => {
      const sum = sums.get(keyOf(table, row, goalColumns));
      return sum !== undefined && (!isLong || (weightOf(row) !== 0 && isFullyInvested(sum)));
    };
    let run = 1;
    for (const block of groupBy(series, (row) => String(blocks.get(row))).values()) {
      if (block.some(isRepeat)) {
        most = Math.max(most, ++run);
        sums.clear();
      }
      for (const row of block) {
        const goal = keyOf(table, row, goalColumns);
        sums.set(goal, (sums.get(goal) ?? 0) + weightOf(row));
        runs.set(row, run);
      }
    }
  }
  if (most === 1) return undefined;
  table.account.doubt(
    `it is read as ${most} runs, since blank lines, comments or repeated headers divide it; if it is one run, give --runs ${ONE_RUN}`,
  );
  return runs;
}

/** Looks within each front for signs that it is several: a column that groups its rows, or returns that start again. */
export function checkFrontsAreSingle(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  runs?: ReadonlyMap<Row, number>,
): void {
  const identity = [...seriesColumns(columns), columns.seed];
  const fronts = [...groupBy(rows, (row) => `${runs?.get(row)} ${keyOf(table, row, identity)}`).values()];
  for (const column of table.freeColumns) {
    const isGrouped = fronts.some((front) => {
      const { size } = new Set(front.map((row) => table.text(row, column)));
      return size > 1 && 2 * size <= front.length;
    });
    if (!isGrouped) continue;
    const advice = `${table.nameOf(column)} may tell runs apart, and runs that are pooled score better than any of them; give --runs ${column + 1} if it does, and --runs ${ONE_RUN} if not`;
    if (RUN_WORD.test(table.keys[column])) throw new InputError(`${table.source}: ${advice}`);
    table.account.doubt(advice);
  }
  const column = columns.figures.get('return') ?? -1;
  const stretches = fronts.map((front) =>
    sortedStretches(
      front.flatMap((row) => (isNumber(table.text(row, column)) ? (table.number(row, column) ?? []) : [])),
    ),
  );
  const pooled = stretches.find((lengths) => lengths.length > 1 && lengths.every((length) => length >= 4));
  if (pooled)
    table.account.doubt(
      `its returns are in order ${pooled.length} times over, as if runs were joined end to end, and it is scored as one front; if they were, put a blank line between them`,
    );
}

/** The lengths of the stretches in which the values keep the direction that they start in. */
function sortedStretches(values: readonly number[]): number[] {
  const direction = Math.sign(values[1] - values[0]);
  const lengths = [0];
  for (const [k, value] of values.entries())
    if (direction * (value - values[k - 1]) < 0) lengths.push(1);
    else lengths[lengths.length - 1]++;
  return lengths;
}
