import { soundVersionOn } from '../../algorithms/problem/revisions.js';
import { OPTIMUM_ALGORITHM, type Series } from '../../reports/folder/manifest.js';
import { todaysVersion } from '../../reports/folder/versions.js';
import type { Plan } from '../experiment/plan.js';
import type { StoredOptima } from './baseline.js';

/** Today's version of a series' solver on its problem. That of `exact` is left out, since it is judged by its gap alone. */
export function versionOf(
  { solvers, datasets }: Plan,
  { algorithm, dataset, minEntropy }: Omit<Series, 'seeds'>,
): number {
  const [entry, posed] = [solvers.get(algorithm)?.entry, datasets.get(dataset)];
  if (!entry || !posed || entry.name === OPTIMUM_ALGORITHM) return 1;
  return todaysVersion(entry, { ...posed.constraints, minEntropy, ...posed.goals[0] });
}

/** The least version that a baseline's proofs on this market must have. */
export function proofVersionOf({ datasets }: Plan, dataset: string): number {
  const posed = datasets.get(dataset);
  return posed ? soundVersionOn(posed.constraints) : 1;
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
