import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { innerCurve } from '../../algorithms/problem/enclosure.js';
import { boxOf, hypervolume } from '../../algorithms/problem/front.js';
import { analyseResults, compareResults, loadDataset, renderReport, solve } from '../../dist/index.js';
import { mergeFolders } from '../../harness/store/merge.js';
import { sweptTasks } from '../../harness/tasks/kinds.js';
import { branchesOf, distancesOf, medianAttainment } from '../../reports/analysis/fronts/indicators.js';
import { cli, expectBadInput, start, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';
import { besideData, DATA, testWithRedis, testWithReferences } from '../support/needs.js';
import { startRedis } from '../support/redis.js';

const FRONT = {
  algorithms: ['nsga2', 'sa'],
  datasets: ['synthetic-6'],
  lambdas: undefined,
  front: true,
  frontSize: 12,
  cardinality: '1..3',
};
const PROBLEM = words`--front --front-size 12 --datasets synthetic-6 --cardinality 1..3 --threads 1`;
const fronts = (changes, options) => run({ ...FRONT, ...changes }, options);
const frontPlugin = (name, body) =>
  write(`${name}.mjs`, `export default { name: '${name}', solveFront(run) { ${body} } };`);
const valuesOf = (folder, indicator, algorithm) =>
  analyseResults(folder)
    .observations.filter((one) => one.indicator === indicator && one.algorithm === algorithm)
    .map(({ value }) => value);

function copyWith(folder, file, change) {
  const copy = scratch();
  for (const name of ['manifest.json', 'frontiers.json', 'results.jsonl', 'optima.jsonl'])
    write(name, read(folder, name), copy);
  const [first, ...rest] = recordsIn(folder, file);
  change(first);
  write(file, [first, ...rest].map((record) => `${JSON.stringify(record)}\n`).join(''), copy);
  return copy;
}

let out;
beforeAll(async () => {
  ({ out } = await fronts({ seeds: 5 }));
});

describe('a run', () => {
  test('stores one verified front a seed, within the budget, and the two sides of the exact one', async () => {
    const { market } = await loadDataset('synthetic-6');
    const [exact] = recordsIn(out, 'optima.jsonl');
    expect(exact.hypervolumeBound - exact.hypervolume).toBeLessThan(1e-4);
    expect(recordsIn(out)).toHaveLength(10);
    for (const { portfolios, evaluations, hypervolume: own } of recordsIn(out)) {
      expect([evaluations, portfolios.length <= 12, own < exact.hypervolume]).toEqual([200, true, true]);
      for (const { assets, weights, return: expected } of portfolios)
        expect(
          assets.reduce((total, asset, k) => total + weights[k] * market.means[asset - 1], 0),
        ).toBeCloseTo(expected, 15);
    }
    const { objective } = solve(market, { lambda: 1, cardinality: '1..3' });
    expect(exact.portfolios[0].variance).toBeCloseTo(objective, 12);
    expect(valuesOf(out, 'hypervolumeGap', 'nsga2')[0]).toBe(
      exact.hypervolume - recordsIn(out).find(({ algorithm }) => algorithm === 'nsga2').hypervolume,
    );
    expect([readJson(out, 'manifest.json').formatVersion, (await compareResults(out)).indicator]).toEqual([
      3,
      'hypervolumeGap',
    ]);
  });

  test('shards to the same records, and runs again what was edited', async () => {
    const shards = [];
    for (const index of [1, 2]) shards.push((await fronts({ seeds: 5 }, { shard: { index, count: 2 } })).out);
    const merged = scratch();
    expect((await mergeFolders(shards, merged)).missing).toBe(0);
    expect(timeless(merged)).toEqual(timeless(out));
    const edited = copyWith(out, 'results.jsonl', ({ portfolios }) => (portfolios.at(-1).weights[0] *= 0.5));
    expect(await fronts({ seeds: 5 }, { out: edited })).toMatchObject({
      completed: 1,
      warnings: [expect.stringMatching(/portfolio \d+ of/)],
    });
    expect(timeless(edited)).toEqual(timeless(out));
  });

  testWithRedis('goes through Redis with its scenarios, to the same records', async () => {
    const redis = await startRedis();
    const changes = {
      ...FRONT,
      algorithms: ['spea2', 'swap', 'exact'],
      seeds: 1,
      frontSize: 4,
      scenarios: [
        { label: 'one', cardinality: 1 },
        { label: 'lots', cardinality: 2, lot: 0.25 },
      ],
    };
    const remote = scratch();
    start(words`worker --redis ${redis.url} --threads 1`);
    const { code, stderr } = await start(
      words`run ${experimentFile(changes)} --redis ${redis.url} --out ${remote}`,
    ).ended;
    expect(code, stderr).toBe(0);
    expect(timeless(remote)).toEqual(timeless((await run(changes)).out));
    expect(valuesOf(remote, 'hypervolumeGap', 'exact')).toEqual([0, 0]);
  });

  test('under equal time, gives each its allowance', async () => {
    const clock = (task) => (task.work ?? task.evaluations) / 10;
    const timed = await fronts(
      { algorithms: ['moead'], evaluations: undefined, seconds: 0.03, seeds: 1 },
      { clock },
    );
    expect(recordsIn(timed.out).map(({ evaluations }) => evaluations)).toEqual([300]);
  });

  test('a sweep divides the whole budget, from all return to all risk', () => {
    const box = { returnRange: 3, varianceRange: 1 };
    for (const [evaluations, frontSize, count] of [
      [100_000, 250, 50],
      [6001, 250, 3],
      [1, 250, 1],
      [3, 250, 2],
      [1e6, 7, 7],
    ]) {
      const tasks = sweptTasks({ evaluations, frontSize, box });
      expect([tasks.length, tasks.reduce((total, task) => total + task.evaluations, 0)]).toEqual([
        count,
        evaluations,
      ]);
    }
    expect(sweptTasks({ evaluations: 6000, frontSize: 9, box }).map(({ lambda }) => lambda)).toEqual([
      0, 0.75, 1,
    ]);
  });

  test('a front that passes the bound stops the report', async () => {
    const edited = copyWith(out, 'results.jsonl', ({ portfolios }) => (portfolios[0].variance *= 0.5));
    await expect(renderReport(edited)).rejects.toThrow(
      /IMPOSSIBLE RESULT: \w+ on synthetic-6, the whole front, seed \d/,
    );
  });

  test('where the sides have not met, the report gives both and does not say exact', async () => {
    const open = await fronts(
      { algorithms: [{ algorithm: 'exact', parameters: { proofLimit: 2 } }] },
      { optima: false },
    );
    const [{ hypervolume: inner, hypervolumeBound: outer }] = recordsIn(open.out);
    const text = await renderReport(open.out, 'markdown');
    expect(text).toContain(`Its hypervolume is from ${inner.toFixed(5)} to ${outer.toFixed(5)}`);
    expect(text).toMatch(/^\| best known front/m);
    expect(text).not.toContain('exact front');
  });

  test.each([
    ['--algorithms nsga2', /nsga2 returns whole fronts only/],
    ['--algorithms sa --front --lambdas 3', /--front takes the place of λ/],
    ['--algorithms sa --front-size 3', /--front-size is for --front/],
    ['--algorithms sa --front --budget paper', /which has no fronts/],
  ])('refuses %s', async (flags, cause) => {
    expectBadInput(await cli(['run', '--datasets', 'synthetic-12', ...flags.split(' ')]), cause);
  });

  test('refuses a folder of goals', async () => {
    await expect(
      run({ ...FRONT, algorithms: ['sa'], front: undefined, frontSize: undefined, lambdas: [1] }, { out }),
    ).rejects.toThrow(/holds results for fronts of 12, not one goal at a time/);
  });
});

test('plug-ins and external solvers return fronts or are swept, and a bad front fails its task', async () => {
  const solver = (greeting, answer) => [
    process.execPath,
    write(
      'solver.mjs',
      `import { createInterface } from 'node:readline';
    console.log('${greeting}');
    for await (const line of createInterface({ input: process.stdin })) {
      const task = JSON.parse(line);
      console.log(JSON.stringify({ id: task.id, evaluations: task.evaluations, ${answer} }));
    }`,
    ),
  ];
  const { out: mixed, failures } = await fronts({
    seeds: 1,
    algorithms: [
      join(ROOT, 'examples/front-climb.js'),
      join(ROOT, 'examples/hill-climb.js'),
      {
        label: 'whole',
        command: solver(
          '{"protocol":1,"fronts":true}',
          'portfolios: [0, 1, 2, 3, 4, 5].slice(0, task.frontSize).map((asset) => ({ assets: [asset], weights: [1] }))',
        ),
      },
      { label: 'swept', command: solver('{"protocol":1}', 'assets: [task.lambda], weights: [1]') },
      frontPlugin('heavy', 'return [run.randomPortfolio(), { assets: [0], weights: [2] }];'),
      frontPlugin('greedy', 'for (;;) run.evaluate([0], [1]);'),
      frontPlugin('silent', ''),
      frontPlugin('unsorted', 'return Array(13).fill(run.randomPortfolio());'),
      frontPlugin(
        'many',
        `const { means } = run.problem; const assets = [Math.min, Math.max].map((end) => means.indexOf(end(...means)));
        return Array.from({ length: 300 }, (_, k) => ({ assets, weights: [0.01 + k / 400, 0.99 - k / 400] }));`,
      ),
    ],
  });
  expect(Object.fromEntries(failures.map(({ algorithm, error }) => [algorithm, error]))).toEqual({
    heavy: expect.stringMatching(/^portfolio 2 of 2: the weight 2 is outside/),
    greedy: expect.stringContaining('past its budget'),
    silent: expect.stringContaining('must return an array'),
    unsorted: 'it returned 13 portfolios, and --front-size is 12',
    many: expect.stringContaining('--front-size is 12'),
  });
  const done = recordsIn(mixed).filter(({ status }) => status === 'ok');
  expect(done.map(({ algorithm, evaluations }) => `${algorithm} ${evaluations}`).sort()).toEqual([
    'front-climb 200',
    'hill-climb 200',
    'swept 200',
    'whole 200',
  ]);
});

test('a manuscript has the four figures of fronts', async () => {
  const file = join(scratch(), 'paper.tex');
  await succeed(words`report ${out} --output ${file}`);
  for (const name of ['distance-from-exact', 'fronts', 'quality-against-time', 'exact-front'])
    expect(read(file)).toContain(`{fig:paper:${name}}`);
});

test('a plug-in that never adds an asset is warned of, swept or not', async () => {
  const search =
    'const one = run.randomPortfolio(); while (run.remaining > 0) run.evaluate(one.assets, one.weights);';
  const { warnings } = await fronts({
    seeds: 1,
    algorithms: [
      plugin('swept', search),
      frontPlugin('whole', `${search} return [one];`),
      join(ROOT, 'examples/front-climb.js'),
    ],
  });
  expect(warnings.map((text) => text.split(' ')[0]).sort()).toEqual(['swept', 'whole']);
});

test.each([
  ['command', 1, 0.3, 10],
  ['module', 650, 0.3, 10],
  ['module', 7, 0.3, 7],
  ['command', 650, undefined, 2],
])('a %s with %i evaluations and %s s is swept over %i λ', (kind, evaluations, seconds, count) => {
  const box = { returnRange: 1, varianceRange: 1 };
  const parts = sweptTasks({ solver: { kind }, frontSize: 250, box, evaluations, seconds });
  expect(parts).toHaveLength(count);
  expect(parts.reduce((total, part) => total + part.evaluations, 0)).toBe(Math.max(evaluations, count));
});

test('check fails a front that has got worse, and tune goes by the hypervolume gap', async () => {
  const folder = scratch();
  const source = (
    draws,
  ) => `export default { name: 'mine', parameters: { draws: ${draws} }, solveFront: (run) =>
    Array.from({ length: run.parameters.draws }, () => run.randomPortfolio()) };`;
  const [path, baseline] = [write('mine.mjs', source(12), folder), join(folder, 'baseline.json')];
  await succeed(words`check --update --baseline ${baseline} --algorithms ${path} ${PROBLEM}`);
  write('mine.mjs', source(1), folder);
  expect(await cli(words`check --baseline ${baseline} --threads 1`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('hypervolume gap'),
  });
  const { stdout } = await succeed(words`tune --algorithms ${path} --grid draws=12 --seeds 8 ${PROBLEM}`);
  expect(stdout).toMatch(/hypervolume gap[^]*Use: --set mine.draws=12/);
});

describe('score --front', () => {
  const scored = async (text, flags = []) => {
    const folder = scratch();
    return {
      folder,
      ...(await cli(words`score ${write('mine.csv', text)} ${PROBLEM} --out ${folder} ${flags}`)),
    };
  };

  test('reads our own export back to the same hypervolumes', async () => {
    const { folder, code, stderr } = await scored(await renderReport(out, 'portfolios'));
    expect(code, stderr).toBe(0);
    expect(valuesOf(folder, 'hypervolume', 'nsga2')).toEqual(
      valuesOf(out, 'hypervolume', 'nsga2').map((value) => expect.closeTo(value, 12)),
    );
  });

  test('leaves out and names an infeasible row', async () => {
    const { folder, code, stderr } = await scored(
      'My front\nw1,w2,w3,w4,w5,w6\n1,0,0,0,0,0\n0.25,0.25,0.25,0.25,0,0\n',
    );
    expect([code, recordsIn(folder)[0].portfolios.length]).toEqual([3, 1]);
    expect(stderr).toMatch(/row 4: 4 assets are held/);
  });

  test('takes bare figures, marks them everywhere, and holds them to the bound but for their rounding', async () => {
    const [{ portfolios }] = recordsIn(out, 'optima.jsonl');
    const table = (factor) =>
      `return,sd\n${portfolios.map((one) => `${one.return.toFixed(5)},${(factor * Math.sqrt(one.variance)).toFixed(4)}`).join('\n')}`;
    const { folder, code, stdout } = await scored(table(1));
    expect([code, stdout]).toEqual([0, expect.stringMatching(/mine \(unverified\)[^]*UNVERIFIED/)]);
    for (const format of ['csv', 'jmetal'])
      expect(await renderReport(folder, format)).toContain('unverified');
    expect(stdout).toMatch(/rounding\s+may\s+have\s+added\s+0\.0/);
    expect(await scored(`return,variance\n${portfolios.at(-1).return},0`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/IMPOSSIBLE RESULT.*hypervolume of 1\.\d+, past the certified bound/),
    });
    expect((await compareResults([folder, out])).warnings.join()).toContain('UNVERIFIED');
    expect(await scored(table(0.9))).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/IMPOSSIBLE RESULT.*unverified/),
    });
  });

  test.each([
    ['1,0.001,0.002\n1,0.002,0.003\n', /needs a header.*--headings/],
    ['return,risk\n0.4,0.002\n', /no portfolios of synthetic-6 have these figures/],
    ['return,variance\n0.001,0.002\nNaN,0.003\n', /row 3: without weights it needs a number/],
    ['return,variance\n0.4,0.002\n', /its return is 0.4, and a portfolio's is from/],
    ['asset,weight\n1,1\n', /needs a column "portfolio"/],
  ])('refuses %j', async (text, cause) => {
    expectBadInput(await scored(text), cause);
  });
});

describe('indicators', () => {
  testWithReferences("equal pymoo's on its front of Hang Seng", async () => {
    const [folder, expected] = [scratch(), readJson(besideData('fronts', 'hang-seng-nsga2.json'))];
    await succeed(
      words`score ${besideData('fronts', 'hang-seng-nsga2.csv')} --front --datasets hang-seng --cardinality 1..10 --data-dir ${DATA} --out ${folder}`,
    );
    const [[{ portfolios }], { publishedFrontier }] = [
      recordsIn(folder),
      await loadDataset('hang-seng', { dataDir: DATA }),
    ];
    const { igd, igdPlus } = distancesOf(portfolios, publishedFrontier, boxOf(publishedFrontier));
    const theirBox = {
      highestReturn: 0.01195,
      returnRange: 0.01195 - 0.00234,
      leastVariance: 0.000578,
      varianceRange: 0.005253 - 0.000578,
    };
    expect({
      // Two of its rows repeat another.
      points: portfolios.length + 2,
      hypervolume: valuesOf(folder, 'hypervolume', 'hang-seng-nsga2')[0],
      hypervolumeInTable2: hypervolume(portfolios, theirBox, 1),
      igdToUnconstrained: igd,
      igdPlusToUnconstrained: igdPlus,
    }).toEqual(
      Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, expect.closeTo(value, 9)])),
    );
  });

  const at = (expected, variance, middleVariance) => ({ return: expected, variance, middleVariance });

  test('epsilon is the least shift that covers the reference, and attainment the median of the seeds', () => {
    const box = { highestReturn: 10, returnRange: 10, leastVariance: 0, varianceRange: 20 };
    expect(distancesOf([at(2, 6), at(7, 12)], [at(2, 2), at(10, 12)], box).epsilon).toBeCloseTo(0.3, 12);
    const seeds = [[at(1, 1), at(3, 5)], [at(2, 2)], [at(1, 3), at(4, 7)]];
    expect([1, 3, 4].map((expected) => medianAttainment(seeds, expected))).toEqual([2, 7, Infinity]);
  });

  test('a break has no reference points, and parts two branches', () => {
    const corners = [at(0, 1), at(1, 2, 1.4), at(2, 4, 2.9), at(3, 4), at(4, 6, 4.8), at(6, 9)];
    const ends = branchesOf(innerCurve(corners, -1), 30).map((points) => [
      points[0].return,
      points.at(-1).return,
    ]);
    expect(ends).toEqual([
      [0, 2],
      [3, 4],
      [6, 6],
    ]);
  });
});
