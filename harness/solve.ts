import { highestSharpePortfolio, leastVariancePortfolio } from '../algorithms/optimal/frontier.js';
import { measure, type Measures } from '../algorithms/problem/measures.js';
import { checkSolvable, type Constraints, type Portfolio } from '../algorithms/problem/problem.js';
import { BUILT_IN_ALGORITHMS } from '../algorithms/registry.js';
import { InputError } from '../core/errors.js';
import { validated } from '../core/json.js';
import { quoted } from '../core/wording.js';
import { checkMarket, type Market } from '../datasets/market.js';
import type { OkRecord } from '../reports/folder/record.js';
import { verify } from './execution/verify.js';
import { createJob } from './experiment/jobs.js';
import { planDataset, settingsOf } from './experiment/plan.js';
import { experimentSchema } from './experiment/schema.js';
import { builtInEntry, checkParameterValues, sortedParameters } from './experiment/solvers.js';
import { performBuiltIn } from './tasks/perform.js';

export interface SolveOptions extends Partial<Constraints> {
  readonly lambda: number;
  /** A built-in algorithm. The default is `exact`. */
  readonly algorithm?: string;
  readonly parameters?: Readonly<Record<string, number>>;
  readonly seed?: number;
  readonly evaluations?: number;
}

/** A portfolio on the unconstrained frontier. */
export interface FrontierPortfolio extends Measures {
  readonly assets: readonly string[];
  readonly weights: readonly number[];
}

/** One problem, on the calling thread. The record is the one that `run` would store. */
export function solve(
  market: Market,
  { lambda, algorithm = 'exact', parameters = {}, seed = 1, ...rest }: SolveOptions,
): OkRecord {
  checkMarket(market);
  const builtIn = BUILT_IN_ALGORITHMS.get(algorithm);
  if (!builtIn)
    throw new InputError(
      `unknown algorithm ${quoted(algorithm)}; the names are ${[...BUILT_IN_ALGORITHMS.keys()].join(', ')}`,
    );
  checkParameterValues(builtIn, parameters);
  const settings = settingsOf(
    validated(experimentSchema.partial(), { ...rest, lambdas: [lambda], seeds: seed }, 'solve'),
  );
  const { minEntropy = 0 } = rest;
  checkSolvable(market, { ...settings, minEntropy });
  const entry = { ...builtInEntry(builtIn), parameters: sortedParameters(parameters) };
  const job = createJob(entry, planDataset({ market, facts: [], warnings: [] }), settings, {
    minEntropy,
    lambda,
    seed: entry.deterministic ? 1 : seed,
  });
  const record = verify(job, performBuiltIn(job.task));
  if (record.status !== 'ok') throw new Error(`${algorithm} gave no feasible portfolio: ${record.error}`);
  return record;
}

/** The least variance at a target return (eqs. 5-7), long-only and with no other constraint. */
export function solveTargetReturn(market: Market, targetReturn: number): FrontierPortfolio {
  checkMarket(market);
  return labelled(market, leastVariancePortfolio(market, targetReturn));
}

/** The highest Sharpe ratio (eq. 10), long-only and with no other constraint. The rate is per period of the data. */
export function solveSharpe(market: Market, riskFreeRate = 0): FrontierPortfolio {
  checkMarket(market);
  return labelled(market, highestSharpePortfolio(market, riskFreeRate));
}

function labelled(market: Market, { assets, weights }: Portfolio): FrontierPortfolio {
  const slots = [...assets.keys()].sort((a, b) => assets[a] - assets[b]);
  return {
    ...measure(market, assets, weights),
    assets: slots.map((slot) => market.labels[assets[slot]]),
    weights: slots.map((slot) => weights[slot]),
  };
}
