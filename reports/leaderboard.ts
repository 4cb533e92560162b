import { groupBy } from '../core/groups.js';
import { counted, joined, listed } from '../core/wording.js';
import { definitionOf, type Indicator } from './analysis/indicators.js';
import { LANGUAGE_CAVEAT, privateWorkAmong, privateWorkClause } from './analysis/private-work.js';
import { withPlaces, type Board, type BoardEntry } from './comparison/board.js';
import { isHeldToBudget } from './comparison/order.js';
import type { Standing } from './comparison/pairs.js';
import { FRONT_BOARD } from './fronts/tables.js';
import { GOAL_BOARD } from './goals/tables.js';
import { SIGNIFICANCE } from './statistics/distributions.js';
import {
  boardTable,
  budgetText,
  leadersOf,
  leadersTable,
  placesTable,
  referenceOf,
  runningTimeCell,
  showsRunningTime,
  type GapStyle,
} from './tables/board-tables.js';
import type { Document } from './tables/model.js';

/** The indicators by which a protocol can rank. */
const GAP_STYLES: Partial<Record<Indicator, GapStyle>> = {
  relativeGap: GOAL_BOARD,
  hypervolumeGap: FRONT_BOARD,
};

function styleOf({ terms: { indicator } }: Board): GapStyle {
  const style = GAP_STYLES[indicator];
  if (!style) throw new Error(`a board cannot rank by ${indicator}`);
  return style;
}

const PLACE_YOUR_OWN = 'Place your own algorithm with: frontier-bench leaderboard PLUGIN --quick';

/** The document summarises all boards, and then shows each one. */
export function leaderboardDocument(boards: readonly Board[], notes: readonly string[] = []): Document {
  return {
    title: 'Leaderboard',
    blocks: [
      ...Array.from(groupBy(boards, budgetText).values(), leadersSentence),
      ...boards.filter(({ equalTime }) => equalTime === undefined).flatMap(solvedSentence),
      ...(boards.some(({ equalTime }) => equalTime) ? [LANGUAGE_CAVEAT] : []),
      ...notes,
      ...(boards.length > 1 ? [placesTable(boards)] : []),
      ...boards.map((board) => boardTable(board, styleOf(board))),
      methodText(boards),
      PLACE_YOUR_OWN,
    ],
  };
}

/** Names the leaders of boards that share one kind of budget. */
function leadersSentence(boards: readonly Board[]): string {
  const leads = Array.from(
    groupBy(boards, (board) => joined(leadersOf(board).map(({ algorithm }) => algorithm))),
    ([names, own]) => `${names} ${joined(own.map(({ terms }) => terms.phrase))}`,
  );
  return `With ${budgetText(boards[0])}, the least mean gap is that of ${leads.join('; and of ')}.${leftOutText(boards)}`;
}

function leftOutText(boards: readonly Board[]): string {
  const free = new Set(
    boards.flatMap(({ entries }) => entries.flatMap((one) => (isHeldToBudget(one) ? [] : one.algorithm))),
  );
  return free.size > 0 ? ` That leaves out ${joined([...free])}, to which no such budget applies.` : '';
}

/** Fits one screen, with a row for each protocol. `unpublished` names the boards that have no runs. */
export function leadersDocument(boards: readonly Board[], unpublished: readonly string[]): Document {
  const protocolsWhere = (test: (board: Board) => unknown): string =>
    joined([...new Set(boards.filter(test).map(({ protocol }) => protocol))]);
  const [solved, unproven] = [
    protocolsWhere(({ solvedBy, equalTime }) => solvedBy !== undefined && equalTime === undefined),
    protocolsWhere(({ gapsTo }) => gapsTo),
  ];
  const note = [
    `The order of the means is no test.${leftOutText(boards).replace('That leaves', 'Equal evaluations leave')}`,
    solved &&
      `On ${solved}, every seed of a leader finds every optimum, so that is solved; the others can still be won.`,
    unproven && `On ${unproven}, gaps are to the best known.`,
    boards.some(({ equalTime }) => equalTime) && LANGUAGE_CAVEAT,
    unpublished.length > 0 && `No runs are published for ${joined(unpublished)}.`,
  ];
  return {
    title: 'Leaderboard',
    blocks: [
      { ...leadersTable(boards), notes: [note.filter(Boolean).join(' ')] },
      `Add --protocol NAME for every place on one protocol, or --all for all boards. ${PLACE_YOUR_OWN}`,
    ],
  };
}

function solvedSentence({ protocol, solvedBy, markets, terms: { goals, harder } }: Board): string[] {
  if (solvedBy === undefined || !harder) return [];
  return [
    `The protocol ${protocol} is solved on ${markets.length > 1 ? `these ${markets.length} markets` : markets[0]}: ${solvedBy} finds all ${goals * markets.length} optima with every seed, so no algorithm can have a smaller gap. ` +
      `For a board that can still be won, use ${harder.map((name) => `--protocol ${name}`).join(' or ')}.`,
  ];
}

/** Says what became of a tie on the gap with the strongest baseline. */
function tieSentence(own: BoardEntry, rival: BoardEntry, board: Board): string[] {
  if (
    withPlaces([{ gap: own.gap }, { gap: rival.gap }], definitionOf(board.terms.indicator)?.noise)[1].place >
    1
  )
    return [];
  const tie = `Its gap ties with that of ${rival.algorithm}`;
  const unknown = [own, rival].filter(({ runningTime }) => runningTime === undefined);
  if (unknown.length > 0)
    return [
      `${tie}. The tie stands, since the expected running time of ${joined(unknown.map(({ algorithm }) => algorithm))} is not known.`,
    ];
  const [mine, theirs] = [own, rival].map((entry) => runningTimeCell(entry, board).text);
  return [
    `${tie}, so the expected running time decides the place: ${mine} ${board.equalTime === undefined ? 'evaluations' : 'ms'} to a target, against ${theirs}.`,
  ];
}

/** Shows the board with an entrant on it as the control. */
export function placingDocument(board: Board): Document {
  const { control, entries, warnings } = board;
  const own = entries.find(({ algorithm }) => algorithm === control);
  if (!own) throw new Error(`${control} is not on the board`);
  const peers = entries.filter((one) => one !== own && one.place === own.place);
  const shared = peers.length > 0 ? `, level with ${listed(peers.map(({ algorithm }) => algorithm))}` : '';
  const place = isHeldToBudget(own) ? ordinal(own.place) : `(${ordinal(own.place)})`;
  const title = `${control} is ${board.hasUnlikeReferences ? 'at best ' : ''}${place} of ${entries.length}${shared}${caveatOn(own)}`;
  const verdicts = verdictsOn(own, board);
  return {
    title,
    blocks: [
      ...verdicts,
      ...solvedSentence(board),
      // The verdict has already said what equal time measures.
      ...warnings.filter((warning) => warning !== LANGUAGE_CAVEAT).map((warning) => `Warning: ${warning}`),
      boardTable(board, styleOf(board)),
      methodText([board]),
    ],
  };
}

/** The clause that ends any sentence which puts the entrant ahead, unless all its work counted. */
function caveatOn(own: BoardEntry): string {
  return own.isBudgeted
    ? privateWorkClause(
        privateWorkAmong([own], () => 'it'),
        ['it'],
      )
    : ', but no budget applies to it';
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
      ? ` Work between evaluations is free here, so confirm this with --seconds ${board.terms.seconds}.`
      : '';
  const language = board.equalTime === undefined ? '' : ` ${LANGUAGE_CAVEAT}`;
  const caveatIf = (kind: Standing['verdict']): string =>
    kind === 'better' || kind === 'mixed' ? caveatOn(own) : '';
  const byVerdict = groupBy(others, ({ standing }) => REVERSED[standing.verdict]);
  const words = {
    worse: 'Worse than',
    better: 'Better than',
    mixed: 'Mixed against',
    undecided: 'Undecided against',
  };
  const { nearness } = styleOf(board);
  const { goals } = board.terms;
  return [
    `${lead}: significantly ahead on ${losses} of ${counted(markets.length, 'market')} and behind on ${wins}${tooFew}${caveatIf(REVERSED[verdict])}.${unequal}${language}`,
    `Against the ${referenceOf(board, styleOf(board))} it has ${nearness(own, board, goals)}. ${strongest} has ${nearness(rival, board, goals)}.`,
    ...tieSentence(own, rival, board),
    Array.from(byVerdict, ([kind, some]) => {
      const names = some.map(({ algorithm }) => algorithm);
      return `${words[kind]} ${listed(names, 20)}${caveatIf(kind)}.`;
    }).join(' '),
  ];
}

function ordinal(place: number): string {
  const suffixes: Partial<Record<string, string>> = { one: 'st', two: 'nd', few: 'rd' };
  return `${place}${suffixes[new Intl.PluralRules('en', { type: 'ordinal' }).select(place)] ?? 'th'}`;
}

function methodText(boards: readonly Board[]): string {
  return (
    Array.from(groupBy(boards, styleOf), ([{ key }, own]) => key(own)).join('') +
    'Places follow the mean gap over seeds and markets, and are no test. ' +
    (boards.some(({ entries }) => !entries.every(isHeldToBudget))
      ? 'A place in brackets was won with no budget, or by a solver that could evaluate in private. '
      : '') +
    (boards.some(showsRunningTime)
      ? 'Where gaps tie, the lower "ERT" wins: the expected running time to a target, in evaluations or ms, over relative gaps from 0.1 to 1e-6. An unknown one breaks no tie. '
      : '') +
    (boards.some(({ equalTime }) => equalTime) ? '"ms" is the time that a task really took. ' : '') +
    '"Better" and "worse" need a significant difference on most markets, and none the other way on any market or ' +
    `measure of quality (Mann-Whitney at ${SIGNIFICANCE}, with Holm's correction).`
  );
}
