import { describe, expect, test } from 'vitest';
import { unround } from '../../dist/algorithms/repair/unround.js';
import { violation } from '../../dist/algorithms/problem/feasibility.js';
import { createProblem } from '../../dist/algorithms/problem/problem.js';
import { planExperiment } from '../../dist/harness/experiment/plan.js';
import { runPlan } from '../../dist/harness/run-experiment.js';
import { scoreFiles } from '../../dist/harness/scoring/score.js';
import { analyseResults, compareResults, loadDataset } from '../../dist/index.js';
import { cli, succeed, words } from '../support/cli.js';
import { run } from '../support/experiments.js';
import { readJson, recordsIn, scratch, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const PROBLEM = { datasets: ['synthetic-4'], cardinality: 3, minWeight: 0.1 };
const WIDE = 'lambda,w1,w2,w3,w4\n0,0.3333,0.3333,0,0.3333\n1,0.1000,0,0.2000,0.7000\n';
const { labels } = (await loadDataset('synthetic-4')).market;

async function score(files, { out = scratch(), label, ...changes } = {}) {
  const warnings = [];
  const options = { label, out, threads: 1, onWarning: (text) => warnings.push(text) };
  const paths = [files].flat().map((text) => write('mine.csv', text));
  const scoring = await scoreFiles(paths, { ...PROBLEM, ...changes }, options);
  await runPlan(scoring.plan, options);
  return { ...scoring, out, warnings };
}

const valuesOf = (out, wanted) =>
  analyseResults(out).observations.flatMap(({ indicator, value }) => (indicator === wanted ? value : []));

testWithData('the proven DAX optima, rounded to four decimals, score a gap under 5e-7', async () => {
  const proven = await run(
    { algorithms: ['exact'], datasets: ['dax'], lambdas: 51 },
    { dataDir: DATA, optima: false },
  );
  const rows = recordsIn(proven.out).map(({ lambda, assets, weights }) =>
    [
      lambda,
      ...Array.from({ length: 85 }, (_, k) => (weights[assets.indexOf(`${k + 1}`)] ?? 0).toFixed(4)),
    ].join(),
  );
  const file = write('dax.csv', [['lambda', ...Array(85).keys()].join(), ...rows].join('\n'));
  const out = scratch();
  const { stderr } = await succeed(words`score ${file} --datasets dax --data-dir ${DATA} --out ${out}`);
  expect(stderr).toMatch(
    /51 feasible portfolios scored.\n\d+ of them had to be projected.* more than \d\.\de-5/,
  );
  expect(valuesOf(out, 'objectiveGap')).toEqual([expect.closeTo(0, 6)]);
});

describe('score', () => {
  test('projects what rounding explains, says by how much, and leaves the rest alone', async () => {
    const { records, moves, out } = await score(WIDE);
    expect(records[0].weights).toEqual(Array(3).fill(expect.closeTo(1 / 3, 14)));
    expect(records[1].weights).toEqual([0.1, 0.2, 0.7].map((weight) => expect.closeTo(weight, 14)));
    expect(moves).toEqual([expect.closeTo(1 / 3 - 0.3333, 12)]);
    expect(recordsIn(out)[0]).toMatchObject({ algorithm: 'mine', seed: 1, evaluations: null, ms: null });
    expect(analyseResults(out).warnings).toEqual([]);
    expect(valuesOf(out, 'evaluations')).toEqual([]);
  });

  test.each([
    ['0.3333,0.3333,0,0.3330', 'the weights sum to 0.9996, not 1'],
    ['0.0999,0.4501,0,0.4500', 'the weight 0.0999 is outside [0.1, 1]'],
    ['0.2500,0.2500,0.2500,0.2500', '4 assets are held, not 3'],
    ['-0.1000,0.6000,0,0.5000', 'the weight -0.1 is outside [0.1, 1]'],
    ['0,0,0,0', '0 assets are held, not 3'],
  ])('names the row %s, keeps the rest, and counts it against the run', async (weights, cause) => {
    const good = await score(`${WIDE}0.5,0.1,0.1,0,0.8`);
    const { records, out } = await score(`${WIDE}0.5,${weights}`);
    expect(records.map(({ status }) => status)).toEqual(['ok', 'unsolved', 'ok']);
    expect(records[1].error.split('mine.csv, ')[1]).toBe(`row 4: ${cause}`);
    expect(valuesOf(out, 'unsolved')).toEqual([1]);
    for (const indicator of ['objectiveGap', 'meanPercentageError', 'meanEuclideanDistance'])
      expect(valuesOf(out, indicator)[0], indicator).toBeGreaterThan(valuesOf(good.out, indicator)[0]);
  });

  test('exits 3 with a report when a row is infeasible', async () => {
    const file = write('mine.csv', `${WIDE}0.5,0.5,0.5,0,0.5`);
    const { code, stdout, stderr } = await cli(
      words`score ${file} --datasets synthetic-4 --cardinality 3 --all`,
    );
    expect(code).toBe(3);
    expect(stderr).toContain('mine.csv, row 4: the weights sum to 1.5, not 1');
    expect(stdout).toMatch(/no portfolio +1/);
  });

  test('reads the long layout, named columns, percentages and decimal commas alike', async () => {
    const [a, b, c, d] = labels;
    const layouts = [
      `weight,asset,lambda\n0.3333,${d},0\n0.3333,${a},0\n0.3333,${b},0\n0.7,${d},1\n0.1,${a},1\n0.2,${c},1`,
      `${d};Lambda;${c};${b};${a};objective\n0,3333;0;;0,3333;0,3333;7\n0,7;1;0,2;;0,1;7`,
      'lambda\tx_0\tx_1\tx_2\tx_3\n0\t33.33%\t33.33%\t0%\t33.33%\n1\t10%\t0%\t20%\t70%',
      'lambda,w1,w2,w3,w4\n0,3.333e-01,3.333e-01,1.2e-17,3.333e-01\n1,1e-1,-3e-12,2e-1,7e-1',
    ];
    const objectives = async (text) =>
      (await score(text)).records.map(({ objective }) => objective.toFixed(12));
    const expected = await objectives(WIDE);
    for (const text of layouts) expect(await objectives(text)).toEqual(expected);
  });

  test('takes files under one label as runs, and the seeds and costs that a file gives', async () => {
    const runs = await score([WIDE, WIDE], { label: 'de' });
    expect(runs.records.map(({ algorithm, seed }) => `${algorithm} ${seed}`)).toEqual([
      'de 1',
      'de 1',
      'de 2',
      'de 2',
    ]);
    const rows = [42, 4294967295].map((seed) => `0.5,${seed},900,2,0.1,0.1,0,0.8`);
    const { out } = await score(['lambda,seed,evaluations,seconds,w1,w2,w3,w4', ...rows].join('\n'));
    expect(valuesOf(out, 'evaluations')).toEqual([900, 900]);
    expect(valuesOf(out, 'seconds')).toEqual([2, 2]);
    expect(analyseResults(out).missingTasks).toBe(0);
  });

  test('knows an even grid through its rounding', async () => {
    const rows = ['0', '0.3333', '0.6667', '1'].map((lambda) => `${lambda},0.1,0.1,0,0.8`);
    const { out } = await score(['lambda,w1,w2,w3,w4', ...rows].join('\n'));
    expect(readJson(out, 'manifest.json').experiment.lambdas).toEqual([0, 1 / 3, 2 / 3, 1]);
  });

  test('makes an ordinary folder: others run in it, it compares, and scoring again loses nothing', async () => {
    const { out } = await score([WIDE, WIDE]);
    expect((await score([WIDE, WIDE], { out })).warnings).toEqual([]);
    expect((await run({ ...PROBLEM, lambdas: 2, evaluations: undefined }, { out })).warnings).toEqual([]);
    expect(JSON.stringify(await compareResults(out))).toMatch(/budget.*unknown/);
    const { warnings } = await score(WIDE.replace('0.2000,0.7000', '0.3000,0.6000'), { out });
    expect(warnings).toEqual([expect.stringContaining('differ from 1 result of')]);
    expect(recordsIn(out, 'set-aside.jsonl')).toHaveLength(1);
    expect(recordsIn(out).filter(({ algorithm }) => algorithm === 'mine')).toHaveLength(4);
  });

  test.each([
    ['0,0.1,0.1,0,0.8', /needs a header with a column "lambda"/],
    ['lambda,w1,w2,w3\n0,0.1,0.1,0.8', /3 columns for weights/],
    ['lambda,w4,w3,w2,w1\n0,0.1,0.1,0,0.8', /number all 4 in order/],
    ['lambda,asset,weight\n0,IBM,1', /row 2, column 2: synthetic-4 has no asset "IBM"/],
    [`${WIDE}1,0.1,0.1,0,0.8`, /row 4 and .*row 3 are both mine at λ = 1, seed 1/],
    [`${WIDE}2,0.1,0.1,0,0.8`, /λ must be from 0 to 1/],
    [`${WIDE}0.5,0.1,abc,0,0.8`, /row 4, column 3: "abc"/],
  ])('refuses %j', async (text, cause) => {
    await expect(score(text)).rejects.toThrow(cause);
  });
});

test.each([
  ['an entropy floor', { minEntropy: 1.3 }],
  ['target returns', { lambdas: undefined, targetReturns: 4, cardinality: '1..5' }],
  ['lots', { lot: 0.008, cardinality: '2..5' }],
  [
    'a capital and groups',
    {
      capital: 50_000,
      maxGroupWeight: 0.45,
      assets: (await loadDataset('synthetic-12')).market.labels.map((asset, k) => ({
        asset,
        group: k % 3,
        lotCost: 17.3 + 41 * k,
      })),
    },
  ],
])('optima under %s are found again from four decimals', async (_, changes) => {
  const experiment = {
    algorithms: ['swap'],
    datasets: ['synthetic-12'],
    cardinality: 5,
    lambdas: 4,
    seeds: 1,
    ...changes,
  };
  const [{ instance }] = (await planExperiment(experiment)).series;
  const records = recordsIn((await run(experiment, { optima: false })).out);
  expect(records).toHaveLength(4);
  for (const { lambda, targetReturn, minEntropy, assets: held, weights } of records) {
    const problem = createProblem(
      instance.dataset.market,
      { ...instance.constraints, minEntropy },
      { lambda, targetReturn },
    );
    const assets = held.map((label) => instance.indices.get(label));
    const printed = weights.map((weight) => Number(weight.toFixed(4)));
    const byAsset = new Map(assets.map((asset, k) => [asset, printed[k]]));
    const { weights: found } = unround(problem, { weights: byAsset, roundingOf: () => 5e-5 });
    expect(found).toEqual(printed.map((weight) => expect.closeTo(weight, 3.99)));
    expect(violation(problem, assets, found, assets.length)).toBeUndefined();
  }
});

test("a row that starts with a spreadsheet's error is no comment", async () => {
  await expect(score(WIDE.replace('\n1,', '\n#DIV/0!,'))).rejects.toThrow(/row 3, column 1: "#DIV\/0!"/);
});
