import { weightlessAssetsMatter, type Constraints } from './constraints.js';
import type { Goal } from './goal.js';
import { isBasic } from './problem.js';

/** A change that gave other results on some problems. Results from before and after it are never mixed. */
interface Revision {
  /** The version of the solvers that it touches, on the problems that it touches. */
  readonly version: number;
  /** `solver` is a built-in algorithm's name, or PLUGIN for the helpers that plug-ins call. */
  readonly touches: (problem: Constraints & Goal, solver: string) => boolean;
  /** The problems on which the proofs before it may be false. All other proofs stand. */
  readonly voidsProofs?: (problem: Constraints) => boolean;
}

export const PLUGIN = 'plug-in';

/** Where all lots cost the same and all is invested, rounding cannot overspend. */
function buysAtPrices({ lots }: Constraints): boolean {
  return lots !== undefined && (lots.minInvested < 1 || lots.costs.some((cost) => cost !== lots.costs[0]));
}

const REVISIONS: readonly Revision[] = [
  {
    // A weightless asset is not held, money is not overspent, and the start of `exact` has a limit.
    version: 2,
    touches: (problem, solver) =>
      solver === 'exact' || weightlessAssetsMatter(problem) || buysAtPrices(problem),
    voidsProofs: weightlessAssetsMatter,
  },
  // The repair rounds its sums, and its lots, in another way.
  { version: 3, touches: (problem) => !isBasic(problem) },
];

export const LATEST_VERSION = Math.max(...REVISIONS.map(({ version }) => version));

export function versionOn(problem: Constraints & Goal, solver: string): number {
  return REVISIONS.findLast(({ touches }) => touches(problem, solver))?.version ?? 1;
}

/** The oldest version of `exact` whose proofs and bounds can be believed. */
export function soundVersionOn(problem: Constraints): number {
  return REVISIONS.findLast(({ voidsProofs }) => voidsProofs?.(problem))?.version ?? 1;
}
