import { joined } from '../../core/wording.js';
import { withPrivateWork } from '../analysis/private-work.js';
import { percentText } from '../analysis/unproven.js';
import type { Board, BoardEntry } from '../comparison/board.js';
import { isHeldToBudget } from '../comparison/order.js';
import { fixedCell, NO_VALUE } from './cells.js';
import { decimalCells, PERCENT } from './decimals.js';
import { row, type Cell, type Table } from './model.js';
import { seedsText } from './overview-table.js';
import { column, pivot, type Column, type Entry } from './pivot.js';

interface BoardColumn extends Column<BoardEntry> {
  /** The cell in the board's first row, which is that of the reference. */
  readonly ofReference: Cell | string;
}

export function boardColumn(
  title: string,
  entryOf: (entry: BoardEntry) => Entry,
  ofReference: Cell | string,
): BoardColumn {
  return { ...column(title, entryOf), ofReference };
}

/** How a board shows and explains the indicator that it ranks by. */
export interface GapStyle {
  readonly title: string;
  /** Returns the way to write each of a board's gaps, given all of them. */
  readonly cellsOf: (gaps: readonly number[]) => (gap: number) => Cell;
  /** Names what the gaps are measured from. */
  readonly reference: Record<'proven' | 'unproven', string>;
  /** The evaluations that a task has by default. */
  readonly evaluations: string;
  /** Returns the columns that follow the gap. `goals` counts one seed's tasks on one market. */
  readonly extras: (board: Board, goals: number) => BoardColumn[];
  /** Says how near an entry comes to the reference, to complete the words "it has". */
  readonly nearness: (entry: BoardEntry, board: Board, goals: number) => string;
  readonly key: (boards: readonly Board[]) => string;
}

export function referenceOf(board: Board, { reference }: GapStyle): string {
  return reference[board.gapsTo ? 'unproven' : 'proven'];
}

export function budgetText({ equalTime }: Board): string {
  return equalTime === undefined ? 'equal evaluations' : 'equal time';
}

function shortTitle({ protocol, equalTime }: Board): string {
  return equalTime === undefined ? protocol : `${protocol}-time`;
}

function titledName({ algorithm, title }: BoardEntry): string {
  return title === undefined ? algorithm : `${algorithm} (${title})`;
}

function nameOf(entry: BoardEntry): string {
  return entry.isBudgeted
    ? withPrivateWork(titledName(entry), entry.privateWork)
    : `${titledName(entry)} (no budget)`;
}

function placeText(entry: BoardEntry, suffix = ''): string {
  return isHeldToBudget(entry) ? `${entry.place}${suffix}` : `(${entry.place})`;
}

export function placesTable(boards: readonly Board[]): Table {
  const algorithms = new Set(boards.flatMap(({ entries }) => entries.map(titledName)));
  const places = boards.map((board) =>
    column(shortTitle(board), (name: string) => {
      const entry = board.entries.find((one) => titledName(one) === name);
      if (!entry) return NO_VALUE;
      return { text: placeText(entry), value: entry.place };
    }),
  );
  return {
    title: 'Places',
    ...pivot([{ items: [...algorithms] }], [column('algorithm', String), ...places]),
    notes: ['Each column is one of the tables below: at equal evaluations, or with "-time" at equal time.'],
  };
}

/** Returns the entries with the best place among those that were held to the budget. */
export function leadersOf({ entries }: Board): BoardEntry[] {
  const budgeted = entries.filter(isHeldToBudget);
  return budgeted.filter(({ place }) => place === budgeted[0].place);
}

/** Returns a table with a row for each protocol, which names its leaders under each kind of budget. */
export function leadersTable(boards: readonly Board[]): Table {
  const cellOf = decimalCells(
    boards.map((board) => leadersOf(board)[0].gap),
    PERCENT,
  );
  const columns = [...new Set(boards.map(budgetText))].flatMap((budget) => {
    const leadersOn = (protocol: string): BoardEntry[] =>
      boards.filter((one) => one.protocol === protocol && budgetText(one) === budget).flatMap(leadersOf);
    return [
      column(
        budget.replace('equal', 'by'),
        (protocol: string) =>
          joined(
            leadersOn(protocol).map(({ algorithm }) => algorithm),
            3,
          ) || NO_VALUE,
      ),
      column('gap %', (protocol: string) => cellOf(leadersOn(protocol).at(0)?.gap)),
    ];
  });
  return {
    title: 'The least mean gap, at equal evaluations and at equal time',
    name: 'leaders',
    ...pivot(
      [{ items: [...new Set(boards.map(({ protocol }) => protocol))] }],
      [column('protocol', String), ...columns],
    ),
    notes: [],
  };
}

export function showsRunningTime({ entries }: Board): boolean {
  return entries.some(({ runningTime }) => runningTime !== undefined);
}

export function runningTimeCell({ runningTime }: BoardEntry, { equalTime }: Board): Cell {
  if (runningTime === undefined) return { text: 'unknown' };
  const value = equalTime === undefined ? runningTime : 1000 * runningTime;
  return { text: value.toLocaleString('en-US', { maximumSignificantDigits: 3 }), value };
}

function runningTimeColumn(board: Board): BoardColumn {
  const cellOf = decimalCells(
    board.entries.map((entry) => runningTimeCell(entry, board).value),
    { digits: 3, mostDecimals: 3 },
  );
  return boardColumn(
    board.equalTime === undefined ? 'ERT' : 'ERT ms',
    (entry) => {
      const cell = runningTimeCell(entry, board);
      return cell.value === undefined ? cell : cellOf(cell.value);
    },
    '',
  );
}

export function boardTable(board: Board, style: GapStyle): Table {
  const { terms, equalTime, markets, control, entries, roomBelow } = board;
  const { title, cellsOf, extras } = style;
  const cellOf = cellsOf(entries.flatMap(({ gap, gapByMarket }) => [gap, ...Object.values(gapByMarket)]));
  const evaluations = terms.evaluations?.toLocaleString('en-US') ?? style.evaluations;
  const columns = [
    boardColumn(
      'algorithm',
      (entry) => `${placeText(entry, '.')} ${nameOf(entry)}`,
      referenceOf(board, style),
    ),
    boardColumn(title, ({ gap }) => cellOf(gap), cellOf(0)),
    ...extras(board, terms.goals),
    ...(showsRunningTime(board) ? [runningTimeColumn(board)] : []),
    boardColumn(`against ${control}`, ({ standing }) => standing?.verdict ?? NO_VALUE, ''),
    ...markets.map((market) =>
      boardColumn(market, ({ gapByMarket }) => cellOf(gapByMarket[market]), cellOf(0)),
    ),
    ...(equalTime === undefined
      ? []
      : [boardColumn('ms', ({ taskSeconds }) => fixedCell(1000 * taskSeconds, 0), '')]),
  ];
  return {
    title: `${terms.title}, ${budgetText(board)}`,
    name: `board-${shortTitle(board)}`,
    ...pivot([{ items: entries, above: [row(...columns.map(({ ofReference }) => ofReference))] }], columns),
    notes: [
      `${seedsText(entries.map(({ seeds }) => seeds))}, and ${equalTime?.replace(/^time (\S+ s)/, 'about $1 a task') ?? `${evaluations} evaluations a task`}.`,
      ...(roomBelow === undefined
        ? []
        : [`By the proven bounds, an optimum may lie up to ${percentText(roomBelow)} below the best known.`]),
    ],
  };
}
