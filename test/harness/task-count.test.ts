import { expect, test } from 'vitest';
import { planExperiment, tasksPerGoal } from '../../dist/harness/experiment/plan.js';
import { kindOfExperiment } from '../../dist/harness/kinds/table.js';
import { cli, expectBadInput, words } from '../support/cli.js';
import { SMALL } from '../support/experiments.js';
import { write } from '../support/files.js';

const upTo = (count) => Array.from({ length: count }, (_, k) => k + 1);
const scenarios = (count) => upTo(count).map((k) => ({ label: `s${k}` }));
const MILLION = words`--datasets synthetic-31 --lambdas 1000000 --cardinality ${upTo(31).join()}`;
const TOO_MANY = /asks for at least [\d,]+ tasks \(.*\); the limit is 20,000,000 tasks/;

test.each([
  [words`backtest synthetic-31 --lambdas 100000`, /40,000,000 tasks \(1 market, 400 windows, 100,000 goals/],
  [words`run --algorithms exact ${MILLION}`, /31,000,000 tasks \(1 market, 31 scenarios, 1,000,000 goals/],
  [words`tune --algorithms ga --grid populationSize=10,20 ${MILLION}`, TOO_MANY],
  [words`leaderboard ga --seeds 99999999`, TOO_MANY],
])('%j is refused before it is built', async (commandLine, cause) => {
  expectBadInput(await cli(commandLine), cause);
});

test('score and audit are refused likewise', async () => {
  expectBadInput(
    await cli(words`score ${write('mine.csv', 'lambda,asset,weight\n1,1,1')} ${MILLION}`),
    TOO_MANY,
  );
  const rows = upTo(21).map((k) => `synthetic-${10 + k},A,relativeGap,0`);
  const table = write('paper.csv', ['dataset,algorithm,indicator,value', ...rows].join('\n'));
  expectBadInput(await cli(words`audit ${table} --lambdas 1000000`), TOO_MANY);
});

// The file does not exist, so only a count that comes before any reading gives this error.
test.each([
  ['targets', { lambdas: undefined, targetReturns: 2000, scenarios: scenarios(1000), seeds: 6 }],
  ['floors', { minEntropy: upTo(10_000).map((k) => k / 1e4), scenarios: scenarios(1000) }],
  [
    'a grid',
    {
      algorithms: [{ algorithm: 'ga', grid: { populationSize: upTo(5000).map((k) => k + 9) } }],
      scenarios: scenarios(1000),
    },
  ],
  ['fronts', { lambdas: undefined, front: true, seeds: '5..20000005' }],
])('too many tasks by way of %s are refused before a market is read', async (_, changes) => {
  await expect(planExperiment({ ...SMALL, datasets: ['absent.csv'], ...changes })).rejects.toThrow(TOO_MANY);
});

test('the default goals and the windows of all markets count together', async () => {
  await expect(planExperiment({ ...SMALL, lambdas: undefined, seeds: 200_000 })).rejects.toThrow(
    '20,400,000',
  );
  const datasets = ['synthetic-12', 'synthetic-13'];
  await expect(planExperiment({ ...SMALL, datasets, backtest: {}, lambdas: 10_000 })).rejects.toThrow(
    '32,000,000',
  );
});

test('the count is that of the plan, and exactly the limit is allowed', async () => {
  const experiment = {
    ...SMALL,
    algorithms: [
      'exact',
      'sa',
      { algorithm: 'ga', minEntropy: [0, 1, 1], grid: { populationSize: [9, 10] } },
    ],
    minEntropy: [0, 0.5, 1],
    lambdas: [0, 1, 1],
    scenarios: [{ label: 'a' }, { label: 'b', minEntropy: 1 }],
  };
  const { series, solvers } = await planExperiment(experiment);
  expect(
    kindOfExperiment(experiment).goalCount(experiment) * tasksPerGoal(experiment, [...solvers.values()], 2),
  ).toBe(series.reduce((total, { seeds, instance }) => total + seeds * instance.goals.length, 0));
  const atLimit = { ...SMALL, lambdas: 2, seeds: 5e6 };
  expect((await planExperiment(atLimit)).series).toHaveLength(2);
  await expect(planExperiment({ ...atLimit, seeds: 5e6 + 1 })).rejects.toThrow(TOO_MANY);
});
