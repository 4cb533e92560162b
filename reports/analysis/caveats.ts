import { median } from 'simple-statistics';
import { goalName, goalValue } from '../../algorithms/problem/goal.js';
import { groupBy } from '../../core/groups.js';
import { CLOSED_FRONT } from '../../core/portable/tolerances.js';
import { listed } from '../../core/wording.js';
import { describeMarket, describeTags, type Instance } from '../../study/instances/instance.js';
import { machinesOf } from '../../study/instances/series.js';
import { countsForItself, type AlgorithmEntry } from '../../study/stored/manifest.js';
import { analysisKindOf } from './analyse.js';
import type { Analysis, ExactFront, SeriesResult } from './analysis.js';
import { LANGUAGE_CAVEAT, privateWorkAmong, privateWorkCaveat } from './private-work.js';
import { beatenSentences, shippedText, unprovenText } from './unproven.js';

/** A `folder` notice is about the data or the records, and a `caveat` about the algorithms or the optima. */
export interface Notice {
  readonly kind: 'folder' | 'caveat' | 'comparison';
  readonly text: string;
}

export function asNotices(kind: Notice['kind'], texts: readonly string[]): Notice[] {
  return texts.map((text) => ({ kind, text }));
}

export const UNBUDGETED =
  'no evaluation budget applies, and the work is not comparable with an evaluation count';

export const RAN_ONCE = 'deterministic, so it ran once.';

/** Returns what a reader must know before comparing the algorithms' figures. */
export function caveatsOf(analysis: Analysis): string[] {
  const { manifest, optima, exactFronts, series } = analysis;
  const { algorithms, seconds, allowances } = manifest.experiment;
  const timed = new Set(allowances?.map(({ algorithm }) => algorithm));
  const about = (test: (entry: AlgorithmEntry) => boolean, text: string): string[] => {
    const labels = algorithms.filter(test).map(({ label }) => label);
    return labels.length > 0 ? [`${listed(labels)}: ${text}`] : [];
  };
  return [
    ...about(
      ({ budgeted, kind, label }) => !budgeted && kind !== 'scored' && !timed.has(label),
      seconds === undefined
        ? `${UNBUDGETED}; compare seconds.`
        : 'no budget applies, so it took as long as it needed.',
    ),
    ...about(({ deterministic }) => deterministic, RAN_ONCE),
    ...about(
      (entry) => countsForItself(entry) && series.some((one) => needsOwnCaveat(one, entry.label)),
      'evaluation counts are self-reported, as is any convergence.',
    ),
    ...privateWorkCaveat(privateWorkAmong(series, ({ algorithm }) => algorithm.label)),
    ...(series.some(({ allowance, algorithm }) => allowance && algorithm.kind !== 'built-in')
      ? [LANGUAGE_CAVEAT]
      : []),
    ...about(
      ({ kind }) => kind === 'scored',
      'the portfolios were made elsewhere, under no budget that the harness could check; any evaluations and seconds are self-reported.',
    ),
    ...about(
      ({ label }) =>
        series.some(
          ({ algorithm, indicators }) => algorithm.label === label && indicators.unsolved.some(Boolean),
        ),
      "some tasks found no portfolio. Each counts as one with the market's lowest return and highest variance.",
    ),
    ...about(
      ({ label }) => series.some(({ algorithm, isUnverified }) => algorithm.label === label && isUnverified),
      'UNVERIFIED. The file gave returns and variances without weights, so nothing shows that such portfolios exist.',
    ),
    ...analysisKindOf(analysis.kind).caveats(analysis),
    ...optimumCaveats({ optima, exactFronts }),
    ...shippedText(optima),
    ...beatenSentences({ optima, series }),
  ];
}

/**
 * The caveat on private work already says that a solver counted its own evaluations. A second caveat is needed only
 * under equal time, where the first is not given, or when the solver also reported its convergence.
 */
function needsOwnCaveat({ algorithm, privateWork, isTraced, seeds }: SeriesResult, label: string): boolean {
  return algorithm.label === label && (!privateWork || (isTraced && seeds.length > 0));
}

/** Returns a sentence for each kind of reference that is not proven. */
export function optimumCaveats({ optima, exactFronts }: Pick<Analysis, 'optima' | 'exactFronts'>): string[] {
  return [
    ...exactFronts.flatMap(frontCaveats),
    ...unprovenText(optima.flatMap(({ references }) => references)),
  ];
}

function frontCaveats({ instance, hypervolume, hypervolumeBound, isClosed }: ExactFront): string[] {
  const name = describeTags(instance.tags);
  const outside = `${name}: the true front is not pinned down, though its hypervolume is. Distances are to the best known front, which other portfolios may dominate.`;
  if (hypervolumeBound === 0)
    return [
      ...(isClosed ? [] : [outside]),
      `${name}: under these constraints no portfolio is near enough to the unconstrained frontier to have a hypervolume; compare IGD+.`,
    ];
  if (isClosed) return [];
  if (hypervolumeBound - hypervolume <= CLOSED_FRONT) return [outside];
  return [
    `${name}: the true front is not pinned down. Its hypervolume is from ${hypervolume.toFixed(5)} to ${hypervolumeBound.toFixed(5)}. ` +
      'Gaps and distances are to the best known front, the first of those, so a gap may be below 0.',
  ];
}

/** Returns the warnings from reading the data, and then those about the folder. */
export function allWarnings({ markets, optima, series, warnings }: Analysis): string[] {
  const leftOut = optima.flatMap(({ instance, leftOut: goals }) =>
    [true, false].flatMap((isProven) => {
      const own = goals.filter(({ proven }) => proven === isProven);
      if (own.length === 0) return [];
      const values = listed(
        own.map((goal) => Number(goalValue(goal).toPrecision(6))),
        100,
      );
      return `${describeTags(instance.tags)}: ${isProven ? 'proven out of reach' : 'no portfolio is known, nor proven not to exist'}, and so left out for everyone: ${goalName(own[0])} ${values}.`;
    }),
  );
  return [
    ...[...groupBy(markets, ({ market }) => market.name).values()].flatMap(readingWarnings),
    ...leftOut,
    ...timeWarnings(series),
    ...warnings,
  ];
}

/** Returns the warnings from reading one market. One that holds under all its scenarios is given once. */
function readingWarnings(scenarios: readonly Instance[]): string[] {
  return scenarios.flatMap(({ tags, market: { name, warnings = [] } }, index) =>
    warnings.flatMap((text) => {
      if (!scenarios.every(({ market }) => market.warnings?.includes(text)))
        return `${describeMarket(tags)}: ${text}`;
      return index === 0 ? `${name}: ${text}` : [];
    }),
  );
}

/** A median time that is further than this share from the seconds given is no longer equal time. */
const FAR = 0.25;
/** An algorithm that took this many times as long was not held to its time at all. */
const OVERRUN = 2;

/** Returns a series' median time as a share of its allowance, or NaN without an allowance or a whole seed. */
export function shareOfTime({ taskSeconds, allowance }: SeriesResult): number {
  return taskSeconds / (allowance?.seconds ?? NaN);
}

/**
 * Finds a series of the algorithm that far overran both its seconds and its median rival, which a busy machine slows
 * too.
 */
export function overrunOf(series: readonly SeriesResult[], label: string): SeriesResult | undefined {
  return series.find((one) => {
    if (one.algorithm.label !== label || !(shareOfTime(one) > OVERRUN)) return false;
    const rivals = series.filter((other) => other !== one && other.instance.id === one.instance.id);
    return (
      rivals.length === 0 || one.taskSeconds > OVERRUN * median(rivals.map((other) => other.taskSeconds))
    );
  });
}

/** Warns wherever the times were not as equal as was asked. */
export function timeWarnings(series: readonly SeriesResult[]): string[] {
  const far = series.filter((one) => Math.abs(shareOfTime(one) - 1) > FAR);
  const uneven = Array.from(
    groupBy(far, ({ algorithm }) => algorithm.label),
    ([label, own]) => {
      const times = own.map((one) => `${Number(one.taskSeconds.toPrecision(2))} s on ${describeTags(one)}`);
      return `${label} is far from the ${String(own[0].allowance?.seconds)} s that a task was given: its median task took ${listed(times, 3)}.`;
    },
  );
  const machines = machinesOf(series.flatMap(({ allowance }) => allowance ?? []));
  return machines.length > 1
    ? [
        ...uneven,
        `The allowances were timed on different machines, whose seconds buy different work: ${machines.join('; ')}.`,
      ]
    : uneven;
}
