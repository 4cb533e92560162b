import { exact } from '../../algorithms/exact/exact.js';
import { InputError } from '../../core/errors.js';
import { readPortfolioTable, type PortfolioTable } from '../../datasets/portfolio-table.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import type { AlgorithmEntry } from '../../reports/folder/manifest.js';
import type { DoneRecord } from '../../reports/folder/record.js';
import { seedsIn } from '../../reports/folder/seeds.js';
import { planExperiment, planUnder, type Plan, type PlanOptions } from '../experiment/plan.js';
import type { PlannedDataset } from '../experiment/pose.js';
import type { Experiment } from '../experiment/schema.js';
import { checkOneKind, goalsIn } from './goals.js';

// All that scoring knows of a plan is in this file.

export interface PosedFiles {
  readonly tables: readonly PortfolioTable[];
  readonly dataset: PlannedDataset;
  readonly floors: readonly number[];
  /** The plan whose results are these. */
  readonly planOf: (records: readonly DoneRecord[]) => Plan;
}

/** The goals and the entropy floors are those of the flags, or else those of the files. */
export async function poseFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: PlanOptions & { readonly firstAsset?: number },
): Promise<PosedFiles> {
  if (experiment.datasets?.length !== 1)
    throw new InputError('name the one market of the files, as in --datasets dax');
  let plan = await planExperiment({ ...experiment, algorithms: [exact.name] }, options);
  const [first] = plan.datasets.values();
  const { encoding, decimal } = experiment.reading ?? {};
  const tables: PortfolioTable[] = [];
  for (const path of paths) {
    const { grid } = await readGridFile(path, { encoding });
    const table = readPortfolioTable(grid, first.market, { decimal, firstAsset: options.firstAsset });
    for (const warning of table.warnings) options.onWarning?.(warning);
    tables.push(table);
  }

  const floors = new Set(tables.flatMap(({ portfolios }) => portfolios.map((one) => one.minEntropy ?? 0)));
  if (experiment.minEntropy === undefined && Math.max(...floors) > 0)
    plan = await planExperiment(
      { ...plan.experiment, minEntropy: [...floors] },
      { ...options, onWarning: undefined },
    );
  const hasGoals =
    (experiment.lambdas ?? experiment.targetReturn ?? experiment.targetReturns ?? first.instance) !==
    undefined;
  checkOneKind(tables, hasGoals ? first.goals[0].targetReturn !== undefined : tables[0].hasTargets);
  if (!hasGoals) {
    const posed = { ...plan.experiment, ...goalsIn(tables, first) };
    plan = { ...(await planUnder(plan, posed, plan.series)), experiment: posed };
  }
  const [dataset] = plan.datasets.values();
  return {
    tables,
    dataset,
    floors: plan.series.map(({ minEntropy }) => minEntropy),
    planOf: (records) => withRecords(plan, records),
  };
}

function withRecords(plan: Plan, records: readonly DoneRecord[]): Plan {
  const series = new Map<string, { first: DoneRecord; seeds: Set<number> }>();
  for (const record of records) {
    const key = `${record.minEntropy} ${record.algorithm}`;
    const { first, seeds } = series.get(key) ?? { first: record, seeds: new Set<number>() };
    series.set(key, { first, seeds: seeds.add(record.seed) });
  }
  const entryOf = (label: string): AlgorithmEntry => ({
    ...{ label, name: 'scored', kind: 'scored', version: '1' },
    ...{ parameters: {}, budgeted: false, deterministic: false },
  });
  return {
    ...plan,
    experiment: { ...plan.experiment, algorithms: [] },
    solvers: new Map(
      Array.from(series.values(), ({ first: { algorithm } }) => [algorithm, { entry: entryOf(algorithm) }]),
    ),
    series: Array.from(series.values(), ({ first: { algorithm, dataset, minEntropy }, seeds }) => ({
      ...{ algorithm, dataset, minEntropy },
      ...seedsIn(Array.from(seeds, (seed) => [seed, seed])),
    })),
    scored: records,
  };
}
