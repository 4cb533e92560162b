import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareResults } from '../../dist/index.js';
import { succeed, words } from '../support/cli.js';
import { read, ROOT } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const INDICATORS = join(ROOT, 'docs/results/indicators.csv');

testWithData('a seed that is run again gives the committed figures, times apart', async () => {
  const { stdout } = await succeed(
    words`reproduce --seeds 1 --datasets hang-seng --data-dir ${DATA} --format csv`,
  );
  const firstSeed = (text) =>
    text.split('\n').filter((line) => /^hang-seng,\w+,[\d.]+,1,(?!seconds)/.test(line));
  expect(firstSeed(stdout)).toHaveLength(7 * 12);
  expect(firstSeed(stdout)).toEqual(firstSeed(read(INDICATORS)));
});

test('compare reads the committed results: seven series of 30 seeds on five markets', async () => {
  expect((await compareResults(INDICATORS)).summaries.map(({ n }) => n)).toEqual(Array(7 * 5).fill(30));
});

testWithData('FA against mFA is mixed on the real markets', async () => {
  const { stdout } = await succeed(
    words`reproduce --table 3 --seeds 8 --lambdas 11 --datasets hang-seng,sp100 --data-dir ${DATA}`,
  );
  expect(stdout).toContain('The evidence that mFA beats FA is mixed');
});
