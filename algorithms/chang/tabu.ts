import { solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import { sa } from './annealing.js';
import { INITIAL_SAMPLE } from './start.js';
import { tabuSearch } from './tabu-search.js';

export const ts: Algorithm = {
  name: 'ts',
  parameters: { initialSample: wholeNumber(1), tenure: wholeNumber(0) },
  nanosecondsPerEvaluation: 60,
  // 500·N/K iterations of 2K steps are as many as annealing takes.
  paperEvaluations: sa.paperEvaluations,
  ...solvedBy({
    search: tabuSearch,
    settingsFor: ({ options }) =>
      new Settings({ initialSample: INITIAL_SAMPLE, tenure: 7, ...options.parameters }),
  }),
};
