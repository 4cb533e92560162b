import { mean, median } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { isTimed, needsNoBudget } from '../../study/experiment/description.js';
import type { Analysis } from '../analysis/analysis.js';
import { definitionOf, type Indicator } from '../analysis/indicators.js';
import { rank, withoutNoise } from '../statistics/nonparametric-tests.js';
import type { Standing } from './pairs.js';
import { BASELINE_TITLES, PROTOCOLS } from './protocols.js';
import { PUBLISHED_RUNS } from './published-runs.js';
import { compareAnalysis, compareWithPublished, folderSource, type Compared } from './sources.js';

export interface BoardEntry {
  readonly algorithm: string;
  /** The name by which the field knows a baseline, where that is not ours. */
  readonly title?: string;
  /** The entry's place when sorted by `gap`. Equal gaps share the better place. */
  readonly place: number;
  /** The mean over markets of the mean over seeds. */
  readonly gap: number;
  readonly gapByMarket: Readonly<Record<string, number>>;
  /** The number of optima that an average seed finds, summed over the markets. */
  readonly optimaFound: number;
  /** The median time of a task, on a board of equal time. */
  readonly taskSeconds: number;
  readonly seeds: number;
  /** This is false for a solver that was allowed as much work as it wanted. */
  readonly isBudgeted: boolean;
  /** The result of testing the entry against the board's control. The control itself has none. */
  readonly standing?: Standing;
}

/** A board ranks the algorithms under one protocol and one kind of budget. */
export interface Board {
  readonly protocol: string;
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
  readonly warnings: readonly string[];
}

const CRITERIA = { family: 'control', minEntropy: 0 } as const;

export async function publishedBoard(protocol: string, budget: 'evaluations' | 'time'): Promise<Board> {
  const names = [`${PUBLISHED_RUNS}:${protocol}${budget === 'time' ? '-time' : ''}`];
  const options = { ...CRITERIA, indicator: PROTOCOLS[protocol].indicator };
  // The first comparison only finds the control.
  const { strongest } = boardOf(protocol, await compareWithPublished([], names, options));
  return boardOf(protocol, await compareWithPublished([], names, { ...options, control: strongest }));
}

/**
 * Places an entrant on a board. A folder of equal time holds its own baselines, and any other is compared with the
 * published runs.
 */
export async function boardWith(protocol: string, analysis: Analysis, entrant: string): Promise<Board> {
  const options = { ...CRITERIA, indicator: PROTOCOLS[protocol].indicator, control: entrant };
  const compared =
    analysis.manifest.experiment.seconds === undefined
      ? await compareWithPublished([folderSource(analysis)], [`${PUBLISHED_RUNS}:${protocol}`], options)
      : compareAnalysis(analysis, options);
  return boardOf(protocol, compared, entrant);
}

function boardOf(protocol: string, { comparison, observations }: Compared, entrant?: string): Board {
  const { indicator, goals, experiment } = PROTOCOLS[protocol];
  const scenarios = experiment.scenarios?.length ?? 1;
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
      return {
        algorithm,
        ...(isTitled && { title: BASELINE_TITLES[name] }),
        gap: mean(gaps.map(([, gap]) => gap)),
        gapByMarket: Object.fromEntries(gaps),
        optimaFound:
          scenarios * [...valuesOf('optimaFound').values()].reduce((total, found) => total + mean(found), 0),
        taskSeconds: times.length > 0 ? median(times) / (goals / scenarios) : NaN,
        seeds: new Set(own.map(({ seed }) => seed)).size,
        isBudgeted: !own.some(needsNoBudget),
        standing: comparison.versusControl.find((one) => one.algorithm === algorithm),
      };
    },
  );
  const [gaps] = withoutNoise([unplaced.map(({ gap }) => gap)], definitionOf(indicator)?.noise);
  const { ranks } = rank(gaps);
  const entries = unplaced
    .map((entry, k) => ({ ...entry, place: 1 + ranks.filter((other) => other < ranks[k]).length }))
    .sort((a, b) => a.place - b.place);
  const [strongest] = entries.filter(({ algorithm, isBudgeted }) => isBudgeted && algorithm !== entrant);
  return {
    protocol,
    ...(equalTime !== undefined && { equalTime }),
    markets: Object.keys(strongest.gapByMarket),
    control: comparison.control,
    strongest: strongest.algorithm,
    entries,
    ...(comparison.gapsTo && { gapsTo: comparison.gapsTo }),
    ...(comparison.hasUnlikeReferences && { hasUnlikeReferences: true }),
    warnings: comparison.warnings,
  };
}
