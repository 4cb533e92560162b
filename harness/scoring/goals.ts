import { exact } from '../../algorithms/exact/exact.js';
import { goalValue, isFront, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import type { Dataset } from '../../datasets/dataset.js';
import { readPortfolioTable, type PortfolioTable } from '../../datasets/portfolios/read-portfolios.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { idOf, instancesOf } from '../../study/instances/instance.js';
import { seedsIn, seriesKey, seriesName } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { DoneRecord } from '../../study/stored/record.js';
import {
  planExperiment,
  planUnder,
  refuseBacktest,
  type Plan,
  type PlanOptions,
} from '../experiment/plan.js';
import { goalsFor, type PlannedInstance, type ProblemRequest } from '../inputs/instances.js';

type Goals = Pick<ProblemRequest, 'lambdas' | 'targetReturn' | 'targetReturns'>;

/** A λ of 0.33 may be meant as it stands, and one of 0.333 is a third. */
const MAX_ROUNDING = 5e-4;
const MAX_TARGETS = 2000;

/** The goals that the files have, which are the even grid of that size if they are it but for rounding. */
export function goalsIn(tables: readonly PortfolioTable[], dataset: Dataset): Goals {
  const values = [...new Set(tables.flatMap(({ portfolios }) => portfolios.map(({ goal }) => goal)))];
  const field = tables[0].hasTargets ? 'targetReturns' : 'lambdas';
  const sizes = new Set([
    values.length,
    ...tables.map((table) => new Set(table.portfolios.map(({ goal }) => goal)).size),
  ]);
  const size = [...sizes].find((count) => {
    if (count < 2 || count > MAX_TARGETS) return false;
    const grid = goalsFor(dataset, { [field]: count });
    return tables.every((table) => {
      const own = [...new Set(table.portfolios.map(({ goal }) => goal))];
      const matched = new Set(own.map((value) => goalNear(grid, table, value)));
      return !matched.has(undefined) && matched.size === own.length;
    });
  });
  return { [field]: size ?? values };
}

/** The goal that a file may have printed as `value`. */
export function goalNear(goals: readonly Goal[], table: PortfolioTable, value: number): Goal | undefined {
  // A front has room for many portfolios, so each gets a goal of its own.
  if (isFront(goals)) return { ...goals[0] };
  const distanceTo = (goal: Goal): number => Math.abs(goalValue(goal) - value);
  const nearest = goals.reduce((best, goal) => (distanceTo(goal) < distanceTo(best) ? goal : best));
  const tolerance = Math.min(MAX_ROUNDING, table.goalPrecision.toleranceOf(value));
  return distanceTo(nearest) <= tolerance + 1e-12 ? nearest : undefined;
}

export function checkOneKind(tables: readonly PortfolioTable[], hasTargets: boolean): void {
  const kindOf = (targets: boolean): string => (targets ? 'target returns' : 'values of λ');
  const odd = tables.find((table) => table.hasTargets !== hasTargets);
  if (odd)
    throw new InputError(
      `${odd.source} has ${kindOf(odd.hasTargets)}, and the problem has ${kindOf(hasTargets)}`,
    );
}

// All that scoring knows of a plan is in this file.

export interface PlannedFiles {
  readonly tables: readonly PortfolioTable[];
  /** All on one market, with the same goals. */
  readonly instances: readonly PlannedInstance[];
  /** The plan whose results are these. */
  readonly planOf: (records: readonly DoneRecord[]) => Plan;
}

/** The goals and the entropy floors are those of the flags, or else those of the files. */
export async function planFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: PlanOptions & { readonly firstAsset?: number },
): Promise<PlannedFiles> {
  refuseBacktest('score', experiment);
  if (experiment.datasets?.length !== 1)
    throw new InputError('name the one market of the files, as in --datasets dax');
  let plan = await planExperiment({ ...experiment, algorithms: [exact.name] }, options);
  const [{ dataset, goals }] = instancesOf(plan.series);
  const { encoding, decimal } = experiment.reading ?? {};
  const tables: PortfolioTable[] = [];
  for (const path of paths) {
    const { grid } = await readGridFile(path, { encoding });
    const table = readPortfolioTable(grid, dataset.market, {
      decimal,
      firstAsset: options.firstAsset,
      isFront: experiment.front,
    });
    for (const warning of table.warnings) options.onWarning?.(warning);
    tables.push(table);
  }

  const withOwnFloor = plan.experiment.scenarios?.filter(({ minEntropy }) => minEntropy !== undefined) ?? [];
  const floors = new Set(
    tables
      .flatMap(({ portfolios }) => portfolios)
      .filter(({ scenario }) => !withOwnFloor.some(({ label }) => label === scenario))
      .map((one) => one.minEntropy ?? 0),
  );
  if (experiment.minEntropy === undefined && Math.max(...floors) > 0)
    plan = await planExperiment(
      { ...plan.experiment, minEntropy: [...floors] },
      { ...options, onWarning: undefined },
    );
  const hasGoals =
    (experiment.lambdas ?? experiment.targetReturn ?? experiment.targetReturns ?? dataset.instance) !==
    undefined;
  if (!experiment.front)
    checkOneKind(tables, hasGoals ? goals[0].targetReturn !== undefined : tables[0].hasTargets);
  if (!hasGoals && !experiment.front) {
    const withGoals = { ...plan.experiment, ...goalsIn(tables, dataset) };
    const series = plan.series.map((one) => ({ ...seriesName(one), seeds: 1 }));
    plan = { ...(await planUnder(plan, withGoals, series)), experiment: withGoals };
  }
  return { tables, instances: instancesOf(plan.series), planOf: (records) => withRecords(plan, records) };
}

function withRecords(plan: Plan, records: readonly DoneRecord[]): Plan {
  const series = [...groupBy(records, seriesKey).values()].flatMap((own) =>
    instancesOf(plan.series)
      .filter(({ id }) => id === idOf(own[0]))
      .map((instance) => ({
        algorithm: own[0].algorithm,
        instance,
        ...seedsIn(own.map(({ seed }) => [seed, seed])),
      })),
  );
  const entryOf = (label: string): AlgorithmEntry => ({
    ...{ label, name: 'scored', kind: 'scored', version: '1' },
    ...{ parameters: {}, budgeted: false, deterministic: false },
  });
  return {
    ...plan,
    experiment: { ...plan.experiment, algorithms: [] },
    solvers: new Map(series.map(({ algorithm }) => [algorithm, { entry: entryOf(algorithm) }])),
    series,
    scored: records,
  };
}
