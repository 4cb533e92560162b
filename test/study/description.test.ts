import { expect, test } from 'vitest';
import { planExperiment } from '../../dist/harness/experiment/plan.js';
import { ALL_PROTOCOLS, isPublished, PROTOCOLS } from '../../dist/reports/comparison/protocols.js';
import { publishedOptima, publishedRuns } from '../../dist/reports/comparison/published-runs.js';
import { describeSeries, traitsIn } from '../../dist/study/experiment/description.js';

const planOf = (experiment) =>
  planExperiment({ algorithms: ['ga', 'swap'], ...experiment, datasets: ['synthetic-50'] });

async function descriptionsOf(experiment) {
  const { settings, series, solvers } = await planOf(experiment);
  return series.map(({ instance, algorithm }) =>
    describeSeries(settings, instance, solvers.get(algorithm).entry),
  );
}

test.each([
  {},
  { targetReturns: 3 },
  { front: true },
  { lot: 0.01 },
  { budget: 'paper' },
  { budget: 'truncated' },
])('the text of the conditions of %j is read back as the same traits', async (experiment) => {
  const descriptions = await descriptionsOf(experiment);
  expect(descriptions.map(traitsIn)).toEqual(descriptions.map(({ traits }) => traits));
});

test.each([
  [{ front: true, lot: 0.01 }, 'front of 250'],
  [{ lot: 0.01, cardinality: 5 }, 'grid of 51', 'weights in multiples of'],
])('a run of %j is set beside the nearest protocol', async (experiment, goals, further = 'no') => {
  const [description] = await descriptionsOf(experiment);
  const mine = {
    ...description,
    dataset: 'dax',
    algorithm: 'mine',
    minEntropy: 0,
    seed: 1,
    indicator: 'seconds',
    value: 1,
  };
  const [published] = await publishedRuns(['published'], { observations: [mine], algorithms: [] }, {});
  expect(published).toMatchObject({ goals, further: expect.stringContaining(further) });
});

test('every protocol has its optima published, and its board counts the goals of its experiment', async () => {
  const published = new Set((await publishedOptima()).map(({ protocol }) => protocol));
  const due = ALL_PROTOCOLS.filter(({ name, board }) => !board || isPublished(name, 'evaluations'));
  expect([...published]).toEqual(expect.arrayContaining(due.map(({ name }) => name)));
  for (const { experiment, goals } of Object.values(PROTOCOLS)) {
    const { series } = await planOf({ ...experiment, algorithms: ['swap'] });
    expect(series.flatMap(({ instance }) => instance.goals)).toHaveLength(goals);
  }
});
