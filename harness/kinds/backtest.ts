import { goalValue } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import { loadTimeline, type LoadOptions } from '../../datasets/load.js';
import { marketDigest } from '../../datasets/market.js';
import type { Timeline } from '../../datasets/tables/timeline.js';
import { BACKTEST_OPTIONS } from '../../study/experiment/options.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { idOf } from '../../study/instances/instance.js';
import type { BacktestSettings } from '../../study/stored/manifest.js';
import {
  encodeReturns,
  EQUAL_WEIGHTS,
  historyDigest,
  readHistories,
} from '../../study/stored/market-files.js';
import { figuresOf, type GoalRecord } from '../../study/stored/record.js';
import { checkDistinct, choiceOf } from '../inputs/solvers.js';
import { orInputError, planWindows, WindowCache } from '../inputs/windows.js';
import { countOfGoals, goalsFor, goalsKind, refuseFrontSolvers, storedLambdas } from './goals.js';
import type { BoundCheck, Candidate, HarnessKind, MarketSearch, PlannedMarkets, Planning } from './kind.js';

/** Unless it is told otherwise, a backtest holds the portfolio of least variance. */
const DEFAULT_LAMBDAS = [1];

/** One portfolio for each window of a history and each goal. Within a window, its tasks are those of goals. */
export const backtestKind: HarnessKind = {
  ...goalsKind,
  admit: (command) => {
    throw new InputError(`${command} does not take a backtest; leave "backtest" out of the experiment`);
  },

  settingsOf: (experiment, common) => ({
    lambdas: storedLambdas(experiment, DEFAULT_LAMBDAS),
    ...common,
    backtest: withDefaults(experiment.backtest),
  }),
  solversOf: async ({ algorithms, front }, resolve) => {
    if (front) throw new InputError('a backtest holds one portfolio at a time, and not a front');
    const solvers = await resolve(algorithms.filter((entry) => choiceOf(entry).algorithm !== EQUAL_WEIGHTS));
    checkDistinct([EQUAL_WEIGHTS, ...solvers.map(({ entry }) => entry.label)], 'algorithms', 'label');
    return refuseFrontSolvers(solvers);
  },
  goalCount: (experiment) => countOfGoals(experiment, DEFAULT_LAMBDAS.length),
  goalsOf: (dataset, request) => goalsFor(dataset, request, DEFAULT_LAMBDAS),
  planMarkets: planHistories,

  referencesOf: () => [],
  // The windows run in order, and the solvers of a window take turns, so that its market is estimated only once.
  priorityOf: () => 0,
  teamOf: ({ instance }) => instance.id,

  // The cost of trading changes no portfolio.
  folderIdentity: (settings, { histories = [] }) => [
    { ...settings, backtest: { ...settings.backtest, cost: 0 } },
    histories.map(historyDigest),
  ],
  manifestFields: ({ histories = [] }) => ({
    histories: histories.map((one) => ({
      name: one.name,
      digest: historyDigest(one),
      warnings: [...one.warnings],
      ...(one.caveats.length > 0 && { caveats: [...one.caveats] }),
      ...(one.riskFree && { hasRiskFree: true as const }),
    })),
  }),
  marketFiles: (folder, { histories = [] }, manifest) => {
    const others = manifest.histories?.filter(({ name }) => !histories.some((one) => one.name === name));
    return {
      frontiers: {},
      histories: [...readHistories(folder, { ...manifest, histories: others }), ...histories],
    };
  },

  marketNamesIn: ({ histories = [] }) => histories.map(({ name }) => name),
  loadCandidate,
  builtInCandidate: () => undefined,
  frontierFaults: () => [],
  boundCheck: () => new BacktestBounds(),
};

function withDefaults(given: Experiment['backtest'] = {}): BacktestSettings {
  const {
    window = BACKTEST_OPTIONS.window.default,
    step = BACKTEST_OPTIONS.step.default,
    expanding = false,
    cost = BACKTEST_OPTIONS.cost.default,
  } = given;
  return { window, step, expanding, cost };
}

async function planHistories(planning: Planning): Promise<PlannedMarkets> {
  const { experiment, onWarning } = planning;
  const settings = withDefaults(experiment.backtest);
  const timelines: Timeline[] = [];
  for (const { path, reading } of planning.sources) {
    const timeline = await loadTimeline(path, reading);
    planning.checkSize({
      windows: timeline.datesOf(settings).length,
      goals: backtestKind.goalCount(experiment),
    });
    timelines.push(timeline);
  }
  const scenarios = await planning.readScenarios();
  const planned = [];
  for (const timeline of timelines) {
    const { history, series } = await planWindows(timeline, settings, scenarios, backtestKind.goalsOf);
    for (const warning of history.warnings) onWarning?.(`${history.name}: ${warning}`);
    planned.push({ history, series });
  }
  return {
    marketNames: planned.map(({ history }) => history.name),
    series: planned.flatMap(({ series }) => series),
    histories: planned.map(({ history }) => history),
  };
}

async function loadCandidate(path: string, reading: LoadOptions, search: MarketSearch): Promise<Candidate> {
  const { folder, manifest, absent } = search;
  const timeline = await loadTimeline(path, reading);
  const { name } = timeline;
  const { backtest } = manifest.experiment;
  const stored = readHistories(folder, manifest).find((one) => one.name === name);
  if (!backtest || stored?.returns !== encodeReturns(timeline.simpleReturns())) return { name };
  if (JSON.stringify(stored.index) !== JSON.stringify(timeline.index)) return { name };
  if (JSON.stringify(stored.riskFree) !== JSON.stringify(timeline.riskFree)) return { name };
  const windows = new WindowCache(timeline, backtest);
  return {
    name,
    datasetOf: ({ tags, market: { digest } }) => {
      const window = orInputError(() => windows.at(tags.window ?? 0));
      if (!(window instanceof InputError) && marketDigest(window.market) === digest)
        return { market: window.market, facts: [], warnings: [] };
      absent.set(name, `some windows of ${path} have other numbers than the results were made with`);
      return undefined;
    },
  };
}

/**
 * Holds the results of a backtest to the bounds of `exact` on the same problem. For other kinds the analysis does
 * that.
 */
class BacktestBounds implements BoundCheck {
  private readonly known = new Map<string, { bound: number; objective: number }>();

  faultOf(record: GoalRecord): string | undefined {
    const key = `${idOf(record)}\0${goalValue(record)}`;
    const before = this.known.get(key) ?? { bound: -Infinity, objective: Infinity };
    const bound = Math.max(before.bound, record.bound ?? -Infinity);
    const objective = Math.min(before.objective, record.status === 'ok' ? record.objective : Infinity);
    if (objective < bound - OPTIMUM_TOLERANCE * objectiveScale(record.lambda, figuresOf(record)))
      return `the bound ${bound} is false: a stored portfolio for the same problem has the objective ${objective}`;
    this.known.set(key, { bound, objective });
    return undefined;
  }

  finish(): void {
    // Each record was checked as it was read.
  }
}
