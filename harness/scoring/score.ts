import { unround, type Rounded } from '../../algorithms/general/unround.js';
import { exact } from '../../algorithms/optimal/exact.js';
import { limitsOf } from '../../algorithms/problem/limits.js';
import { createProblem, type Problem } from '../../algorithms/problem/problem.js';
import { InputError } from '../../core/errors.js';
import {
  readPortfolioTable,
  type PortfolioTable,
  type PrintedPortfolio,
} from '../../datasets/portfolio-table.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import type { AlgorithmEntry } from '../../reports/folder/manifest.js';
import type { DoneRecord } from '../../reports/folder/record.js';
import { seedsIn } from '../../reports/folder/seeds.js';
import { solvedRecord, unsolvedRecord } from '../execution/verify.js';
import { planExperiment, planUnder, type Plan, type PlanOptions } from '../experiment/plan.js';
import type { Experiment } from '../experiment/schema.js';
import { checkOneKind, goalsIn } from './goals.js';
import { runsIn, type PrintedRun } from './runs.js';

export interface ScoreOptions extends Required<Pick<PlanOptions, 'onWarning'>>, Pick<PlanOptions, 'dataDir'> {
  readonly label?: string;
  /** How far each weight may be moved, in place of what its digits say. */
  readonly tolerance?: number;
}

export interface Scoring {
  readonly plan: Plan;
  readonly records: readonly DoneRecord[];
  /** For each portfolio that was moved onto the constraints, the most that one of its weights moved. */
  readonly moves: readonly number[];
}

/** Solvers meet constraints to about the first, whatever they print; and a weight of 0.1 is not rounded from 0.14. */
const [LEAST_TOLERANCE, MOST_TOLERANCE] = [1e-8, 0.005];
const ARITHMETIC = 1e-12;

/** A plan whose results are the portfolios of some files. One that is infeasible or absent is `unsolved`. */
export async function scoreFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: ScoreOptions,
): Promise<Scoring> {
  const { plan, tables } = await poseFiles(paths, experiment, options);
  const [[dataset], [{ minEntropy }]] = [plan.datasets.values(), plan.series];
  const { market, goals } = dataset;
  const runs = runsIn(tables, goals, options.label, options.onWarning);
  const problems = goals.map((goal) => createProblem(market, { ...dataset.constraints, minEntropy }, goal));
  const moves: number[] = [];
  const records = runs.flatMap(({ label, seed, portfolios }) =>
    goals.map((goal, place): DoneRecord => {
      const problem = problems[place];
      const identity = { algorithm: label, dataset: market.name, minEntropy, ...goal, seed };
      const found = portfolios.get(goal);
      const { evaluations = NaN, seconds = NaN } = found?.portfolio ?? {};
      const cost = { evaluations, ms: 1000 * seconds, selfReported: true };
      if (!found)
        return { ...unsolvedRecord(identity, problem, 'its file has no portfolio for this'), ...cost };
      const rounded = roundedOf(problem, found.portfolio, found.table, options.tolerance);
      const weights = unround(problem, rounded);
      if (typeof weights === 'string') {
        const cause = weights
          .replace(/(?<=^asset )\d+/, (index) => market.labels[Number(index)])
          .replace(/\d\.\d{10,}/, (long) => String(Number(Number(long).toPrecision(9))));
        return { ...unsolvedRecord(identity, problem, `${found.portfolio.place}: ${cause}`), ...cost };
      }
      const moved = new Map(rounded.assets.map((asset, k) => [asset, weights[k]]));
      const move = Math.max(
        ...Array.from(found.portfolio.weights, ([asset, weight]) =>
          Math.abs(weight - (moved.get(asset) ?? 0)),
        ),
      );
      if (move > ARITHMETIC) moves.push(move);
      return { ...solvedRecord(identity, problem, market.labels, rounded.assets, weights), ...cost };
    }),
  );
  return { plan: { ...withRuns(plan, runs), scored: records }, records, moves };
}

/** The goals are those of the flags, or else those of the files. */
async function poseFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: ScoreOptions,
): Promise<{ plan: Plan; tables: PortfolioTable[] }> {
  if (experiment.datasets?.length !== 1)
    throw new InputError('name the one market of the files, as in --datasets dax');
  const plan = await planExperiment({ ...experiment, algorithms: [exact.name] }, options);
  if (plan.series.length > 1) throw new InputError('score takes one entropy floor at a time');
  const [dataset] = plan.datasets.values();
  const { encoding, decimal } = experiment.reading ?? {};
  const tables: PortfolioTable[] = [];
  for (const path of paths) {
    const { grid } = await readGridFile(path, { encoding });
    tables.push(readPortfolioTable(grid, dataset.market, { decimal, onWarning: options.onWarning }));
  }
  const hasGoals =
    (experiment.lambdas ?? experiment.targetReturn ?? experiment.targetReturns ?? dataset.instance) !==
    undefined;
  checkOneKind(tables, hasGoals ? dataset.goals[0].targetReturn !== undefined : tables[0].hasTargets);
  if (hasGoals) return { plan, tables };
  const posed = { ...plan.experiment, ...goalsIn(tables, dataset) };
  return { plan: { ...(await planUnder(plan, posed, plan.series)), experiment: posed }, tables };
}

function roundedOf(
  problem: Problem,
  { weights }: PrintedPortfolio,
  table: PortfolioTable,
  given?: number,
): Rounded {
  const toleranceOf = (weight: number): number =>
    given ?? Math.min(MOST_TOLERANCE, Math.max(LEAST_TOLERANCE, table.precision.weights.toleranceOf(weight)));
  const { hold, bounds } = limitsOf(problem);
  // A weight within its tolerance of 0 is a solver's noise.
  const held = new Map([...weights].filter(([, weight]) => Math.abs(weight) > toleranceOf(weight)));
  for (const asset of hold) if (!held.has(asset) && bounds[asset].minWeight === 0) held.set(asset, 0);
  return {
    assets: [...held.keys()],
    weights: [...held.values()],
    tolerances: [...held.values()].map(toleranceOf),
  };
}

function withRuns(plan: Plan, runs: readonly PrintedRun[]): Plan {
  const [{ dataset, minEntropy }] = plan.series;
  const labels = [...new Set(runs.map(({ label }) => label))];
  const entryOf = (label: string): AlgorithmEntry => ({
    ...{ label, name: 'scored', kind: 'scored', version: '1' },
    ...{ parameters: {}, budgeted: false, deterministic: false },
  });
  return {
    ...plan,
    experiment: { ...plan.experiment, algorithms: [] },
    solvers: new Map(labels.map((label) => [label, { entry: entryOf(label) }])),
    series: labels.map((algorithm) => ({
      ...{ algorithm, dataset, minEntropy },
      ...seedsIn(runs.filter(({ label }) => label === algorithm).map(({ seed }) => [seed, seed])),
    })),
  };
}
