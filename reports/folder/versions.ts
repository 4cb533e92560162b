import type { Constraints } from '../../algorithms/problem/constraints.js';
import type { Goal } from '../../algorithms/problem/goal.js';
import { PLUGIN, soundVersionOn, versionOn } from '../../algorithms/problem/revisions.js';
import type { AlgorithmEntry } from './manifest.js';
import { hasSettledHypervolume, isFrontRecord, isSettled, type DoneRecord } from './record.js';
import { OPTIMUM_ALGORITHM } from './series.js';

// Which stored results still stand, after the revisions of the solvers. A record with no version has version 1.

type Solver = Pick<AlgorithmEntry, 'kind' | 'name'>;
type Problem = Constraints & Goal;

/** Other programs' results owe nothing to our solvers, and so stay at version 1. */
export function todaysVersion({ kind, name }: Solver, problem: Problem): number {
  return kind === 'built-in' ? versionOn(problem, name) : kind === 'module' ? versionOn(problem, PLUGIN) : 1;
}

/** Whether it has a bound or a proof from a version that could be wrong there, or spends more than the capital. */
export function isInDoubt(record: DoneRecord, constraints: Constraints): boolean {
  if (isFrontRecord(record))
    return record.cuts !== undefined && (record.version ?? 1) < soundVersionOn(constraints);
  if (record.bound === undefined) return false;
  const invested = record.status === 'ok' ? (record.invested ?? 0) : 0;
  return (
    (record.version ?? 1) < soundVersionOn(constraints) ||
    invested > (constraints.lots?.capital ?? Infinity) * (1 + 1e-13)
  );
}

/** Whether an earlier version stopped at this front once its hypervolume was known, though its sides had not met. */
export function stoppedTooSoon(record: DoneRecord, constraints: Constraints): boolean {
  return (
    isFrontRecord(record) &&
    hasSettledHypervolume(record) &&
    isOutdated(record, { kind: 'built-in', name: OPTIMUM_ALGORITHM }, constraints)
  );
}

/** A sound proof stands, since the optimum is the same whichever search found it. */
export function isOutdated(record: DoneRecord, solver: Solver, constraints: Constraints): boolean {
  const { lambda, targetReturn, frontSize, version = 1 } = record;
  if (isSettled(record)) return isInDoubt(record, constraints);
  return version < todaysVersion(solver, { ...constraints, lambda, targetReturn, frontSize });
}
