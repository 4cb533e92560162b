import { FRONT_EVALUATIONS } from '../../algorithms/problem/front.js';
import { groupBy } from '../../core/groups.js';
import { counted, joined, listed } from '../../core/wording.js';
import type { Indicator } from '../analysis/indicators.js';
import type { Board, BoardEntry } from '../comparison/board.js';
import type { Standing } from '../comparison/pairs.js';
import { PROTOCOLS, scenarioCount } from '../comparison/protocols.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell } from './cells.js';
import { row, type Cell, type Document, type Table } from './model.js';
import { seedsText } from './overview-table.js';
import { column, pivot, type Column, type Entry } from './pivot.js';

/** The document summarises all boards, and then shows each one. */
export function leaderboardDocument(boards: readonly Board[]): Document {
  return {
    title: 'Leaderboard',
    blocks: [
      ...Array.from(groupBy(boards, budgetText).values(), leadersSentence),
      ...(boards.length > 1 ? [placesTable(boards)] : []),
      ...boards.map(boardTable),
      methodText(boards),
      'Place your own algorithm with: frontier-bench leaderboard PLUGIN --quick',
    ],
  };
}

/** Names the leaders of boards that share one kind of budget. */
function leadersSentence(boards: readonly Board[]): string {
  const leadersOf = ({ entries }: Board): string => {
    const budgeted = entries.filter(({ isBudgeted }) => isBudgeted);
    return joined(
      budgeted.filter(({ place }) => place === budgeted[0].place).map(({ algorithm }) => algorithm),
    );
  };
  const leads = Array.from(
    groupBy(boards, leadersOf),
    ([names, own]) => `${names} ${joined(own.map(({ protocol }) => PROTOCOLS[protocol].phrase))}`,
  );
  const free = new Set(
    boards.flatMap(({ entries }) => entries.flatMap((one) => (one.isBudgeted ? [] : one.algorithm))),
  );
  const apart =
    free.size > 0 ? ` That leaves out ${joined([...free])}, to which no such budget applies.` : '';
  return `With ${budgetText(boards[0])}, the least mean gap is that of ${leads.join('; and of ')}.${apart}`;
}

function budgetText({ equalTime }: Board): string {
  return equalTime === undefined ? 'equal evaluations' : 'equal time';
}

/**
 * Shows the board with an entrant on it as the control. A terminal shows only the end of a long text, so there the
 * verdict is repeated last.
 */
export function placingDocument(board: Board, isForTerminal: boolean): Document {
  const { control, entries, warnings } = board;
  const own = entries.find(({ algorithm }) => algorithm === control);
  if (!own) throw new Error(`${control} is not on the board`);
  const peers = entries.filter((one) => one !== own && one.place === own.place);
  const shared = peers.length > 0 ? `, level with ${listed(peers.map(({ algorithm }) => algorithm))}` : '';
  const title = `${control} is ${board.hasUnlikeReferences ? 'at best ' : ''}${ordinal(own.place)} of ${entries.length}${shared}`;
  const verdicts = verdictsOn(own, board);
  return {
    title,
    blocks: [
      ...verdicts,
      ...warnings.map((warning) => `Warning: ${warning}`),
      boardTable(board),
      methodText([board]),
      ...(isForTerminal ? [`${title}. ${verdicts[0]}`] : []),
    ],
  };
}

/** A baseline's verdict is against the entrant, so the entrant's is its reverse. */
const REVERSED = { better: 'worse', worse: 'better', mixed: 'mixed', undecided: 'undecided' } as const;

function verdictsOn(own: BoardEntry, board: Board): string[] {
  const { entries, strongest, markets } = board;
  if (board.hasUnlikeReferences)
    return [
      "Its gaps are to the best known and the baselines' to proven references, which can only flatter it, so nothing is tested. Run it again with no limit on the proofs.",
    ];
  const others = entries.filter((one): one is BoardEntry & { standing: Standing } => !!one.standing);
  const [rival] = others.filter(({ algorithm }) => algorithm === strongest);
  const { wins, losses, tooFewSeeds, verdict } = rival.standing;
  const scenarios = scenarioCount(board.protocol);
  const lead = {
    better: `It is better than ${strongest}, the strongest baseline`,
    worse: `It is worse than ${strongest}, the strongest baseline`,
    mixed: `Against ${strongest}, the strongest baseline, each wins on some market or measure`,
    undecided: `It is not shown to be better or worse than ${strongest}, the strongest baseline`,
  }[REVERSED[verdict]];
  const tooFew = tooFewSeeds > 0 ? `, with too few seeds to tell on ${tooFewSeeds}` : '';
  const unequal =
    board.equalTime === undefined && own.place <= rival.place
      ? ` Work between evaluations is free here, so confirm this with --seconds ${PROTOCOLS[board.protocol].seconds}.`
      : '';
  const byVerdict = groupBy(others, ({ standing }) => REVERSED[standing.verdict]);
  const words = {
    worse: 'Worse than',
    better: 'Better than',
    mixed: 'Mixed against',
    undecided: 'Undecided against',
  };
  const { nearness } = styleOf(board);
  return [
    `${lead}: significantly ahead on ${losses} of ${counted(markets.length * scenarios, scenarios > 1 ? 'problem' : 'market')} and behind on ${wins}${tooFew}.${unequal}`,
    `Against the ${referenceOf(board)} it has ${nearness(own, board)}. ${strongest} has ${nearness(rival, board)}.`,
    Array.from(byVerdict, ([kind, some]) => {
      const names = some.map(({ algorithm }) => algorithm);
      return `${words[kind]} ${listed(names, 20)}.`;
    }).join(' '),
  ];
}

function ordinal(place: number): string {
  const suffixes: Partial<Record<string, string>> = { one: 'st', two: 'nd', few: 'rd' };
  return `${place}${suffixes[new Intl.PluralRules('en', { type: 'ordinal' }).select(place)] ?? 'th'}`;
}

interface BoardColumn extends Column<BoardEntry> {
  /** The cell in the board's first row, which is that of the reference. */
  readonly ofReference: Cell | string;
}

function boardColumn(
  title: string,
  entryOf: (entry: BoardEntry) => Entry,
  ofReference: Cell | string,
): BoardColumn {
  return { ...column(title, entryOf), ofReference };
}

/** How a board shows and explains the indicator that it ranks by. */
interface GapStyle {
  readonly title: string;
  readonly cellOf: (gap: number) => Cell;
  /** Names what the gaps are measured from. */
  readonly reference: Record<'proven' | 'unproven', string>;
  /** The evaluations that a task has by default. */
  readonly evaluations: string;
  /** Returns the columns that follow the gap. */
  readonly extras: (board: Board) => BoardColumn[];
  /** Says how near an entry comes to the reference, to complete the words "it has". */
  readonly nearness: (entry: BoardEntry, board: Board) => string;
  readonly key: (isProven: boolean) => string;
}

const GAP_STYLES: Partial<Record<Indicator, GapStyle>> = {
  relativeGap: {
    title: 'gap %',
    cellOf: percentCell,
    reference: { proven: 'optimum', unproven: 'best known' },
    evaluations: '1000·N',
    extras: (board) => [
      boardColumn(
        'optima',
        ({ optimaFound }) => foundCell(optimaFound),
        board.gapsTo ? NO_VALUE : foundCell(optimaCount(board)),
      ),
    ],
    nearness: ({ gap, optimaFound }, board) =>
      `a mean gap of ${percentCell(gap).text}% and ${foundCell(optimaFound).text} of ${optimaCount(board)} optima${board.gapsTo ? ', where only proven ones count' : ''}`,
    key: (isProven) =>
      `A gap is the distance from the ${isProven ? 'optimum' : 'best known'} as a share of the objective's scale, and "optima" counts ${isProven ? 'those' : 'the proven ones'} that an average seed finds. `,
  },
  hypervolumeGap: {
    title: 'gap',
    cellOf: (gap) => fixedCell(gap, 4),
    reference: { proven: 'exact front', unproven: 'best known front' },
    evaluations: FRONT_EVALUATIONS.toLocaleString('en-US'),
    extras: () => [],
    nearness: ({ gap }) => `a hypervolume gap of ${numberCell(gap).text}`,
    key: () =>
      "A front's gap is the hypervolume that it lacks, of which 250 portfolios must lack about 0.001. ",
  },
};

function styleOf({ protocol }: Board): GapStyle {
  const { indicator } = PROTOCOLS[protocol];
  const style = GAP_STYLES[indicator];
  if (!style) throw new Error(`a board cannot rank by ${indicator}`);
  return style;
}

function referenceOf(board: Board): string {
  return styleOf(board).reference[board.gapsTo ? 'unproven' : 'proven'];
}

function percentCell(gap: number): Cell {
  const value = 100 * gap;
  return {
    text: value > 0 && value < 1e-4 ? value.toExponential(0) : String(Number(value.toPrecision(2))),
    value,
  };
}

/** The count is rounded down, so that a miss never looks as if all optima were found. */
function foundCell(found: number): Cell {
  return { text: String(Math.floor(10 * found + 1e-9) / 10), value: found };
}

function optimaCount({ protocol, markets }: Board): number {
  return PROTOCOLS[protocol].goals * markets.length;
}

function shortTitle({ protocol, equalTime }: Board): string {
  return equalTime === undefined ? protocol : `${protocol}-time`;
}

function titledName({ algorithm, title }: BoardEntry): string {
  return title === undefined ? algorithm : `${algorithm} (${title})`;
}

function nameOf(entry: BoardEntry): string {
  return entry.isBudgeted ? titledName(entry) : `${titledName(entry)} (no budget)`;
}

function placesTable(boards: readonly Board[]): Table {
  const algorithms = new Set(boards.flatMap(({ entries }) => entries.map(titledName)));
  const places = boards.map((board) =>
    column(shortTitle(board), (name: string) => {
      const entry = board.entries.find((one) => titledName(one) === name);
      if (!entry) return NO_VALUE;
      return { text: entry.isBudgeted ? String(entry.place) : `(${entry.place})`, value: entry.place };
    }),
  );
  return {
    title: 'Places',
    ...pivot([{ items: [...algorithms] }], [column('algorithm', String), ...places]),
    notes: [
      'Each column is one of the tables below: at equal evaluations, or with "-time" at equal time. A place in brackets was won with no budget.',
    ],
  };
}

function boardTable(board: Board): Table {
  const { protocol, equalTime, markets, control, entries } = board;
  const { title, cellOf, extras, evaluations } = styleOf(board);
  const columns = [
    boardColumn('algorithm', (entry) => `${entry.place}. ${nameOf(entry)}`, referenceOf(board)),
    boardColumn(title, ({ gap }) => cellOf(gap), numberCell(0)),
    ...extras(board),
    boardColumn(`against ${control}`, ({ standing }) => standing?.verdict ?? NO_VALUE, ''),
    ...markets.map((market) =>
      boardColumn(market, ({ gapByMarket }) => cellOf(gapByMarket[market]), numberCell(0)),
    ),
    ...(equalTime === undefined
      ? []
      : [boardColumn('ms', ({ taskSeconds }) => fixedCell(1000 * taskSeconds, 0), '')]),
  ];
  return {
    title: `${PROTOCOLS[protocol].title}, ${budgetText(board)}`,
    name: `board-${shortTitle(board)}`,
    ...pivot([{ items: entries, above: [row(...columns.map(({ ofReference }) => ofReference))] }], columns),
    notes: [
      `${seedsText(entries.map(({ seeds }) => seeds))}, and ${equalTime?.replace(/^time (\S+ s)/, 'about $1 a task') ?? `${evaluations} evaluations a task`}.`,
    ],
  };
}

function methodText(boards: readonly Board[]): string {
  const isProven = boards.every(({ gapsTo }) => !gapsTo);
  return (
    [...new Set(boards.map(styleOf))].map(({ key }) => key(isProven)).join('') +
    'Places follow the mean gap over seeds and markets, and are no test. ' +
    (boards.some(({ equalTime }) => equalTime) ? '"ms" is the time that a task really took. ' : '') +
    '"Better" and "worse" need a significant difference on most markets, and none the other way on any market or ' +
    `measure of quality (Mann-Whitney at ${SIGNIFICANCE}, with Holm's correction).`
  );
}
