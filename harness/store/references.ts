import { exact } from '../../algorithms/exact/exact.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { ROUNDING } from '../../core/portable/tolerances.js';
import { asOneResult, isSettled, rulesOf } from '../../study/kinds/table.js';
import { areHigher, beats, betterOf, withPortfolio } from '../../study/results/best-known.js';
import { shippedEntry, type TableEntry } from '../../study/results/record-table.js';
import { isOutdated, todaysVersion } from '../../study/results/versions.js';
import { describeTask, type DoneRecord, type OkRecord, type RunRecord } from '../../study/stored/record.js';
import { collect, limitsWithin, type DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { createJob, type Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { knownMarket, type PlannedInstance } from '../inputs/instances.js';
import { builtInEntry } from '../inputs/solvers.js';
import { solvedRecord } from '../kinds/goal-records.js';
import { problemOf, type RunLimits } from '../tasks/task.js';
import { cachedOptimum, cacheOptimum } from './optima-cache.js';

// What is known of a problem before any search comes from the package's table of records and from the user's cache.

export function referenceJob(instance: PlannedInstance, goal: Goal): Job {
  return createJob(builtInEntry(exact), instance, { budget: 'equal' }, { ...goalOf(goal), seed: 1 }, true);
}

/** Computes an entry of the table anew from its weights. It gives the reference, or says why the entry is wrong. */
export function recordOfEntry({ identity, task, instance }: Job, entry: TableEntry): OkRecord | string {
  const problem = problemOf(task);
  const fault = faultOf(problem, entry);
  if (fault !== undefined) return fault;
  const found = solvedRecord(identity, problem, instance.dataset.market.labels, entry.assets, entry.weights);
  if (!(Math.abs(found.objective - entry.objective) <= ROUNDING * objectiveScale(task.lambda, found)))
    return `its weights give the objective ${found.objective}, not ${entry.objective}`;
  if (entry.bound > entry.objective) return 'its bound is above its objective';
  const record: OkRecord = {
    ...found,
    ...{ evaluations: 0, ms: 0, version: todaysVersion(task.solver, problem) },
    ...{ bound: Math.min(entry.bound, found.objective), proven: entry.proven },
    ...{ shipped: true, foundBy: entry.foundBy },
  };
  return rulesOf(record).fault(record, problem, knownMarket(instance)) ?? record;
}

/** The better of the cache and the table. A proof that was made on this machine comes before a shipped one. */
export function knownReference(job: Job, onWarning?: (message: string) => void): DoneRecord | undefined {
  const [cached, entry] = [cachedOptimum(job), shippedEntry(job.instance, job.task)];
  if (!entry) return cached;
  const shipped = recordOfEntry(job, entry);
  if (typeof shipped !== 'string') return betterOf(cached, shipped);
  onWarning?.(
    `the table of records is wrong about ${describeTask(job.identity)}, and is not used there: ${shipped}`,
  );
  return cached;
}

/** Whether `exact` may get further than it did for this reference: it is newer, or has higher limits. */
export function needsSearch(reference: DoneRecord, { task }: Job, { timeout, limits }: RunLimits): boolean {
  if (isSettled(reference)) return false;
  if (reference.provisional) return true;
  const given = { nodeLimit: 0, ...limitsWithin(timeout, limits) };
  const result = asOneResult(reference);
  if (result && isOutdated(result, task.solver, task.constraints)) return true;
  return areHigher(given, result?.limits);
}

/** Joins a new search to what was known, and keeps the result in the cache. */
export function keepSearch(job: Job, searched: DoneRecord): DoneRecord {
  const known = knownReference(job);
  const joined = known ? betterOf(searched, known) : searched;
  cacheOptimum(job, joined);
  return joined;
}

/**
 * Keeps a result in the cache if it beats both its reference and all that is known of its problem, and says whether it
 * did. Without a known bound, the one that goes with it is provisional, since a folder's bounds may come from anywhere.
 */
export function keepIfNewBest(job: Job, result: RunRecord, reference?: DoneRecord): result is OkRecord {
  if (reference && !beats(result, reference)) return false;
  const known = knownReference(job) ?? (reference && unbounded(job, reference));
  if (!known || !beats(result, known)) return false;
  cacheOptimum(job, withPortfolio(known, result));
  return true;
}

function unbounded(job: Job, reference: DoneRecord): DoneRecord {
  const { shipped, limits, ...rest } = reference as OkRecord;
  return { ...rest, ...job.identity, bound: -Number.MAX_VALUE, proven: false, provisional: true };
}

/** Runs jobs with no folder, as `collect` does, but takes the references from the table and the cache where it can. */
export async function collectWithKnown(
  plan: Plan,
  jobs: Iterable<Job>,
  options: LocalOptions & DrainOptions,
  onRecord: (record: DoneRecord, job: Job) => void,
): Promise<void> {
  function* unknown(): Generator<Job, void> {
    for (const job of jobs) {
      const known = job.isOptimum ? knownReference(job, options.onWarning) : undefined;
      if (known && !needsSearch(known, job, options)) onRecord(known, job);
      else yield job;
    }
  }
  await collect(plan, unknown(), options, (record, job) => {
    onRecord(job.isOptimum ? keepSearch(job, record) : record, job);
  });
}
