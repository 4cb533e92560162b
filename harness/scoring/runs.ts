import { parse } from 'node:path';
import { describeGoal, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { PortfolioTable, PrintedPortfolio } from '../../datasets/portfolio-table.js';
import { lookalikes } from '../../datasets/text/names.js';
import { goalNear } from './goals.js';

/** A portfolio of a file, at the goal that it answers. */
export interface Entry {
  readonly portfolio: PrintedPortfolio;
  readonly table: PortfolioTable;
  readonly goal: Goal;
}

/** One frontier: a seed of one algorithm, under one entropy floor. */
export interface PrintedRun {
  readonly label: string;
  readonly minEntropy: number;
  readonly seed: number;
  readonly entries: Map<Goal, Entry>;
}

const FLOOR_ROUNDING = 5e-4;

export function placeOf({ table, portfolio }: Pick<Entry, 'table' | 'portfolio'>): string {
  return `${table.source}, ${portfolio.place}`;
}

/** An algorithm is named by `givenLabel`, its column or its file. Each of its files is a run, unless it numbers its own. */
export function runsIn(
  tables: readonly PortfolioTable[],
  { goals, floors }: { readonly goals: readonly Goal[]; readonly floors: readonly number[] },
  givenLabel: string | undefined,
  onWarning: (message: string) => void,
): PrintedRun[] {
  const algorithms = new Map<string, Map<PortfolioTable, PrintedPortfolio[]>>();
  for (const table of tables) {
    const labelOf = labeller(table, givenLabel);
    for (const portfolio of table.portfolios) {
      const files = algorithms.get(labelOf(portfolio)) ?? new Map<PortfolioTable, PrintedPortfolio[]>();
      algorithms.set(labelOf(portfolio), files);
      if (!files.has(table)) files.set(table, []);
      files.get(table)?.push(portfolio);
    }
  }
  for (const alike of lookalikes(algorithms.keys()))
    onWarning(`${alike.map(quoted).join(' and ')} are scored as different algorithms`);

  const runs = new Map<string, PrintedRun>();
  const placings = new Map(tables.map((table) => [table, placingsOf(table, goals, floors, onWarning)]));
  const shifted = new Set<string>();
  for (const [label, files] of algorithms) {
    const shift = Number([...files.values()].flat().some(({ seed }) => seed === 0));
    for (const [index, [table, portfolios]] of [...files].entries()) {
      if (shift > 0) shifted.add(table.source);
      for (const portfolio of portfolios) {
        const placing = placings.get(table)?.get(portfolio);
        if (!placing) continue;
        const { goal, minEntropy } = placing;
        const seed = portfolio.seed === undefined ? index + 1 : portfolio.seed + shift;
        const key = [label, minEntropy, seed].join('\0');
        const run: PrintedRun = runs.get(key) ?? { label, minEntropy, seed, entries: new Map() };
        runs.set(key, run);
        const [entry, twin] = [{ portfolio, table, goal }, run.entries.get(goal)];
        if (twin)
          throw new InputError(
            `${placeOf(entry)} and ${placeOf(twin)} are both ${label} at ${describeGoal(goal)}, seed ${seed}; a column "seed" or "algorithm" tells runs apart`,
          );
        run.entries.set(goal, entry);
      }
    }
  }
  for (const source of shifted)
    onWarning(`${source}: seeds count from 1 here, so each of its seeds is raised by 1`);
  return [...runs.values()];
}

/** One label cannot stand for a file's several algorithms, so it goes before each of their names. */
function labeller({ source, portfolios }: PortfolioTable, given?: string): (one: PrintedPortfolio) => string {
  const fileName = parse(source.replace(/\.gz$/i, '')).name;
  if (given === undefined) return ({ algorithm }) => algorithm ?? fileName;
  const isOne = portfolios.every(({ algorithm }) => algorithm === portfolios[0].algorithm);
  return ({ algorithm }) => (isOne ? given : `${given}-${algorithm}`);
}

/** The goal and the floor of each portfolio that answers one of the problems. */
function placingsOf(
  table: PortfolioTable,
  goals: readonly Goal[],
  floors: readonly number[],
  onWarning: (message: string) => void,
): Map<PrintedPortfolio, { goal: Goal; minEntropy: number }> {
  const floorOf = floorChooser(table, floors, onWarning);
  const placings = new Map<PrintedPortfolio, { goal: Goal; minEntropy: number }>();
  const strays = { goals: [] as string[], 'entropy floors': [] as string[] };
  for (const portfolio of table.portfolios) {
    const [goal, minEntropy] = [goalNear(goals, table, portfolio.goal), floorOf(portfolio)];
    if (!goal) strays.goals.push(`${portfolio.goal} (${portfolio.place})`);
    else if (minEntropy === undefined)
      strays['entropy floors'].push(`${portfolio.minEntropy} (${portfolio.place})`);
    else placings.set(portfolio, { goal, minEntropy });
  }
  for (const [kind, own] of Object.entries(strays).filter(([, { length }]) => length > 0)) {
    const message = `${table.source}: ${counted(own.length, 'portfolio')} for none of the problem's ${kind}: ${listed(own, 5)}`;
    if (placings.size === 0) throw new InputError(message);
    onWarning(`${message}; not scored`);
  }
  return placings;
}

function floorChooser(
  { source, portfolios }: PortfolioTable,
  floors: readonly number[],
  onWarning: (message: string) => void,
): (portfolio: PrintedPortfolio) => number | undefined {
  const near = (own = NaN): number | undefined =>
    floors
      .filter((floor) => Math.abs(floor - own) <= FLOOR_ROUNDING)
      .sort((a, b) => Math.abs(a - own) - Math.abs(b - own))
      .at(0);
  const [{ minEntropy: first }] = portfolios;
  if (floors.length === 1 && portfolios.every(({ minEntropy }) => minEntropy === first)) {
    if (first !== undefined && near(first) === undefined)
      onWarning(`${source}: its entropy floor is ${first}, and it is scored under ${floors[0]}`);
    return () => floors[0];
  }
  if (first === undefined)
    throw new InputError(
      `score takes one entropy floor at a time, unless ${source} has a column "minEntropy"`,
    );
  return ({ minEntropy }) => near(minEntropy);
}
