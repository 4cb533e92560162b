import { exact } from '../../algorithms/exact/exact.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { readPortfolioTable, type PortfolioTable } from '../../datasets/portfolios/read-portfolios.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { idOf, instancesOf } from '../../study/folder/instance.js';
import type { AlgorithmEntry } from '../../study/folder/manifest.js';
import type { DoneRecord } from '../../study/folder/record.js';
import { seedsIn } from '../../study/folder/seeds.js';
import { seriesKey, seriesName } from '../../study/folder/series.js';
import type { PlannedInstance } from '../experiment/instances.js';
import {
  planExperiment,
  planUnder,
  refuseBacktest,
  type Plan,
  type PlanOptions,
} from '../experiment/plan.js';
import { checkOneKind, goalsIn } from './goals.js';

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
