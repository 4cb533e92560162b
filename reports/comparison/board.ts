import { mean, median } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import type { Analysis } from '../analysis/analyse.js';
import { isTimed, NO_BUDGET } from '../analysis/conditions.js';
import { INDICATORS, type Indicator } from '../analysis/indicators.js';
import { rank, withoutNoise } from '../statistics/nonparametric-tests.js';
import type { Standing } from './pairs.js';
import { BASELINE_TITLES, PROTOCOLS, type ProtocolName } from './protocols.js';
import { PUBLISHED_RUNS } from './published-runs.js';
import { compareAnalysis, compareWithPublished, folderSource, type Compared } from './sources.js';

export interface BoardEntry {
  readonly algorithm: string;
  /** The name by which the field knows a baseline, where that is not ours. */
  readonly title?: string;
  /** By `gap`. Equal gaps share the better place. */
  readonly place: number;
  /** The mean over markets of the mean over seeds. */
  readonly gap: number;
  readonly gapByMarket: Readonly<Record<string, number>>;
  /** Over all markets, for an average seed. */
  readonly optimaFound: number;
  /** The median time of a task, on a board of equal time. */
  readonly taskSeconds: number;
  readonly seeds: number;
  /** False for a solver that was given as much work as it wanted. */
  readonly isBudgeted: boolean;
  /** How it stands to the board's control. The control has none. */
  readonly standing?: Standing;
}

/** One protocol on one kind of budget. */
export interface Board {
  readonly protocol: ProtocolName;
  /** As in "time 0.02 s on ...", or absent at equal evaluations. */
  readonly equalTime?: string;
  readonly markets: readonly string[];
  /** The entrant, or without one the strongest baseline. */
  readonly control: string;
  /** The best of the other algorithms that kept to the budget. */
  readonly strongest: string;
  /** Best first. */
  readonly entries: readonly BoardEntry[];
  /** Set where some references of the entrant's folder are not proven. */
  readonly gapsTo?: 'best known';
  /** Set where the baselines' gaps are to proven optima all the same, so that the entrant's place is only the best it can have. */
  readonly hasUnlikeReferences?: true;
  readonly warnings: readonly string[];
}

const CRITERIA = { family: 'control', minEntropy: 0 } as const;

export async function publishedBoard(protocol: ProtocolName, budget: 'evaluations' | 'time'): Promise<Board> {
  const names = [`${PUBLISHED_RUNS}:${protocol}${budget === 'time' ? '-time' : ''}`];
  const options = { ...CRITERIA, indicator: PROTOCOLS[protocol].indicator };
  // The first comparison only finds the control.
  const { strongest } = boardOf(protocol, await compareWithPublished([], names, options));
  return boardOf(protocol, await compareWithPublished([], names, { ...options, control: strongest }));
}

/** A folder of equal time holds its own baselines. Any other meets the published ones. */
export async function boardWith(protocol: ProtocolName, analysis: Analysis, entrant: string): Promise<Board> {
  const options = { ...CRITERIA, indicator: PROTOCOLS[protocol].indicator, control: entrant };
  const compared =
    analysis.manifest.experiment.seconds === undefined
      ? await compareWithPublished([folderSource(analysis)], [`${PUBLISHED_RUNS}:${protocol}`], options)
      : compareAnalysis(analysis, options);
  return boardOf(protocol, compared, entrant);
}

function boardOf(protocol: ProtocolName, { comparison, observations }: Compared, entrant?: string): Board {
  const { indicator, goals } = PROTOCOLS[protocol];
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
        optimaFound: [...valuesOf('optimaFound').values()].reduce((total, found) => total + mean(found), 0),
        taskSeconds: times.length > 0 ? median(times) / goals : NaN,
        seeds: new Set(own.map(({ seed }) => seed)).size,
        isBudgeted: own.every(({ budget = NO_BUDGET }) => budget !== NO_BUDGET),
        standing: comparison.versusControl.find((one) => one.algorithm === algorithm),
      };
    },
  );
  const [gaps] = withoutNoise([unplaced.map(({ gap }) => gap)], INDICATORS[indicator].noise);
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
