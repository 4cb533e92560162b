import { parse } from 'node:path';
import { describeGoal, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { counted, listed } from '../../core/wording.js';
import type { PortfolioTable, PrintedPortfolio } from '../../datasets/portfolio-table.js';
import { goalNear } from './goals.js';

/** One frontier: a seed of one algorithm. */
export interface PrintedRun {
  readonly label: string;
  readonly seed: number;
  readonly portfolios: Map<Goal, { readonly portfolio: PrintedPortfolio; readonly table: PortfolioTable }>;
}

/** Under one label each file is a run, unless it numbers its own. Without one, each file is an algorithm. */
export function runsIn(
  tables: readonly PortfolioTable[],
  goals: readonly Goal[],
  givenLabel: string | undefined,
  onWarning: (message: string) => void,
): PrintedRun[] {
  const labelOf = ({ source }: PortfolioTable): string =>
    givenLabel ?? parse(source.replace(/\.gz$/i, '')).name;
  const runs = new Map<string, PrintedRun>();
  for (const table of tables) {
    const label = labelOf(table);
    const fellows = tables.filter((other) => labelOf(other) === label);
    const shift = Number(fellows.some(({ portfolios }) => portfolios.some(({ seed }) => seed === 0)));
    if (shift > 0) onWarning(`${table.source}: seeds count from 1 here, so each of its seeds is raised by 1`);
    const strays: string[] = [];
    for (const portfolio of table.portfolios) {
      const goal = goalNear(goals, table, portfolio.goal);
      if (!goal) {
        strays.push(`${portfolio.goal} (${portfolio.place.slice(table.source.length + 2)})`);
        continue;
      }
      const seed = portfolio.seed === undefined ? fellows.indexOf(table) + 1 : portfolio.seed + shift;
      const run: PrintedRun = runs.get(`${label}\0${seed}`) ?? { label, seed, portfolios: new Map() };
      runs.set(`${label}\0${seed}`, run);
      const twin = run.portfolios.get(goal)?.portfolio;
      if (twin)
        throw new InputError(
          `${portfolio.place} and ${twin.place} are both ${label} at ${describeGoal(goal)}, seed ${seed}; a column "seed" tells runs apart`,
        );
      run.portfolios.set(goal, { portfolio, table });
    }
    const message = `${table.source}: ${counted(strays.length, 'portfolio')} for none of the problem's goals: ${listed(strays, 5)}`;
    if (strays.length === table.portfolios.length) throw new InputError(message);
    if (strays.length > 0) onWarning(`${message}; not scored`);
  }
  return [...runs.values()];
}
