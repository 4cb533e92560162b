import { join } from 'node:path';
import { exact } from '../../algorithms/exact/exact.js';
import type { Constraints } from '../../algorithms/problem/constraints.js';
import { goalOf } from '../../algorithms/problem/goal.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { optimumSeries } from '../../study/instances/series.js';
import type { Disagreement } from '../../study/kinds/study-kind.js';
import { asOneResult, isSettled, studyKindOf } from '../../study/kinds/table.js';
import { beats, DEFAULT_NODE_LIMIT, isCombined } from '../../study/results/best-known.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { isOutdated, todaysVersion } from '../../study/results/versions.js';
import { FILES, seriesIn, type AlgorithmEntry, type Manifest } from '../../study/stored/manifest.js';
import {
  describeTask,
  differingField,
  isDone,
  type DoneRecord,
  type RunRecord,
} from '../../study/stored/record.js';
import { drain, type DrainOptions } from '../execution/drain.js';
import { LocalExecutor, type LocalOptions } from '../execution/local-executor.js';
import { createJob, type Job } from '../experiment/jobs.js';
import { withDataset } from '../inputs/instances.js';
import { builtInEntry } from '../inputs/solvers.js';
import { orInputError } from '../inputs/windows.js';
import type { FoundMarkets } from './find-markets.js';
import { RECORD_FILES, type Findings, type Item } from './findings.js';

export interface RerunOptions extends LocalOptions, Pick<DrainOptions, 'signal'> {
  /** Prove every stored bound again, with no cache. */
  readonly proofs?: boolean;
  /** The node limit for proving again a reference that was shipped, or was found with raised limits. */
  readonly nodeLimit?: number;
  /** Run every task of the built-in heuristics again. */
  readonly rerun?: boolean;
}

const REPEATED_FIELDS = ['status', 'assets', 'weights', 'portfolios', 'evaluations', 'convergence'];

/** Runs tasks again with this package's own solvers, and never with a folder's. Returns how many of each kind agreed. */
export async function runAgain(
  folder: string,
  manifest: Manifest,
  markets: FoundMarkets,
  options: RerunOptions,
  findings: Findings,
): Promise<{ proofs: number; reruns: number }> {
  const solvers = new Map(manifest.experiment.algorithms.map((entry) => [entry.label, entry]));
  const series = seriesIn(manifest);
  const origins = new WeakMap<Job, { stored: DoneRecord; item: Item }>();
  const counts = { proofs: 0, reruns: 0 };

  function* jobs(): Generator<Job, void> {
    for (const list of RECORD_FILES) {
      const ledger = new Ledger(list === 'optima' ? optimumSeries(series) : series);
      for (const scanned of scanRecords(join(folder, FILES[list]), ledger)) {
        const { record } = scanned;
        const item = { list, number: scanned.line };
        if (!record || !isDone(record) || findings.hasFailed(item)) continue;
        const { instance } = ledger.seriesAt(scanned.index);
        const solver = (list === 'results' && solvers.get(record.algorithm)) || builtInEntry(exact);
        if (!(isExact(solver) ? options.proofs : options.rerun)) continue;
        const skip = (reason: string): void => {
          findings.skip(item, `of ${solver.label} could not be run again: ${reason}`);
        };
        const obstacle = isExact(solver) ? undefined : obstacleTo(record, solver, instance.constraints);
        const dataset = obstacle === undefined ? markets.datasetOf(instance) : undefined;
        if (!dataset) {
          skip(obstacle ?? 'the market is not at hand');
          continue;
        }
        const planned = withDataset(instance, dataset);
        const job = orInputError(() => createJob(solver, planned, manifest.experiment, record));
        if (job instanceof InputError) {
          skip(job.message);
          continue;
        }
        const nodeLimit = isCombined(record) ? (options.nodeLimit ?? ownNodeLimit(record)) : undefined;
        const limited =
          nodeLimit === undefined ? job : { ...job, task: { ...job.task, limits: { nodeLimit } } };
        origins.set(limited, { stored: record, item });
        yield limited;
      }
    }
  }

  const onRecord = (job: Job, again: RunRecord): void => {
    const origin = origins.get(job);
    if (!origin) return;
    const { stored, item } = origin;
    const fail = (fault: string): void => {
      findings.fail(item, `${fault} (${describeTask(stored)})`);
    };
    if (!isDone(again)) fail(`it failed when it was run again: ${again.error}`);
    else if (isExact(job.task.solver)) {
      const disagreement = studyKindOf(stored).disagreementOf(stored, again);
      const excuse =
        disagreement &&
        (combinedExcuse(disagreement.kind, stored, again, job) ?? excuseFor(disagreement.kind, stored, job));
      // Another search gave a combined reference, so a new one need only reach its bound.
      if (!disagreement || (disagreement.kind === 'higher bound' && isCombined(stored))) counts.proofs++;
      else if (excuse === undefined) fail(disagreement.text);
      else
        findings.skip(
          item,
          `of ${stored.algorithm} could not be confirmed by a new proof, which ends elsewhere: ${excuse}`,
        );
    } else {
      const differing = differingField(stored, again, REPEATED_FIELDS);
      if (differing === undefined) counts.reruns++;
      else fail(`another run of its task does not repeat its ${differing}`);
    }
  };
  await drain(jobs(), new LocalExecutor([], options), onRecord, { signal: options.signal });
  return counts;
}

function isExact({ kind, name }: Pick<AlgorithmEntry, 'kind' | 'name'>): boolean {
  return kind === 'built-in' && name === exact.name;
}

/** Says why a heuristic's task cannot be run again, or gives undefined. */
function obstacleTo(
  record: DoneRecord,
  solver: AlgorithmEntry,
  constraints: Constraints,
): string | undefined {
  if (solver.kind === 'scored') return 'the portfolios were made elsewhere';
  if (solver.kind !== 'built-in')
    return `verify runs no plug-in or external solver (see ${FILES.rerun}/rerun.sh, if there is one)`;
  if (!BUILT_INS.has(solver.name)) return 'this release has no such algorithm';
  return isOutdated(record, solver, constraints)
    ? `the folder has version ${record.version ?? 1} of it, and this release has a later one; resuming the folder brings it up to date`
    : undefined;
}

/** Why an honest record of `exact` may disagree with a new proof in this way, or undefined if it cannot. */
function excuseFor(kind: Disagreement['kind'], stored: DoneRecord, { task }: Job): string | undefined {
  if (kind === 'contradiction') return undefined;
  if (stored.provisional === true || 'timeLimit' in task.solver.parameters)
    return "a limit of the user's stopped the search";
  const isToday =
    (stored.version ?? 1) === todaysVersion(task.solver, { ...task.constraints, ...goalOf(task) });
  return kind === 'unconfirmed' || isToday ? undefined : 'the folder may have an earlier version of it';
}

/** The raised node limit with which a new search should repeat a reference's bound, if there is one. */
function ownNodeLimit(record: DoneRecord): number | undefined {
  const limits = asOneResult(record)?.limits;
  return 'shipped' in record || limits?.timeLimit !== undefined ? undefined : limits?.nodeLimit;
}

/** The same for a reference that no single search within the default limits gave. A shipped one agrees with the table. */
function combinedExcuse(
  kind: Disagreement['kind'],
  record: DoneRecord,
  again: DoneRecord,
  { task }: Job,
): string | undefined {
  const stored = asOneResult(record);
  if (kind === 'contradiction' || !stored || !isCombined(stored)) return undefined;
  if (beats(again, stored)) return "it finds a better portfolio, so the folder's gaps may be too small";
  if (isSettled(again) && !stored.proven) return 'it proves the optimum, which the folder leaves unproven';
  const nodeLimit = task.limits?.nodeLimit;
  const advice = `verify --proofs --node-limit ${10 * Math.max(DEFAULT_NODE_LIMIT, nodeLimit ?? 0)} searches further`;
  if ('shipped' in stored) return `the bound was shipped with the package, and ${advice}`;
  // The bound of an earlier search is kept if it was the better one, but a proof comes from one search.
  return stored.proven && nodeLimit === stored.limits?.nodeLimit
    ? undefined
    : `the reference comes from other searches than this one, and ${advice}`;
}
