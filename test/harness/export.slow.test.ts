import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toLp } from '../../reports/formats/lp.js';
import { cli, expectBadInput, launch, succeed, words } from '../support/cli.js';
import { read, ROOT, scratch, write } from '../support/files.js';
import { generalOptimum, generalProblem } from '../support/general.js';
import { testWithScip } from '../support/needs.js';
import { problemOf, randomMarket } from '../support/problems.js';

const factorIn = (text) => Number(/objective is multiplied by (\S+),/.exec(text)?.[1] ?? 1);

/** SCIP's optimum of each file, divided by the factor that the file gives, and Infinity where it has no solution. */
async function scip(...paths) {
  const commands = [
    'set limits time 60',
    'set nlp disable TRUE',
    ...paths.map((path) => `read ${path}\noptimize`),
    'quit\n',
  ];
  const { stdout } = await launch('scip', ['-b', write('commands', commands.join('\n'))]).ended;
  expect(stdout.match(/problem is solved/g), stdout.slice(-2000)).toHaveLength(paths.length);
  return Array.from(stdout.matchAll(/^Primal Bound +: (\S+)/gm), ([, value], k) =>
    value >= 1e20 ? Infinity : Number(value) / factorIn(read(paths[k])),
  );
}

async function exported(flags) {
  const path = join(scratch(), 'problem.lp');
  const { stdout, stderr } = await succeed([...flags, '--export', path]);
  const text = read(path).replaceAll('\n\\ ', ' ');
  expect([stdout, factorIn(stderr)]).toEqual(['', factorIn(text)]);
  for (const told of factorIn(text) === 1 ? [text] : [text, stderr]) expect(told).toContain('gaps to 0');
  const figures = text
    .slice(text.indexOf('\nMinimize'))
    .match(/(?<= )\d[\d.e+-]*(?=\s)/g)
    .map(Number);
  expect(figures.filter((figure) => figure > 0 && figure <= 1e-9)).toEqual([]);
  return path;
}

async function expectOurOptima(cases) {
  const [paths, ours] = [[], []];
  for (const flags of cases) {
    paths.push(await exported(flags));
    const { objective, variance } = JSON.parse((await succeed([...flags, '--format', 'json'])).stdout);
    ours.push(objective ?? variance);
  }
  (await scip(...paths)).forEach((theirs, k) =>
    expect.soft(theirs / ours[k], cases[k].join(' ')).toBeCloseTo(1, 4),
  );
  return paths;
}

const marketFile = (means, covarianceOf) =>
  write(
    'market.json',
    JSON.stringify({
      labels: means.map((_, k) => `A${k}`),
      means,
      covariance: means.map((_, i) => means.map((__, j) => covarianceOf(i, j))),
    }),
  );

const HOSTILE = ['End', 'a\nSubject To', 'e1', '- 2 x >= 3', '\\ ü [', 'x'.repeat(900)];
const hostileMarket = () =>
  write(
    'market.json',
    JSON.stringify({
      labels: HOSTILE,
      means: HOSTILE.map((_, k) => 0.001 * (k + 1)),
      covariance: HOSTILE.map((_, i) => HOSTILE.map((__, j) => (i === j ? 0.001 * (i + 2) : 0.0002))),
    }),
  );

testWithScip('SCIP reads targets, groups, order, lots and any labels, and reaches our optima', async () => {
  const assets = write('assets.csv', 'asset,group\n1,A & co\n2,A & co\n3,Bänke\n4,Bänke\n5,End\n6,End\n');
  const groups = write(
    'groups.csv',
    'group,minWeight,maxWeight,minAssets\nEnd,0.1,0.5,1\nBänke,,0.4,\nA & co,,,\n',
  );
  const cases = [
    words`solve synthetic-8 --lambda 0.9 --cardinality 4 --assets ${assets} --groups ${groups} --ordered-groups`,
    words`solve synthetic-8 --target-return 0.002 --cardinality 1..3 --lot 0.1 --hold 2`,
    words`solve synthetic-8 --target-return 0.001`,
    words`solve ${hostileMarket()} --lambda 0.8 --cardinality 3`,
  ];
  const paths = await expectOurOptima(cases);
  expect(paths.map((path) => factorIn(read(path)))).toEqual([1, 1, 1, 1]);
});

testWithScip('SCIP reaches our optimum on markets scaled from 1e-4 to 1e4, by λ and by target', async () => {
  const { means, covariance } = randomMarket(7, 3);
  const cases = [1e-4, 1e-3, 1e-2, 1, 100, 1e4].flatMap((scale) => {
    const market = marketFile(
      Array.from(means, (mean) => scale * mean),
      (i, j) => scale * scale * covariance[7 * i + j],
    );
    const target = scale * 0.8 * Math.max(...means);
    return [
      ...[0, 0.5, 0.999, 1].map((lambda) => words`solve ${market} --cardinality 3 --lambda ${lambda}`),
      words`solve ${market} --cardinality 1..3 --lot 0.05 --target-return ${target}`,
      words`solve ${market} --target-return ${target}`,
    ];
  });
  await expectOurOptima(cases);
});

testWithScip('SCIP reaches the least variance of daily bond prices', async () => {
  const path = await exported(
    words`solve ${join(ROOT, 'test/fixtures/bonds.csv')} --lambda 1 --cardinality 3`,
  );
  expect((await scip(path))[0].toPrecision(5)).toBe('1.8603e-7');
});

testWithScip(
  'no row is void beside deposits, close means, an outlier, fine lots or a large capital',
  async () => {
    const diagonal = (variances) => (i, j) => (i === j ? variances[i] : 0);
    const deposits = marketFile([1e-5, 2e-5, 3e-5, 4e-3, 5e-3], diagonal([1e-11, 2e-11, 4e-11, 1e-3, 2e-3]));
    const stocks = diagonal([1e-3, 2e-3, 3e-3, 4e-3]);
    const close = marketFile([0.01, 0.01000001, 0.01000002, 0.01000003], stocks);
    const outlier = marketFile([1e-8, 2e-8, 3e-8, -0.5], stocks);
    const lots = write('lots.csv', 'asset,lotCost\nA0,2500001\nA1,2499999\nA2,2500000\nA3,5000002\n');
    await expectOurOptima([
      words`solve ${deposits} --lambda 1 --cardinality 2`,
      words`solve ${deposits} --target-return 2.5e-5 --cardinality 1..2`,
      words`solve ${deposits} --lambda 1e-7 --cardinality 2`,
      words`solve ${close} --target-return 0.010000025 --cardinality 2`,
      words`solve synthetic-8 --lambda 0.9 --cardinality 3 --lot 0.001`,
      words`solve ${outlier} --target-return 2.5e-8 --cardinality 2`,
      words`solve ${close} --lambda 1 --cardinality 1..4 --capital 10000000 --min-invested 1 --assets ${lots}`,
    ]);
  },
);

test('a tiny least weight, lot or group limit is well above a feasibility tolerance', () => {
  const groups = [{ name: 'g', assets: [0], minWeight: 1e-8, maxWeight: 1, minAssets: 0, maxAssets: 2 }];
  const lots = { capital: 1e10, minInvested: 1, costs: [1, 1] };
  const problem = problemOf(randomMarket(2, 1), 1, { cardinality: 2, minWeight: 1e-7, groups, lots });
  const text = [...toLp(problem, { name: 'p', labels: ['1', '2'] })].join('');
  for (const row of ['min_weight1', 'lots1', 'group_min_weight1_g']) {
    const figures = new RegExp(`^ ${row}:(.*)`, 'm').exec(text)[1].split(' ').map(Number);
    expect(Math.min(...figures.filter((figure) => figure > 0)), row).toBeGreaterThanOrEqual(0.1);
  }
});

testWithScip('on seeded problems of every kind, SCIP finds in the file what enumeration finds', async () => {
  const problems = Array.from({ length: 36 }, (_, seed) => ({
    ...generalProblem(seed, { mostAssets: 6, zeros: ['none', 'some', 'all'][seed % 3] }),
    minEntropy: 0,
  })).filter(({ lots }) => (lots?.minInvested ?? 1) === 1);
  const paths = problems.map((problem) =>
    write(
      'p.lp',
      [...toLp(problem, { name: 'p', labels: Array.from(problem.means, (_, k) => `A${k}`) })].join(''),
    ),
  );
  const optima = problems.map(generalOptimum);
  expect(optima.filter(Number.isFinite).length).toBeGreaterThan(12);
  (await scip(...paths)).forEach((theirs, k) => {
    if (optima[k] === Infinity) expect(theirs).toBe(Infinity);
    else expect(Math.abs(theirs - optima[k])).toBeLessThan(1e-7 + 1e-5 * Math.abs(optima[k]));
  });
});

test('a label is only ever a comment, or letters and digits after a number', async () => {
  const lines = read(await exported(words`solve ${hostileMarket()} --lambda 0.8 --cardinality 3`))
    .trimEnd()
    .split('\n');
  expect(lines.filter((line) => line.length > 255 || /[^ -~]/.test(line))).toEqual([]);
  expect(lines.filter((line) => /^\w/.test(line))).toEqual([
    'Minimize',
    'Subject To',
    'Bounds',
    'Binaries',
    'End',
  ]);
  expect(lines).toContain('\\ w2_a_Subject_To is "a\\nSubject To"');
});

test.each([
  ['--lambda 1 --min-entropy 1', /entropy floor/],
  ['--sharpe', /--sharpe/],
  ['--lambda 1 --cardinality 2 --capital 1000 --assets LOTS', /--capital/],
  ['--lambda 1 --algorithm ga', /solves nothing/],
])('%s is refused by name, and writes nothing', async (flags, cause) => {
  const lots = write(
    'lots.csv',
    `asset,lotCost\n${Array.from({ length: 12 }, (_, k) => `${k + 1},7`).join('\n')}`,
  );
  const path = join(scratch(), 'problem.lp');
  expectBadInput(
    await cli(words`solve synthetic-12 ${flags.replace('LOTS', lots).split(' ')} --export ${path}`),
    cause,
  );
  expect(existsSync(path)).toBe(false);
});
