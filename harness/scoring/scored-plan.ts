import { exact } from '../../algorithms/exact/exact.js';
import type { Goal } from '../../algorithms/problem/goal.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import {
  readPortfolioTable,
  type PortfolioOptions,
  type PortfolioTable,
} from '../../datasets/portfolios/read-portfolios.js';
import { frequencyWarnings } from '../../datasets/tables/frequency.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { idOf, instancesOf } from '../../study/instances/instance.js';
import { seedsIn, seriesKey } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { DoneRecord, GoalRecord, TaskIdentity } from '../../study/stored/record.js';
import { planExperiment, type Plan, type PlanOptions } from '../experiment/plan.js';
import type { PlannedInstance } from '../inputs/instances.js';
import { kindOfExperiment } from '../kinds/table.js';
import { readFigures, type FigureOptions } from './figure-reading.js';
import type { Entry, GoalOfRow, PrintedRun } from './runs.js';

/** One task of a scored run, with the portfolios that its files have for the whole run. */
export interface ScoredTask {
  readonly identity: TaskIdentity;
  readonly goal: Goal;
  readonly problem: Problem;
  readonly instance: PlannedInstance;
  readonly entries: PrintedRun['entries'];
  /** Checks one portfolio against the problem, and notes the outcome for the summary. */
  readonly check: (entry?: Entry) => GoalRecord;
}

/** What `score` needs of a kind of study. It is kept apart from harness/kinds/ so that only `score` loads it. */
export interface ScoringKind {
  readonly tableOptions: { readonly isFront?: boolean };
  /** Gives the plan the goals that the files answer, unless the experiment has its own. */
  withGoals(plan: Plan, tables: readonly PortfolioTable[]): Plan | Promise<Plan>;
  readonly goalOf: GoalOfRow;
  /** What becomes of an infeasible portfolio, in words, and whether the folder keeps a record of it. */
  readonly infeasible: { readonly fate: string; readonly isStored: boolean };
  /** The portfolios of a run whose stated figures can be held to their weights. */
  weighted(entries: Entry[]): Entry[];
  recordOf(task: ScoredTask): DoneRecord;
  notesOn(records: readonly DoneRecord[], runs: readonly PrintedRun[]): string[];
}

/** What the user says of the files' layout and figures. */
export type FileOptions = FigureOptions & Pick<PortfolioOptions, 'firstAsset' | 'headings' | 'runs'>;

export interface PlannedFiles {
  /** What the market showed of the files' figures. */
  readonly notes: readonly string[];
  readonly tables: readonly PortfolioTable[];
  /** The instances are all on one market, and have the same goals. */
  readonly instances: readonly PlannedInstance[];
  /** Makes the plan that has these records as its results. */
  readonly planOf: (records: readonly DoneRecord[]) => Plan;
}

/** The goals and the entropy floors are those of the flags, or else those of the files. */
export async function planFiles(
  kind: ScoringKind,
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: PlanOptions & FileOptions,
): Promise<PlannedFiles> {
  kindOfExperiment(experiment).admit('score');
  if (experiment.datasets?.length !== 1)
    throw new InputError('name the one market of the files, as in --datasets dax');
  let plan = await planExperiment({ ...experiment, algorithms: [exact.name] }, options);
  const [{ dataset }] = instancesOf(plan.series);
  const { encoding, decimal } = experiment.reading ?? {};
  for (const warning of frequencyWarnings(options.periodsPerYear, dataset.periodsPerYear))
    options.onWarning?.(warning);
  const tables: PortfolioTable[] = [];
  const notes: string[] = [];
  for (const path of paths) {
    const { grid, text = '' } = await readGridFile(path, { encoding });
    if (/^\s*(?:\[\s*[[{]|\{\s*")/.test(text))
      throw new InputError(
        `${path} is JSON, and score reads tables; save it as CSV with a row for each portfolio`,
      );
    const table = readPortfolioTable(grid, dataset.market, {
      decimal,
      firstAsset: options.firstAsset,
      headings: options.headings,
      runs: options.runs,
      ...kind.tableOptions,
    });
    for (const warning of table.warnings) options.onWarning?.(warning);
    const read = readFigures(table, dataset.market, options);
    tables.push(read.table);
    notes.push(...read.notes);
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
  plan = await kind.withGoals(plan, tables);
  return {
    tables,
    notes,
    instances: instancesOf(plan.series),
    planOf: (records) => withRecords(plan, records),
  };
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
