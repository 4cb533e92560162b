import { expect, test } from 'vitest';
import { Random } from '../../core/random.js';
import { comparisonReport } from '../../reports/comparison-report.js';
import { compareObservations } from '../../reports/comparison/compare.js';
import { readObservations } from '../../reports/comparison/read-observations.js';
import { render } from '../../reports/formats/formats.js';
import { judgeFamily } from '../../reports/statistics/compare-samples.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import { write } from '../support/files.js';

const range = (count) => [...Array(count).keys()];

/** `values` maps each algorithm to a function of the seed. */
function observe(values, { seeds = 10, markets = 1, indicator = 'objectiveGap' } = {}) {
  return range(markets).flatMap((market) =>
    Object.entries(values).flatMap(([algorithm, valueOf]) =>
      range(seeds).map((seed) => ({
        dataset: `m${market}`,
        algorithm,
        minEntropy: 0,
        seed,
        indicator,
        value: valueOf(seed),
      })),
    ),
  );
}

const apart = { low: (seed) => seed, high: (seed) => 100 + seed };
const textOf = async (comparison) =>
  [...(await render(comparisonReport(comparison), 'markdown')).chunks].join('');

test.each([
  ['objectiveGap', 'low', 'better', { wins: 0, losses: 6 }],
  ['optimaFound', 'high', 'worse', { wins: 6, losses: 0 }],
])(
  'the direction of %s decides the verdict, the tally and the ranking alike',
  async (indicator, winner, finding, tally) => {
    const comparison = compareObservations(observe(apart, { markets: 6, indicator }));
    expect(comparison.pairs[0]).toMatchObject({ a: 'low', b: 'high', a12: 1, finding });
    expect(comparison.pairs[0].pAdjusted).toBeCloseTo(6 * comparison.pairs[0].p, 12);
    expect(comparison.versusControl).toMatchObject([tally]);
    expect(comparison.friedman.meanRanks[0]).toEqual({ algorithm: winner, rank: 1 });
    expect(await textOf(comparison)).toContain(`${winner} is better`);
  },
);

test('a winner that changes with the measure or the market is mixed', async () => {
  const gaps = observe(apart, { markets: 2 });
  expect(compareObservations(gaps).versusControl[0].verdict).toBe('worse');
  const withTime = compareObservations([
    ...gaps,
    ...observe({ low: apart.high, high: apart.low }, { markets: 2, indicator: 'seconds' }),
  ]);
  expect(withTime.versusControl[0].verdict).toBe('worse');

  const reversed = compareObservations([
    ...gaps,
    ...observe(apart, { markets: 2, indicator: 'optimaFound' }),
  ]);
  expect([reversed.pairs[0].reversedOn, reversed.versusControl[0].verdict]).toEqual([
    ['optimaFound'],
    'mixed',
  ]);
  expect(await textOf(reversed)).toContain('low beats high on objectiveGap, and loses on optimaFound');
  const split = compareObservations(
    gaps.map((one) => (one.dataset === 'm1' ? { ...one, value: -one.value } : one)),
  );
  expect(await textOf(split)).toContain('high wins on objectiveGap (m1). It loses on objectiveGap (m0).');
});

test("the family of the control has only the control's pairs, and is named", async () => {
  const four = observe({ ...apart, c: (seed) => 200 + seed, d: (seed) => 300 + seed });
  const comparison = compareObservations(four, { family: 'control', control: 'c' });
  expect(comparison.pairs.map(({ a, b }) => a + b)).toEqual(['lowc', 'highc', 'cd']);
  expect(comparison.pairs[0].pAdjusted).toBeCloseTo(3 * comparison.pairs[0].p, 12);
  expect(await textOf(comparison)).toContain('the 3 pairs with c (family "control")');
});

test('too few seeds or markets is not called no difference', () => {
  const { pairs, friedman } = compareObservations(observe(apart, { seeds: 3, markets: 2 }));
  expect([pairs[0].finding, friedman.tooFewMarkets]).toEqual(['too few seeds', true]);
});

test('rounding noise is a tie', () => {
  const { pairs } = compareObservations(
    observe({ a: (seed) => seed * 1e-19, b: (seed) => (20 + seed) * 1e-19 }),
  );
  expect(pairs[0]).toMatchObject({ p: 1, a12: 0.5, finding: 'identical' });
});

test('different budgets and missing values are pointed out', () => {
  const { warnings } = compareObservations([
    ...observe({ a: (seed) => (seed === 0 ? NaN : seed), b: (seed) => seed }),
    ...observe({ a: () => 1000, b: () => 45_000, c: () => 1000 }, { indicator: 'evaluations' }),
  ]);
  expect(warnings.join('\n')).toMatch(
    /budgets differ.*45,000[^]*a on m0 has 1 seed without a value[^]*c on m0 has no objectiveGap/,
  );
});

test.each([
  [8, 'continuous', (value) => value],
  [30, 'continuous', (value) => value],
  [30, 'often tied', (value) => Math.max(0, value)],
])(
  'identical algorithms with %i seeds and %s values differ in at most 5%% of families',
  (seeds, name, shape) => {
    const random = new Random(`${seeds} ${name}`);
    const trials = 2000;
    const alarms = range(trials).filter(() => {
      const tests = range(2).flatMap(() => {
        const [a, b, c] = range(3).map(() => range(seeds).map(() => shape(random.normal())));
        return [mannWhitney(a, b), mannWhitney(a, c), mannWhitney(b, c)];
      });
      return judgeFamily(tests, 'lower').some(({ finding }) => finding === 'better' || finding === 'worse');
    });
    // Two standard errors of the simulation above 5%.
    expect(alarms.length / trials).toBeLessThan(0.05 + 2 * Math.sqrt((0.05 * 0.95) / trials));
    expect(alarms.length / trials).toBeGreaterThan(0.02);
  },
);

const OURS = 'dataset,algorithm,seed,indicator,value\nzdt,a,0,HV,-0.5\nzdt,b,1,HV,2\n';

test.each([
  OURS,
  'Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue\na,zdt,HV,0,-0.5\nb,zdt,HV,1,2\n',
  'Algorithm,Problem,ExecutionId,IndicatorName,IndicatorValue\na,zdt,0,HV,-0.5\nb,zdt,1,HV,2\n',
  `\uFEFFMy study\r\n${OURS.replaceAll(',', ';').replace('.', ',').replaceAll('\n', '\r\n')}`,
])('a tidy CSV is read by its header: %#', async (content) => {
  const common = { dataset: 'zdt', minEntropy: 0, indicator: 'HV' };
  expect(await readObservations(write('study.csv', content))).toMatchObject([
    { ...common, algorithm: 'a', seed: 0, value: -0.5 },
    { ...common, algorithm: 'b', seed: 1, value: 2 },
  ]);
});

test.each([
  [OURS.replace(',2', ',two'), /line 3: the value "two"/],
  [OURS.replace(',2', ''), /line 3: it has 4 cells/],
  [OURS.replace('b,1', 'a,0'), /line 3: it repeats line 2/],
  [OURS.replace('seed', 'x'), /line 1: .*seed/],
  [OURS.replace('zdt,b', '"zdt,b'), /line 3: a quote is not closed/],
])('a malformed CSV gets its line and cause: %#', async (content, cause) => {
  await expect(readObservations(write('study.csv', content))).rejects.toThrow(cause);
});
