import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { lookalikes, spellingKey } from '../text/names.js';
import { isMissing, isNumber } from '../text/numbers.js';
import type { Row } from '../text/rows.js';
import type { Table } from '../text/table.js';
import { AssetFinder, unguarded, type Counting } from './assets.js';
import type { PortfolioColumns } from './layout.js';

// A draft is a portfolio whose cells have been found, but whose weights have not yet been scaled or checked.

/** What tells the portfolios of a file apart. */
export interface Identity {
  /** The goal is λ or the target return. In a front it is the portfolio's number, or else 0. */
  readonly goal: number;
  readonly algorithm?: string;
  readonly scenario?: string;
  readonly minEntropy?: number;
  readonly seed?: number;
}

interface Cell {
  readonly row: Row;
  readonly column: number;
  readonly asset: number;
  readonly weight: number;
}

/** The rows of one portfolio, and the cells of its weights. */
export interface Draft {
  readonly identity: Identity;
  readonly rows: Row[];
  readonly cells: Cell[];
}

export const sumOf = ({ cells }: Draft): number => cells.reduce((total, { weight }) => total + weight, 0);

/** Where a table keeps its weights. */
export interface WeightCells {
  readonly counting?: Counting;
  readonly cellsOf: (row: Row) => Cell[];
}

/** Gathers the rows into portfolios. Each row of a wide table is one, and a long table's rows are grouped by identity. */
export function gatherDrafts(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  goalColumn: number,
  { cellsOf }: WeightCells,
  runs?: ReadonlyMap<Row, number>,
): Draft[] {
  const drafts = new Map<unknown, Draft>();
  for (const row of rows) {
    const identity = identityOf(table, row, columns, goalColumn, runs?.get(row));
    const key = columns.asset >= 0 ? JSON.stringify(identity) : row;
    const draft = drafts.get(key) ?? { identity, rows: [], cells: [] };
    drafts.set(key, draft);
    draft.rows.push(row);
    draft.cells.push(...cellsOf(row));
  }
  return [...drafts.values()];
}

export function weightCells(
  table: Table,
  rows: readonly Row[],
  columns: PortfolioColumns,
  finder: AssetFinder,
): WeightCells {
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
  const hasNoWeight = (row: Row): boolean => weightIn(row, column) === 0;
  // A row with neither asset nor weight says that there is no portfolio.
  const named = rows.filter((row) => !isMissing(table.text(row, columns.asset)) || !hasNoWeight(row));
  const { indices, counting } = finder.inRows(table, named, columns.asset, hasNoWeight);
  const cellsOf = (row: Row): Cell[] => {
    const asset = indices.get(row);
    return asset === undefined ? [] : [{ row, column, asset, weight: weightIn(row, column) }];
  };
  return { counting, cellsOf };
}

function identityOf(
  table: Table,
  row: Row,
  columns: PortfolioColumns,
  goalColumn: number,
  run?: number,
): Identity {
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
    seed: run ?? countIn(table, row, columns.seed, 'seed'),
  };
}

/** Two spellings of a name are one algorithm, unless each has a portfolio of its own for some task. */
export function withOneSpelling(table: Table, all: readonly Draft[], isLong: boolean): readonly Draft[] {
  let drafts = all;
  const nameOf = ({ identity }: Draft): string => identity.algorithm ?? '';
  for (const spellings of lookalikes(drafts.map(nameOf), spellingKey)) {
    const own = drafts.filter((draft) => spellings.includes(nameOf(draft)));
    const tasks = new Map<string, Draft>();
    let areDistinct = false;
    for (const draft of own) {
      const identity = { ...draft.identity, algorithm: spellings[0] };
      const twin = tasks.get(JSON.stringify(identity));
      const rows = [...(twin?.rows ?? []), ...draft.rows];
      const joined = { identity, rows, cells: [...(twin?.cells ?? []), ...draft.cells] };
      areDistinct ||=
        twin !== undefined && (!isLong || (isFullyInvested(sumOf(twin)) && isFullyInvested(sumOf(draft))));
      tasks.set(JSON.stringify(identity), joined);
    }
    if (areDistinct) continue;
    table.account.doubt(`${spellings.map(quoted).join(' and ')} are read as one algorithm`);
    drafts = [...drafts.filter((draft) => !spellings.includes(nameOf(draft))), ...tasks.values()];
  }
  return drafts;
}

/** An algorithm has a seed in all of its rows, or in none. */
export function checkSeeds(table: Table, drafts: readonly Draft[], column: number): void {
  const seeded = new Set(
    drafts.flatMap(({ identity }) => (identity.seed === undefined ? [] : [identity.algorithm])),
  );
  const odd = drafts.find(({ identity }) => identity.seed === undefined && seeded.has(identity.algorithm));
  if (odd) throw table.fault(odd.rows[0], column, 'seed must be a whole number of at least 0');
}

export function amountIn(table: Table, row: Row, column: number, field: string): number | undefined {
  const value = table.number(row, column);
  if (value === undefined || value >= 0) return value;
  throw table.fault(row, column, `${field} must be a number of at least 0`);
}

export function countIn(table: Table, row: Row, column: number, field: string): number | undefined {
  const value = table.number(row, column);
  if (value === undefined || (value >= 0 && Number.isSafeInteger(value))) return value;
  throw table.fault(row, column, `${field} must be a whole number of at least 0`);
}

// Weights that do not sum to 1 are their author's fault, unless a column that was passed over explains it. Then the
// table was misread, and scoring it would blame the author for that.

/** Two sums that are within this share of each other count as equal, to allow for rounding. */
const NEAR = 0.02;
const MAX_SUBSET_COLUMNS = 12;

export const isFullyInvested = (sum: number): boolean =>
  [1, 100].some((whole) => Math.abs(sum / whole - 1) <= NEAR);

/** Refuses a wide row whose missing weight is in columns that name no asset. `slack` is what rounding may hide. */
export function checkNoWeightIsLeft(
  table: Table,
  row: Row,
  { missing, slack }: { missing: number; slack: number },
  market: string,
): void {
  if (missing <= slack) return;
  const shares = table.freeColumns
    .filter((column) => isNumber(table.text(row, column)))
    .map((column) => ({ column, share: table.number(row, column) ?? 0 }))
    .filter(({ share }) => share > 0 && share <= missing + slack);
  let subsets = [{ columns: [] as number[], total: 0 }];
  for (const { column, share } of shares.slice(0, MAX_SUBSET_COLUMNS))
    subsets = subsets.flatMap((one) => [
      one,
      { columns: [...one.columns, column], total: one.total + share },
    ]);
  const culprits =
    shares.length > MAX_SUBSET_COLUMNS
      ? shares.map(({ column }) => column)
      : subsets.find(({ columns, total }) => Math.abs(total - missing) <= slack * (1 + columns.length))
          ?.columns;
  if (culprits)
    throw new InputError(
      `${table.source}, row ${row.line}: its weights sum to 1 only with ${listed(culprits.map((column) => table.nameOf(column)))}, and ${market} has no such asset`,
    );
}

/**
 * Refuses rows of a long table that form one portfolio only because the column that tells them apart was not
 * recognised.
 */
export function checkNotPooled(table: Table, weights: ReadonlyMap<Row, number>): void {
  for (const column of table.freeColumns) {
    const sums = new Map<string, number>();
    for (const [row, weight] of weights)
      sums.set(table.text(row, column), weight + (sums.get(table.text(row, column)) ?? 0));
    const [[first]] = weights;
    const total = [...sums.values()].reduce((a, b) => a + b);
    if (sums.size > 1 && [...sums.values()].every(isFullyInvested) && !isFullyInvested(total))
      throw table.fault(
        first,
        column,
        `${table.nameOf(column)} tells portfolios apart; call it "algorithm" or "seed", or give each its own file`,
      );
  }
}

/** Whether most of the portfolios sum to 100. */
export function arePercentages(sums: readonly number[]): boolean {
  return 2 * sums.filter((sum) => Math.abs(sum / 100 - 1) <= NEAR).length > sums.filter(Boolean).length;
}
