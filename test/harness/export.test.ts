import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toLp } from '../../reports/formats/lp.js';
import { cli, expectBadInput, launch, succeed, words } from '../support/cli.js';
import { read, scratch, write } from '../support/files.js';
import { generalOptimum, generalProblem } from '../support/general.js';
import { testWithScip } from '../support/needs.js';

/** SCIP's optimum of each file, and Infinity where it has no solution. */
async function scip(...paths) {
  const commands = [
    'set limits time 60',
    'set nlp disable TRUE',
    ...paths.map((path) => `read ${path}\noptimize`),
    'quit\n',
  ];
  const { stdout } = await launch('scip', ['-b', write('commands', commands.join('\n'))]).ended;
  expect(stdout.match(/problem is solved/g), stdout.slice(-2000)).toHaveLength(paths.length);
  return Array.from(stdout.matchAll(/^Primal Bound +: (\S+)/gm), ([, value]) =>
    value >= 1e20 ? Infinity : Number(value),
  );
}

async function exported(flags) {
  const path = join(scratch(), 'problem.lp');
  expect((await succeed([...flags, '--export', path])).stdout).toBe('');
  return path;
}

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
  const [paths, ours] = [[], []];
  for (const flags of cases) {
    paths.push(await exported(flags));
    const { objective, variance } = JSON.parse((await succeed([...flags, '--format', 'json'])).stdout);
    ours.push(objective ?? variance);
  }
  (await scip(...paths)).forEach((theirs, k) => expect(theirs / ours[k]).toBeCloseTo(1, 4));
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
