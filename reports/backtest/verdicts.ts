import { InputError } from '../../core/errors.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { listed, quoted } from '../../core/wording.js';
import { EQUAL_WEIGHTS } from '../../study/stored/market-files.js';
import { holm } from '../statistics/compare-samples.js';
import { meanAndSd } from '../statistics/describe.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import {
  LOG_DEVIATION,
  MEAN,
  pairedTest,
  SHARPE_RATIO,
  type PairedTest,
} from '../statistics/paired-series.js';
import { goalText, type Strategy, type StrategyRun } from './strategies.js';

/** With this as the control, each strategy with an entropy floor is tested against itself without one. */
export const NO_FLOOR = 'no-floor';

/** With fewer periods or dates, a bootstrap has too few blocks to be trusted. */
export const LEAST_LENGTH = 20;
const RESAMPLES = { least: 4999, forEachTest: 100, most: 49_999 };

/**
 * Each figure is a family of its own under Holm's correction. Risk is compared by the logarithm of the standard deviation. No
 * real difference passes `largest`, so a wider margin says only that the test could have shown none.
 */
const TESTED = {
  sharpe: { figure: SHARPE_RATIO, series: 'returnsOverRate', largest: 2 },
  risk: { figure: LOG_DEVIATION, series: 'returnsOverRate', largest: 5 },
  turnover: { figure: MEAN, series: 'trades', largest: 2 },
} as const;

export type TestedFigure = keyof typeof TESTED;

export const TESTED_FIGURES = Object.keys(TESTED) as TestedFigure[];

/** How one figure of a strategy stands to the control's. */
export interface FigureTest {
  /** The mean difference over the seeds. */
  readonly difference: number;
  /** This interval covers the 95% interval of every seed. */
  readonly interval: readonly [number, number];
  /** The largest p-value of any seed, or 1 if the seeds disagree in sign. */
  readonly p: number;
  readonly pAdjusted: number;
  /** The same as `p`, but with the short blocks that are usual. No finding rests on it. */
  readonly pUsual: number;
  /** A difference of this size would be significant, whatever the family's other tests show. */
  readonly detectable: number;
  readonly finding: 'higher' | 'lower' | 'undecided' | 'identical' | 'not testable';
}

export interface Verdict {
  readonly strategy: Strategy;
  readonly control: Strategy;
  readonly judgements: Readonly<Record<TestedFigure, FigureTest>>;
  /** The pairs of runs that were compared, each with the test of their Sharpe ratios. */
  readonly runPairs: readonly (RunPair & { readonly test?: PairedTest })[];
}

interface RunPair {
  readonly run: StrategyRun;
  readonly rival: StrategyRun;
}

export function checkControl(algorithms: readonly string[], control: string): void {
  const labels = [...new Set(algorithms), NO_FLOOR];
  if (!labels.includes(control))
    throw new InputError(`--control ${quoted(control)} is not one of ${listed(labels.map(quoted), 20)}`);
}

function controlOf(strategy: Strategy, all: readonly Strategy[], control: string): Strategy | undefined {
  const alike = all.filter(
    (other) =>
      other.history === strategy.history &&
      other.runs.length > 0 &&
      (!other.goal ||
        !strategy.goal ||
        (other.scenario === strategy.scenario && goalText(other) === goalText(strategy))),
  );
  if (control === NO_FLOOR)
    return strategy.minEntropy
      ? alike.find(({ algorithm, minEntropy }) => algorithm === strategy.algorithm && minEntropy === 0)
      : undefined;
  const rivals = strategy.algorithm === control ? [] : alike.filter(({ algorithm }) => algorithm === control);
  return rivals.length === 1
    ? rivals[0]
    : rivals.find(({ minEntropy }) => minEntropy === strategy.minEntropy);
}

/** Pairs every seed of either side with the same seed of the other, or else with the other's first. */
function runPairsOf({ runs }: Strategy, { runs: rivals }: Strategy): RunPair[] {
  const own = runs.map((run) => ({ run, rival: rivals.find(({ seed }) => seed === run.seed) ?? rivals[0] }));
  const unmet = rivals.filter((rival) => !own.some((runPair) => runPair.rival === rival));
  return [...own, ...unmet.map((rival) => ({ run: runs[0], rival }))];
}

function areSame(a: Float64Array, b: Float64Array): boolean {
  const size = a.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return a.length === b.length && a.every((value, k) => Math.abs(value - b[k]) <= SAME_FIGURE * size);
}

const NO_DIFFERENCE: PairedTest = {
  difference: 0,
  pHac: 1,
  pBootstrap: 1,
  pUsual: () => 1,
  marginAt: () => 0,
};

function testOf(
  own: StrategyRun,
  rival: StrategyRun,
  name: TestedFigure,
  resamples: number,
): PairedTest | undefined {
  const { figure, series } = TESTED[name];
  // One of the two may have made its first purchase later.
  const length = Math.min(own[series].length, rival[series].length);
  if (length < LEAST_LENGTH) return undefined;
  const [a, b] = [own, rival].map((run) => run[series].subarray(-length));
  const test = areSame(a, b) ? NO_DIFFERENCE : pairedTest(a, b, figure, resamples);
  return Number.isNaN(test.difference) ? undefined : test;
}

/** Seeds share one history, so they are no further evidence. A finding must hold for each of them. */
export function judgeStrategies(strategies: readonly Strategy[], control = EQUAL_WEIGHTS): Verdict[] {
  checkControl(
    strategies.map(({ algorithm }) => algorithm),
    control,
  );
  const pairs = strategies.flatMap((strategy) => {
    const found = strategy.runs.length > 0 ? controlOf(strategy, strategies, control) : undefined;
    return found ? { strategy, control: found, runPairs: runPairsOf(strategy, found) } : [];
  });
  const resamples = Math.min(
    RESAMPLES.most,
    Math.max(RESAMPLES.least, RESAMPLES.forEachTest * pairs.length - 1),
  );
  const familyOf = (
    name: TestedFigure,
  ): { tests: (PairedTest | undefined)[][]; judgements: FigureTest[] } => {
    const tests = pairs.map(({ runPairs }) =>
      runPairs.map(({ run, rival }) => testOf(run, rival, name, resamples)),
    );
    return { tests, judgements: judgeFamily(tests, TESTED[name].largest) };
  };
  const [sharpe, risk, turnover] = TESTED_FIGURES.map(familyOf);
  return pairs.map(({ runPairs, ...pair }, k) => ({
    ...pair,
    judgements: { sharpe: sharpe.judgements[k], risk: risk.judgements[k], turnover: turnover.judgements[k] },
    runPairs: runPairs.map((runPair, place) => ({ ...runPair, test: sharpe.tests[k][place] })),
  }));
}

const UNTESTED: FigureTest = {
  difference: NaN,
  interval: [NaN, NaN],
  p: NaN,
  pAdjusted: NaN,
  pUsual: NaN,
  detectable: NaN,
  finding: 'not testable',
};

function judgeFamily(all: readonly (readonly (PairedTest | undefined)[])[], largest: number): FigureTest[] {
  const family = all.filter((seeds): seeds is readonly PairedTest[] => !seeds.includes(undefined));
  const largestP = (seeds: readonly PairedTest[], pOf: (test: PairedTest) => number): number =>
    new Set(seeds.map(({ difference }) => Math.sign(difference))).size > 1
      ? 1
      : seeds.reduce((most, test) => Math.max(most, pOf(test)), 0);
  const pValues = family.map((seeds) => largestP(seeds, (test) => test.pBootstrap));
  const adjusted = holm(pValues);
  const judged = new Map(
    family.map((seeds, k): [unknown, FigureTest] => {
      const { mean: difference } = meanAndSd(seeds.map((test) => test.difference));
      const marginOf = (test: PairedTest, level: number): number =>
        adjusted[k] > SIGNIFICANCE && test.marginAt(level) > largest ? Infinity : test.marginAt(level);
      const endsOf = (sign: number): number[] =>
        seeds.map((test) => test.difference + sign * marginOf(test, SIGNIFICANCE));
      const direction = difference > 0 ? 'higher' : 'lower';
      return [
        seeds,
        {
          difference,
          interval: [Math.min(...endsOf(-1)), Math.max(...endsOf(1))],
          p: pValues[k],
          pAdjusted: adjusted[k],
          pUsual: largestP(seeds, (test) => test.pUsual()),
          detectable: Math.max(...seeds.map((test) => marginOf(test, SIGNIFICANCE / family.length))),
          finding: seeds.every((test) => test === NO_DIFFERENCE)
            ? 'identical'
            : adjusted[k] <= SIGNIFICANCE
              ? direction
              : 'undecided',
        },
      ];
    }),
  );
  return all.map((seeds) => judged.get(seeds) ?? UNTESTED);
}
