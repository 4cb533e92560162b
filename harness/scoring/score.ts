import { createProblem, type Problem } from '../../algorithms/problem/problem.js';
import { unround } from '../../algorithms/repair/unround.js';
import type { DoneRecord, TaskIdentity, UnsolvedRecord } from '../../reports/folder/record.js';
import { solvedRecord, unsolvedRecord } from '../execution/verify.js';
import type { Plan, PlanOptions } from '../experiment/plan.js';
import type { Experiment } from '../experiment/schema.js';
import { checkCountedAlike, countingDoubt, countingNotes } from './counting.js';
import { otherMarketsOf } from './other-markets.js';
import { placeOf, runsIn, type Entry } from './runs.js';
import { planFiles } from './scored-plan.js';
import { statedDifferences, type OtherMarket } from './stated-figures.js';

export interface ScoreOptions extends Required<Pick<PlanOptions, 'onWarning'>>, Pick<PlanOptions, 'dataDir'> {
  readonly label?: string;
  /** How far each weight may be moved, in place of what its digits say. */
  readonly tolerance?: number;
  /** The number of the market's first asset, in files that number them. */
  readonly firstAsset?: number;
}

export interface Fault {
  readonly record: UnsolvedRecord;
  /** The file has no weights for this task. */
  readonly isAbsent: boolean;
  /** One that would accept the portfolio, if any would. */
  readonly tolerance?: number;
}

export interface Scoring {
  readonly plan: Plan;
  readonly records: readonly DoneRecord[];
  readonly faults: readonly Fault[];
  /** For each portfolio that was moved onto the constraints, the most that one of its weights moved. */
  readonly moves: readonly number[];
  /** How the files were understood, where that could have been otherwise. */
  readonly notes: readonly string[];
}

const ARITHMETIC = 1e-12;

/** A plan whose results are the portfolios of some files. One that is infeasible or absent is `unsolved`. */
export async function scoreFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: ScoreOptions,
): Promise<Scoring> {
  const { tables, instances, planOf } = await planFiles(paths, experiment, options);
  const [{ dataset, goals }] = instances;
  const { market } = dataset;
  checkCountedAlike(tables);
  const runs = runsIn(tables, instances, options.label, options.onWarning);

  let others: Promise<OtherMarket[]> | undefined;
  const otherMarkets = (): Promise<OtherMarket[]> => {
    const [entry] = experiment.datasets ?? [];
    const { path, ...own } = typeof entry === 'string' ? { path: entry } : entry;
    return (others ??= otherMarketsOf(path, { ...experiment.reading, ...own }));
  };
  const entries = runs.flatMap((run) => [...run.entries.values()]);
  for (const table of tables) {
    const own = entries.filter((entry) => entry.table === table);
    const differences = await statedDifferences(table, own, market, otherMarkets);
    const isConfirmed = differences.length === 0 && own.some(({ portfolio }) => portfolio.stated.size > 0);
    for (const warning of [...differences, ...(isConfirmed ? [] : countingDoubt(table, own, market))])
      options.onWarning(warning);
  }

  const problems = instances.map(({ constraints }) =>
    goals.map((goal) => createProblem(market, constraints, goal)),
  );
  const verdicts = runs.flatMap(({ label, instance, seed, entries: own }) =>
    goals.map((goal, place) => {
      const identity = { algorithm: label, ...instance.tags, ...goal, seed };
      const problem = problems[instances.findIndex(({ id }) => id === instance.id)][place];
      return judge(identity, problem, own.get(goal), market.labels, options.tolerance);
    }),
  );
  const records = verdicts.map(({ record }) => record);
  return {
    plan: planOf(records),
    records,
    faults: verdicts.filter((verdict) => 'isAbsent' in verdict),
    moves: verdicts.flatMap((verdict) =>
      'move' in verdict && verdict.move > ARITHMETIC ? verdict.move : [],
    ),
    notes: countingNotes(tables, market),
  };
}

function judge(
  identity: TaskIdentity,
  problem: Problem,
  entry: Entry | undefined,
  labels: readonly string[],
  tolerance?: number,
): Fault | { readonly record: DoneRecord; readonly move: number } {
  const { evaluations = NaN, seconds = NaN } = entry?.portfolio ?? {};
  const cost = { evaluations, ms: 1000 * seconds, selfReported: true };
  const unsolved = (error: string): UnsolvedRecord => ({
    ...unsolvedRecord(identity, problem, error),
    ...cost,
  });
  if (!entry) return { record: unsolved('its file has no portfolio for this'), isAbsent: true };
  const found = unround(problem, entry.portfolio, tolerance);
  if ('move' in found) {
    const record = { ...solvedRecord(identity, problem, labels, found.assets, found.weights), ...cost };
    return { record, move: found.move };
  }
  const cause = found.fault
    .replace(/(?<=^asset )\d+/, (index) => labels[Number(index)])
    .replace(/\d\.\d{10,}/, (long) => String(Number(Number(long).toPrecision(9))));
  const isAbsent = [...entry.portfolio.weights.values()].every((weight) => weight === 0);
  return { record: unsolved(`${placeOf(entry)}: ${cause}`), isAbsent, tolerance: found.tolerance };
}
