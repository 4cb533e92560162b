import { groupBy } from '../../core/groups.js';
import { describeTags, floorsIn, scenariosIn } from '../../study/instances/instance.js';
import { resultFor, type Analysis } from '../analysis/analysis.js';
import type { IndicatorDefinition } from '../analysis/indicator-definition.js';
import { INDICATORS, QUALITY_MEASURES, type Indicator } from '../analysis/indicators.js';
import { compareSamples, type Finding, type TestOutcome } from '../statistics/compare-samples.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';

export interface Claim {
  readonly claim: string;
  /** The side that the paper says is better. */
  readonly favourite: string;
  readonly verdict: Verdict;
  readonly opponents: readonly { readonly against: string; readonly verdict: Verdict }[];
  readonly evidence: readonly Evidence[];
  /**
   * If the verdict rests on the objective, the same pairs are tested on the other measures of quality, which must not
   * disagree.
   */
  readonly onOtherMeasures: readonly Evidence[];
  /** The same pairs are also tested on the paper's own indicators, which do not affect the verdict. */
  readonly onPaperIndicators: readonly Evidence[];
}

const PAPER_INDICATORS = ['meanEuclideanDistance', 'varianceOfReturnError', 'meanReturnError'] as const;
export const BASELINES = ['ga', 'ts', 'sa', 'pso'];

/** Returns the floor that a reproduction used for the paper's runs "with the entropy constraint". */
export function reproductionFloor({ series }: Analysis): number {
  return floorsIn(series).find((floor) => floor > 0) ?? NaN;
}

/**
 * Tests the paper's claims. Each has its own correction, so that its verdict does not depend on what else was run. A
 * claim whose runs are not in the folder is left out.
 */
export function testClaims(analysis: Analysis): Claim[] {
  // The paper has one problem for each market, and these tests assume that the markets are independent.
  if (scenariosIn(analysis.series).length > 1) return [];
  const markets = analysis.markets.map((market): MarketRuns => ({
    dataset: describeTags(market.tags),
    valuesOf: (side, indicator) => resultFor(analysis, market, side)?.indicators[indicator] ?? [],
  }));
  return testClaimsOn(markets, reproductionFloor(analysis));
}

/** The seeds' figures on one market, from a folder or from the published runs. */
export interface MarketRuns {
  readonly dataset: string;
  readonly valuesOf: (side: Side, indicator: Indicator) => readonly number[];
}

export function testClaimsOn(markets: readonly MarketRuns[], floor: number): Claim[] {
  const [plain, floored] = [0, floor].map((one) => ({ algorithm: 'mfa', floor: one }));
  const baselines = BASELINES.map((algorithm) => [algorithm.toUpperCase(), { algorithm, floor: 0 }] as const);
  return [
    testClaim(markets, 'mFA beats FA', ['mFA', floored], [['FA', { algorithm: 'fa', floor }]]),
    testClaim(
      markets,
      'The entropy floor improves the indicators',
      ['the floor', floored],
      [['no floor', plain]],
      PAPER_INDICATORS,
    ),
    testClaim(markets, 'mFA beats GA, TS, SA and PSO', ['mFA', plain], baselines),
  ].filter(({ evidence }) => evidence.length > 0);
}

type Named = readonly [name: string, side: Side];

function testClaim(
  markets: readonly MarketRuns[],
  claim: string,
  [favourite, favoured]: Named,
  rivals: readonly Named[],
  measures: readonly Indicator[] = ['objectiveGap'],
): Claim {
  const ask = (indicators: readonly Indicator[]): Question[] =>
    rivals.flatMap(([against, side]) =>
      indicators.map((indicator): Question => ({ claim, against, indicator, sides: [favoured, side] })),
    );
  const isOnObjective = measures.includes('objectiveGap');
  const evidence = testQuestions(markets, ask(measures));
  const checks = isOnObjective ? QUALITY_MEASURES.filter((name) => !measures.includes(name)) : [];
  const onOtherMeasures = testQuestions(markets, ask(checks));
  const opponents = rivals.map(([against]) => {
    const [own, others] = [evidence, onOtherMeasures].map((some) =>
      some.filter((one) => one.against === against),
    );
    return { against, verdict: verdictOf(own, others) };
  });
  return {
    claim,
    favourite,
    verdict: jointVerdict(opponents.map(({ verdict }) => verdict)),
    opponents,
    evidence,
    onOtherMeasures,
    onPaperIndicators: isOnObjective ? testQuestions(markets, ask(PAPER_INDICATORS)) : [],
  };
}

interface Side {
  readonly algorithm: string;
  readonly floor: number;
}

interface Question {
  readonly claim: string;
  readonly against: string;
  readonly indicator: Indicator;
  readonly sides: readonly [favoured: Side, other: Side];
}

/** The tests of one measure against one opponent. The figures at the top level are for all markets together. */
export interface Evidence extends Omit<Question, 'sides'>, TestOutcome {
  /** The numbers of markets in which A12 is above and below one half. */
  readonly marketsFor: number;
  readonly marketsAgainst: number;
  readonly byMarket: readonly (TestOutcome & { readonly dataset: string })[];
}

export type Verdict = 'supported' | 'contradicted' | 'mixed' | 'undecided';

/**
 * Tests each question on each market and on all markets together, as one family. A question that has no runs is left
 * out. A12 is the chance that the side which the paper favours has the better seed.
 */
function testQuestions(markets: readonly MarketRuns[], questions: readonly Question[]): Evidence[] {
  const asked = questions.flatMap(({ sides, ...question }) => {
    const { better, noise }: IndicatorDefinition = INDICATORS[question.indicator];
    const sign = better === 'lower' ? 1 : -1;
    const sets = markets.flatMap(({ dataset, valuesOf }) => {
      const samples = sides.map((side) =>
        valuesOf(side, question.indicator)
          .filter(Number.isFinite)
          .map((value) => sign * value),
      );
      return samples.every(({ length }) => length > 0) ? { dataset, samples, noise } : [];
    });
    // With one market, the test of all markets together is also the test of that market.
    const selections = sets.length > 1 ? [sets, ...sets.map((set) => [set])] : [sets];
    return sets.length > 0 ? selections.map((own) => ({ question, sets: own })) : [];
  });
  const tested = groupBy(compareSamples(asked, 'lower'), ({ question }) => question);
  return Array.from(tested, ([question, tests]) => {
    const byMarket = tests
      .filter(({ sets }) => sets.length === 1)
      .map(({ sets: [{ dataset }], outcome }) => ({ dataset, ...outcome }));
    return {
      ...question,
      marketsFor: byMarket.filter(({ a12 }) => a12 > 0.5).length,
      marketsAgainst: byMarket.filter(({ a12 }) => a12 < 0.5).length,
      ...tests[0].outcome,
      byMarket,
    };
  });
}

/**
 * Returns the verdict against one opponent. The claim's own measures decide it, and the `checks` can only withhold
 * it. A market that leans the other way before any correction withholds it too, since a few seeds are more likely to
 * miss a disagreement on one market than a majority across them.
 */
export function verdictOf(own: readonly Evidence[], checks: readonly Evidence[] = []): Verdict {
  const outcomes = [...own, ...checks].flatMap((one) => [one, ...one.byMarket]);
  const has = (wanted: Finding): boolean => outcomes.some(({ finding }) => finding === wanted);
  const leans = (side: 1 | -1): boolean =>
    outcomes.some(({ p, a12 }) => side * (a12 - 0.5) > 0 && (p <= SIGNIFICANCE || a12 === 0 || a12 === 1));
  if (has('better') && has('worse')) return 'mixed';
  if (own.length > 0 && own.every(({ finding }) => finding === 'better') && !leans(-1)) return 'supported';
  return own.some(({ finding }) => finding === 'worse') && !leans(1) ? 'contradicted' : 'undecided';
}

/** A claim about several opponents is supported only if it is supported against every one of them. */
export function jointVerdict(verdicts: readonly Verdict[]): Verdict {
  return (
    (['contradicted', 'mixed', 'undecided'] as const).find((one) => verdicts.includes(one)) ?? 'supported'
  );
}
