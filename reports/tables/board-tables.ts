import { FRONT_EVALUATIONS } from '../../algorithms/problem/front.js';
import { groupBy } from '../../core/groups.js';
import { counted, joined, listed } from '../../core/wording.js';
import type { Board, BoardEntry } from '../comparison/board.js';
import type { Standing } from '../comparison/pairs.js';
import { PROTOCOLS } from '../comparison/protocols.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell } from './cells.js';
import { row, type Cell, type Document, type Table } from './model.js';
import { seedsText } from './overview-table.js';

/** All boards at a glance, and then each. */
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

/** Of boards with one kind of budget. */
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

/** The board with an entrant on it, which is its control. A terminal shows the end of a long text, so there it ends with the verdict too. */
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
  const nearness = ({ gap, optimaFound }: BoardEntry): string =>
    isOfFronts(board)
      ? `a hypervolume gap of ${numberCell(gap).text}`
      : `a mean gap of ${percentCell(gap).text}% and ${foundCell(optimaFound).text} of ${optimaCount(board)} optima${board.gapsTo ? ', where only proven ones count' : ''}`;
  return [
    `${lead}: significantly ahead on ${losses} of ${counted(markets.length, 'market')} and behind on ${wins}${tooFew}.${unequal}`,
    `Against the ${referenceOf(board)} it has ${nearness(own)}. ${strongest} has ${nearness(rival)}.`,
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

function isOfFronts({ protocol }: Board): boolean {
  return PROTOCOLS[protocol].indicator === 'hypervolumeGap';
}

function referenceOf(board: Board): string {
  if (board.gapsTo) return isOfFronts(board) ? 'best known front' : 'best known';
  return isOfFronts(board) ? 'exact front' : 'optimum';
}

function percentCell(gap: number): Cell {
  const value = 100 * gap;
  return {
    text: value > 0 && value < 1e-4 ? value.toExponential(0) : String(Number(value.toPrecision(2))),
    value,
  };
}

/** Rounded down, so that a miss never reads as all found. */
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
  const rows = Array.from(algorithms, (name) =>
    row(
      name,
      ...boards.map(({ entries }) => {
        const entry = entries.find((one) => titledName(one) === name);
        if (!entry) return NO_VALUE;
        return { text: entry.isBudgeted ? String(entry.place) : `(${entry.place})`, value: entry.place };
      }),
    ),
  );
  return {
    title: 'Places',
    columns: ['algorithm', ...boards.map(shortTitle)],
    groups: [{ rows }],
    notes: [
      'Each column is one of the tables below: at equal evaluations, or with "-time" at equal time. A place in brackets was won with no budget.',
    ],
  };
}

function boardTable(board: Board): Table {
  const { protocol, equalTime, markets, control, entries } = board;
  const timed = <T>(cell: T): T[] => (equalTime === undefined ? [] : [cell]);
  const ofGoals = <T>(cell: T): T[] => (isOfFronts(board) ? [] : [cell]);
  const gapCell = isOfFronts(board) ? (gap: number): Cell => fixedCell(gap, 4) : percentCell;
  const rows = entries.map((entry) =>
    row(
      `${entry.place}. ${nameOf(entry)}`,
      gapCell(entry.gap),
      ...ofGoals(foundCell(entry.optimaFound)),
      entry.standing?.verdict ?? NO_VALUE,
      ...markets.map((market) => gapCell(entry.gapByMarket[market])),
      ...timed(fixedCell(1000 * entry.taskSeconds, 0)),
    ),
  );
  const optimum = row(
    referenceOf(board),
    numberCell(0),
    ...ofGoals(board.gapsTo ? NO_VALUE : foundCell(optimaCount(board))),
    '',
    ...markets.map(() => numberCell(0)),
    ...timed(''),
  );
  return {
    title: `${PROTOCOLS[protocol].title}, ${budgetText(board)}`,
    name: `board-${shortTitle(board)}`,
    columns: [
      'algorithm',
      isOfFronts(board) ? 'gap' : 'gap %',
      ...ofGoals('optima'),
      `against ${control}`,
      ...markets,
      ...timed('ms'),
    ],
    groups: [{ rows: [optimum, ...rows] }],
    notes: [
      `${seedsText(entries.map(({ seeds }) => seeds))}, and ${equalTime?.replace(/^time (\S+ s)/, 'about $1 a task') ?? `${isOfFronts(board) ? FRONT_EVALUATIONS.toLocaleString('en-US') : '1000·N'} evaluations a task`}.`,
    ],
  };
}

function methodText(boards: readonly Board[]): string {
  const isProven = boards.every(({ gapsTo }) => !gapsTo);
  return (
    (boards.every(isOfFronts)
      ? ''
      : `A gap is the distance from the ${isProven ? 'optimum' : 'best known'} as a share of the objective's scale, and "optima" counts ${isProven ? 'those' : 'the proven ones'} that an average seed finds. `) +
    (boards.some(isOfFronts)
      ? "A front's gap is the hypervolume that it lacks, of which 250 portfolios must lack about 0.001. "
      : '') +
    'Places follow the mean gap over seeds and markets, and are no test. ' +
    (boards.some(({ equalTime }) => equalTime) ? '"ms" is the time that a task really took. ' : '') +
    '"Better" and "worse" need a significant difference on most markets, and none the other way on any market or ' +
    `measure of quality (Mann-Whitney at ${SIGNIFICANCE}, with Holm's correction).`
  );
}
