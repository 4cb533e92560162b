import { mean } from 'simple-statistics';
import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';
import { marketIdOf } from '../../study/instances/instance.js';
import type { Analysis } from '../analysis/analysis.js';
import { inWords, measureName, type Indicator } from '../analysis/indicators.js';
import { floorsDiffer, seriesNamer } from '../analysis/observations.js';
import { privateWorkAmong, privateWorkClause } from '../analysis/private-work.js';
import type { Comparison } from '../comparison/compare.js';
import { isBetween, winnersOf, type Standing } from '../comparison/pairs.js';
import { seedsToSettle, type Finding, type OpenTest } from '../statistics/compare-samples.js';
import { nothingToTest } from '../tables/comparison-tables.js';

// What a report concludes, in plain sentences. Each restates a verdict that a table has, and adds none.

export function isOpen({ finding }: { readonly finding: Finding }): boolean {
  return finding === 'too few seeds' || finding === 'no significant difference';
}

export function seedsSentence(open: readonly OpenTest[]): string[] {
  if (open.length === 0) return [];
  // Seeds that tie throughout say nothing of how many it would take to part the others.
  const leaning = open.filter(({ a12 }) => a12 !== 0.5);
  const seeds = leaning.length > 0 ? seedsToSettle(leaning) : Infinity;
  return [
    seeds === Infinity
      ? 'Where it is undecided, the seeds so far differ too little to say how many more would settle it.'
      : `About ${seeds} seeds (--seeds ${seeds}) would settle much of what is undecided, if the differences are as large as they look.`,
  ];
}

export function comparisonSentences(comparison: Comparison): string[] {
  const { control, versusControl, pairs, differences, privateWork } = comparison;
  if (differences.some((condition) => condition !== 'budget'))
    return ['The series solved different problems, so nothing here says which algorithm is better.'];
  if (pairs.length === 0 || versusControl.length === 0) return [nothingToTest(comparison)];
  const markets = new Set(pairs.map(({ dataset }) => dataset)).size;
  const where = markets > 1 ? ` on most of the ${markets} markets` : '';
  const measure = `the ${measureName(comparison)}${differences.length > 0 ? ', where not all budgets are equal' : ''}`;
  // Past the optimum, a lower figure is no longer a better one.
  const isPastOptimum = comparison.summaries.some(({ judgement, isWithheld }) => judgement && !isWithheld);
  const [better, worse] = !isPastOptimum
    ? ['better', 'worse']
    : comparison.better === 'lower'
      ? ['lower', 'higher']
      : ['higher', 'lower'];
  const sentences: Record<Standing['verdict'], (names: string, verb: string) => string> = {
    better: (names, verb) =>
      `On ${measure}, ${names} ${verb} significantly ${better} than ${control}${where}`,
    worse: (names, verb) => `On ${measure}, ${names} ${verb} significantly ${worse} than ${control}${where}`,
    mixed: (names, verb) =>
      `The verdict is mixed for ${names}, which ${verb} better than ${control} on some markets or measures and worse on others`,
    undecided: (names, verb) => `It is undecided whether ${names} ${verb} better or worse than ${control}`,
  };
  const byVerdict = groupBy(versusControl, ({ verdict }) => verdict);
  return [
    ...(['better', 'worse', 'mixed', 'undecided'] as const).flatMap((verdict) => {
      const names = byVerdict.get(verdict)?.map(({ algorithm }) => algorithm);
      if (!names) return [];
      const caveat = privateWorkClause(privateWork, winnersOf(verdict, names, control));
      return `${sentences[verdict](joined(names, 12), names.length > 1 ? 'are' : 'is')}${caveat}.`;
    }),
    ...(isPastOptimum
      ? [
          `Some figures are past ${comparison.summaries.some(({ judgement }) => judgement === 'below the best known') ? 'those of the best known' : "the optimum's"}, so this does not say which search is better.`,
        ]
      : []),
    ...seedsSentence(openTests(comparison, byVerdict.get('undecided') ?? [])),
  ];
}

function openTests(
  { control, pairs, summaries, family }: Comparison,
  undecided: readonly Standing[],
): OpenTest[] {
  const sizes = new Map(summaries.map((one) => [`${marketIdOf(one)}\0${one.algorithm}`, one.n]));
  return pairs
    .filter((pair) => isOpen(pair) && undecided.some(({ algorithm }) => isBetween(pair, algorithm, control)))
    .flatMap((pair) => {
      const [a, b] = [pair.a, pair.b].map((name) => sizes.get(`${marketIdOf(pair)}\0${name}`) ?? 1);
      const familySize = pairs.filter(
        ({ dataset }) => family !== 'market' || dataset === pair.dataset,
      ).length;
      // One that ran once beside many is deterministic, and gets no more seeds.
      return Math.min(a, b) === 1 && a !== b ? [] : { a12: pair.a12, seeds: Math.min(a, b), familySize };
    });
}

/** Says which algorithm has the least mean gap to the reference. It describes the means, and tests nothing. */
export function leastGapSentence(
  { series, markets }: Analysis,
  indicator: Indicator,
  reference: string,
  gapText: (gap: number) => string,
): string[] {
  const nameOf = seriesNamer(series);
  const gaps = Array.from(groupBy(series, (one) => nameOf(one.algorithm.label, one))).flatMap(
    ([name, own]) => {
      const means = own.map(({ indicators }) =>
        indicators[indicator].length > 0 ? mean([...indicators[indicator]]) : NaN,
      );
      const isWhole =
        own.length === markets.length && means.every(Number.isFinite) && !own.some((one) => one.isUnverified);
      return isWhole ? { name, gap: mean(means) } : [];
    },
  );
  if (gaps.length === 0) return [];
  const least = gaps.reduce((low, { gap }) => Math.min(low, gap), Infinity);
  const names = gaps.filter(({ gap }) => gap === least).map(({ name }) => name);
  const privateWork = privateWorkAmong(series, (one) => nameOf(one.algorithm.label, one));
  const own = floorsDiffer(series) ? ' under its own entropy floor' : '';
  return [
    gaps.length > 1
      ? `The least mean ${inWords(indicator)} to the ${reference}${own} is ${gapText(least)}, by ${joined(names)}${privateWorkClause(privateWork, names)}.`
      : `The mean ${inWords(indicator)} of ${names[0]} to the ${reference} is ${gapText(least)}.`,
  ];
}
