import type { Constraints } from '../../algorithms/problem/constraints.js';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import {
  LATEST_VERSION,
  PLUGIN,
  soundVersionOn,
  versionOn,
  versionsOn,
} from '../../algorithms/problem/revisions.js';
import { OPTIMUM_ALGORITHM } from '../instances/series.js';
import { hasBound, isSettled, rulesOf } from '../kinds/table.js';
import type { AlgorithmEntry } from '../stored/manifest.js';
import type { DoneRecord } from '../stored/record.js';

// Which stored results still stand, after the revisions of the solvers. A record with no version has version 1.

type Solver = Pick<AlgorithmEntry, 'kind' | 'name' | 'protocol'>;
type Problem = Constraints & Goal;

/**
 * Gives a solver's current version on a problem. Other programs' results do not depend on our code, and stay at
 * version 1.
 */
export function todaysVersion(solver: Solver, problem: Problem): number {
  if (solver.kind === 'built-in') return versionOn(problem, solver.name);
  return usesHelpers(solver) ? versionOn(problem, PLUGIN) : 1;
}

function usesHelpers({ kind, protocol }: Solver): boolean {
  return kind === 'module' || protocol === 2;
}

/**
 * Whether a record's bound or proof comes from a version that could be wrong on its problem, or overspends the
 * capital.
 */
export function isInDoubt(record: DoneRecord, constraints: Constraints): boolean {
  if (!hasBound(record)) return false;
  const invested = 'invested' in record ? (record.invested ?? 0) : 0;
  return (
    (record.version ?? 1) < soundVersionOn(constraints) ||
    invested > (constraints.lots?.capital ?? Infinity) * (1 + 1e-13)
  );
}

/** Whether an earlier version of `exact` took this result for finished, where today's version would go on. */
export function stoppedTooSoon(record: DoneRecord, constraints: Constraints): boolean {
  return (
    rulesOf(record).metEarlierStoppingRule(record) &&
    isOutdated(record, { kind: 'built-in', name: OPTIMUM_ALGORITHM }, constraints)
  );
}

/** Whether a record must be run again. A sound proof stands, since the optimum is the same whichever search found it. */
export function isOutdated(record: DoneRecord, solver: Solver, constraints: Constraints): boolean {
  if (isSettled(record)) return isInDoubt(record, constraints);
  return (record.version ?? 1) < todaysVersion(solver, { ...constraints, ...goalOf(record) });
}

/** The release that brought format 3 and every built-in algorithm but these already had the revisions up to version 3. */
const THIRD_RELEASE = {
  version: 3,
  olderSolvers: ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap', 'exact'],
};

/** The versions that a release can have given a solver's records on a problem, in a folder of this format. */
function releasedVersions(solver: Solver, problem: Problem, format: number): number[] {
  const { kind, name } = solver;
  if (kind !== 'built-in' && !usesHelpers(solver)) return [1];
  const all = versionsOn(problem, usesHelpers(solver) ? PLUGIN : name);
  if (format < 3 && (kind === 'module' || THIRD_RELEASE.olderSolvers.includes(name))) return all;
  return all.slice(all.findLastIndex((version) => version <= THIRD_RELEASE.version));
}

/**
 * Why no release can have given a record its version, or undefined. An old version would otherwise excuse a record from
 * being run again. A reference optimum has no entry in the manifest, and the cache may have it from any release.
 */
export function versionFault(
  record: DoneRecord,
  entry: AlgorithmEntry | undefined,
  constraints: Constraints,
  format: number,
): string | undefined {
  const { version } = record;
  const solver = entry ?? { kind: 'built-in', name: 'exact' };
  if (version === undefined && (!entry || rulesOf(record).mayOmitVersion(record))) return undefined;
  const stated = entry?.kind === 'built-in' ? Number(entry.version) : Infinity;
  if (version !== undefined && version > stated)
    return `it has version ${version}, and the manifest says that ${record.algorithm} had version ${stated}`;
  // A report can still show what a later release wrote.
  if (version !== undefined && version > LATEST_VERSION && stated < Infinity) return undefined;
  const released = releasedVersions(solver, { ...constraints, ...goalOf(record) }, format);
  // Version 1 is never written out.
  if (version !== 1 && released.includes(version ?? 1)) return undefined;
  const found = version === undefined ? 'no version' : `"version": ${JSON.stringify(version)}`;
  return `it has ${found}, which no release wrote for ${solver.name} on this problem`;
}
