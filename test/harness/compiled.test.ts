import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EncodedRun } from '../../algorithms/repair/encoded-run.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { syntheticMarket } from '../../datasets/synthetic.js';
import { solveCompiled } from '../../dist/harness/tasks/compiled.js';
import { launch, PROGRAM, succeed, words } from '../support/cli.js';
import { scratch, timeless } from '../support/files.js';
import { bestOf, generalProblem } from '../support/general.js';
import { problemOf, problems, runOf, solved } from '../support/problems.js';

const PORTABLE = [...BUILT_IN_ALGORITHMS].filter(([, { portable }]) => portable);
const outcomeOf = ({ best, convergence, spent }) => ({ best, convergence, spent });

function expectTheSameBits(algorithm, problem, options) {
  const run = runOf(problem, options);
  expect(solveCompiled(algorithm.portable, run)).toBe(true);
  expect(outcomeOf(run)).toEqual(outcomeOf(solved(algorithm, problem, options)));
}

test.each(PORTABLE)('%s gives the same bits in WebAssembly, under any constraints', (_, algorithm) => {
  const options = fc.record({
    seed: fc.nat(),
    evaluations: fc.integer({ min: 1, max: 3000 }),
    budget: fc.constantFrom('equal', 'paper'),
    parameters: fc.record({ populationSize: fc.integer({ min: 2, max: 40 }) }, { requiredKeys: [] }),
  });
  fc.assert(
    fc.property(problems(40), options, (problem, given) => expectTheSameBits(algorithm, problem, given)),
    { numRuns: 80 },
  );
  expectTheSameBits(algorithm, problemOf(syntheticMarket(70), 0.9), { evaluations: 70_000 });
});

test.each(PORTABLE)('%s gives the same bits on the general model, repair and all', (_, algorithm) => {
  for (let seed = 0; seed < 90; seed++) {
    const problem = generalProblem(seed, { mostAssets: 12, zeros: ['none', 'some', 'all'][seed % 3] });
    const [run, plain] = [
      runOf(problem, { evaluations: 400 }),
      solved(algorithm, problem, { evaluations: 400 }),
    ];
    expect(solveCompiled(algorithm.portable, new EncodedRun(run))).toBe(true);
    expect([bestOf(run), run.convergence, run.spent], `seed ${seed}`).toEqual([
      bestOf(plain),
      plain.convergence,
      plain.spent,
    ]);
  }
});

test('a population too large for WebAssembly is left to JavaScript, and the next run is unharmed', () => {
  const algorithm = BUILT_IN_ALGORITHMS.get('ga');
  const problem = problemOf(syntheticMarket(150), 0.9, { cardinality: 150, minWeight: 0 });
  const run = runOf(problem, { evaluations: 100_000, parameters: { populationSize: 100_000 } });
  expect([solveCompiled(algorithm.portable, run), run.spent]).toEqual([false, 0]);
  expectTheSameBits(algorithm, problem, { evaluations: 300 });
});

test('so is a population that fits, but leaves no room for the rest of the search', () => {
  const problem = problemOf(syntheticMarket(111), 0.9, { cardinality: 111, minWeight: 0 });
  const run = runOf(problem, { evaluations: 100_000, parameters: { populationSize: 100_000 } });
  expect([solveCompiled(BUILT_IN_ALGORITHMS.get('ga').portable, run), run.spent]).toEqual([false, 0]);
});

test('a Node without WebAssembly stores the same records', async () => {
  const [compiled, plain] = [scratch(), scratch()];
  const run = words`run --algorithms mfa,ga --datasets synthetic-12 --lambdas 2 --seeds 1 --evaluations 300 --no-optima`;
  await succeed(words`${run} --out ${compiled}`);
  const withoutIt = words`--import ${'data:text/javascript,delete globalThis.WebAssembly'}`;
  const { code } = await launch(process.execPath, words`${withoutIt} ${PROGRAM} ${run} --out ${plain}`).ended;
  expect([code, timeless(plain)]).toEqual([0, timeless(compiled)]);
});
