import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { exact } from '../../algorithms/exact/exact.js';
import { violation } from '../../algorithms/problem/feasibility.js';
import { WeightSolver } from '../../algorithms/weights/weight-solver.js';
import { WorkMeter } from '../../algorithms/weights/work.js';
import { finishesWithin } from '../../core/limits.js';
import {
  analyseResults,
  loadDataset,
  renderReport,
  solve,
  solveSharpe,
  verifyResults,
} from '../../dist/index.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { asEarlierCacheEntry, run } from '../support/experiments.js';
import { read, readJson, recordsIn, ROOT, scratch, timeless, write } from '../support/files.js';
import { marketOf, problemOf, randomMarket, runOf, solved } from '../support/problems.js';

const uncorrelated = (means) =>
  marketOf(
    means,
    means.map((_, i) => means.map((_, j) => (i === j ? 0.01 : 0))),
  );
const FOUR = uncorrelated([0.001, 0.001, 0.01, 0.01]);
const assets = ['a', 'a', 'b', 'b'].map((group, k) => ({ asset: k + 1, group }));
const twoGroups = (limits = {}) => ({
  assets,
  minWeight: 0,
  groups: ['a', 'b'].map((group) => ({ group, ...limits })),
});

describe('an asset without weight is not held', () => {
  const ordered = { ...twoGroups(), orderedGroups: true };

  test.each([2, 3, 4, 10, '3..4'])(
    'so with ordered groups, K = %s leaves out the first group',
    (cardinality) => {
      const { objective, proven, assets: held } = solve(FOUR, { ...ordered, cardinality, lambda: 0.1 });
      expect([held, proven]).toEqual([['3', '4'], true]);
      expect(objective).toBeCloseTo(-0.0085, 12);
      expect(solve(FOUR, { ...ordered, cardinality, targetReturn: 0.009 }).variance).toBeCloseTo(0.005, 12);
    },
  );

  test.each(['fa', 'ga', 'ts', 'sa', 'pso'])(
    'and %s leaves it out where the target needs that',
    (algorithm) => {
      const options = { ...ordered, cardinality: 3, targetReturn: 0.009, algorithm, evaluations: 50 };
      expect(solve(FOUR, options).assets.filter((asset) => asset < 3)).toEqual([]);
    },
  );

  test('so at most 3 can be the 2 that the groups allow', () => {
    expect(solve(FOUR, { ...twoGroups({ maxAssets: 1 }), cardinality: 3, lambda: 1 }).variance).toBeCloseTo(
      0.005,
      12,
    );
  });

  test('so a least count that it could meet is refused, with the weight to set', () => {
    for (const constraints of [twoGroups({ minAssets: 1 }), { minWeight: 0, hold: [1] }])
      expect(() => solve(FOUR, { ...constraints, cardinality: 3, lambda: 1 })).toThrow(
        /"1".*above 0.*--min-weight/,
      );
    expect(
      solve(FOUR, { ...twoGroups({ minAssets: 1, minWeight: 0.1 }), cardinality: 3, lambda: 0 }).return,
    ).toBeCloseTo(0.0091, 12);
  });

  test('in the check too, where the least weight above 0 is held', () => {
    const groups = [
      [0, 1],
      [2, 3],
    ].map((own) => ({ name: 'g', assets: own, minWeight: 0, maxWeight: 1, minAssets: 0, maxAssets: 1 }));
    const problem = problemOf(FOUR, 1, { cardinality: 2, minWeight: 0, groups, orderedGroups: true });
    expect(violation(problem, [0, 1, 2, 3], [0, 0, 0, 1], 4)).toBeUndefined();
    expect(violation(problem, [0, 3], [1e-12, 1], 2)).toMatch(/less than the later/);
  });
});

describe('what a proof assumes is checked', () => {
  test.each([
    [
      [
        [1, 0.5],
        [0.4, 1],
      ],
      /not symmetric.*0\.5.*0\.4/,
    ],
    [
      [
        [1, 2],
        [2, 1],
      ],
      /not positive semidefinite/,
    ],
    [
      [
        [-1, 0],
        [0, 1],
      ],
      /not positive semidefinite/,
    ],
  ])('the covariance %j is refused', (covariance, cause) => {
    const market = marketOf([0.1, 0.2], covariance);
    expect(() => solve(market, { lambda: 1, cardinality: 1 })).toThrow(cause);
    expect(() => solveSharpe(market)).toThrow(cause);
  });

  test('and so is a loaded one, once it is edited', async () => {
    const { market } = await loadDataset('synthetic-12');
    market.covariance[1] = market.covariance[12] = 1;
    expect(() => solve(market, { lambda: 1 })).toThrow(/not positive semidefinite/);
  });

  test('weights that do not converge prove nothing', () => {
    const problem = problemOf(randomMarket(5, 1), 0.5, { cardinality: 5, minEntropy: 1.5 });
    const optimum = solved(exact, problem);
    const stalled = vi.spyOn(WeightSolver.prototype, 'minimise').mockImplementation(function ({ weights }) {
      // The weights that are best with no floor, whatever its multiplier.
      weights.fill(0.01)[problem.means.indexOf(Math.max(...problem.means))] = 0.96;
      this.eta = 0;
    });
    const { certificate } = solved(exact, problem);
    stalled.mockRestore();
    expect([optimum.certificate.proven, certificate.proven]).toEqual([true, false]);
    expect(certificate.bound).toBeLessThan(optimum.bestObjective);
  });
});

describe('proofs that an earlier version stored', () => {
  const STORED = join(ROOT, 'test/fixtures/false-proofs');
  const experiment = { lambdas: undefined, ...readJson(STORED, 'experiment.json') };
  const copy = (name) => {
    const folder = scratch();
    cpSync(join(STORED, name), folder, { recursive: true });
    return folder;
  };

  test('are in doubt in a report, and made anew by a run', async () => {
    const out = copy('results');
    expect(analyseResults(out).warnings.join()).toMatch(/2 goals are in doubt/);
    expect((await verifyResults(out)).faults.join()).toContain('a version of exact that could be wrong');
    expect(await renderReport(out)).toContain('best known');
    const { completed, warnings } = await run(experiment, { out });
    expect([completed, warnings.join()]).toEqual([
      6,
      expect.stringMatching(/version of ga has risen.*2 stored optima are in doubt/),
    ]);
    expect(timeless(out)).toEqual(timeless((await run(experiment)).out));
    expect(recordsIn(out, 'set-aside.jsonl')).toHaveLength(8);
    const [before, after] = [join(STORED, 'results'), out].map((folder) =>
      recordsIn(folder, 'optima.jsonl').find(({ lambda }) => lambda === 0.5),
    );
    expect([before.proven, after.proven, after.objective < before.objective - 1e-5]).toEqual([
      true,
      true,
      true,
    ]);
    expect(analyseResults(out).warnings).toEqual([]);
    expect(await run(experiment, { out })).toMatchObject({ completed: 0, warnings: [] });
  });

  test('are not taken from a cache', async () => {
    vi.stubEnv('FRONTIER_BENCH_CACHE', copy('cache'));
    const { out } = await run(experiment).finally(vi.unstubAllEnvs);
    expect(recordsIn(out, 'optima.jsonl').map(({ version }) => version)).toEqual([5, 5]);
  });

  test('are not merged with new results', async () => {
    const { out } = await run({ ...experiment, seeds: '3..3' });
    expectBadInput(
      await cli(words`merge ${copy('results')} ${out} --out ${scratch()}`),
      /earlier version of/,
    );
  });

  test('leave their baseline passing', async () => {
    const { stdout } = await succeed(words`check --exact --baseline ${join(STORED, 'baseline.json')}`);
    expect(stdout.replace(/\s+/g, ' ')).toContain('version of ga has risen');
  });
});

test.each([
  ['too high', ({ objective }) => ({ bound: objective + 1 })],
  ['too low for its proof', () => ({ bound: -1 })],
  ['missing', () => ({ bound: undefined, proven: undefined })],
])('a cached optimum whose bound is %s is computed again', async (_, damage) => {
  const cache = scratch();
  vi.stubEnv('FRONTIER_BENCH_CACHE', cache);
  const changes = { algorithms: ['sa'], seeds: 1 };
  const boundsIn = ({ out }) =>
    recordsIn(out, 'optima.jsonl')
      .map(({ bound }) => bound)
      .sort();
  const first = await run(changes);
  for (const name of readdirSync(join(cache, 'optima'))) {
    const entry = readJson(cache, 'optima', name);
    write(name, asEarlierCacheEntry({ ...entry, ...damage(entry) }), join(cache, 'optima'));
  }
  expect(boundsIn(await run(changes).finally(vi.unstubAllEnvs))).toEqual(boundsIn(first));
});

describe('limits', () => {
  test('a deadline stops work that never looks at the clock', () => {
    const endless = () => {
      for (;;);
    };
    expect([finishesWithin(0.01, endless), finishesWithin(60, () => undefined)]).toEqual([false, true]);
  });

  test('wherever a search is stopped, its portfolio is feasible and its bound holds', () => {
    const problem = problemOf(randomMarket(14, 3), 0.99, { cardinality: 4, minCardinality: 2 });
    const whole = solved(exact, problem);
    const bounds = new Set();
    for (let evaluations = 1; evaluations < whole.spent; evaluations += 7) {
      const stopped = runOf(problem, { evaluations });
      expect(() => exact.solve(stopped)).toThrow();
      expect(
        violation(problem, stopped.best.assets, stopped.best.weights, stopped.bestCount),
      ).toBeUndefined();
      expect(stopped.certificate.bound).toBeLessThanOrEqual(whole.bestObjective);
      bounds.add(stopped.certificate.bound);
    }
    expect(bounds.size).toBeGreaterThan(1);
  });

  test.each([40, '35..40'])('a node limit stops even one convex problem, of %s assets', (cardinality) => {
    const options = {
      cardinality,
      minWeight: 0.001,
      minEntropy: 3.5,
      lambda: 0.99,
      parameters: { nodeLimit: 1 },
    };
    const market = randomMarket(50, 1);
    const optimum = solve(market, { ...options, parameters: {} });
    // Each step counts as one on twenty times the assets.
    const { step } = WorkMeter.prototype;
    const steps = vi.spyOn(WorkMeter.prototype, 'step').mockImplementation(function (assetCount) {
      step.call(this, 20 * assetCount);
    });
    const { proven, bound } = solve(market, options);
    const taken = steps.mock.calls.length;
    steps.mockRestore();
    expect([proven, bound < optimum.objective, taken > 0 && taken < 20]).toEqual([false, true, true]);
  });

  test('a list of assets has a limit on its rows', async () => {
    const list = write('assets.csv', `asset\n${'1\n'.repeat(200_000)}`);
    expectBadInput(
      await cli(words`solve synthetic-12 --lambda 1 --assets ${list}`),
      /more than 200,000 rows/,
    );
  });

  test('they bound the reference optima, which the next run then proves', async () => {
    const cwd = scratch();
    const command = words`run --algorithms ga --evaluations 9 --seeds 1 --datasets synthetic-60 --lambda 1 --out out`;
    const { stderr } = await succeed([...command, ...words`--node-limit 0`], { cwd });
    expect(stderr).toContain('bound only exact and the reference optima');
    expect(recordsIn(join(cwd, 'out'), 'optima.jsonl')).toMatchObject([{ proven: false, provisional: true }]);
    await succeed(command, { cwd });
    expect(recordsIn(join(cwd, 'out'), 'optima.jsonl')).toMatchObject([{ proven: true }]);
    expect(read(cwd, 'out', 'set-aside.jsonl')).toContain('provisional');
  });

  test.each([
    { capital: 1e7, minInvested: 1, cardinality: '3..5' },
    { capital: 1e9, minInvested: 1, cardinality: '3..5' },
    { capital: 1e12, minInvested: 0.999999999, cardinality: 4 },
    { capital: 1e10, minInvested: 0, cardinality: 1, maxWeight: 0.5 },
  ])('money is never overspent, however many lots it buys: %j', async (constraints) => {
    const dataset = await loadDataset(join(ROOT, 'examples/prices.csv'));
    const { assets: held, lots, invested } = solve(dataset, { ...constraints, lambda: 0.9 });
    const cents = held.reduce(
      (sum, label, k) =>
        sum + lots[k] * Math.round(100 * dataset.lastPrices[dataset.market.labels.indexOf(label)]),
      0,
    );
    expect(cents).toBeLessThanOrEqual(100 * constraints.capital * (constraints.maxWeight ?? 1));
    expect(invested / (cents / 100)).toBeCloseTo(1, 12);
  });
});
