// These are the sentences and names that reports use wherever a reference has no proof.
import { max, mean, median } from 'simple-statistics';
import { describeGoal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { describeTags } from '../../study/instances/instance.js';
import type { Analysis, OptimumResult, SeriesResult } from './analysis.js';
import type { Reference } from './goals/references.js';

/** The value of an observation's `reference` where the optima are proven, or the front is exact. */
export const PROVEN = 'proven';

export const UNPROVEN_TITLE = '; gaps are to the best known';
export const UNPROVEN_KEY =
  'At a goal with no proof, gaps and targets are measured from the best known, and nobody is counted as finding the optimum.';

const MOST_SENTENCES = 5;

export function isProven({ optima, exactFronts }: Pick<Analysis, 'optima' | 'exactFronts'>): boolean {
  return (
    optima.every(({ references }) => references.every(({ proven }) => proven)) &&
    exactFronts.every(({ isClosed }) => isClosed)
  );
}

export function referenceName(found: Pick<Analysis, 'optima' | 'exactFronts'>): 'optimum' | 'best known' {
  return isProven(found) ? 'optimum' : 'best known';
}

/** Describes an unproven reference closely enough to tell whether two series were measured from the same one. */
export function bestKnownText({ optimum, exactFront }: SeriesResult): string | undefined {
  const digits = (value: number): number => Number(value.toPrecision(9));
  if (exactFront && !exactFront.isClosed)
    return `best known front of hypervolume ${digits(exactFront.hypervolume)}`;
  const { references = [] } = optimum ?? {};
  const open = references.filter(({ proven }) => !proven);
  if (open.length === 0) return undefined;
  const objective = digits(mean(open.map((one) => one.objective)));
  return `best known of mean objective ${objective} at ${open.length} of ${counted(references.length, 'goal')}`;
}

export function percentText(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

export function unprovenText(references: readonly Reference[]): string[] {
  const widths = references
    .filter(({ proven }) => !proven)
    .map((one) => (one.objective - one.bound) / objectiveScale(one.lambda, one));
  if (widths.length === 0) return [];
  const reach = widths.includes(Infinity)
    ? 'any amount'
    : `up to ${percentText(max(widths))} of the objective's scale (median ${percentText(median(widths))})`;
  return [
    `${references.length - widths.length} of ${references.length} optima are proven. Where one is not proven, gaps are to the best ` +
      `known portfolio, and the optimum may be lower by ${reach}.`,
  ];
}

export function shippedText(optima: readonly OptimumResult[]): string[] {
  const references = optima.flatMap((optimum) => optimum.references);
  const shipped = references.filter((one) => one.shipped).length;
  if (shipped === 0) return [];
  return [
    `For ${shipped} of ${counted(references.length, 'reference')}, the proof or bound was shipped with the package, and not computed here.`,
  ];
}

/**
 * Says which algorithms did better than the unproven answer of `exact`, and by how much. The widest margins come
 * first.
 */
export function beatenSentences({ optima, series }: Pick<Analysis, 'optima' | 'series'>): string[] {
  const all = [...optima.flatMap(portfoliosBeaten), ...series.flatMap(frontBeaten)]
    .sort((a, b) => b.margin - a.margin)
    .map(({ text }) => text);
  const rest = all.length - MOST_SENTENCES;
  return rest > 0
    ? [
        ...all.slice(0, MOST_SENTENCES),
        `The unproven reference was beaten by no more than that in ${counted(rest, 'other case')}.`,
      ]
    : all;
}

interface Beating {
  readonly margin: number;
  readonly text: string;
}

function portfoliosBeaten({ instance, references }: OptimumResult): Beating[] {
  const wins = references.flatMap((goal) => goal.beatenBy?.map((win) => ({ ...win, goal })) ?? []);
  return Array.from(
    groupBy(wins, ({ algorithm }) => algorithm),
    ([algorithm, own]) => {
      const {
        margin,
        seed,
        goal,
        formerHolder = 'exact',
      } = own.reduce((widest, one) => ((one.margin ?? -1) > (widest.margin ?? -1) ? one : widest));
      const amount =
        margin === undefined
          ? 'finding a portfolio where exact found none'
          : `by ${own.length > 1 ? 'up to ' : ''}${percentText(margin)} of the objective's scale`;
      return {
        margin: margin ?? Infinity,
        text:
          `On ${describeTags(instance.tags)}, ${algorithm} beat the unproven reference from ${formerHolder} at ${own.length} of ` +
          `${counted(references.length, 'goal')}, ${amount} (${describeGoal(goal)}, seed ${seed}).`,
      };
    },
  );
}

function frontBeaten({ algorithm, instance, exactFront, seeds, indicators }: SeriesResult): Beating[] {
  const margins = indicators.hypervolumeGap.filter((gap) => gap < -1e-12).map((gap) => -gap);
  if (!exactFront || margins.length === 0) return [];
  const margin = max(margins);
  const text =
    `On ${describeTags(instance.tags)}, ${algorithm.label} beat the unproven reference front from exact in ${margins.length} of ` +
    `${counted(seeds.length, 'seed')}, by up to ${Number(margin.toPrecision(2))} in hypervolume.`;
  return [{ margin, text }];
}
