import { floorsIn, scenariosIn } from '../../study/folder/instance.js';
import type { Analysis } from '../analysis/analyse.js';
import { QUALITY_MEASURES, type Indicator } from '../analysis/indicators.js';
import {
  answer,
  jointVerdict,
  verdictOf,
  type Evidence,
  type Question,
  type Side,
  type Verdict,
} from './evidence.js';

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
