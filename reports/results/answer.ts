import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';
import { marketIdOf } from '../../study/instances/instance.js';
import { measureName } from '../analysis/indicators.js';
import { privateWorkClause } from '../analysis/private-work.js';
import type { Comparison } from '../comparison/compare.js';
import { isBetween, winnersOf, type Standing } from '../comparison/pairs.js';
import { seedsToSettle, type Finding, type OpenTest } from '../statistics/compare-samples.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { pText } from '../tables/cells.js';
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

/** The verdicts on the `covered` algorithms are left out, since a ranking has given them. */
export function comparisonSentences(comparison: Comparison, covered: readonly string[] = []): string[] {
  const { control, versusControl, pairs, differences, privateWork } = comparison;
  if (differences.some((condition) => condition !== 'budget'))
    return ['The series solved different problems, so nothing here says which algorithm is better.'];
  if (pairs.length === 0 || versusControl.length === 0) return [nothingToTest(comparison)];
  const where = mostMarketsText(comparison);
  const measure = `the ${measureName(comparison)}${differences.length > 0 ? ', where not all budgets are equal' : ''}`;
  const isPast = isPastOptimum(comparison);
  const [better, worse] = !isPast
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
      const names = (byVerdict.get(verdict) ?? [])
        .map(({ algorithm }) => algorithm)
        .filter((name) => !covered.includes(name));
      if (names.length === 0) return [];
      const caveat =
        verdict === 'undecided'
          ? acrossMarketsClause(comparison, names, control)
          : privateWorkClause(privateWork, winnersOf(verdict, names, control));
      return `${sentences[verdict](joined(names, 12), names.length > 1 ? 'are' : 'is')}${caveat}.`;
    }),
    ...(isPast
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

/** Past the optimum, a lower figure is no longer a better one. */
export function isPastOptimum({ summaries }: Comparison): boolean {
  return summaries.some(({ judgement, isWithheld }) => judgement && !isWithheld);
}

export function mostMarketsText({ pairs }: Comparison): string {
  const markets = new Set(pairs.map(({ dataset }) => dataset)).size;
  return markets > 2 ? ` on most of the ${markets} markets` : markets > 1 ? ' on both markets' : '';
}

/**
 * The tests on single markets can leave a pair undecided that the test across markets tells apart. This clause ends the
 * sentence which says "undecided", so that the reader learns both at once.
 */
export function acrossMarketsClause(
  { friedman }: Comparison,
  names: readonly string[],
  other: string,
): string {
  if (!friedman || friedman.tooFewMarkets || friedman.p > SIGNIFICANCE) return '';
  const rankOf = (name: string): number =>
    friedman.meanRanks.findIndex(({ algorithm }) => algorithm === name);
  const apart = names.flatMap((name) => {
    const test = friedman.postHoc.find((pair) => pair.differs && isBetween(pair, name, other));
    const [ahead, behind] = [name, other].sort((a, b) => rankOf(a) - rankOf(b));
    return test ? `${ahead} ranks significantly ahead of ${behind} (${pText(test.p)})` : [];
  });
  const across = ` market by market, though across the ${friedman.datasets.length} markets`;
  return apart.length > 0
    ? `${across} ${joined(apart, 3)}`
    : `${across} the ranks of the algorithms as a whole differ (${pText(friedman.p)})`;
}
