import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { analyseResults, renderReport, verifyResults } from '../../dist/index.js';
import { problemKey } from '../../dist/study/results/record-table.js';
import { readManifest, seriesIn } from '../../dist/study/stored/manifest.js';
import { cli, succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { readJson, recordsIn, scratch, write } from '../support/files.js';

const EVERY_CHECK = { proofs: true, rerun: true, threads: 1 };

const contentsOf = (folder) => ({
  manifest: readJson(folder, 'manifest.json'),
  results: recordsIn(folder),
  optima: recordsIn(folder, 'optima.jsonl'),
});

/** A copy in which `change` has altered the manifest and the records. */
function forged(folder, change) {
  const [copy, contents] = [scratch(), contentsOf(folder)];
  cpSync(folder, copy, { recursive: true });
  change(contents);
  writeFileSync(join(copy, 'manifest.json'), JSON.stringify(contents.manifest));
  for (const file of ['results', 'optima'])
    writeFileSync(
      join(copy, `${file}.jsonl`),
      contents[file].map((one) => `${JSON.stringify(one)}\n`).join(''),
    );
  return copy;
}

const faultsOf = async (folder, options) => (await verifyResults(folder, options)).faults.join('\n');
const of = (records, label) => records.filter(({ algorithm }) => algorithm === label);

/** Takes the last seed of an algorithm out of the records and of the manifest's series. */
function dropLastSeed(contents, label) {
  const series = of(contents.manifest.experiment.series, label);
  contents.results = contents.results.filter((one) => one.algorithm !== label || one.seed < series[0].seeds);
  for (const one of series) one.seeds--;
}

describe("a backtest in which exact is given another algorithm's portfolios", () => {
  let out;
  beforeAll(async () => {
    const backtest = { window: 100, step: 150 };
    ({ out } = await run({
      algorithms: ['sa', 'exact'],
      lambdas: [1],
      cardinality: 3,
      seeds: 1,
      evaluations: 3,
      backtest,
    }));
  });
  const replaced = (fields) =>
    forged(out, (contents) => {
      const others = of(contents.results, 'sa');
      contents.results = [
        ...others,
        ...others.map((one) => ({ ...one, algorithm: 'exact', ...fields(one) })),
      ];
    });
  const todaysVersion = () => Number(readJson(out, 'manifest.json').experiment.algorithms[1].version);
  const weakBound = { bound: -1, proven: false };

  test.each([
    ['no bound', () => ({ version: 2 }), /it has no bound/],
    ['a bound that says nothing', () => ({ ...weakBound, version: todaysVersion() }), /a new proof ends at/],
    [
      'that, and the version of a release that had no backtests',
      () => weakBound,
      /no version, which no release/,
    ],
    [
      'that, and the mark of a search cut short',
      () => ({ ...weakBound, version: 2, provisional: true }),
      /provisional/,
    ],
    ['a proof', ({ objective }) => ({ bound: objective, proven: true }), /bound .* is false/],
  ])('fails with %s', async (_, fields, fault) => {
    const { faults, tally, isVerified } = await verifyResults(replaced(fields), { proofs: true, threads: 1 });
    expect(faults[0]).toMatch(fault);
    const windows = of(recordsIn(out), 'sa').length;
    expect([isVerified, tally.records]).toEqual([false, { checked: windows, failed: windows, unchecked: 0 }]);
  });

  test("with a bound that says nothing fails if its version is older than the manifest's", async () => {
    const copy = replaced(() => ({ ...weakBound, version: 2 }));
    expect(await faultsOf(copy)).toMatch(
      /exact has version \d+, and on every market it has records of version 2/,
    );
  });

  test('with a bound that another stored portfolio passes fails without a new proof', async () => {
    const copy = forged(out, ({ results }) => {
      for (const one of results) {
        const isExact = one.algorithm === 'exact';
        const claim = isExact
          ? { bound: undefined, proven: undefined }
          : { bound: one.objective, proven: true };
        Object.assign(one, claim, {
          algorithm: isExact ? 'sa' : 'exact',
          evaluations: 3,
          convergence: undefined,
        });
      }
    });
    expect(await faultsOf(copy)).toMatch(/is false: a stored portfolio for the same problem/);
  });

  test('with no bound is left out of its report', async () => {
    const copy = replaced(() => ({ version: 2 }));
    expect(await cli(words`report ${copy}`)).toMatchObject({
      code: 3,
      stdout: expect.stringMatching(/no\s+bound/),
    });
  });
});

describe('a folder of two heuristics', () => {
  let out;
  beforeAll(async () => ({ out } = await run({ algorithms: ['ga', 'pso'], seeds: 5, cardinality: '2..4' })));
  const swapped = (version) => (contents) => {
    for (const one of contents.results)
      Object.assign(one, { algorithm: one.algorithm === 'ga' ? 'pso' : 'ga', version });
  };

  test('says a plain "passes" only after every check, and counts what it checked', async () => {
    expect((await succeed(words`verify ${out}`)).stdout).toMatch(
      /passes the checks .* without --proofs and --rerun/,
    );
    expect((await succeed(words`verify ${out} --proofs --rerun --threads 1`)).stdout).toMatch(
      /passes\n[^]*Records: 33 checked, 0 failed, 0 unchecked\. Experiments: 1 checked, 0 failed, 0 unchecked/,
    );
  });

  test.each([0, -1, 1, 1.5, 3, 99, null])(
    'fails, and is not reported, with swapped labels and version %s',
    async (version) => {
      const copy = forged(out, swapped(version));
      expect((await verifyResults(copy)).tally.records).toEqual({ checked: 3, failed: 30, unchecked: 0 });
      expect(analyseResults(copy).missingTasks).toBe(30);
    },
  );

  test('with a version that was released fails unless the manifest agrees, and is then listed as unchecked', async () => {
    expect(await faultsOf(forged(out, swapped(undefined)))).toMatch(
      /ga has version 2, and on every market it has records of version 1/,
    );
    expect(await faultsOf(forged(out, ({ results }) => delete results.at(-1).version))).toMatch(
      /an earlier line has version 2/,
    );
    const old = forged(out, (contents) => {
      swapped(undefined)(contents);
      for (const entry of contents.manifest.experiment.algorithms) entry.version = '1';
    });
    expect(await verifyResults(old, EVERY_CHECK)).toMatchObject({
      ...{ isVerified: true, isComplete: false, reruns: 0 },
      tally: { records: { checked: 3, failed: 0, unchecked: 30 } },
      unchecked: [
        expect.stringMatching(/^15 records of .*has version 1 of it/),
        expect.stringMatching(/^15 records/),
      ],
    });
    expect((await succeed(words`verify ${old} --rerun --threads 1`)).stdout).toContain(
      'passes in part: 30 records',
    );
  });

  test.each([
    [/experiment 1: .*note/, ({ requests }) => (requests[0].note = 'x')],
    [/lists no experiment/, ({ requests }) => requests.pop()],
    [/none of its experiments asks for, of pso/, ({ requests }) => (requests[0].algorithms = ['ga'])],
    [/none of its experiments asks for, of (ga|pso)/, ({ requests }) => (requests[0].algorithms = [])],
    [
      /lacks seeds .* pso on/,
      ({ requests }) => requests[0].algorithms.push({ algorithm: 'sa', grid: { cooling: [0.5] } }),
    ],
    [/none of its experiments asks for, of ga/, ({ requests }) => (requests[0].seeds = 4)],
  ])("without an algorithm's last seed fails, though its request is edited: %s", async (fault, change) => {
    const copy = forged(out, (contents) => {
      dropLastSeed(contents, 'pso');
      change(contents.manifest.experiment);
    });
    expect(await faultsOf(copy)).toMatch(fault);
  });

  test.each([
    [/formatVersion is 1, and should be 2/, ({ manifest }) => (manifest.formatVersion = 1)],
    [/the field "experiment.series.note"/, ({ manifest }) => (manifest.experiment.series[0].note = 1)],
    [/same series twice/, ({ manifest: { experiment } }) => experiment.series.push(experiment.series[0])],
    [/no built-in algorithm "gb"/, ({ manifest }) => (manifest.experiment.algorithms[0].name = 'gb')],
    [/the version "99"/, ({ manifest }) => (manifest.experiment.algorithms[0].version = '99')],
    [/the field "hypervolume"/, ({ results }) => (results[0].hypervolume = 1)],
    [
      /optima.jsonl, line 1: it has no bound/,
      ({ optima }) => Object.assign(optima[0], { bound: undefined, proven: undefined }),
    ],
  ])('fails with what no release wrote: %s', async (fault, change) => {
    expect(await faultsOf(forged(out, change))).toMatch(fault);
  });

  test('counts a task that failed as a failed record', async () => {
    const copy = forged(out, ({ results }) => {
      const { algorithm, dataset, minEntropy, lambda, seed } = results.pop();
      results.push({ algorithm, dataset, minEntropy, lambda, seed, status: 'timeout', error: 'too slow' });
    });
    expect((await verifyResults(copy)).tally.records).toEqual({ checked: 32, failed: 1, unchecked: 0 });
  });

  test('lists a reference that a limit cut short as unchecked, where a new proof does better', async () => {
    const copy = forged(out, ({ optima, results }) => {
      const [worst] = results
        .filter(({ lambda }) => lambda === optima[0].lambda)
        .sort((a, b) => b.objective - a.objective);
      optima[0] = { ...worst, algorithm: 'exact', seed: 1, bound: -1, proven: false, provisional: true };
    });
    expect(await verifyResults(copy, { proofs: true, threads: 1 })).toMatchObject({
      ...{ isVerified: true, isComplete: false, proofs: 2 },
      unchecked: [expect.stringMatching(/^1 record of exact could not be confirmed/)],
    });
  });
});

test('plug-ins are listed as not run again, and they and the points of a grid are held to their seeds', async () => {
  const grid = { cooling: [0.5, 0.6] };
  const { out } = await run({
    algorithms: [
      { algorithm: plugin('mine'), grid },
      { algorithm: 'sa', grid },
    ],
    lambdas: [1],
  });
  expect(await verifyResults(out, EVERY_CHECK)).toMatchObject({
    ...{ isVerified: true, isComplete: false },
    tally: {
      records: { checked: 5, failed: 0, unchecked: 4 },
      requests: { checked: 1, failed: 0, unchecked: 0 },
    },
  });
  for (const label of ['mine[cooling=0.6]', 'sa[cooling=0.5]'])
    expect(await faultsOf(forged(out, (contents) => dropLastSeed(contents, label)))).toContain(
      `asks for, of ${label}`,
    );
});

test('a scored folder says that its seeds are unchecked, and is held to its problem', async () => {
  const file = write('mine.csv', await renderReport((await run({ algorithms: ['sa'] })).out, 'portfolios'));
  const out = scratch();
  await succeed(words`score ${file} --datasets synthetic-12 --out ${out} --threads 1`);
  expect(await verifyResults(out)).toMatchObject({
    ...{ isVerified: true, isComplete: false },
    unchecked: [expect.stringMatching(/^1 experiment .*scored files/)],
  });
  const edited = forged(out, ({ manifest }) => (manifest.experiment.requests[0].hold = [1]));
  expect(await faultsOf(edited)).toContain('unlike its experiment');
});

test('under equal time the allowances are listed as unchecked, and a series fails without one', async () => {
  const allowances = [
    { algorithm: 'sa', dataset: 'synthetic-12', minEntropy: 0, seconds: 1, work: 50, machine: 'any' },
  ];
  const { out } = await run(
    { algorithms: ['sa'], evaluations: undefined, seconds: 1, allowances },
    { optima: false },
  );
  expect(await verifyResults(out)).toMatchObject({
    isVerified: true,
    unchecked: [expect.stringContaining('allowances')],
  });
  const copy = forged(out, ({ manifest }) => manifest.experiment.allowances.pop());
  expect(await faultsOf(copy, EVERY_CHECK)).toContain('no allowance of 1 s for sa');
});

describe('a reference that is edited', () => {
  const TRACKING = {
    algorithms: ['ga'],
    datasets: ['synthetic-31'],
    reading: { track: 'index' },
    lambdas: [1],
    cardinality: 5,
    seeds: 1,
  };
  let out;
  beforeAll(async () => {
    ({ out } = await run(TRACKING));
  });

  /** Makes the folder's optimum the one entry of the table of records. */
  function shipOptimum() {
    const [{ objective, bound, assets, weights }] = recordsIn(out, 'optima.jsonl');
    const key = problemKey(seriesIn(readManifest(out))[0].instance, { lambda: 1 });
    const entry = { key, problem: {}, objective, bound, proven: true, foundBy: 'exact', weights };
    const table = [{ ...entry, assets: assets.map((label) => label - 1) }];
    vi.stubEnv('FRONTIER_BENCH_RECORDS', write('table.json', JSON.stringify(table)));
    onTestFinished(() => vi.unstubAllEnvs());
  }

  /** Gives the reference the portfolio of ga, so that ga has no gap. */
  const weakened = (fields) =>
    forged(out, ({ manifest, results: [own], optima }) => {
      const { algorithm, version } = optima[0];
      optima[0] = { ...own, algorithm, version: version ?? 5, bound: own.objective, proven: true, ...fields };
      if (fields.proven === false) manifest.combinedReferences = true;
    });

  test('is held against the table of records with no new proof', async () => {
    shipOptimum();
    expect(await verifyResults(out)).toMatchObject({ isComplete: true });
    expect(await faultsOf(weakened({}))).toContain('is false: the table of records has a portfolio');
    expect(await verifyResults(weakened({ bound: 0, proven: false, shipped: true }))).toMatchObject({
      isComplete: false,
      unchecked: [expect.stringContaining('its gaps are too small')],
    });
  });

  test('cannot excuse itself by a low node limit, and is said to be beaten by a new proof', async () => {
    const unproven = { bound: 0, proven: false };
    expect(await faultsOf(weakened({ ...unproven, limits: { nodeLimit: 1 } }))).toContain(
      'not above the default',
    );
    const { unchecked } = await verifyResults(weakened({ ...unproven, foundBy: 'ga' }), EVERY_CHECK);
    expect(unchecked).toEqual([expect.stringContaining('it finds a better portfolio')]);
  });

  test('is confirmed if it was shipped, and a new search passes its bound', async () => {
    shipOptimum();
    const copy = forged(out, ({ manifest, optima }) => {
      Object.assign(optima[0], { bound: -1, proven: false, shipped: true, foundBy: 'exact', version: 5 });
      manifest.combinedReferences = true;
    });
    expect(await verifyResults(copy, { ...EVERY_CHECK, nodeLimit: 1 })).toMatchObject({
      isComplete: true,
      proofs: 1,
    });
  });
});

test('a folder that has lost the optima of one market passes only in part', async () => {
  const { out } = await run({ datasets: ['synthetic-12', 'synthetic-13'] });
  const copy = forged(out, (contents) => {
    contents.optima = contents.optima.filter(({ dataset }) => dataset === 'synthetic-12');
  });
  expect(await verifyResults(copy)).toMatchObject({
    ...{ isVerified: true, isComplete: false },
    unchecked: [expect.stringContaining('none for synthetic-13')],
  });
});

test('the marks of a plug-in that read the market must agree with the manifest, also after an edit', async () => {
  const folder = scratch();
  const algorithms = [plugin('reader', 'void run.problem.means[0]; guess();', folder)];
  const { out } = await run({ algorithms });
  const unmarked = forged(out, ({ results }) => results.forEach((one) => delete one.readMarket));
  expect(await faultsOf(unmarked)).toContain('no result is marked so');
  const unstated = forged(out, ({ manifest }) => delete manifest.marketWasRead);
  expect(await faultsOf(unstated)).toContain('the manifest lacks "marketWasRead"');
  plugin('reader', 'guess();', folder);
  await succeed(
    words`run --algorithms ${algorithms[0]} --datasets synthetic-12 --lambdas 3 --seeds 2 --evaluations 200 --threads 1 --out ${out}`,
  );
  expect(readJson(out, 'manifest.json')).not.toHaveProperty('marketWasRead');
  expect(await verifyResults(out)).toMatchObject({ isComplete: true });
});

test('a backtest that has lost a doubt about its data passes only in part', async () => {
  const price = (row, asset) => (100 + ((row * 7 + asset * 13) % 11)) * (asset === 0 && row === 12 ? 100 : 1);
  const rows = Array.from({ length: 20 }, (_, row) => [0, 1, 2].map((asset) => price(row, asset)).join());
  const { out } = await run({
    ...{
      algorithms: ['exact'],
      datasets: [write('mistyped.csv', ['A,B,C', ...rows].join('\n'))],
      lambdas: [1],
    },
    ...{ cardinality: 2, backtest: { window: 8, step: 6 } },
  });
  expect(await verifyResults(out)).toMatchObject({ isComplete: true });
  const copy = forged(out, ({ manifest }) => {
    delete manifest.histories[0].caveats;
    manifest.formatVersion = 3;
  });
  expect((await verifyResults(copy)).unchecked).toEqual([expect.stringContaining('lack a doubt')]);
});

describe('a field that is removed, added or given another type', () => {
  const KINDS = {
    scenarios: {
      ...{ algorithms: ['ga', 'exact'], lambdas: [0.5], datasets: ['synthetic-6'] },
      scenarios: [
        { label: 'few', cardinality: 2 },
        { label: 'lots', cardinality: '2..3', lot: 0.1 },
      ],
    },
    fronts: {
      ...{ algorithms: ['nsga2', 'exact'], datasets: ['synthetic-3'], cardinality: 2, minWeight: 0.49 },
      ...{ lambdas: undefined, front: true, frontSize: 3 },
    },
    backtest: {
      ...{ algorithms: ['sa', 'exact'], datasets: ['synthetic-6'], lambdas: [1], cardinality: 3 },
      backtest: { window: 100, step: 150, cost: 0.01 },
    },
  };
  const ADDED = {
    ...{ note: 1, version: 0, provisional: true, selfReported: true, proven: true, bound: -1, seeds: 1 },
    ...{
      unverified: { return: 1, variance: 1 },
      grid: {},
      seconds: 1,
      frontSize: 2,
      scenario: 'few',
      lot: 0.5,
    },
  };
  const retyped = (value) => [null, typeof value === 'string' ? 0 : JSON.stringify(value), [value], true];

  /** Every edit of every field, but only in the first and the last item of a list. */
  function editsOf(value, path = []) {
    if (typeof value !== 'object' || value === null) return [];
    const isList = Array.isArray(value);
    const keys = isList ? [...new Set([0, value.length - 1])].filter((k) => k in value) : Object.keys(value);
    const added = isList ? [] : Object.entries(ADDED).filter(([key]) => !(key in value));
    return [
      ...added.map(([key, to]) => ({ how: 'add', path: [...path, key], to })),
      ...keys.flatMap((key) => [
        { how: 'remove', path: [...path, key] },
        ...retyped(value[key]).map((to) => ({ how: 'retype', path: [...path, key], to })),
        ...editsOf(value[key], [...path, key]),
      ]),
    ];
  }

  function apply(contents, { how, path, to }) {
    const [owner, key] = [path.slice(0, -1).reduce((inner, step) => inner[step], contents), path.at(-1)];
    if (how === 'remove' && Array.isArray(owner)) owner.splice(key, 1);
    else owner[key] = to;
  }

  /** The indicators of every seed, and the report with its verdicts and its caveats. */
  const conclusionsOf = async (folder) =>
    (await Promise.all(['csv', 'markdown'].map((format) => renderReport(folder, format))))
      .join()
      .replaceAll(folder, '');

  test.each(Object.keys(KINDS))('never changes a report of %s in silence', async (kind) => {
    const { out } = await run({ evaluations: 50, ...KINDS[kind] });
    expect(await verifyResults(out, EVERY_CHECK)).toMatchObject({ isComplete: true });
    const [honest, contents] = [await conclusionsOf(out), contentsOf(out)];
    // A folder may be run without its optima, and its report then says so.
    const edits = Object.keys(contents)
      .flatMap((file) => editsOf(contents[file], [file]))
      .filter(({ how, path }) => how !== 'remove' || path.length > 2 || path[0] !== 'optima');
    const byKind = ['add', 'remove', 'retype'].map((how) =>
      fc.constantFrom(...edits.filter((one) => one.how === how)),
    );
    const isNoticed = (folder, options) =>
      verifyResults(folder, options).then(
        ({ isComplete }) => !isComplete,
        (error) => (error.name === 'InputError' ? true : Promise.reject(error)),
      );
    const property = fc.asyncProperty(fc.oneof(...byKind), async (edit) => {
      const copy = forged(out, (own) => apply(own, edit));
      if ((await isNoticed(copy)) || (await conclusionsOf(copy)) === honest) return;
      expect(await isNoticed(copy, EVERY_CHECK)).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 50, endOnFailure: true });
  });
});
