import { join } from 'node:path';
import { describeGoal, goalOf, goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { floorOf } from '../../study/instances/instance.js';
import { eachSeed, placeOfSeed, rangesOf, seedsIn, type Series } from '../../study/instances/series.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import {
  JUST_CHECKED,
  recordCheck,
  uncheckedWarnings,
  type RecordCheck,
} from '../../study/results/record-checks.js';
import {
  FILES,
  readManifest,
  seriesIn,
  type BacktestSettings,
  type Manifest,
} from '../../study/stored/manifest.js';
import {
  decodeReturns,
  EQUAL_WEIGHTS,
  readHistories,
  type StoredHistory,
} from '../../study/stored/market-files.js';
import { describeTask, isDone, isFrontRecord } from '../../study/stored/record.js';
import { floorNamer } from '../analysis/observations.js';
import { trade, type Order, type Rebalancing, type Returns, type Track } from './trading.js';

/** An algorithm with one scenario, floor and goal, on one history. Equal weights have none of those three. */
export interface Strategy {
  readonly history: StoredHistory;
  readonly algorithm: string;
  readonly scenario?: string;
  readonly minEntropy?: number;
  /** Where each window has its own grid of targets, only the place in that grid is the same. */
  readonly goal?: Goal | { readonly targetPlace: number };
  /** The seeds that have a result in every window. */
  readonly runs: readonly StrategyRun[];
}

export interface StrategyRun extends Track {
  readonly seed: number;
  /** If the history tracks an index, these are the returns less the index's. */
  readonly excessReturns?: readonly number[];
  /** The returns less the risk-free rate, which are the returns themselves if none was given. */
  readonly returnsOverRate: Float64Array;
  /** Simulates the trading again, and reports each date. */
  readonly replay: (onRebalancing: (rebalancing: Rebalancing) => void) => void;
}

/** A backtest's results folder, after its trading has been simulated. */
export interface Backtest {
  readonly manifest: Manifest;
  readonly settings: BacktestSettings;
  readonly strategies: readonly Strategy[];
  readonly failedTasks: number;
  readonly missingTasks: number;
  /** Whether a record failed its checks. */
  readonly isAltered: boolean;
  readonly warnings: readonly string[];
}

/** The order of each task. It is null where the task found no portfolio, and undefined where it has no result. */
type Orders = (Order | null | undefined)[];

const MOST_NAMED = 5;

function readOrders(
  folder: string,
  ledger: Ledger,
  histories: readonly StoredHistory[],
  check: RecordCheck,
): Pick<Backtest, 'failedTasks' | 'isAltered'> & { orders: Orders; warnings: string[] } {
  const indices = new Map(
    histories.map(({ name, labels }) => [name, new Map(labels.map((label, asset) => [label, asset]))]),
  );
  const orders: Orders = new Array<undefined>(ledger.size);
  const failures = new Map<number, string>();
  const damage: string[] = [];
  let isAltered = false;
  const proofs = { all: 0, open: 0 };
  for (const scanned of scanRecords(join(folder, FILES.results), ledger, check)) {
    const { record, line } = scanned;
    isAltered ||= !record && scanned.rejected !== undefined;
    if (!record) damage.push(`${FILES.results}, line ${line} is damaged: ${scanned.damage}`);
    else if (orders[scanned.index] !== undefined || isFrontRecord(record)) continue;
    else if (!isDone(record)) failures.set(scanned.index, `${describeTask(record)}: ${record.error}`);
    else {
      failures.delete(scanned.index);
      proofs.all += Number(record.proven !== undefined);
      proofs.open += Number(record.proven === false);
      if (record.status === 'unsolved') {
        orders[scanned.index] = null;
        continue;
      }
      const assets = record.assets.map((label) => indices.get(record.dataset)?.get(label) ?? -1);
      const capital = ledger.instanceOf(record)?.constraints.lots?.capital;
      const invested = capital && record.invested ? record.invested / capital : 1;
      const promised = { return: invested * record.return, variance: invested * invested * record.variance };
      if (assets.includes(-1))
        damage.push(`${FILES.results}, line ${line} is damaged: it holds an asset that the history lacks`);
      else
        orders[scanned.index] = {
          assets,
          weights: record.weights.map((weight) => invested * weight),
          promised,
        };
    }
  }
  const warnings = [
    ...damage.slice(0, MOST_NAMED),
    ...(damage.length > MOST_NAMED ? [`${damage.length - MOST_NAMED} more lines are damaged`] : []),
    ...[...failures.values()].slice(0, 1).map((first) => `First failure: ${first}`),
    ...(proofs.open > 0
      ? [
          `In ${proofs.open} of ${counted(proofs.all, 'task')}, exact stopped at a limit, so its portfolio is not proven optimal.`,
        ]
      : []),
  ];
  return { orders, failedTasks: failures.size, isAltered, warnings };
}

export function readBacktest(
  folder: string,
  settings: BacktestSettings,
  manifest = readManifest(folder),
  foundMarkets = JUST_CHECKED,
): Backtest {
  const histories = readHistories(folder, manifest);
  const series = seriesIn(manifest);
  const ledger = new Ledger(series);
  const check = recordCheck(manifest, foundMarkets, 'results');
  const { orders, failedTasks, isAltered, warnings } = readOrders(folder, ledger, histories, check);
  const strategies = histories.flatMap((history) => {
    const returns: Returns = { assetCount: history.labels.length, values: decodeReturns(history) };
    const dates = history.windows.map(({ date }) => date);
    const runOf = (seed: number, orderAt: (place: number) => Order | undefined): StrategyRun => {
      const earned = trade(returns, dates, orderAt, settings.cost);
      const { index, riskFree } = history;
      return {
        seed,
        ...earned,
        returnsOverRate: riskFree
          ? earned.returns.map((value, k) => value - riskFree.returns[dates[0] + k])
          : earned.returns,
        excessReturns: index && Array.from(earned.returns, (value, k) => value - index.returns[dates[0] + k]),
        replay: (onRebalancing) => trade(returns, dates, orderAt, settings.cost, onRebalancing),
      };
    };
    const own = series.filter(({ instance }) => instance.tags.dataset === history.name);
    const groups = groupBy(own, (one) =>
      JSON.stringify([one.algorithm, one.instance.tags.scenario, floorOf(one)]),
    );
    const labels = manifest.experiment.algorithms.map(({ label }) => label);
    const solved = [...groups.values()]
      .sort((a, b) => labels.indexOf(a[0].algorithm) - labels.indexOf(b[0].algorithm))
      .flatMap((windows) => {
        const byDate = new Map(windows.map((one) => [one.instance.tags.window, one]));
        const { algorithm, instance } = windows[0];
        const seeds = [...eachSeed(seedsIn(windows.flatMap(rangesOf)))];
        return goalsOf(windows).map((goal, goalPlace): Strategy => {
          const runs = seeds.flatMap((seed) => {
            const found = dates.map((date) => {
              const one = byDate.get(date);
              if (!one) return null;
              const [{ length }, seedPlace] = [one.instance.goals, placeOfSeed(one, seed)];
              return seedPlace < 0
                ? undefined
                : orders[ledger.startOf(one) + seedPlace * length + Math.min(goalPlace, length - 1)];
            });
            return found.includes(undefined) ? [] : runOf(seed, (place) => found[place] ?? undefined);
          });
          return {
            history,
            algorithm,
            scenario: instance.tags.scenario,
            minEntropy: floorOf(instance.tags),
            goal,
            runs,
          };
        });
      });
    return [
      { history, algorithm: EQUAL_WEIGHTS, runs: [runOf(1, (place) => equalOrder(history, place))] },
      ...solved,
    ];
  });
  const missingTasks = ledger.size - failedTasks - orders.filter((order) => order !== undefined).length;
  if (failedTasks + missingTasks > 0)
    warnings.unshift(
      `${counted(failedTasks, 'task')} failed and ${missingTasks.toLocaleString('en-US')} missing. A seed that lacks a window is left out of every figure.`,
    );
  const reading =
    manifest.histories?.flatMap(({ name, warnings: own }) => own.map((text) => `${name}: ${text}`)) ?? [];
  return {
    manifest,
    settings,
    strategies,
    failedTasks,
    missingTasks,
    isAltered,
    warnings: [...reading, ...warnings, ...uncheckedWarnings(foundMarkets)],
  };
}

function goalsOf(windows: readonly Series[]): NonNullable<Strategy['goal']>[] {
  const longest = windows
    .map(({ instance }) => instance.goals)
    .reduce((a, b) => (b.length > a.length ? b : a));
  return longest.map((goal, place) =>
    windows.every(
      ({ instance: { goals } }) => goals.length > place && goalValue(goals[place]) === goalValue(goal),
    )
      ? goalOf(goal)
      : { targetPlace: place + 1 },
  );
}

function equalOrder({ labels, windows }: StoredHistory, place: number): Order | undefined {
  const { absent, equal } = windows[place];
  const barred = new Set(absent);
  const assets = [...labels.keys()].filter((asset) => !barred.has(asset));
  return equal && { assets, weights: assets.map(() => 1 / assets.length), promised: equal };
}

/** What an export calls a strategy. Equal weights have no goal and no floor. */
export interface StrategyFields {
  readonly dataset: string;
  readonly algorithm: string;
  readonly scenario?: string;
  readonly lambda: number | null;
  readonly targetReturn?: number;
  /** The place in a grid of target returns, counting from the highest. Each window has its own grid. */
  readonly targetPlace?: number;
  readonly minEntropy: number | null;
}

export function fieldsOf({ history, algorithm, scenario, goal, minEntropy }: Strategy): StrategyFields {
  return {
    dataset: history.name,
    algorithm,
    ...(scenario !== undefined && { scenario }),
    lambda: goal ? 1 : null,
    ...goal,
    minEntropy: minEntropy ?? null,
  };
}

export function goalText({ goal }: Strategy): string | undefined {
  return (
    goal && ('targetPlace' in goal ? `target ${goal.targetPlace}` : describeGoal(goal).replace(' = ', '='))
  );
}

/** Returns a function that names a strategy by only what tells it from the others. */
export function strategyNamer(all: readonly Strategy[]): (strategy: Strategy) => string {
  const solved = all.filter(({ goal }) => goal);
  const withFloor = floorNamer(solved.map(({ minEntropy = 0 }) => minEntropy));
  const parts = [({ scenario }: Strategy) => scenario, goalText].filter(
    (partOf) => new Set(solved.map(partOf)).size > 1,
  );
  return (strategy) =>
    [
      withFloor(strategy.algorithm, strategy.minEntropy ?? 0),
      ...parts.flatMap((partOf) => partOf(strategy) ?? []),
    ].join(' ');
}
