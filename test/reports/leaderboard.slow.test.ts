import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareResults } from '../../dist/index.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { plugin, run } from '../support/experiments.js';
import { read, ROOT, scratch } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

test('the published page is what the published runs give', async () => {
  const { stdout } = await succeed(words`leaderboard --format markdown`);
  expect(stdout).toBe(read(ROOT, 'docs/results/leaderboard.md'));
  const files = readdirSync(join(ROOT, 'docs/results/board')).filter((name) => name.endsWith('.csv.gz'));
  expect(stdout.match(/^## .*equal (evaluations|time)/gm)).toHaveLength(files.length);
  expect(stdout).toMatch(
    /lambdas is solved on these 5 markets: ils finds all 255 optima.*--protocol tracking/,
  );
});

test('a bare leaderboard fits a screen of 24 lines and 80 columns', async () => {
  const { stdout } = await succeed(words`leaderboard`, { env: { COLUMNS: '80' } });
  const lines = stdout.trimEnd().split('\n');
  expect(lines.length).toBeLessThanOrEqual(24);
  expect(lines.filter(({ length }) => length > 80)).toEqual([]);
  expect(stdout).toMatch(/^lambdas +ils +0\.0+ /m);
});

testWithData('an entrant is told how it stands to the strongest baseline and to the optimum', async () => {
  const { stdout } = await succeed(
    words`leaderboard ${plugin('guesser')} --quick --datasets hang-seng --data-dir ${DATA} --out ${scratch()}`,
  );
  expect(stdout.replace(/\s+/g, ' ')).toMatch(
    /^guesser is 11th of 11 It is worse than ils, the strongest baseline.*Against the optimum it has a mean gap of [\d.]+% and 0\S* of 51 optima/,
  );
});

testWithData('an entrant that matches the strongest baseline is sent on to equal time', async () => {
  const { stdout } = await succeed(
    words`leaderboard swap --seeds 1 --datasets hang-seng --data-dir ${DATA} --out ${scratch()}`,
  );
  expect(stdout.replace(/\s+/g, ' ')).toMatch(/^swap is \(1st\).*confirm this with --seconds 0\.02/);
  expect(stdout.match(/^Warning/gm)).toHaveLength(1);
});

testWithData(
  'published picks the protocol of the folder, and a seed that is run again repeats it',
  async () => {
    const problem = { lambdas: undefined, evaluations: undefined, targetReturns: 100, cardinality: '1..10' };
    const { out } = await run(
      { ...problem, algorithms: ['ts'], datasets: ['hang-seng'], seeds: 1 },
      { dataDir: DATA },
    );
    const { differences, summaries } = await compareResults([out, 'published']);
    expect(differences).toEqual([]);
    // Had its seed differed from the published one, there would be two series of ts.
    expect(summaries.map(({ n }) => n)).toEqual(Array(10).fill(10));
  },
);

test('times of two machines are never side by side', async () => {
  const { out } = await run();
  expectBadInput(await cli(words`compare ${out} published:lambdas-time`), /one machine/);
});

testWithData('a folder without optima is told that it needs them', async () => {
  const { out } = await run(
    { algorithms: [plugin('guesser')], datasets: ['hang-seng'] },
    { dataDir: DATA, optima: false },
  );
  expectBadInput(await cli(words`compare ${out} published --data-dir ${DATA}`), /which needs the optima/);
});
