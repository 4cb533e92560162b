import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/experiments.js';
import { ROOT, scratch, timeless, write } from '../support/files.js';

test('the TypeScript examples type-check against the library, and run', () => {
  const cwd = scratch();
  const node = (...words) => execFileSync(process.execPath, words, { cwd, encoding: 'utf8', stdio: 'pipe' });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/frontier-bench'));
  write('package.json', '{"type": "module"}', cwd);
  const examples = ['library.ts', 'random-search.ts'];
  for (const name of examples) cpSync(join(ROOT, 'examples', name), join(cwd, name));
  node(
    join(ROOT, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--skipLibCheck',
    ...examples,
  );
  expect(node('library.js')).toMatch(/proven: true\n\d+ tasks done\n# Comparison on objectiveGap/);
  const program = 'node_modules/frontier-bench/dist/harness/cli/main.js';
  expect(
    node(program, 'solve', 'synthetic-12', '--lambda', '1', '--algorithm', 'random-search.ts'),
  ).toContain('random-search on');
});

test('the library exports exactly what it promises to keep', async () => {
  expect(Object.keys(await import('../../dist/index.js')).sort()).toEqual([
    'InputError',
    'analyseBacktest',
    'analyseResults',
    'backtest',
    'compareResults',
    'loadDataset',
    'pilotExperiment',
    'renderComparison',
    'renderReport',
    'runExperiment',
    'solve',
    'solveSharpe',
    'solveTargetReturn',
    'unconstrainedFrontier',
    'verifyResults',
    'yearlyFigures',
  ]);
});

test('the truncated budget is the double loop cut at 1000·N for fireflies, and the equal budget for the rest', async () => {
  const recordsOf = async (algorithms, changes) =>
    timeless((await run({ algorithms, lambdas: [0.9], seeds: 1, evaluations: undefined, ...changes })).out);
  const [fireflies, others, budget] = [['fa', 'mfa'], ['ga', 'ts', 'sa', 'pso'], 'truncated'];
  const truncated = await recordsOf(fireflies, { budget });
  expect(truncated).toEqual(await recordsOf(fireflies, { budget: 'paper', evaluations: 12_000 }));
  expect(truncated).not.toEqual(await recordsOf(fireflies));
  expect(await recordsOf(others, { budget })).toEqual(await recordsOf(others));
});
