import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withFlags } from '../../dist/harness/cli/experiment-from-flags.js';
import { analyse } from '../../dist/reports/analysis/analyse.js';
import { comparisonReport } from '../../dist/reports/comparison-report.js';
import { compareObservations } from '../../dist/reports/comparison/compare.js';
import { readObservations } from '../../dist/reports/comparison/read-observations.js';
import { render } from '../../dist/reports/formats/formats.js';
import { tabular } from '../../dist/reports/formats/latex-tabular.js';
import { analysisReport } from '../../dist/reports/kinds.js';
import { storedVerdicts, verdictsOfRuns } from '../../dist/reports/paper/stored-verdicts.js';
import { meanSdCell, pCell, pText } from '../../dist/reports/tables/cells.js';
import { decimalCells, inOneNotation, PERCENT } from '../../dist/reports/tables/decimals.js';
import { run } from '../support/experiments.js';
import { ROOT } from '../support/files.js';

const textOf = async (report, format = 'table') =>
  [...(await render(report, format, { width: 80 })).chunks].join('');
const flowing = (text) => text.replace(/\s+/g, ' ');

/** Compares algorithms that have the given relative gaps on each of several markets. */
async function compared(gaps, markets, conditions = {}) {
  const observations = Array.from({ length: markets }, (_, k) => `m${k}`).flatMap((dataset) =>
    Object.entries(gaps).flatMap(([algorithm, values]) =>
      values.map((value, seed) => ({
        dataset,
        algorithm,
        minEntropy: 0,
        seed,
        indicator: 'relativeGap',
        value,
        ...conditions[algorithm],
      })),
    ),
  );
  return flowing(await textOf(comparisonReport(compareObservations(observations))));
}

const around = (centre, seeds = 8) =>
  Array.from({ length: seeds }, (_, k) => centre * (1 + (k - (seeds - 1) / 2) / 100));

test('three algorithms on three markets fit 45 lines of 80 columns, and every format has the ranking', async () => {
  const { out } = await run({
    algorithms: ['mfa', 'ga', 'swap'],
    datasets: ['synthetic-11', 'synthetic-12', 'synthetic-13'],
    cardinality: 3,
    lambdas: [1],
    evaluations: 50,
    seeds: 3,
  });
  const report = await analysisReport(analyse(out));
  const text = await textOf(report);
  const lines = text.trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(45);
  expect(lines.filter(({ length }) => length > 80)).toEqual([]);
  expect(text).toMatch(
    /Ranking[^]*\(1\) swap +0[.0]* +3\.0 [^]*algorithm +synthetic-11 +synthetic-12 +synthetic-13/,
  );
  expect(text).not.toMatch(/[±†‡≈]|\de-\d/);
  expect(text.match(/Warning/g)).toHaveLength(1);
  for (const format of ['markdown', 'table-csv'])
    expect(await textOf(report, format)).toContain('Ranking by the mean');
  const { order, series } = JSON.parse(await textOf(report, 'json'));
  const means = series.filter((one) => one.algorithm === 'ga').map((one) => one.indicators.relativeGap.mean);
  expect(order.entries.find((one) => one.algorithm === 'ga').mean).toBeCloseTo(
    (means[0] + means[1] + means[2]) / 3,
    12,
  );
});

test('an algorithm is called the best only if the tests put it ahead of every other', async () => {
  expect(await compared({ a: around(0.04), b: around(0.02) }, 2)).toContain(
    'b is best, 2.00% from the optimum on average.',
  );
  const close = await compared({ a: around(0.04), b: around(0.02), c: around(0.02001) }, 2);
  expect(close).toContain('It is undecided whether b is better than c.');
  expect(close).not.toContain('is best');
});

test('one sentence says that the markets are undecided one by one, and what the test across them gives', async () => {
  expect(await compared({ a: around(0.01, 2), b: around(0.02, 2), c: around(0.03, 2) }, 5)).toContain(
    'undecided whether a is better than b and c market by market, though across the 5 markets a ranks significantly ahead of c (p = 0.004).',
  );
});

test('a median is mentioned only where it changes who comes first', async () => {
  expect(await compared({ a: around(0.02), b: [...around(0.01, 7), 1] }, 1)).toContain(
    'By the median seed, b would come first',
  );
  expect(await compared({ a: around(0.02), b: [...around(0.03, 7), 1] }, 1)).not.toContain('median');
});

test('different problems are said first, and get no places and no winner', async () => {
  const text = await compared({ a: around(0.04), b: around(0.02) }, 1, {
    a: { cardinality: '5' },
    b: { cardinality: '10' },
  });
  expect(text).toMatch(/^Comparison on the relative gap Warning: NOT COMPARABLE/);
  expect(text).not.toMatch(/is best|least mean|1\. b|Ranking/);
});

test('a column has one notation, and a gap that is not 0 never reads as 0', () => {
  const values = [0, 4e-9, 0.0185, 1.2, -3e-9, NaN];
  const cellOf = decimalCells(values, PERCENT);
  expect(values.map((value) => cellOf(value).text)).toEqual([
    '0.0000',
    '<0.0001',
    '1.8500',
    '120.0000',
    '>-0.0001',
    '-',
  ]);
});

test('LaTeX keeps the space between a number and its words, and a percent sign is no comment', () => {
  const cells = [
    { text: 'a' },
    { text: '1,500 self-reported', value: 1500 },
    { text: '1.85 ± 0.20%', value: 0.0185, sd: 0.002 },
  ];
  const text = tabular({ title: '', columns: ['', 'n', 'gap'], groups: [{ rows: [{ cells }] }], notes: [] });
  expect(text).toContain('$1{,}500$&&~self-reported');
  expect(text).toContain('$1$&$.85$&${}\\pm0.20$\\%');
});

test('the stored verdicts are those of the published runs', async () => {
  const runs = await readObservations(join(ROOT, 'docs/results/indicators.csv'));
  expect(storedVerdicts()).toEqual(verdictsOfRuns(runs));
  expect(storedVerdicts()).toMatchObject({ seeds: 30, claims: { length: 3 } });
});

test('--algorithms picks a label of the experiment file, with its parameters', async () => {
  const small = { algorithm: 'ga', label: 'small', parameters: { populationSize: 4 } };
  for (const algorithms of [['small', 'sa'], ['small sa']])
    expect((await withFlags({ algorithms: [small, 'mfa'] }, { algorithms })).algorithms).toEqual([
      small,
      'sa',
    ]);
});

test('the figures of one indicator share a notation, and a small p-value has no exponent', () => {
  const textsOf = (...samples) => {
    const means = samples.map((values) => meanSdCell(values));
    return inOneNotation('seconds', { means, medians: [] }).means.map(({ text }) => text);
  };
  expect(textsOf([0.02, 0.04], [0.008, 0.009], [1e-9, 1e-9])).toEqual([
    '0.0300 ± 0.0141',
    '0.0085 ± 0.0007',
    '<0.000001 ± 0.000000',
  ]);
  expect(textsOf([0, 0], [1e-8, 3e-8])).toEqual(['0 ± 0', '2.00e-8 ± 1e-8']);
  expect([pCell(2e-4), pText(2e-4), pText(0.001)]).toEqual([
    { text: '<0.001', value: 2e-4 },
    'p < 0.001',
    'p = 0.001',
  ]);
});

test('what the scenarios share is said once, and what differs is said for each', async () => {
  const settingsOf = async (...terms) => {
    const scenarios = terms.map((one) => ({ ...one, label: `K=${one.cardinality}` }));
    const { out } = await run({ algorithms: ['sa'], seeds: 1, scenarios });
    return flowing(await textOf(await analysisReport(analyse(out))));
  };
  expect(await settingsOf({ cardinality: 3 }, { cardinality: 4 })).toContain(
    'Scenarios K=3 and K=4, with weights from 0.01 to 1, 3 values of λ, 1 seed.',
  );
  expect(await settingsOf({ cardinality: 3 }, { cardinality: 4, maxWeight: 0.5 })).toMatch(
    /\(K = 3 assets, weights from 0.01 to 1, 3 values of λ\), .* \(K = 4 assets, weights from 0.01 to 0.5,/,
  );
});

test('a page gives the gaps of scenarios in percent, and no verdict or warning twice', async () => {
  const scenarios = [3, 4].map((cardinality) => ({ label: `K=${cardinality}`, cardinality }));
  const { out } = await run({ algorithms: ['swap', 'sa'], scenarios });
  const page = await textOf(await analysisReport(analyse(out)), 'html');
  const opening = page.slice(page.indexOf('<body'), page.indexOf('Every indicator'));
  expect(opening).toContain('Each market and scenario: the mean gap in percent');
  expect(opening.match(/It is undecided whether/g)).toHaveLength(1);
  expect(opening.match(/no evaluation budget applies|differ in the budget/g)).toHaveLength(1);
});
