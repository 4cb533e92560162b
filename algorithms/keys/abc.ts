import { equalEvaluations, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { colonySearch } from './colony.js';

function settingsFor({ problem, options }: Run): Settings {
  const { sources = 20, limit = sources * problem.assetCount } = options.parameters;
  return new Settings({ sources, limit });
}

export const abc: Algorithm = {
  name: 'abc',
  parameters: { sources: wholeNumber(2, 10_000), limit: wholeNumber(1) },
  nanosecondsPerEvaluation: 80,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({ search: colonySearch, settingsFor }),
};
