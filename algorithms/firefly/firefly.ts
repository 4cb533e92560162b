import { equalEvaluations, solvedBy, type Algorithm } from '../problem/algorithm.js';
import { Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { fireflySearch } from './search.js';
import { fireflySettings, FLIGHT_PARAMETERS, SCOUT_PARAMETERS, type FireflySettings } from './settings.js';

function settingsFor(
  { problem: { assetCount }, options }: Run,
  overrides: Partial<FireflySettings> = {},
): Settings {
  const hasDoubleLoop = options.budget !== 'equal';
  const evaluations = hasDoubleLoop ? equalEvaluations(assetCount) : options.evaluations;
  return new Settings({
    ...fireflySettings(assetCount, evaluations, options.parameters),
    ...overrides,
    hasDoubleLoop,
  });
}

export const fa: Algorithm = {
  name: 'fa',
  parameters: FLIGHT_PARAMETERS,
  nanosecondsPerEvaluation: 200,
  // The most that the double loop and the scouts can spend.
  paperEvaluations: ({ assetCount }, parameters) => {
    const { populationSize, iterations } = fireflySettings(
      assetCount,
      equalEvaluations(assetCount),
      parameters,
    );
    return populationSize + 1 + (iterations * populationSize * (populationSize + 1)) / 2;
  },
  ...solvedBy({
    search: fireflySearch,
    settingsFor: (run) => settingsFor(run, { explorationBreakpoint: 0 }),
  }),
};

export const mfa: Algorithm = {
  ...fa,
  name: 'mfa',
  parameters: { ...FLIGHT_PARAMETERS, ...SCOUT_PARAMETERS },
  ...solvedBy({ search: fireflySearch, settingsFor }),
};
