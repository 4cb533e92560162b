import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { exact } from '../../algorithms/exact/exact.js';
import { describeGoal, goalValue } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { OPTIMUM_TOLERANCE, PROOF_TOLERANCE } from '../../core/tolerances.js';
import { Ledger } from '../../reports/folder/ledger.js';
import { FILES, seriesIn, type AlgorithmEntry, type Manifest } from '../../reports/folder/manifest.js';
import {
  describeTask,
  figuresOf,
  isDone,
  isFrontRecord,
  type DoneRecord,
  type FrontRecord,
  type GoalRecord,
  type RunRecord,
} from '../../reports/folder/record.js';
import { scanRecords } from '../../reports/folder/scan.js';
import { optimumSeries } from '../../reports/folder/series.js';
import { isInDoubt, isOutdated } from '../../reports/folder/versions.js';
import { drain, type DrainOptions } from '../execution/drain.js';
import { LocalExecutor, type LocalOptions } from '../execution/local-executor.js';
import { indicesOf } from '../experiment/instances.js';
import { createJob, type Job } from '../experiment/jobs.js';
import { builtInEntry } from '../experiment/solvers.js';
import type { FoundMarkets } from './find-markets.js';

export interface AgainOptions extends LocalOptions, Pick<DrainOptions, 'signal'> {
  /** Prove every stored bound again, with no cache. */
  readonly proofs?: boolean;
  /** Run every task of the built-in heuristics again. */
  readonly rerun?: boolean;
}

const NO_RULES = { files: [], accounts: [], warnings: [], corrections: [] };

/** Runs tasks again with this package's own solvers, and never with a folder's. Returns how many of each kind. */
export async function runAgain(
  folder: string,
  manifest: Manifest,
  markets: FoundMarkets,
  options: AgainOptions,
  onFault: (fault: string) => void,
): Promise<{ proofs: number; reruns: number }> {
  const solvers = new Map(manifest.experiment.algorithms.map((entry) => [entry.label, entry]));
  const series = seriesIn(manifest);
  const origins = new WeakMap<Job, { stored: DoneRecord; place: string }>();
  const counts = { proofs: 0, reruns: 0 };
  const isOurs = ({ kind, name }: AlgorithmEntry): boolean => kind === 'built-in' && BUILT_INS.has(name);

  function* jobs(): Generator<Job, void> {
    for (const file of ['optima', 'results'] as const) {
      const ledger = new Ledger(file === 'optima' ? optimumSeries(series) : series);
      for (const scanned of scanRecords(join(folder, FILES[file]), ledger)) {
        const { record, line } = scanned;
        if (!record || !isDone(record)) continue;
        const { instance } = ledger.seriesAt(scanned.index);
        const solver = file === 'optima' ? builtInEntry(exact) : solvers.get(record.algorithm);
        if (!solver || !isOurs(solver)) continue;
        const isProof = solver.name === exact.name;
        const isWanted = isProof
          ? options.proofs && !isInDoubt(record, instance.constraints)
          : options.rerun && !isOutdated(record, solver, instance.constraints);
        const dataset = isWanted ? markets.datasetOf(instance) : undefined;
        if (!dataset) continue;
        const planned = { ...instance, dataset, indices: indicesOf(dataset.market.labels), rules: NO_RULES };
        const job = createJob(solver, planned, manifest.experiment, record, file === 'optima');
        origins.set(job, { stored: record, place: `${FILES[file]}, line ${line}` });
        counts[isProof ? 'proofs' : 'reruns']++;
        yield job;
      }
    }
  }

  const onRecord = (job: Job, again: RunRecord): void => {
    const origin = origins.get(job);
    if (!origin) return;
    const { stored, place } = origin;
    const fault = !isDone(again)
      ? `it failed when it was run again: ${again.error}`
      : (job.task.solver.name === exact.name ? proofFault : repeatFault)(stored, again);
    if (fault !== undefined) onFault(`${place}: ${fault} (${describeTask(stored)})`);
  };
  await drain(jobs(), new LocalExecutor([], options), onRecord, { signal: options.signal });
  return counts;
}

function repeatFault(stored: DoneRecord, again: DoneRecord): string | undefined {
  const fresh = JSON.parse(JSON.stringify(again)) as Record<string, unknown>;
  const fields = ['status', 'assets', 'weights', 'portfolios', 'evaluations', 'convergence'];
  const differing = fields.find((field) => !isDeepStrictEqual(Reflect.get(stored, field), fresh[field]));
  return differing && `another run of its task does not repeat its ${differing}`;
}

function proofFault(stored: DoneRecord, again: DoneRecord): string | undefined {
  if (isFrontRecord(stored)) return cutsFault(stored, isFrontRecord(again) ? again.cuts : []);
  return isFrontRecord(again) ? 'a portfolio is feasible' : boundFault(stored, again);
}

/** A stored bound stands only if a new proof reaches it. */
function boundFault({ bound = -Infinity, lambda }: GoalRecord, again: GoalRecord): string | undefined {
  const scale = objectiveScale(lambda, figuresOf(again));
  if (again.status === 'ok' && again.objective < bound - OPTIMUM_TOLERANCE * scale)
    return `its bound ${bound} is false: a portfolio has the objective ${again.objective}`;
  return (again.bound ?? -Infinity) < bound - 2 * PROOF_TOLERANCE * scale
    ? `its bound ${bound} is not confirmed: a new proof reaches ${String(again.bound)}`
    : undefined;
}

function cutsFault({ cuts = [] }: FrontRecord, fresh: FrontRecord['cuts'] = []): string | undefined {
  const keyOf = (cut: (typeof cuts)[number]): string => `${cut.lambda} ${goalValue(cut)}`;
  const bounds = new Map(fresh.map((cut) => [keyOf(cut), cut.bound]));
  const lacking = cuts.find(
    (cut) => (bounds.get(keyOf(cut)) ?? -Infinity) < cut.bound - PROOF_TOLERANCE * Math.abs(cut.bound),
  );
  return lacking && `its bound ${lacking.bound} at ${describeGoal(lacking)} is not confirmed by a new proof`;
}
