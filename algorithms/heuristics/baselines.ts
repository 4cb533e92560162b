import {
  equalEvaluations,
  realNumber,
  Settings,
  solvedBy,
  wholeNumber,
  type Algorithm,
} from '../problem/algorithm.js';
import type { Run } from '../problem/run.js';
import { evolve } from './portable/chang/genetic.js';
import { anneal, INITIAL_SAMPLE, tabuSearch } from './portable/chang/local-searches.js';
import { iteratedSearch } from './portable/ils/search.js';
import { colonySearch } from './portable/keys/colony.js';
import { differentialEvolution, LEAST_POPULATION } from './portable/keys/l-shade.js';
import { particleSearch } from './portable/particle-swarm.js';

// Each baseline's name, parameters, defaults and budget. The searches themselves are in portable/.

const GA_POPULATION_SIZE = 100;

/** The genetic algorithm of Chang et al. (2000). */
export const ga: Algorithm = {
  name: 'ga',
  parameters: { populationSize: wholeNumber(2, 100_000) },
  nanosecondsPerEvaluation: 140,
  paperEvaluations: ({ assetCount }, { populationSize = GA_POPULATION_SIZE }) =>
    populationSize + equalEvaluations(assetCount),
  ...solvedBy({
    search: evolve,
    settingsFor: ({ options: { parameters }, remaining }) =>
      new Settings({ populationSize: Math.min(parameters.populationSize ?? GA_POPULATION_SIZE, remaining) }),
  }),
};

/** The simulated annealing of Chang et al. (2000). */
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

/** The tabu search of Chang et al. (2000). */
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

function swarmSettings({ problem, options, remaining }: Run): Settings {
  const { populationSize = Math.round(20 * Math.sqrt(problem.assetCount)) } = options.parameters;
  return new Settings({ populationSize: Math.min(populationSize, remaining) });
}

/** The particle swarm of Cura (2009). */
export const pso: Algorithm = {
  name: 'pso',
  parameters: { populationSize: wholeNumber(1, 10_000) },
  nanosecondsPerEvaluation: 330,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({ search: particleSearch, settingsFor: swarmSettings }),
};

function colonySettings({ problem, options }: Run): Settings {
  const { sources = 20, limit = sources * problem.assetCount } = options.parameters;
  return new Settings({ sources, limit });
}

/** The artificial bee colony, on random keys. */
export const abc: Algorithm = {
  name: 'abc',
  parameters: { sources: wholeNumber(2, 10_000), limit: wholeNumber(1) },
  nanosecondsPerEvaluation: 80,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  ...solvedBy({ search: colonySearch, settingsFor: colonySettings }),
};

/** The first population has at most this many keys. With its trials and its archive that takes 37 MB. */
const MOST_KEYS = 1e6;

/**
 * L-SHADE's usual 18·N members go with ten times our budget, and would leave too few generations here. This rule lets
 * the population and the number of generations grow together. It was chosen on synthetic and Udine markets.
 */
function firstPopulationSize(assetCount: number, evaluations: number): number {
  return Math.min(Math.round(Math.sqrt(evaluations) / 2), Math.floor(MOST_KEYS / assetCount));
}

function evolutionSettings({ problem: { assetCount }, options, remaining }: Run): Settings {
  const { populationSize = firstPopulationSize(assetCount, remaining), ...others } = options.parameters;
  return new Settings({
    ...{ memorySize: 6, bestShare: 0.11, archiveRate: 2.6, ...others },
    populationSize: Math.max(LEAST_POPULATION, Math.min(populationSize, remaining)),
  });
}

/** Differential evolution (L-SHADE), on random keys. */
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
  ...solvedBy({ search: differentialEvolution, settingsFor: evolutionSettings }),
};

/** Iterated local search, which learns about the market only through evaluations. */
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
