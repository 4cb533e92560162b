import { beforeAll, expect, test } from 'vitest';
import { compareResults, loadDataset, renderReport, solve } from '../../dist/index.js';
import { expectBadInput, words } from '../support/cli.js';
import { run, SMALL } from '../support/experiments.js';
import { read, readJson, recordsIn, ROOT, scratch, write } from '../support/files.js';
import { runInProcess } from '../support/in-process.js';

const cli = (commandLine, cwd = scratch()) => runInProcess(commandLine, cwd);
const FLAGS = words`--algorithms mfa,sa --datasets synthetic-12 --lambdas 3 --seeds 2 --evaluations 200 --threads 1`;
const SIZES = [3, 5, '1..6'];
const BY_K = SIZES.map((cardinality) => ({ label: `K=${cardinality}`, cardinality }));

const linesOf = (records) =>
  records.map((record) => JSON.stringify({ ...record, ms: undefined, scenario: undefined })).sort();

function expectSameResults(folder, label, alone) {
  for (const file of ['results.jsonl', 'optima.jsonl']) {
    const own = recordsIn(folder, file).filter(({ scenario }) => scenario === label);
    expect(own.length).toBeGreaterThan(0);
    expect(linesOf(own)).toEqual(linesOf(recordsIn(alone, file)));
  }
}

let together, apart;
beforeAll(async () => {
  together = scratch();
  expect(await cli(words`run ${FLAGS} --cardinality 3,5,1..6 --out ${together}`)).toMatchObject({ code: 0 });
  apart = [];
  for (const cardinality of SIZES) apart.push((await run({ cardinality })).out);
});

test('several values of K give the portfolios of separate runs, which learn of no scenario from the cache', () => {
  BY_K.forEach(({ label }, k) => expectSameResults(together, label, apart[k]));
  expect([together, ...apart].map((out) => readJson(out, 'manifest.json').formatVersion)).toEqual([
    3, 1, 1, 2,
  ]);
  for (const file of ['manifest.json', 'results.jsonl', 'optima.jsonl'])
    expect(read(apart[0], file)).not.toContain('scenario');
});

test("a scenario's floor and tables go on top of the experiment's constraints, with paths from its file", async () => {
  const home = scratch();
  const assets = write('caps.csv', 'asset,maxWeight\n1,0.2\n2,0.2\n', home);
  const own = { cardinality: [3, 4], minWeight: 0.05 };
  const scenarios = [
    { label: 'diverse', minEntropy: 1 },
    { label: 'capped', assets: 'caps.csv', minWeight: 0.1 },
  ];
  const [file, out] = [write('e.json', JSON.stringify({ ...SMALL, ...own, scenarios }), home), scratch()];
  const { stdout } = await cli(words`run ${file} --threads 1 --out ${out}`);
  expect(stdout).toMatch(/── diverse ─*\n(.*\n)?mfa +<?\d[^]*── capped ─*\n(.*\n)?mfa +<?\d/);
  expectSameResults(out, 'diverse', (await run({ ...own, minEntropy: 1 })).out);
  expectSameResults(out, 'capped', (await run({ ...own, assets, minWeight: 0.1 })).out);

  const [exported, scored] = [write('p.csv', await renderReport(out, 'portfolios')), scratch()];
  expect(await cli(words`score ${exported} --experiment ${file} --threads 1 --out ${scored}`)).toMatchObject({
    code: 0,
  });
  const tasksOf = (folder) =>
    recordsIn(folder)
      .map((one) =>
        [one.scenario, one.minEntropy, one.algorithm, one.lambda, one.seed, one.objective.toFixed(12)].join(),
      )
      .sort();
  expect(tasksOf(scored)).toEqual(tasksOf(out));
});

test('a folder gains scenarios, and refuses a label for other constraints', async () => {
  const { out } = await run({ scenarios: BY_K.slice(0, 1) });
  expect(await run({ scenarios: BY_K }, { out })).toMatchObject({ completed: 24, skipped: 12, warnings: [] });
  const before = read(out, 'manifest.json');
  const [first] = BY_K;
  for (const [changes, cause] of [
    [{ scenarios: [{ ...first, cardinality: 4 }] }, '"K=3" with cardinality 3, not 4'],
    [{ scenarios: [{ ...first, cardinality: 4 }], datasets: ['synthetic-9'] }, 'cardinality 3, not 4'],
    [{ scenarios: [first], maxWeight: 0.5 }, 'max-weight 1, not 0.5'],
    [{ scenarios: [{ ...first, minEntropy: 1 }] }, 'min-entropy by default, not 1'],
    [{ scenarios: [{ ...first, hold: [1] }] }, 'synthetic-12 (K=3) with further constraints'],
    [{ cardinality: 3 }, 'not an experiment without scenarios'],
  ])
    await expect(run(changes, { out })).rejects.toThrow(cause);
  expect(read(out, 'manifest.json')).toBe(before);
});

test('shards merge to the whole', async () => {
  const [shards, out] = [[], scratch()];
  for (const index of [1, 2])
    shards.push((await run({ scenarios: BY_K }, { shard: { index, count: 2 } })).out);
  expect(await cli(words`merge ${shards} --out ${out}`)).toMatchObject({ code: 0 });
  BY_K.forEach(({ label }, k) => expectSameResults(out, label, apart[k]));
});

test('a report has one table across the scenarios, right after the ranking, and can select among them', async () => {
  const latex = await renderReport(together, 'latex');
  expect(latex.match(/caption\{Across scenarios/g)).toHaveLength(1);
  expect(latex.split('\\end{table}')[1]).toMatch(/Across scenarios[^]*K=3.*K=5.*K=1\.\.6/);
  const { tables, series } = JSON.parse(await renderReport(together, 'json'));
  const alone = JSON.parse(await renderReport(apart[1], 'json')).series[0].indicators.objectiveGap;
  expect(tables[0].groups[0].rows[0].cells[2].value).toBe(alone.mean);
  expect(series.map(({ scenario }) => scenario)).toEqual(BY_K.flatMap(({ label }) => [label, label]));
  const chosen = JSON.parse(await renderReport(together, 'json', { scenarios: ['K=3,5'] }));
  expect(chosen.tables[0].columns).toEqual(['algorithm', 'K=3', 'K=5']);
  await expect(renderReport(together, 'json', { scenarios: ['7'] })).rejects.toThrow(
    '"7" is not one of "K=3"',
  );
});

test('folders that differ in K compare as the scenarios do, and so does the export', async () => {
  const wanted = await compareResults(together);
  const exported = write('all.csv', await renderReport(together, 'csv'));
  for (const sources of [apart, [exported], [apart[0], together]]) {
    const { summaries, pairs, differences } = await compareResults(sources);
    expect({ summaries, pairs, differences }).toEqual({
      summaries: wanted.summaries,
      pairs: wanted.pairs,
      differences: [],
    });
  }
  expect(wanted.pairs.map(({ scenario }) => scenario)).toEqual(BY_K.map(({ label }) => label));
  expect((await compareResults(apart, { scenarios: ['5'] })).summaries).toEqual(wanted.summaries.slice(2, 4));
  const { out } = await run({ scenarios: [{ label: 'K=3', cardinality: 4 }] });
  await expect(compareResults([together, out])).rejects.toThrow('synthetic-12 (K=3) different constraints');
});

test('a run without a label joins the scenario that has its floor', async () => {
  const scenarios = [{ label: 'diverse', minEntropy: 1 }, { label: 'free' }];
  const [labelled, plain] = [
    await run({ scenarios, algorithms: ['mfa'] }),
    await run({ algorithms: ['sa'] }),
  ];
  expect((await compareResults([labelled.out, plain.out])).pairs).toMatchObject([
    { scenario: 'free', a: 'mfa', b: 'sa' },
  ]);
});

/** For each market, who is far ahead in each of its scenarios. */
function compareWinners(winners) {
  const rows = Object.entries(winners).flatMap(([market, own]) =>
    [...own].flatMap((winner, scenario) =>
      ['a', 'b'].flatMap((name) =>
        Array.from(
          { length: 10 },
          (_, seed) =>
            `${market},s${scenario},${name},${seed},objectiveGap,${seed + (winner === name ? 1 : 50)}`,
        ),
      ),
    ),
  );
  const file = write('w.csv', ['dataset,scenario,algorithm,seed,indicator,value', ...rows].join('\n'));
  return compareResults(file, { control: 'a' });
}

test("a market's scenarios count as one market", async () => {
  expect(await compareWinners({ m: 'bbbbbbbb' })).toMatchObject({
    friedman: null,
    versusControl: [{ wins: 1, ties: 0 }],
  });
  // With two blocks that agree on two algorithms, χ² is 2.
  expect((await compareWinners({ m: 'bbbbbbbb', n: 'bba' })).friedman).toMatchObject({
    datasets: ['m', 'n'],
    statistic: 2,
    tooFewMarkets: true,
  });
  expect((await compareWinners({ m: 'bbbbbbbb', n: 'b--', o: '-' })).versusControl).toMatchObject([
    { wins: 1, ties: 2, losses: 0, verdict: 'undecided' },
  ]);
  expect((await compareWinners({ m: 'bba' })).versusControl).toMatchObject([{ wins: 0, verdict: 'mixed' }]);
});

test('labels stay text', async () => {
  const labels = ['=1+1, "x" <b>&\\%', 'constructor', "'];alert(1)//"];
  const { out } = await run({ scenarios: labels.map((label, k) => ({ label, cardinality: 2 + k })) });
  const [page, csv] = [await renderReport(out, 'html'), await renderReport(out, 'csv')];
  expect(page).not.toContain('<b>');
  expect(page).toMatch(/<svg[^]*alert\(1\)/);
  expect(csv).toContain(`"'=1+1, ""x""`);
  expect([
    ...new Set((await compareResults(write('l.csv', csv))).pairs.map(({ scenario }) => scenario)),
  ]).toEqual(labels);
  expect((await compareResults(out, { scenarios: [labels[0]] })).pairs).toHaveLength(1);
});

test('tune confirms on each scenario, and check judges each', async () => {
  const tuned = await cli(
    words`tune ${FLAGS.slice(2)} --algorithms ga --seeds 5 --grid populationSize=5 --cardinality 3,5 --format json`,
  );
  expect(JSON.parse(tuned.stdout).problems.map(({ scenario }) => scenario)).toEqual(['K=3', 'K=5']);

  const stored = readJson(ROOT, 'test/fixtures/stored/format-3/baseline.json');
  const check = async (baseline) =>
    JSON.parse(
      (
        await cli(
          words`check --threads 1 --format json --baseline ${write('b.json', JSON.stringify(baseline))}`,
        )
      ).stdout,
    );
  expect(await check(stored)).toMatchObject({
    passed: true,
    quality: [{ verdict: 'identical' }, { verdict: 'identical' }],
  });
  const flawless = {
    ...stored.series[1],
    digests: stored.series[1].digests.map(() => ''),
    gaps: stored.series[1].gaps.map(([goal, ...gaps]) => [goal, ...gaps.map(() => 0)]),
  };
  expect(await check({ ...stored, series: [stored.series[0], flawless] })).toMatchObject({
    passed: false,
    quality: [
      { scenario: 'three', verdict: 'identical' },
      { scenario: 'diverse', verdict: 'regressed' },
    ],
  });
});

test('what cannot be done is one clear error', async () => {
  const file = write('e.json', JSON.stringify({ ...SMALL, scenarios: BY_K }));
  const portfolios = write('p.csv', 'lambda,asset,weight\n0,1,1\n');
  for (const [commandLine, cause] of [
    [words`solve synthetic-12 --lambda 1 --cardinality 3,5`, /solve takes one --cardinality/],
    [words`reproduce --cardinality 3,5`, /room for one --cardinality/],
    [words`run ${FLAGS} --cardinality 3,50`, /the scenario "K=50": /],
    [words`run ${FLAGS} --cardinality 3,x`, /--cardinality must be a whole number/],
    [words`run ${file} --cardinality 4`, /every scenario sets its own cardinality/],
    [words`score ${portfolios} --datasets synthetic-12 --cardinality 1,2`, /a column "scenario"/],
  ])
    expectBadInput(await cli(commandLine), cause);
  await expect(run({ scenarios: [{ label: 'a' }, { label: 'a' }] })).rejects.toThrow(
    'two scenarios are called "a"',
  );
  await expect(run({ scenarios: [{ label: 'a', lambdas: 3 }] })).rejects.toThrow('lambdas');
  const dataset = await loadDataset('synthetic-12');
  expect(() => solve(dataset, { lambda: 1, scenarios: BY_K })).toThrow('one set of constraints');
});
