import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { PortfolioTable } from '../../datasets/portfolios/read-portfolios.js';
import { instancesOf } from '../../study/instances/instance.js';
import { seriesName } from '../../study/instances/series.js';
import { planUnder, type Plan } from '../experiment/plan.js';
import type { ProblemRequest } from '../inputs/instances.js';
import { goalsFor } from '../kinds/goals.js';
import type { ScoringKind } from './scored-plan.js';

type Goals = Pick<ProblemRequest, 'lambdas' | 'targetReturn' | 'targetReturns'>;

/** A λ of 0.33 may be meant as it stands, and one of 0.333 is a third. */
const MAX_ROUNDING = 5e-4;
const MAX_TARGETS = 2000;

export const goalScoring: ScoringKind = {
  infeasible: {
    fate: "infeasible or absent, each counted at the market's lowest return and highest variance",
    isStored: true,
  },
  tableOptions: {},
  withGoals,
  goalOf: goalNear,
  weighted: (entries) => entries,
  recordOf: ({ goal, entries, check }) => check(entries.get(goal)),
  notesOn: () => [],
};

async function withGoals(plan: Plan, tables: readonly PortfolioTable[]): Promise<Plan> {
  const [{ dataset, goals }] = instancesOf(plan.series);
  const { lambdas, targetReturn, targetReturns } = plan.experiment;
  const hasGoals = (lambdas ?? targetReturn ?? targetReturns ?? dataset.instance) !== undefined;
  checkOneKind(tables, hasGoals ? goals[0].targetReturn !== undefined : tables[0].hasTargets);
  if (hasGoals) return plan;
  const experiment = { ...plan.experiment, ...goalsIn(tables, dataset) };
  const series = plan.series.map((one) => ({ ...seriesName(one), seeds: 1 }));
  return { ...(await planUnder(plan, experiment, series)), experiment };
}

/** Gives the goals that the files have. If they match an even grid up to rounding, that grid is used. */
function goalsIn(tables: readonly PortfolioTable[], dataset: Dataset): Goals {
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
function goalNear(goals: readonly Goal[], table: PortfolioTable, value: number): Goal | undefined {
  const distanceTo = (goal: Goal): number => Math.abs(goalValue(goal) - value);
  const nearest = goals.reduce((best, goal) => (distanceTo(goal) < distanceTo(best) ? goal : best));
  const tolerance = Math.min(MAX_ROUNDING, table.goalPrecision.toleranceOf(value));
  return distanceTo(nearest) <= tolerance + 1e-12 ? nearest : undefined;
}

function checkOneKind(tables: readonly PortfolioTable[], hasTargets: boolean): void {
  const kindOf = (targets: boolean): string => (targets ? 'target returns' : 'values of λ');
  const odd = tables.find((table) => table.hasTargets !== hasTargets);
  if (odd)
    throw new InputError(
      `${odd.source} has ${kindOf(odd.hasTargets)}, and the problem has ${kindOf(hasTargets)}`,
    );
}
