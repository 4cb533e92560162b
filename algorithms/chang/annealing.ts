import { equalEvaluations, realNumber, solvedBy, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import { anneal } from './metropolis.js';
import { INITIAL_SAMPLE } from './start.js';

export const sa: Algorithm = {
  name: 'sa',
  parameters: { initialSample: wholeNumber(1), levels: wholeNumber(1), cooling: realNumber(0, 1) },
  nanosecondsPerEvaluation: 80,
  paperEvaluations: ({ assetCount }, { initialSample = INITIAL_SAMPLE }) =>
    initialSample + equalEvaluations(assetCount),
  ...solvedBy({
    search: anneal,
    settingsFor: ({ options }) =>
      new Settings({ initialSample: INITIAL_SAMPLE, levels: 500, cooling: 0.95, ...options.parameters }),
  }),
};
