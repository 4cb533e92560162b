import { equalEvaluations, realNumber, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { differentialEvolution, LEAST_POPULATION } from './l-shade.js';

/** The first population has at most this many keys. With its trials and its archive that takes 37 MB. */
const MOST_KEYS = 1e6;

/**
 * L-SHADE's usual 18·N members go with ten times our budget, and would leave too few generations here. This rule lets
 * the population and the number of generations grow together. It was chosen on synthetic and Udine markets.
 */
function firstPopulationSize(assetCount: number, evaluations: number): number {
  return Math.min(Math.round(Math.sqrt(evaluations) / 2), Math.floor(MOST_KEYS / assetCount));
}

function settingsFor({ problem: { assetCount }, options, remaining }: Run): Settings {
  const { populationSize = firstPopulationSize(assetCount, remaining), ...others } = options.parameters;
  return new Settings({
    ...{ memorySize: 6, bestShare: 0.11, archiveRate: 2.6, ...others },
    populationSize: Math.max(LEAST_POPULATION, Math.min(populationSize, remaining)),
  });
}

export const de: Algorithm = {
  name: 'de',
  parameters: {
    populationSize: wholeNumber(LEAST_POPULATION, 100_000),
    memorySize: wholeNumber(1, 10_000),
    bestShare: realNumber(0, 1),
    archiveRate: realNumber(0, 10),
  },
  nanosecondsPerEvaluation: 500,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({ search: differentialEvolution, settingsFor }),
};
