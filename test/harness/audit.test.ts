import { describe, expect, test } from 'vitest';
import { lastDigitOf, Precision } from '../../datasets/text/numbers.js';
import { compareResults, renderComparison, renderReport } from '../../dist/index.js';
import { isPast } from '../../reports/analysis/optimum-figures.js';
import { publishedOptima } from '../../reports/comparison/published-runs.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { scratch, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const tableOf = (...rows) => write('paper.csv', ['dataset,algorithm,indicator,value', ...rows].join('\n'));
// A proof that another test left in the shared cache would be used in spite of --node-limit.
const emptyCache = () => ({ env: { FRONTIER_BENCH_CACHE: scratch() } });
const audited = async (table, flags) =>
  JSON.parse((await succeed(words`audit ${table} ${flags} --threads 1 --format json`, emptyCache())).stdout);
const verdictsOf = ({ rows }) => rows.map(({ verdict }) => verdict);

test.each([
  ['0.001', true],
  ['0.00320', true],
  ['3.1e-3', true],
  ['-0', false],
  ['0.0032', false],
  ['0.003', false],
  ['0.00321', false],
  ['0.00', false],
  ['-0.001', true],
])('a loss printed as %s is past 0.003212 by more than its digits: %s', (printed, expected) => {
  expect(isPast({ value: Number(printed), printed }, 0.003212, 'averagePercentageLoss')).toBe(expected);
});

test.each([
  ['０.００１', 0.001],
  ['１．５％', 0.001],
  ['1.5e−3', 0.0001],
  ['1,234.5', 0.1],
  ['1.234.567,25', 0.01],
  ['1 234,5', 0.1],
  ["1'234", 1],
])('the last digit of %s is worth %d, in a table and in a portfolio', (cell, unit) => {
  expect(lastDigitOf(cell)).toBe(unit);
  const precision = new Precision();
  precision.notice(cell);
  expect(precision.toleranceOf(0)).toBeCloseTo(unit / 2, 12);
});

testWithData("Hang Seng's figures are judged by its proven optimum, beside the other protocols", async () => {
  const table = tableOf(
    'Hang Seng,A,averagePercentageLoss,0.001',
    'hang-seng,B,APL,0.0032%',
    'port1,C,mean percentage error,0.0004',
    'hang-seng,D,objectiveGap,-1e-6',
    'hang-seng,E,seconds,3',
    'hang-seng,F,APL,０.００３２％',
  );
  const result = await audited(table, words`--target-returns 100 --cardinality 1..10 --data-dir ${DATA}`);
  expect(verdictsOf(result)).toEqual([
    'impossible',
    'possible',
    'below the optimum',
    'impossible',
    'possible',
    'possible',
  ]);
  const [loss, , chang] = result.rows;
  expect(loss.optimum).toBeCloseTo(0.00321, 5);
  const scores = [chang.optimum, chang.otherProtocols.chang, chang.otherProtocols['targets, K=10']];
  expect(scores.map((score) => Number(score.toPrecision(score < 1 ? (score < 0.01 ? 2 : 3) : 4)))).toEqual([
    0.0016, 1.096, 0.651,
  ]);
  const stored = (await publishedOptima()).find(
    (one) => one.protocol === 'targets' && one.indicator === 'averagePercentageLoss',
  );
  expect(stored.value).toBeCloseTo(loss.optimum, 12);
});

test('a figure between the best known portfolio and the bound is possible', async () => {
  const flags = words`--target-returns 3 --cardinality 4`;
  const table = (value) => tableOf(`synthetic-40,A,averagePercentageLoss,${value}`);
  const [{ optimum, bound }] = (await audited(table(1), [...flags, '--node-limit', '0'])).rows;
  expect(bound).toBeLessThan(0.99 * optimum);
  const between = table(((optimum + bound) / 2).toFixed(6));
  expect(verdictsOf(await audited(between, [...flags, '--node-limit', '0']))).toEqual(['possible']);
  expect(verdictsOf(await audited(between, flags))).toEqual(['impossible']);
});

test('an unproven reference is called the best known, and a figure that would beat it is said to', async () => {
  const flags = words`--target-returns 3 --cardinality 4 --node-limit 0`;
  const table = tableOf(
    'synthetic-40,A,relativeGap,-0.0050',
    'synthetic-40,B,MPE,0.001',
    'synthetic-40,C,optimaFound,3',
  );
  expect((await audited(table, flags)).rows).toMatchObject([
    { verdict: 'possible', proven: false, beatsBestKnownBy: 0.005 },
    { verdict: 'below the best known' },
    { verdict: 'possible', optimum: 0 },
  ]);
  const { stdout } = await succeed(words`audit ${table} ${flags} --threads 1`, emptyCache());
  expect(stdout).toContain('Each figure beside the best known');
  expect(stdout).toContain('relative gap of A would beat the best known by');
});

test.each([
  [
    '--target-returns 4 --cardinality 1..3',
    {
      unsolved: [
        ['0', '4', '3.5', '4.0'],
        ['5', '500', '4.1', '-1', '-0.1'],
      ],
      optimaFound: [
        ['0', '4'],
        ['5', '-1'],
      ],
      targetsReached: [
        ['0', '1', '100%'],
        ['1.1', '101%', '-0.1'],
      ],
      objectiveGap: [['0', '1e-4'], ['5.0']],
      medianGap: [['0'], ['5.0']],
      relativeGap: [['0.5'], ['1.0e9']],
      averagePercentageLoss: [['90'], ['1.0e9']],
      meanEuclideanDistance: [['0.001'], ['50', '-0.001']],
      seconds: [['0', '1e6'], ['-1']],
      evaluations: [['1e9'], ['-1']],
    },
  ],
  [
    '--front --cardinality 2',
    {
      unsolved: [['0', '1'], ['2']],
      hypervolume: [['0'], ['1.3', '-0.1']],
      hypervolumeGap: [['0.1'], ['1.3', '-0.1']],
      epsilon: [['0', '0.5'], ['-0.50']],
      igd: [['0'], ['-0.1']],
    },
  ],
])("under %s, a figure outside its indicator's range is impossible", async (flags, cases) => {
  const figures = Object.entries(cases).flatMap(([indicator, sides]) =>
    sides.flatMap((values, side) => values.map((value) => [`${indicator},${value}`, side === 1])),
  );
  const { rows } = await audited(
    tableOf(...figures.map(([text]) => `synthetic-8,A,${text}`)),
    flags.split(' '),
  );
  expect(rows.map(({ verdict }, k) => [figures[k][0], verdict === 'impossible'])).toEqual(figures);
});

test('a hypervolume is held to the bound on all fronts', async () => {
  const table = tableOf('synthetic-3,A,hypervolume,1.2', 'synthetic-3,B,HV,0.001');
  expect(verdictsOf(await audited(table, words`--front --cardinality 1`))).toEqual([
    'impossible',
    'possible',
  ]);
});

test.each([
  ['synthetic-12,A,beauty,1', /line 2: the indicator "beauty"/],
  ['moon,A,objectiveGap,1', /line 2: the market "moon"/],
  ['synthetic-12,A,objectiveGap,small', /line 2: the value "small"/],
  ['synthetic-12,A,averagePercentageLoss,1', /line 2: .*--target-returns/],
  ['synthetic-12,A,objectiveGap,', /no row with a value/],
])('the row %s is refused', async (row, cause) => {
  expectBadInput(await cli(words`audit ${tableOf(row)} --lambdas 2 --threads 1`), cause);
});

describe('compare', () => {
  const seedsOf = (dataset, algorithm, indicator, value) =>
    Array.from(
      { length: 8 },
      (_, k) => `${dataset},${algorithm},${k + 1},${indicator},${(value * (1 + k / 100)).toPrecision(5)}`,
    );
  const fileOf = (...rows) =>
    write('theirs.csv', ['dataset,algorithm,seed,indicator,value', ...rows.flat()].join('\n'));
  const starred = async (comparison) =>
    (await renderComparison(comparison, 'markdown'))
      .split('\n')
      .filter((line) => /^\| theirs .*\*\*/.test(line));

  test('neither marks nor tests a figure that passes the proven optimum of the other runs', async () => {
    const { out } = await run({ lambdas: undefined, targetReturns: 3, cardinality: 3 });
    const indicator = 'averagePercentageLoss';
    const comparison = await compareResults(
      [out, fileOf(seedsOf('synthetic-12', 'theirs', indicator, 0.001))],
      { indicator },
    );
    expect(comparison.summaries.at(-1)).toMatchObject({ algorithm: 'theirs', judgement: 'impossible' });
    expect(comparison.pairs.map(({ a, b }) => [a, b])).toEqual([['mfa', 'sa']]);
    expect(comparison.warnings.join()).toMatch(
      /theirs on synthetic-12 is 0.001 in seed 1, which is impossible/,
    );
    expect(await starred(comparison)).toEqual([]);
    const own = write('own.csv', await renderReport(out, 'csv'));
    expect((await compareResults([out, own], { indicator })).warnings.join()).not.toContain('impossible');
  });

  test.each(['objectiveGap', 'averagePercentageLoss', 'meanPercentageError'])(
    'does the same with a negative %s, which it calls impossible only by a proof',
    async (indicator) => {
      const file = fileOf(seedsOf('moon', 'theirs', indicator, -0.05), seedsOf('moon', 'ours', indicator, 1));
      const comparison = await compareResults(file);
      expect(comparison).toMatchObject({ pairs: [], control: 'ours' });
      expect(comparison.warnings.join()).not.toContain('impossible');
      expect(await starred(comparison)).toEqual([]);
    },
  );

  test.each([
    ['hang-seng', 'averagePercentageLoss'],
    ['Hang Seng', 'APL'],
  ])('only doubts a file that states no protocol, with %s and %s', async (market, indicator) => {
    const rows = [
      ['theirs', 0.001],
      ['ours', 0.01],
    ].map(([name, value]) => seedsOf(market, name, indicator, value));
    const comparison = await compareResults(fileOf(...rows), { better: 'lower' });
    expect(comparison.summaries[0].judgement).toBe('below the optimum');
    expect(comparison.warnings.join()).toMatch(/proven optimum has 0.00321 under the field's usual protocol/);
    expect(await starred(comparison)).toEqual([]);
  });
});
