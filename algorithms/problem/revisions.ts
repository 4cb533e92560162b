import { weightlessAssetsMatter, type Constraints } from './constraints.js';
import type { Goal } from './goal.js';
import { isBasic } from './problem.js';

/** A change that gave other results on some problems. Results from before and after it are never mixed. */
interface Revision {
  /** The version of the solvers that it touches, on the problems that it touches. */
  readonly version: number;
  /** `solver` is a built-in algorithm's name, or PLUGIN for the helpers that plug-ins call. */
  readonly touches: (problem: Constraints & Goal, solver: string) => boolean;
  /** Selects the problems on which proofs from earlier versions may be false. All other proofs stand. */
  readonly voidsProofs?: (problem: Constraints) => boolean;
}

export const PLUGIN = 'plug-in';

const REVISIONS: readonly Revision[] = [
  {
    // The general repair was replaced, an asset without weight no longer counts as held, and the start of `exact` got
    // a limit.
    version: 2,
    touches: (problem, solver) => solver === 'exact' || !isBasic(problem),
    voidsProofs: weightlessAssetsMatter,
  },
  // `ils` replaces each starting position by its repair.
  { version: 3, touches: (problem, solver) => solver === 'ils' && !isBasic(problem) },
  // The first population of `de` follows the budget, and `moead` shuffles its subproblems and draws distinct parents.
  { version: 4, touches: (_, solver) => solver === 'de' || solver === 'moead' },
  // The relaxation no longer exchanges an asset's weight with itself, which made a node's bound wrong now and then.
  // A second bound takes over where the first stalls, so a result that fell short of a proof is worth another try.
  // The exact front also goes on until its sides meet outside the hypervolume's box.
  { version: 5, touches: (_, solver) => solver === 'exact' },
];

export const LATEST_VERSION = Math.max(...REVISIONS.map(({ version }) => version));

export function versionOn(problem: Constraints & Goal, solver: string): number {
  return REVISIONS.findLast(({ touches }) => touches(problem, solver))?.version ?? 1;
}

/** Every version that a solver has had on a problem, from the oldest. */
export function versionsOn(problem: Constraints & Goal, solver: string): number[] {
  return [1, ...REVISIONS.filter(({ touches }) => touches(problem, solver)).map(({ version }) => version)];
}

/** The oldest version of `exact` whose proofs and bounds can be believed. */
export function soundVersionOn(problem: Constraints): number {
  return REVISIONS.findLast(({ voidsProofs }) => voidsProofs?.(problem))?.version ?? 1;
}
