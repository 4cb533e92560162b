import {
  highestSharpe,
  highestSharpePortfolio,
  leastVariancePortfolio,
} from '../algorithms/frontier/frontier.js';
import type { Algorithm } from '../algorithms/problem/algorithm.js';
import { describeConstraints } from '../algorithms/problem/constraints.js';
import { describeGoal, type Goal } from '../algorithms/problem/goal.js';
import { measure, type Measures } from '../algorithms/problem/measures.js';
import type { Portfolio } from '../algorithms/problem/problem.js';
import type { ConstraintRequest } from '../algorithms/problem/request.js';
import type { SearchOptions } from '../algorithms/problem/run.js';
import { BUILT_IN_ALGORITHMS, BUILT_INS } from '../algorithms/registry.js';
import { InputError, UnfinishedError } from '../core/errors.js';
import { validated } from '../core/json.js';
import { quoted } from '../core/wording.js';
import { checkMarket } from '../datasets/covariance.js';
import type { Dataset } from '../datasets/dataset.js';
import type { Market } from '../datasets/market.js';
import { experimentSchema, type Experiment } from '../study/experiment/schema.js';
import { underFloor, type Instance } from '../study/instances/instance.js';
import { describeTask, type OkRecord, type RunRecord } from '../study/stored/record.js';
import { verify } from './execution/verify.js';
import { createJob } from './experiment/jobs.js';
import { planInstance, settingsOf } from './experiment/plan.js';
import { consistencyCheck } from './inputs/consistency.js';
import type { PlannedInstance } from './inputs/instances.js';
import { builtInEntry, checkParameterValues, sortedParameters } from './inputs/solvers.js';
import { readTextTable } from './inputs/table-files.js';
import { asGoalRecord } from './kinds/goal-records.js';
import { kindOfExperiment } from './kinds/table.js';
import { performBuiltIn } from './tasks/perform.js';
import type { SearchLimits } from './tasks/task.js';

type Table = 'assets' | 'groups';

/**
 * The constraints have the same names as in an experiment file. A table is given as its rows, or as the path of a
 * CSV file.
 */
export interface ConstraintOptions extends Omit<ConstraintRequest, Table> {
  readonly assets?: ConstraintRequest['assets'] | string;
  readonly groups?: ConstraintRequest['groups'] | string;
  /** These two choose columns in the file of assets, by name or by number from 1. */
  readonly assetColumn?: string | number;
  readonly groupColumn?: string | number;
  readonly minEntropy?: number;
  /** Receives each warning about a table or the constraints. The dataset has its own warnings. */
  readonly onWarning?: (message: string) => void;
}

interface Warned {
  /** The warnings that `onWarning` received, if there were any. */
  readonly warnings?: readonly string[];
}

function warningsOf({ rules: { warnings } }: PlannedInstance): Warned {
  return warnings.length > 0 ? { warnings } : {};
}

export interface SolveOptions extends ConstraintOptions {
  /** Give either `lambda` or `targetReturn`, unless the dataset brings its own goal. */
  readonly lambda?: number;
  readonly targetReturn?: number;
  /** A built-in algorithm. The default is `exact`. */
  readonly algorithm?: string;
  readonly parameters?: SearchOptions['parameters'];
  readonly seed?: number;
  readonly evaluations?: number;
}

export interface FrontierPortfolio
  extends Measures, Warned, Pick<OkRecord, 'assets' | 'weights' | 'lots' | 'invested'> {
  /** An upper bound on the Sharpe ratio of any portfolio that meets the constraints. Only `exact` gives one. */
  readonly sharpeBound?: number;
}

/**
 * Solves one problem on the calling thread, and returns the record that `run` would store. A whole dataset brings the
 * last prices that `capital` buys at, or an instance's own goal and bounds.
 */
export function solve(source: Market | Dataset, options: SolveOptions = {}): OkRecord & Warned {
  const { lambda, targetReturn, ...rest } = options;
  const instance = instanceFor(source, rest, {
    lambdas: lambda === undefined ? undefined : [lambda],
    targetReturn,
  });
  if (instance.goals.length > 1) throw new InputError('solve needs a lambda or a targetReturn');
  return { ...solveAt(instance, instance.goals[0], rest), ...warningsOf(instance) };
}

function instanceFor(
  source: Market | Dataset,
  options: SolveOptions,
  goal: Partial<Experiment>,
): PlannedInstance {
  const dataset = 'market' in source ? source : { market: source, facts: [], warnings: [] };
  checkMarket(dataset.market);
  const { algorithm, parameters, seed, onWarning, ...rest } = options;
  const request = validated(experimentSchema.partial(), { ...rest, ...goal, seeds: seed }, 'solve');
  if (request.scenarios)
    throw new InputError('solve takes one set of constraints; for scenarios, use runExperiment');
  kindOfExperiment(request).admit('solve');
  if (request.seconds !== undefined)
    throw new InputError('solve takes evaluations; for seconds, which need a pilot, use runExperiment');
  checkParameterValues(builtInNamed(algorithm), (parameters ?? {}) as Record<string, number>);
  const plain = planInstance(dataset, {
    ...request,
    assets: typeof request.assets === 'string' ? readTextTable(request.assets) : request.assets,
    groups: typeof request.groups === 'string' ? readTextTable(request.groups) : request.groups,
  });
  for (const warning of plain.rules.warnings) onWarning?.(warning);
  const instance = underFloor(plain, options.minEntropy ?? 0);
  consistencyCheck(parameters?.timeLimit !== undefined)(dataset.market, instance.constraints);
  return instance;
}

function builtInNamed(name = 'exact'): Algorithm {
  const builtIn = BUILT_IN_ALGORITHMS.get(name);
  if (builtIn) return builtIn;
  if (BUILT_INS.has(name)) throw new InputError(`${name} returns whole fronts only; use run --front`);
  throw new InputError(
    `unknown algorithm ${quoted(name)}; the names are ${[...BUILT_IN_ALGORITHMS.keys()].join(', ')}`,
  );
}

function solveAt(
  instance: PlannedInstance,
  goal: Goal,
  options: SolveOptions,
  limits?: SearchLimits,
): OkRecord {
  const { algorithm, parameters = {}, seed = 1 } = options;
  const entry = {
    ...builtInEntry(builtInNamed(algorithm)),
    parameters: sortedParameters(parameters as Record<string, number>),
  };
  const { budget, evaluations } = options as Partial<Experiment>;
  const job = createJob(entry, instance, settingsOf({ budget, evaluations }), {
    ...goal,
    seed: entry.deterministic ? 1 : seed,
  });
  return portfolioIn(verify(job, performBuiltIn({ ...job.task, limits })), instance);
}

/**
 * Returns the record if it has a portfolio, and otherwise throws. A proof that none exists means that the input
 * was bad.
 */
export function portfolioIn(result: RunRecord, { constraints }: Instance): OkRecord {
  const record = asGoalRecord(result);
  if (record.status === 'ok') return record;
  if (record.status === 'unsolved' && record.proven)
    throw new InputError(
      `${describeGoal(record)} is proven out of reach on ${record.dataset} with ${describeConstraints(constraints)}`,
    );
  const bound =
    record.status === 'unsolved' && record.bound !== undefined
      ? ` within its limits. If there is one, its objective is at least ${record.bound}`
      : '';
  throw new UnfinishedError(`${describeTask(record)} gave no portfolio: ${record.error}${bound}`);
}

/**
 * Finds the least variance at a target return (eqs. 5-7). Without `options` it is long-only, with no other
 * constraint.
 */
export function solveTargetReturn(
  source: Market | Dataset,
  targetReturn: number,
  options?: SolveOptions,
): FrontierPortfolio {
  if (options) return solve(source, { ...options, targetReturn });
  const market = marketIn(source);
  return labelled(market, leastVariancePortfolio(market, targetReturn));
}

/**
 * Finds the highest Sharpe ratio (eq. 10). Without `options` it is long-only, with no other constraint. The rate
 * is per period of the data.
 */
export function solveSharpe(
  source: Market | Dataset,
  riskFreeRate = 0,
  options?: SolveOptions,
): FrontierPortfolio {
  const market = marketIn(source);
  if (!options) return labelled(market, highestSharpePortfolio(market, riskFreeRate));
  const instance = instanceFor(source, options, { lambdas: [0] });
  return { ...highestSharpeOn(instance, riskFreeRate, options), ...warningsOf(instance) };
}

export function highestSharpeOn(
  instance: PlannedInstance,
  riskFreeRate: number,
  options: SolveOptions,
): FrontierPortfolio {
  const { timeLimit = Infinity } = options.parameters ?? {};
  const start = performance.now();
  const secondsLeft = (): number => Math.max(0, timeLimit - (performance.now() - start) / 1000);
  const { answer, ceiling } = highestSharpe(
    (lambda) => {
      // The time limit is for all the values of λ together.
      const record = solveAt(
        instance,
        { lambda },
        options,
        timeLimit < Infinity ? { timeLimit: secondsLeft() / 4 } : {},
      );
      if (lambda > 0 || record.return > riskFreeRate) return record;
      throw new InputError(
        `the risk-free rate ${riskFreeRate} is not below the highest return under these constraints, ${record.return}; give the rate per period of the data`,
      );
    },
    riskFreeRate,
    () => secondsLeft() > 0,
  );
  const { return: expected, variance, entropy, assets, weights, lots, invested, bound } = answer;
  return {
    return: expected,
    variance,
    entropy,
    assets,
    weights,
    ...(lots && { lots, invested }),
    ...(bound !== undefined && { sharpeBound: ceiling }),
  };
}

function marketIn(source: Market | Dataset): Market {
  const market = 'market' in source ? source.market : source;
  checkMarket(market);
  return market;
}

function labelled(market: Market, { assets, weights }: Portfolio): FrontierPortfolio {
  const slots = [...assets.keys()].sort((a, b) => assets[a] - assets[b]);
  return {
    ...measure(market, assets, weights),
    assets: slots.map((slot) => market.labels[assets[slot]]),
    weights: slots.map((slot) => weights[slot]),
  };
}
