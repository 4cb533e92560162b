import { mean, median, sum } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { isTimed, needsNoBudget } from '../../study/experiment/description.js';
import type { Analysis } from '../analysis/analysis.js';
import { boardObservations, COST_TO_TARGETS } from '../analysis/goals/board-figures.js';
import { definitionOf, type Indicator } from '../analysis/indicators.js';
import type { Observation } from '../analysis/observations.js';
import type { PrivateWork } from '../analysis/private-work.js';
import type { Selection } from '../analysis/selection.js';
import { rank, withoutNoise } from '../statistics/nonparametric-tests.js';
import type { CompareOptions } from './compare.js';
import { isHeldToBudget } from './order.js';
import type { Standing } from './pairs.js';
import { BASELINE_TITLES, PROTOCOLS, type BoardBudget, type BoardProtocol } from './protocols.js';
import { PUBLISHED_RUNS, publishedOptima } from './published-runs.js';
import { withoutRestatements } from './restatements.js';
import { compareAnalysis, compareWithPublished, folderSource, type Compared } from './sources.js';

export interface BoardEntry {
  readonly algorithm: string;
  /** The name by which the field knows a baseline, where that is not ours. */
  readonly title?: string;
  /** The entry's place when sorted by `gap`. Equal gaps are told apart by `runningTime`, and otherwise share the better place. */
  readonly place: number;
  /** The mean over markets of the mean over seeds. */
  readonly gap: number;
  readonly gapByMarket: Readonly<Record<string, number>>;
  /** The number of optima that an average seed finds, summed over the markets. */
  readonly optimaFound: number;
  /**
   * The expected running time to a target, in evaluations, or in seconds on a board of equal time. It is absent where
   * the harness did not count it, where the published runs lack it, and where no target was reached.
   */
  readonly runningTime?: number;
  /** The median time of a task, on a board of equal time. */
  readonly taskSeconds: number;
  readonly seeds: number;
  /** This is false for a solver that was allowed as much work as it wanted. */
  readonly isBudgeted: boolean;
  /** Why a solver that had a budget of evaluations may have done more work than was counted. */
  readonly privateWork?: PrivateWork;
  /** The result of testing the entry against the board's control. The control itself has none. */
  readonly standing?: Standing;
}

/** What a board must know of its protocol, which may be a user's experiment file. */
export type BoardTerms = Pick<
  BoardProtocol,
  'title' | 'phrase' | 'indicator' | 'goals' | 'seconds' | 'harder'
> & {
  /** The evaluations that a task has, unless they are the default. */
  readonly evaluations?: number;
};

/** A board ranks the algorithms under one protocol and one kind of budget. */
export interface Board {
  readonly protocol: string;
  readonly terms: BoardTerms;
  /** Describes a budget of equal time, such as "time 0.02 s on ...". It is absent at equal evaluations. */
  readonly equalTime?: string;
  readonly markets: readonly string[];
  /** The control is the entrant, or the strongest baseline if there is no entrant. */
  readonly control: string;
  /** The best algorithm that kept to the budget, apart from the entrant. */
  readonly strongest: string;
  /** The entries are sorted with the best first. */
  readonly entries: readonly BoardEntry[];
  /** This is set where some references in the entrant's folder are not proven. */
  readonly gapsTo?: 'best known';
  /**
   * This is set where the baselines' gaps are to proven optima and the entrant's are not. The entrant's place is then
   * only the best that it could have.
   */
  readonly hasUnlikeReferences?: true;
  /** A baseline that kept to the budget and found every proven optimum with every seed, if there is one. */
  readonly solvedBy?: string;
  /** The most by which an optimum may lie below a published best known, as a share of the objective's scale. */
  readonly roomBelow?: number;
  readonly warnings: readonly string[];
}

const FAMILY = 'control';

function publishedCriteria(protocol: string): CompareOptions & Selection {
  return { family: FAMILY, minEntropy: 0, indicator: PROTOCOLS[protocol].indicator };
}

export async function publishedBoard(protocol: string, budget: BoardBudget): Promise<Board> {
  const names = [`${PUBLISHED_RUNS}:${protocol}${budget === 'time' ? '-time' : ''}`];
  const boardAgainst = async (control?: string): Promise<Board> =>
    boardOf(
      PROTOCOLS[protocol],
      await compareWithPublished([], names, { ...publishedCriteria(protocol), control }),
    );
  // The first comparison only finds the control.
  const board = await boardAgainst((await boardAgainst()).strongest);
  const rooms = (await publishedOptima())
    .filter((one) => one.protocol === protocol && one.indicator === board.terms.indicator)
    .map(({ bound }) => -bound);
  return board.gapsTo && rooms.length > 0 && rooms.every(Number.isFinite)
    ? { ...board, roomBelow: Math.max(...rooms) }
    : board;
}

/** Places an entrant among the published runs at equal evaluations. */
export async function boardWith(protocol: string, analysis: Analysis, entrant: string): Promise<Board> {
  const options = { ...publishedCriteria(protocol), control: entrant };
  const compared = await compareWithPublished(
    [folderSource(analysis)],
    [`${PUBLISHED_RUNS}:${protocol}`],
    options,
  );
  return boardOf(PROTOCOLS[protocol], compared, entrant);
}

/** Ranks a folder that holds its own baselines, with or without an entrant. */
export function localBoard(protocol: Posed, analysis: Analysis, entrant?: string): Board {
  const observations = boardObservations(analysis);
  const boardAgainst = (control?: string): Board => {
    const { comparison } = compareAnalysis(analysis, {
      family: FAMILY,
      indicator: protocol.indicator,
      control,
    });
    return boardOf(protocol, { comparison, observations }, entrant);
  };
  return boardAgainst(entrant ?? boardAgainst().strongest);
}

/** Gives each entry its place. A tie on the gap is broken only between two entries whose running times are both known. */
export function withPlaces<Entry extends Pick<BoardEntry, 'gap' | 'runningTime'>>(
  entries: readonly Entry[],
  noise?: number,
): (Entry & { place: number })[] {
  const [gaps] = withoutNoise([entries.map(({ gap }) => gap)], noise);
  const { ranks } = rank(gaps);
  const [times] = withoutNoise([entries.map(({ runningTime = 0 }) => runningTime)], SAME_RUNNING_TIME);
  const isTimeKnown = (k: number): boolean => entries[k].runningTime !== undefined;
  const isAhead = (j: number, k: number): boolean =>
    ranks[j] === ranks[k] ? isTimeKnown(j) && isTimeKnown(k) && times[j] < times[k] : ranks[j] < ranks[k];
  return entries
    .map((entry, k) => ({ ...entry, place: 1 + entries.filter((_, j) => isAhead(j, k)).length }))
    .sort(
      (a, b) =>
        a.place - b.place || Number(a.runningTime === undefined) - Number(b.runningTime === undefined),
    );
}

/** Sums taken in another order differ by less than this, in evaluations or in seconds. */
const SAME_RUNNING_TIME = 1e-8;

/** COCO's expected running time: all that was spent on the targets, divided by the number of them that were reached. */
function runningTimeOf(own: readonly Observation[]): number | undefined {
  const [spent, reached] = [
    COST_TO_TARGETS[own.some(isTimed) ? 'time' : 'evaluations'],
    'targetsReached',
  ].map((name) => own.filter(({ indicator }) => indicator === name).map(({ value }) => value));
  return spent.length === reached.length && sum(reached) > 0 ? sum(spent) / sum(reached) : undefined;
}

type Posed = BoardTerms & { readonly name: string };

function boardOf(
  { name: protocol, title, phrase, indicator, goals, seconds, harder, evaluations }: Posed,
  { comparison, observations }: Pick<Compared, 'comparison' | 'observations'>,
  entrant?: string,
): Board {
  const scenarios = new Set(observations.map(({ scenario }) => scenario)).size;
  const equalTime = observations.find(isTimed)?.budget;
  const unplaced = Array.from(
    groupBy(observations, ({ algorithm }) => algorithm),
    ([algorithm, own]) => {
      const valuesOf = (name: Indicator): Map<string, number[]> => {
        const byMarket = groupBy(own, (one) => (one.indicator === name ? one.dataset : undefined));
        return new Map(Array.from(byMarket, ([market, runs]) => [market, runs.map(({ value }) => value)]));
      };
      const gaps = Array.from(valuesOf(indicator), ([market, values]) => [market, mean(values)] as const);
      const times = equalTime === undefined ? [] : [...valuesOf('seconds').values()].flat();
      // A baseline whose name the entrant has taken is labelled as in "de (published)".
      const [name] = algorithm.split(' (');
      const isTitled = algorithm !== entrant && Object.hasOwn(BASELINE_TITLES, name);
      const privateWork = own.find((one) => one.privateWork)?.privateWork;
      return {
        algorithm,
        ...(isTitled && { title: BASELINE_TITLES[name] }),
        gap: mean(gaps.map(([, gap]) => gap)),
        gapByMarket: Object.fromEntries(gaps),
        optimaFound:
          scenarios * [...valuesOf('optimaFound').values()].reduce((total, found) => total + mean(found), 0),
        runningTime: runningTimeOf(own),
        taskSeconds: times.length > 0 ? median(times) / (goals / scenarios) : NaN,
        seeds: new Set(own.map(({ seed }) => seed)).size,
        isBudgeted: !own.some(needsNoBudget),
        ...(privateWork && { privateWork }),
        standing: comparison.versusControl.find((one) => one.algorithm === algorithm),
      };
    },
  );
  const entries = withPlaces(unplaced, definitionOf(indicator)?.noise);
  const baselines = entries.filter((one) => isHeldToBudget(one) && one.algorithm !== entrant);
  const [strongest] = baselines;
  const markets = Object.keys(strongest.gapByMarket);
  const solver = baselines.find(({ optimaFound }) => optimaFound >= goals * markets.length);
  return {
    protocol,
    terms: { title, phrase, indicator, goals, seconds, harder, evaluations },
    ...(equalTime !== undefined && { equalTime }),
    markets,
    control: comparison.control,
    strongest: strongest.algorithm,
    entries,
    ...(comparison.gapsTo && { gapsTo: comparison.gapsTo }),
    ...(comparison.hasUnlikeReferences && { hasUnlikeReferences: true }),
    ...(solver && { solvedBy: solver.algorithm }),
    warnings: withoutRestatements(comparison.warnings, comparison),
  };
}
