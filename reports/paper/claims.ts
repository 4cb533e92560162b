import { describeTags, floorsIn, scenariosIn } from '../../study/folder/instance.js';
import { resultFor, type Analysis } from '../analysis/analyse.js';
import { definitionOf, INDICATORS, QUALITY_MEASURES, type Indicator } from '../analysis/indicators.js';
import { areAllEqual, judgeFamily, type Judged } from '../statistics/compare-samples.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { mannWhitney, stratifiedMannWhitney, withoutNoise } from '../statistics/nonparametric-tests.js';

export interface Claim {
  readonly claim: string;
  /** The side that the paper says is better. */
  readonly favourite: string;
  readonly verdict: Verdict;
  readonly opponents: readonly { readonly against: string; readonly verdict: Verdict }[];
  readonly evidence: readonly Evidence[];
  /** Where the verdict rests on the objective: the same pairs on the other measures of quality, which must not disagree. */
  readonly onOtherMeasures: readonly Evidence[];
  /** And on the paper's own indicators, which have no say. */
  readonly onPaperIndicators: readonly Evidence[];
}

const PAPER_INDICATORS = ['meanEuclideanDistance', 'varianceOfReturnError', 'meanReturnError'] as const;
export const BASELINES = ['ga', 'ts', 'sa', 'pso'];

/** The floor of a reproduction's runs "with the entropy constraint". */
export function reproductionFloor({ series }: Analysis): number {
  return floorsIn(series).find((floor) => floor > 0) ?? NaN;
}

/** A claim's tests are corrected apart from the other claims', so its verdict is the same whatever else was run. A claim whose runs are not in the folder is left out. */
export function testClaims(analysis: Analysis): Claim[] {
  // The paper has one problem a market, and the tests of its claims take markets to be independent.
  if (scenariosIn(analysis.series).length > 1) return [];
  const floor = reproductionFloor(analysis);
  const [plain, floored] = [0, floor].map((one) => ({ algorithm: 'mfa', floor: one }));
  const baselines = BASELINES.map((algorithm) => [algorithm.toUpperCase(), { algorithm, floor: 0 }] as const);
  return [
    testClaim(analysis, 'mFA beats FA', ['mFA', floored], [['FA', { algorithm: 'fa', floor }]]),
    testClaim(
      analysis,
      'The entropy floor improves the indicators',
      ['the floor', floored],
      [['no floor', plain]],
      PAPER_INDICATORS,
    ),
    testClaim(analysis, 'mFA beats GA, TS, SA and PSO', ['mFA', plain], baselines),
  ].filter(({ evidence }) => evidence.length > 0);
}

type Named = readonly [name: string, side: Side];

function testClaim(
  analysis: Analysis,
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
  const evidence = answer(analysis, ask(measures));
  const checks = isOnObjective ? QUALITY_MEASURES.filter((name) => !measures.includes(name)) : [];
  const onOtherMeasures = answer(analysis, ask(checks));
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
    onPaperIndicators: isOnObjective ? answer(analysis, ask(PAPER_INDICATORS)) : [],
  };
}

export interface Side {
  readonly algorithm: string;
  readonly floor: number;
}

export interface Question {
  readonly claim: string;
  readonly against: string;
  readonly indicator: Indicator;
  readonly sides: readonly [favoured: Side, other: Side];
}

interface Outcome extends Judged {
  readonly p: number;
  /** The chance that the side which the paper favours has the better seed. */
  readonly a12: number;
}

/** One measure against one opponent. Its own figures are for the markets together. */
export interface Evidence extends Omit<Question, 'sides'>, Outcome {
  /** In how many markets A12 is above one half, and below. */
  readonly marketsFor: number;
  readonly marketsAgainst: number;
  readonly byMarket: readonly (Outcome & { readonly dataset: string })[];
}

export type Verdict = 'supported' | 'contradicted' | 'mixed' | 'undecided';

/** Tests each question on each market and on all together, as one family. One without runs is left out. */
export function answer(analysis: Analysis, questions: readonly Question[]): Evidence[] {
  const asked = questions.flatMap(({ sides, ...question }) => {
    const sign = INDICATORS[question.indicator].better === 'lower' ? 1 : -1;
    const own = analysis.markets.flatMap((market) => {
      const dataset = describeTags(market.tags);
      const samples = sides.map((side) => {
        const found = resultFor(analysis, market, side);
        return (
          found?.indicators[question.indicator].filter(Number.isFinite).map((value) => sign * value) ?? []
        );
      });
      const [a, b] = withoutNoise(samples, definitionOf(question.indicator)?.noise);
      if (a.length === 0 || b.length === 0) return [];
      return { dataset, stratum: [a, b] as const, ...mannWhitney(a, b), isIdentical: areAllEqual(a, b) };
    });
    if (own.length === 0) return [];
    const together = {
      ...(own.length > 1 ? stratifiedMannWhitney(own.map(({ stratum }) => stratum)) : own[0]),
      isIdentical: own.every(({ isIdentical }) => isIdentical),
    };
    return { question, own, together };
  });
  const family = asked.flatMap(({ own, together }) => (own.length > 1 ? [together, ...own] : [together]));
  const judged = judgeFamily(family, 'lower');
  const outcomeOf = (test: (typeof family)[number]): Outcome => ({
    p: test.p,
    a12: test.a12,
    ...judged[family.indexOf(test)],
  });
  return asked.map(({ question, own, together }) => ({
    ...question,
    marketsFor: own.filter(({ a12 }) => a12 > 0.5).length,
    marketsAgainst: own.filter(({ a12 }) => a12 < 0.5).length,
    ...outcomeOf(together),
    byMarket: own.map((test) => ({ dataset: test.dataset, ...outcomeOf(own.length > 1 ? test : together) })),
  }));
}

/**
 * The verdict against one opponent. The claim's own measures decide, and the `checks` can only hold it back. So can a
 * market that leans the other way before any correction, since a few seeds hide a disagreement sooner than a majority.
 */
export function verdictOf(own: readonly Evidence[], checks: readonly Evidence[] = []): Verdict {
  const outcomes = [...own, ...checks].flatMap((one) => [one, ...one.byMarket]);
  const has = (wanted: Judged['finding']): boolean => outcomes.some(({ finding }) => finding === wanted);
  const leans = (side: 1 | -1): boolean =>
    outcomes.some(({ p, a12 }) => side * (a12 - 0.5) > 0 && (p <= SIGNIFICANCE || a12 === 0 || a12 === 1));
  if (has('better') && has('worse')) return 'mixed';
  if (own.length > 0 && own.every(({ finding }) => finding === 'better') && !leans(-1)) return 'supported';
  return own.some(({ finding }) => finding === 'worse') && !leans(1) ? 'contradicted' : 'undecided';
}

/** A claim about several opponents falls with any one of them, and stands only with all. */
export function jointVerdict(verdicts: readonly Verdict[]): Verdict {
  return (
    (['contradicted', 'mixed', 'undecided'] as const).find((one) => verdicts.includes(one)) ?? 'supported'
  );
}
