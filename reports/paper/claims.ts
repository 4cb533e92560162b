import type { Analysis, SeriesResult } from '../analysis/analyse.js';
import { definitionOf, type Indicator } from '../analysis/indicators.js';
import { areAllEqual, judgeFamily, type Judged } from '../statistics/holm.js';
import { stratifiedMannWhitney } from '../statistics/mann-whitney.js';
import { withoutNoise } from '../statistics/ranks.js';

interface Side {
  readonly algorithm: string;
  readonly minEntropy: number;
}

interface Question {
  readonly claim: string;
  readonly against: string;
  readonly indicator: Indicator;
  readonly sides: readonly [favoured: Side, other: Side];
}

export interface Evidence extends Omit<Question, 'sides'>, Judged {
  readonly p: number;
  /** The chance that the side which the paper favours has the better seed, averaged over the markets. */
  readonly a12: number;
  /** In how many markets that chance is above one half, and below. */
  readonly marketsFor: number;
  readonly marketsAgainst: number;
}

export interface Claim {
  readonly claim: string;
  readonly verdict: 'supported' | 'contradicted' | 'undecided';
  readonly evidence: readonly Evidence[];
  /** The same pairs on the paper's own indicators, where the verdict rests on the objective. */
  readonly onPaperIndicators: readonly Evidence[];
}

export const PAPER_INDICATORS = [
  'meanEuclideanDistance',
  'varianceOfReturnError',
  'meanReturnError',
] as const;
export const BASELINES = ['ga', 'ts', 'sa', 'pso'];

/** The floor of a reproduction's runs "with the entropy constraint". */
export function reproductionFloor({ series }: Analysis): number {
  return series.find(({ minEntropy }) => minEntropy > 0)?.minEntropy ?? NaN;
}

/**
 * A claim is supported if every comparison in it is significant in its favour, and contradicted if any is significant
 * against it. A claim whose runs are not in the folder is left out.
 */
export function testClaims(analysis: Analysis): Claim[] {
  const floor = reproductionFloor(analysis);
  const [plain, floored] = [0, floor].map((minEntropy) => ({ algorithm: 'mfa', minEntropy }));
  const questions: Question[] = [
    {
      claim: 'mFA beats FA',
      against: 'FA',
      indicator: 'objectiveGap',
      sides: [floored, { algorithm: 'fa', minEntropy: floor }],
    },
    ...PAPER_INDICATORS.map((indicator): Question => ({
      claim: 'The entropy floor improves the indicators',
      against: 'no floor',
      indicator,
      sides: [floored, plain],
    })),
    ...BASELINES.map((algorithm): Question => ({
      claim: 'mFA beats GA, TS, SA and PSO',
      against: algorithm.toUpperCase(),
      indicator: 'objectiveGap',
      sides: [plain, { algorithm, minEntropy: 0 }],
    })),
  ];
  const evidence = answer(analysis, questions);
  const secondary = answer(
    analysis,
    questions
      .filter(({ indicator }) => indicator === 'objectiveGap')
      .flatMap((question) => PAPER_INDICATORS.map((indicator) => ({ ...question, indicator }))),
  );
  return [...new Set(evidence.map(({ claim }) => claim))].map((claim) => {
    const own = evidence.filter((one) => one.claim === claim);
    const isWhole = own.length === questions.filter((one) => one.claim === claim).length;
    const isSupported = isWhole && own.every(({ finding }) => finding === 'better');
    return {
      claim,
      verdict: own.some(({ finding }) => finding === 'worse')
        ? 'contradicted'
        : isSupported
          ? 'supported'
          : 'undecided',
      evidence: own,
      onPaperIndicators: secondary.filter((one) => one.claim === claim),
    };
  });
}

/** Seeds are ranked within each market, and the questions form one family for Holm's correction. */
function answer({ markets, series }: Analysis, questions: readonly Question[]): Evidence[] {
  const tests = questions.flatMap(({ sides, ...question }) => {
    const strata = markets.flatMap(({ name }): [number[], number[]][] => {
      const isOn =
        (side: Side) =>
        (one: SeriesResult): boolean =>
          one.dataset === name &&
          one.algorithm.label === side.algorithm &&
          one.minEntropy === side.minEntropy;
      const samples = sides.map(
        (side) => series.find(isOn(side))?.indicators[question.indicator].filter(Number.isFinite) ?? [],
      );
      const [a, b] = withoutNoise(samples, definitionOf(question.indicator)?.noise);
      return a.length > 0 && b.length > 0 ? [[a, b]] : [];
    });
    if (strata.length === 0) return [];
    const byMarket = strata.map((stratum) => stratifiedMannWhitney([stratum]).a12);
    return {
      question: {
        ...question,
        marketsFor: byMarket.filter((a12) => a12 > 0.5).length,
        marketsAgainst: byMarket.filter((a12) => a12 < 0.5).length,
      },
      ...stratifiedMannWhitney(strata),
      isIdentical: strata.every((stratum) => areAllEqual(...stratum)),
    };
  });
  return judgeFamily(tests, 'lower').map((judged, index) => ({
    ...tests[index].question,
    p: tests[index].p,
    a12: tests[index].a12,
    ...judged,
  }));
}
