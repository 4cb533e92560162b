import { OPTIMUM_ALGORITHM, type Series } from '../../study/folder/series.js';
import { todaysVersion } from '../../study/folder/versions.js';
import type { Plan } from '../experiment/plan.js';
import type { StoredOptima } from './baseline.js';

/** Today's version of a series' solver on its problem. That of `exact` is left out, since it is judged by its gap alone. */
export function versionOf({ solvers }: Plan, { algorithm, instance }: Omit<Series, 'seeds'>): number {
  const entry = solvers.get(algorithm)?.entry;
  if (!entry || entry.name === OPTIMUM_ALGORITHM) return 1;
  return todaysVersion(entry, { ...instance.constraints, ...instance.goals[0] });
}

/** Optima that are in doubt still serve as the mark that the stored gaps are measured from, but prove nothing. */
export function believed(optima: readonly StoredOptima[], leastVersion: number): StoredOptima[] {
  return optima.map((one) =>
    (one.version ?? 1) >= leastVersion
      ? one
      : { ...one, points: one.points.map(([goal, objective, scale]) => [goal, objective, scale, false]) },
  );
}

/** As a baseline stores it. */
export function storedVersion(version: number): number | undefined {
  return version > 1 ? version : undefined;
}
