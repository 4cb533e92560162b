import { expect, test } from 'vitest';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { analyseResults, loadDataset } from '../../dist/index.js';
import { succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { recordsIn, scratch, write } from '../support/files.js';

const ALGORITHMS = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap', 'exact'];
const { labels } = (await loadDataset('synthetic-9')).market;
const assets = labels.map((asset, k) => ({ asset, group: `g${k % 3}` }));

const exportOf = async (out) => (await succeed(words`report ${out} --format portfolios`)).stdout;
const figuresOf = (records) =>
  records
    .filter(({ status }) => status === 'ok')
    .map((one) => [
      one.algorithm,
      one.minEntropy,
      one.seed,
      one.lambda,
      one.targetReturn,
      one.objective,
      one.lots,
    ])
    .map(String)
    .sort();

/** Without its counts of lots, which would give the answer away. */
function rounded(text, decimals) {
  const [header, ...rows] = text
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const [weight, lots] = [header.indexOf('weight'), header.indexOf('lots')];
  return [
    header,
    ...rows.map((row) => row.with(weight, Number(row[weight]).toFixed(decimals)).with(lots, '')),
  ].join('\n');
}

test.each([
  ['two entropy floors', { minEntropy: [0, 1.3] }],
  ['no least weight', { minWeight: 0, maxWeight: 0.4 }],
  ['target returns', { lambdas: undefined, targetReturns: 3, cardinality: '1..4' }],
  ['even lots', { lot: 0.008, cardinality: '2..4', hold: [labels[2]] }],
  [
    'ordered groups',
    { assets, groups: ['g0', 'g1', 'g2'].map((group) => ({ group, maxWeight: 0.6 })), orderedGroups: true },
  ],
  [
    'a capital and groups',
    {
      capital: 20_000,
      maxGroupWeight: 0.45,
      assets: assets.map((row, k) => ({ ...row, lotCost: 17.3 + 41 * k })),
    },
  ],
])(
  "every algorithm's export is scored to the same figures under %s, and is feasible when rounded",
  async (_, changes) => {
    const problem = { datasets: ['synthetic-9'], cardinality: 4, lambdas: 3, ...changes };
    const { out } = await run({ ...problem, algorithms: ALGORITHMS, seeds: 1 });
    const [text, found] = [await exportOf(out), recordsIn(out)];
    const scored = async (own) => {
      const warnings = [];
      const { records } = await scoreFiles(
        [write('export.csv', own)],
        { ...problem, minEntropy: undefined },
        { onWarning: (warning) => warnings.push(warning) },
      );
      expect(warnings).toEqual([]);
      return figuresOf(records);
    };
    expect(
      new Set(found.filter(({ status }) => status === 'ok').map(({ algorithm }) => algorithm)).size,
    ).toBe(8);
    expect(await scored(text)).toEqual(figuresOf(found));
    for (const decimals of [2, 3, 4, 6])
      expect(await scored(rounded(text, decimals))).toHaveLength(figuresOf(found).length);
  },
);

test('an export of several markets gives the same report of quality for each', async () => {
  const { out } = await run({
    datasets: ['synthetic-9', 'synthetic-12'],
    cardinality: 4,
    algorithms: ['sa', 'exact'],
  });
  const [file, again] = [write('export.csv', await exportOf(out)), scratch()];
  for (const market of ['synthetic-9', 'synthetic-12'])
    await succeed(words`score ${file} --datasets ${market} --cardinality 4 --out ${again}`);
  const qualityOf = (folder) =>
    analyseResults(folder)
      .observations.filter(({ indicator }) => !['evaluations', 'seconds'].includes(indicator))
      .map(({ dataset, algorithm, seed, indicator, value }) =>
        [dataset, algorithm, seed, indicator, value].join(),
      )
      .sort();
  expect(qualityOf(again)).toEqual(qualityOf(out));
});
