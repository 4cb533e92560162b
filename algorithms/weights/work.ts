/** Convex problems of up to this many assets cost about the same. Beyond it the factorisation dominates. */
const SMALL_PROBLEM = 30;

/** The cost of one step of a convex solver, where a small problem's is 1. */
function stepCost(assetCount: number): number {
  const size = assetCount / SMALL_PROBLEM;
  return Math.max(1, size * size * size);
}

/** The cost, in the same unit, of pricing every asset of the market against those held. */
export function scanCost(assetCount: number, heldCount: number): number {
  return 1 + (assetCount * (heldCount + 10)) / 150;
}

/** Whether a search must stop, after so much work in its convex solver and so many scans of the market. */
export type WorkLimit = (work: number, scans: number) => boolean;

export const UNLIMITED: WorkLimit = () => false;

/**
 * This is thrown to stop a solver within one convex problem, which for hundreds of assets can cost more than a whole
 * tree.
 */
export class OutOfWork extends Error {}

/** Counts the work of a convex solver. A node limit allows it a fixed amount, plus an amount for each node. */
export class WorkMeter {
  spent = 0;
  private readonly most: number;

  constructor(nodeLimit = Infinity) {
    this.most = 40_000 + 2000 * nodeLimit;
  }

  step(assetCount: number): void {
    this.spent += stepCost(assetCount);
    if (this.spent > this.most) throw new OutOfWork();
  }
}

/** What a search has done so far, held against its limit. */
export class Effort {
  scans = 0;

  constructor(
    private readonly meter: WorkMeter,
    private readonly limit: WorkLimit,
  ) {}

  readonly isOver = (): boolean => this.limit(this.meter.spent, this.scans);
}
