/** Convex problems of up to this many assets cost about the same. Beyond it the factorisation dominates. */
const SMALL_PROBLEM = 30;

/** The cost of one step of a convex solver, where a small problem's is 1. */
export function stepCost(assetCount: number): number {
  const size = assetCount / SMALL_PROBLEM;
  return Math.max(1, size * size * size);
}

/** Whether a search that has done so much work must stop. */
export type WorkLimit = (work: number) => boolean;

export const UNLIMITED: WorkLimit = () => false;
