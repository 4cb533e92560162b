import { parse } from 'node:path';
import { describeGoal, type Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { counted, listed, quoted } from '../../core/wording.js';
import type { PortfolioTable, PrintedPortfolio } from '../../datasets/portfolios/read-portfolios.js';
import { lookalikes } from '../../datasets/text/names.js';
import { floorOf, scenarioNamed, scenariosIn, type Instance } from '../../study/instances/instance.js';

/** A portfolio of a file, at the goal that it answers. */
export interface Entry {
  readonly portfolio: PrintedPortfolio;
  readonly table: PortfolioTable;
  readonly goal: Goal;
}

/** One frontier: a seed of one algorithm, on one instance. */
export interface PrintedRun {
  readonly label: string;
  readonly instance: Instance;
  readonly seed: number;
  readonly entries: Map<Goal, Entry>;
}

/** Finds the goal that a row answers, from the λ or the target return that it prints. */
export type GoalOfRow = (goals: readonly Goal[], table: PortfolioTable, value: number) => Goal | undefined;

const FLOOR_ROUNDING = 5e-4;

export function placeOf({ table, portfolio }: Pick<Entry, 'table' | 'portfolio'>): string {
  return `${table.source}, ${portfolio.place}`;
}

/** An algorithm is named by `givenLabel`, its column or its file. Each of its files is a run, unless it numbers its own. */
export function runsIn(
  tables: readonly PortfolioTable[],
  instances: readonly Instance[],
  goalOf: GoalOfRow,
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
  const placings = new Map(tables.map((table) => [table, placingsOf(table, instances, goalOf, onWarning)]));
  const shifted = new Set<string>();
  for (const [label, files] of algorithms) {
    const shift = Number([...files.values()].flat().some(({ seed }) => seed === 0));
    let runsBefore = 0;
    for (const [table, portfolios] of files) {
      const offset = runsBefore;
      runsBefore += table.areRunsCounted
        ? portfolios.reduce((most, { seed = 1 }) => Math.max(most, seed), 1)
        : 1;
      if (shift > 0) shifted.add(table.source);
      for (const portfolio of portfolios) {
        const placing = placings.get(table)?.get(portfolio);
        if (!placing) continue;
        const { goal, instance } = placing;
        const seed =
          portfolio.seed === undefined
            ? offset + 1
            : portfolio.seed + (table.areRunsCounted ? offset : shift);
        const key = [label, instance.id, seed].join('\0');
        const run: PrintedRun = runs.get(key) ?? { label, instance, seed, entries: new Map() };
        runs.set(key, run);
        const [entry, twin] = [{ portfolio, table, goal }, run.entries.get(goal)];
        if (twin)
          throw new InputError(
            `${placeOf(entry)} and ${placeOf(twin)} are both ${label} at ${describeGoal(goal)}, seed ${seed}; a column "seed" or "algorithm" tells runs apart`,
          );
        const [first = entry] = run.entries.values();
        // Files may share the goals of one run between them, but the portfolios of a front answer none of those.
        if (first.table !== table && !instance.goals.includes(goal))
          throw new InputError(
            `${table.source} and ${first.table.source} both have run ${seed} of ${label}, and pooling them would flatter it; number the runs apart, or name the algorithms apart`,
          );
        run.entries.set(goal, entry);
      }
    }
  }
  for (const source of shifted)
    onWarning(`${source}: seeds count from 1 here, so each of its seeds is raised by 1`);
  return [...runs.values()];
}

/** One label cannot stand for several algorithms in a file, so it is then put before each of their names. */
function labeller({ source, portfolios }: PortfolioTable, given?: string): (one: PrintedPortfolio) => string {
  const fileName = parse(source.replace(/\.gz$/i, '')).name;
  if (given === undefined) return ({ algorithm }) => algorithm ?? fileName;
  const isOne = portfolios.every(({ algorithm }) => algorithm === portfolios[0].algorithm);
  return ({ algorithm }) => (isOne ? given : `${given}-${algorithm}`);
}

/** The goal and the instance of each portfolio that answers one of the problems. */
function placingsOf(
  table: PortfolioTable,
  instances: readonly Instance[],
  goalOf: GoalOfRow,
  onWarning: (message: string) => void,
): Map<PrintedPortfolio, { goal: Goal; instance: Instance }> {
  const [{ goals }] = instances;
  const instanceOf = instanceChooser(table, instances, onWarning);
  const placings = new Map<PrintedPortfolio, { goal: Goal; instance: Instance }>();
  const strays = { goals: [] as string[], scenarios: [] as string[], 'entropy floors': [] as string[] };
  for (const portfolio of table.portfolios) {
    const [goal, instance] = [goalOf(goals, table, portfolio.goal), instanceOf(portfolio)];
    if (!goal) strays.goals.push(`${portfolio.goal} (${portfolio.place})`);
    else if (instance === null)
      strays.scenarios.push(`${quoted(portfolio.scenario ?? '')} (${portfolio.place})`);
    else if (!instance) strays['entropy floors'].push(`${portfolio.minEntropy} (${portfolio.place})`);
    else placings.set(portfolio, { goal, instance });
  }
  for (const [kind, own] of Object.entries(strays).filter(([, { length }]) => length > 0)) {
    const message = `${table.source}: ${counted(own.length, 'portfolio')} for none of the problem's ${kind}: ${listed(own, 5)}`;
    if (placings.size === 0) throw new InputError(message);
    onWarning(`${message}; not scored`);
  }
  return placings;
}

/** The chooser gives null for a portfolio of another scenario, and undefined for one under another entropy floor. */
function instanceChooser(
  { source, portfolios }: PortfolioTable,
  instances: readonly Instance[],
  onWarning: (message: string) => void,
): (portfolio: PrintedPortfolio) => Instance | null | undefined {
  const [labels, stated] = [scenariosIn(instances.map(({ tags }) => tags)), scenariosIn(portfolios)];
  if (labels.length === 0 && stated.length > 1)
    throw new InputError(
      `${source} has the scenarios ${listed(stated.map(quoted), 5)}; state them with --experiment, or as in --cardinality 5,10`,
    );
  if (labels.length > 1 && stated.length === 0)
    throw new InputError(`score takes one scenario at a time, unless ${source} has a column "scenario"`);
  const labelOf = ({
    scenario = labels.length === 1 ? labels[0] : '',
  }: PrintedPortfolio): string | undefined => scenarioNamed(scenario, labels);
  const choosers = new Map(
    Array.from(
      groupBy(instances, ({ tags }) => tags.scenario ?? ''),
      ([label, own]) => {
        const theirs = portfolios.filter((one) => (labelOf(one) ?? '') === label);
        return [label, theirs.length > 0 ? floorChooser(source, theirs, own, onWarning) : undefined];
      },
    ),
  );
  return (portfolio) => {
    const choose = choosers.get(labelOf(portfolio) ?? '');
    return choose ? choose(portfolio) : null;
  };
}

function floorChooser(
  source: string,
  portfolios: readonly PrintedPortfolio[],
  instances: readonly Instance[],
  onWarning: (message: string) => void,
): (portfolio: PrintedPortfolio) => Instance | undefined {
  const near = (own = NaN): Instance | undefined => {
    const distanceTo = ({ tags }: Instance): number => Math.abs(floorOf(tags) - own);
    return instances
      .filter((one) => distanceTo(one) <= FLOOR_ROUNDING)
      .sort((a, b) => distanceTo(a) - distanceTo(b))
      .at(0);
  };
  const [{ minEntropy: first }] = portfolios;
  if (instances.length === 1 && portfolios.every(({ minEntropy }) => minEntropy === first)) {
    if (first !== undefined && near(first) === undefined)
      onWarning(
        `${source}: its entropy floor is ${first}, and it is scored under ${floorOf(instances[0].tags)}`,
      );
    return () => instances[0];
  }
  if (first === undefined)
    throw new InputError(
      `score takes one entropy floor at a time, unless ${source} has a column "minEntropy"`,
    );
  return ({ minEntropy }) => near(minEntropy);
}
