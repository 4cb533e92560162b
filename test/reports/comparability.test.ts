import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { compareResults, renderComparison, renderReport } from '../../dist/index.js';
import { run } from '../support/experiments.js';
import { ROOT, write } from '../support/files.js';

let exported;
beforeAll(async () => {
  exported = write('theirs.csv', await renderReport((await run({ minEntropy: [0, 1] })).out, 'csv'));
});

const beside = async (changes, source = exported) =>
  compareResults([source, (await run({ algorithms: ['ts'], ...changes })).out]);

test('a run under the conditions of an export gets no warning', async () => {
  expect((await beside({ lambdas: [1, 0.5, 0] })).warnings).toEqual([]);
});

test.each([
  [
    { cardinality: 5, lambdas: [0, 0.2] },
    /in K .*: 10 for .*; 5 for ts\.\n.*in λ.*: grid of 3 for .*; \[0 0.2\] for ts/,
  ],
  [
    { maxWeight: 0.5, budget: 'truncated' },
    /bounds .*0.01 to 1 for .*; 0.01 to 0.5 for ts\.\n.*budget .*equal 200 .*truncated 200/,
  ],
  [
    { datasets: [{ path: 'synthetic-13', name: 'synthetic-12' }] },
    /^The runs differ in the data on synthetic-12/,
  ],
])('%j is named above the verdicts', async (changes, differences) => {
  const comparison = await beside(changes);
  expect(comparison.warnings.join('\n')).toMatch(differences);
  expect(await renderComparison(comparison)).toMatch(
    /^Comparison on objectiveGap\n\nWarning: NOT COMPARABLE/,
  );
});

test('an export without the conditions is said to have none', async () => {
  const { warnings } = await beside({}, join(ROOT, 'test/fixtures/stored/format-1/indicators.csv'));
  expect(warnings).toEqual([expect.stringContaining('indicators.csv does not state K')]);
});
