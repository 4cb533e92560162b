import {
  equalEvaluations,
  realNumber,
  Settings,
  solvedBy,
  wholeNumber,
  type Algorithm,
} from '../problem/algorithm.js';
import type { Run, SearchOptions } from '../problem/run.js';
import { fireflySearch } from './portable/firefly/search.js';

const FLIGHT_PARAMETERS = {
  populationSize: wholeNumber(2, 100_000),
  iterations: wholeNumber(1),
  alpha: realNumber(0),
  beta0: realNumber(0),
  gamma: realNumber(0),
  violationLimit: realNumber(0),
  violationDecay: realNumber(1),
};

const SCOUT_PARAMETERS = {
  abandonmentThreshold: wholeNumber(0),
  explorationBreakpoint: wholeNumber(0),
};

type FireflySettings = Record<keyof typeof FLIGHT_PARAMETERS | keyof typeof SCOUT_PARAMETERS, number>;

/**
 * The population size SN and the iterations IN of the paper's Table 2, by market size. They differ slightly from eqs.
 * 40 and 41.
 */
const TABLE_2 = new Map([
  [31, { size: 111, iterations: 279 }],
  [85, { size: 185, iterations: 459 }],
  [89, { size: 189, iterations: 479 }],
  [98, { size: 198, iterations: 494 }],
  [225, { size: 300, iterations: 750 }],
]);

/** The settings of the paper's Tables 1 and 2, overridden by the user's parameters. */
export function fireflySettings(
  assetCount: number,
  evaluations: number,
  given: SearchOptions['parameters'],
): FireflySettings {
  const isStandard = evaluations === equalEvaluations(assetCount) && given.populationSize === undefined;
  const printed = TABLE_2.get(assetCount);
  const populationSize = given.populationSize ?? printed?.size ?? Math.round(20 * Math.sqrt(assetCount)); // eq. 40
  const iterations =
    given.iterations ??
    (isStandard && printed ? printed.iterations : Math.max(1, Math.round(evaluations / populationSize))); // eq. 41
  return {
    populationSize,
    iterations,
    alpha: given.alpha ?? 0.5,
    beta0: given.beta0 ?? 0.2,
    gamma: given.gamma ?? 1,
    violationLimit: given.violationLimit ?? 1,
    violationDecay: given.violationDecay ?? 1.002,
    abandonmentThreshold: given.abandonmentThreshold ?? Math.ceil(iterations / populationSize), // eq. 42
    explorationBreakpoint: given.explorationBreakpoint ?? Math.ceil(iterations / 2),
  };
}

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
  // This is the most that the double loop and the scouts can spend.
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
