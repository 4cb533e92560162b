import { isPortfolio } from '../../study/kinds/table.js';
import { beats, betterOf, isBelow } from '../../study/results/best-known.js';
import type { OkRecord } from '../../study/stored/record.js';
import { jobsOf, type Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { keepIfNewBest, knownReference } from './references.js';
import type { Store } from './store.js';

/** Gives a folder what the table of records and the cache know of a problem, unless it has a proof or knows as much. */
export function takeKnownReference(store: Store, job: Job, onWarning?: (message: string) => void): void {
  const stored = store.unprovenReference(job);
  const known = stored || !store.isDone(job) ? knownReference(job, onWarning) : undefined;
  if (!known || known.provisional) return;
  const joined = betterOf(stored, known);
  const own = store.bestResult(job);
  // A folder's own find does not become its reference, so that its report still says who beat `exact`.
  const isOwnFind =
    isPortfolio(stored) &&
    isPortfolio(joined) &&
    joined.bound === stored.bound &&
    own &&
    beats(own, stored) &&
    !isBelow(joined, own.objective);
  if (joined !== stored && !isOwnFind) store.append(job, joined);
}

/** Gives the folder's results that are better than any known before, and keeps them in the cache. */
export function keepNewBest(store: Store, plan: Plan): OkRecord[] {
  const found: OkRecord[] = [];
  for (const job of jobsOf({ ...plan, solvers: new Map() }, true)) {
    const [result, reference] = [store.bestResult(job), store.unprovenReference(job)];
    const isProven = store.isDone(job) && !reference;
    if (result && !isProven && keepIfNewBest(job, result, reference)) found.push(result);
  }
  return found;
}
