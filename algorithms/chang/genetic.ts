import { equalEvaluations, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import { evolve } from './evolution.js';

const POPULATION_SIZE = 100;

export const ga: Algorithm = {
  name: 'ga',
  parameters: { populationSize: wholeNumber(2, 100_000) },
  nanosecondsPerEvaluation: 140,
  paperEvaluations: ({ assetCount }, { populationSize = POPULATION_SIZE }) =>
    populationSize + equalEvaluations(assetCount),
  ...solvedBy({
    search: evolve,
    settingsFor: ({ options: { parameters }, remaining }) =>
      new Settings({ populationSize: Math.min(parameters.populationSize ?? POPULATION_SIZE, remaining) }),
  }),
};
