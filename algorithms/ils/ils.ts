import { equalEvaluations, realNumber, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import { iteratedSearch } from './search.js';

export const ils: Algorithm = {
  name: 'ils',
  parameters: {
    shortlist: wholeNumber(1),
    patience: realNumber(0),
    perturbation: wholeNumber(1, 1000),
    restartEvery: wholeNumber(1),
  },
  nanosecondsPerEvaluation: 80,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({
    search: iteratedSearch,
    settingsFor: ({ options }) =>
      new Settings({ shortlist: 12, patience: 1.5, perturbation: 3, restartEvery: 2, ...options.parameters }),
  }),
};
