import { equalEvaluations, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { particleSearch } from './particles.js';

function settingsFor({ problem, options, remaining }: Run): Settings {
  const { populationSize = Math.round(20 * Math.sqrt(problem.assetCount)) } = options.parameters;
  return new Settings({ populationSize: Math.min(populationSize, remaining) });
}

export const pso: Algorithm = {
  name: 'pso',
  parameters: { populationSize: wholeNumber(1, 10_000) },
  nanosecondsPerEvaluation: 330,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({ search: particleSearch, settingsFor }),
};
