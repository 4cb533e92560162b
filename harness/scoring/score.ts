import { createProblem, type Problem } from '../../algorithms/problem/problem.js';
import { unround } from '../../algorithms/repair/unround.js';
import { marketSourcesOf, type Experiment } from '../../study/experiment/schema.js';
import { kindNameOf, type KindName } from '../../study/kind.js';
import { withOutOfSampleError } from '../../study/results/out-of-sample.js';
import type { DoneRecord, GoalRecord, TaskIdentity, UnsolvedRecord } from '../../study/stored/record.js';
import type { Plan, PlanOptions } from '../experiment/plan.js';
import { knownMarket } from '../inputs/instances.js';
import { solvedRecord, unsolvedRecord } from '../kinds/goal-records.js';
import { goalScoring } from './goals.js';
import { checkCountedAlike, countingDoubt, countingNotes } from './asset-numbering.js';
import { placeOf, runsIn, type Entry } from './runs.js';
import { frontScoring } from './score-front.js';
import { planFiles, type FileOptions, type ScoringKind } from './scored-plan.js';
import { otherMarketsOf, riskNotes, statedDifferences, type OtherMarket } from './stated-figures.js';

export interface ScoreOptions
  extends Required<Pick<PlanOptions, 'onWarning'>>, Pick<PlanOptions, 'dataDir'>, FileOptions {
  readonly label?: string;
  /** How far each weight may be moved, in place of what its digits say. */
  readonly tolerance?: number;
}

export interface Fault {
  readonly record: UnsolvedRecord;
  /** The file has no weights for this task. */
  readonly isAbsent: boolean;
  /** A tolerance under which the portfolio would be accepted, if there is one. */
  readonly tolerance?: number;
}

export interface Scoring extends Pick<ScoringKind, 'infeasible'> {
  readonly plan: Plan;
  readonly records: readonly DoneRecord[];
  /** How many portfolios were verified. */
  readonly feasible: number;
  readonly faults: readonly Fault[];
  /** For each portfolio that was moved onto the constraints, the most that one of its weights moved. */
  readonly moves: readonly number[];
  /** How the files were understood, where that could have been otherwise. */
  readonly notes: readonly string[];
}

type CheckedPortfolio = Fault | { readonly record: GoalRecord; readonly move: number };

/** The entry for a backtest is never used, since planning its files refuses it. */
const SCORING_KINDS: Readonly<Record<KindName, ScoringKind>> = {
  goals: goalScoring,
  fronts: frontScoring,
  backtest: goalScoring,
};

const ARITHMETIC = 1e-12;

/**
 * Makes a plan whose results are the portfolios of some files. An infeasible or absent portfolio is `unsolved`, or is
 * left out of its front.
 */
export async function scoreFiles(
  paths: readonly string[],
  experiment: Partial<Experiment>,
  options: ScoreOptions,
): Promise<Scoring> {
  const kind = SCORING_KINDS[kindNameOf(experiment)];
  const { tables, notes, instances, planOf } = await planFiles(kind, paths, experiment, options);
  const [{ dataset, goals }] = instances;
  const { market } = dataset;
  checkCountedAlike(tables);
  const runs = runsIn(tables, instances, kind.goalOf, options.label, options.onWarning);

  let others: Promise<OtherMarket[]> | undefined;
  const otherMarkets = (): Promise<OtherMarket[]> => {
    const [{ path, ...reading }] = marketSourcesOf(experiment);
    return (others ??= otherMarketsOf(path, reading));
  };
  const entries = runs.flatMap((run) => kind.weighted([...run.entries.values()]));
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
  const verdicts: CheckedPortfolio[] = [];
  const records = runs.flatMap(({ label, instance: { id, tags }, seed, entries: own }) => {
    const place = instances.findIndex((one) => one.id === id);
    return goals.map((goal, k): DoneRecord => {
      const [identity, problem] = [{ algorithm: label, ...tags, ...goal, seed }, problems[place][k]];
      const check = (entry?: Entry): GoalRecord => {
        const verdict = judge(identity, problem, entry, market.labels, options.tolerance);
        verdicts.push(verdict);
        return withOutOfSampleError(verdict.record, knownMarket(instances[place]));
      };
      return kind.recordOf({ identity, goal, problem, instance: instances[place], entries: own, check });
    });
  });
  return {
    plan: planOf(records),
    infeasible: kind.infeasible,
    records,
    feasible: verdicts.filter((verdict) => 'move' in verdict).length,
    faults: verdicts.filter((verdict) => 'isAbsent' in verdict),
    moves: verdicts.flatMap((verdict) =>
      'move' in verdict && verdict.move > ARITHMETIC ? verdict.move : [],
    ),
    notes: [
      ...notes,
      ...tables.flatMap((table) => riskNotes(table, entries, market)),
      ...countingNotes(tables, market),
      ...kind.notesOn(records, runs),
    ],
  };
}

function judge(
  identity: TaskIdentity,
  problem: Problem,
  entry: Entry | undefined,
  labels: readonly string[],
  tolerance?: number,
): CheckedPortfolio {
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
