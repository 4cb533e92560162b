import { modelOf } from '../../algorithms/problem/model.js';
import type { Problem } from '../../algorithms/problem/problem.js';

/** A shorter search may just not have come to adding an asset. */
const LEAST_PROPOSALS = 100;

/** The numbers of assets that a plug-in proposes, one after another. */
class Sizes {
  count = 0;
  last = Infinity;
  hasRisen = false;

  note(size: number): void {
    this.hasRisen ||= size > this.last;
    this.last = size;
    this.count++;
  }
}

/**
 * Notices a plug-in that cannot add an asset, where K is a range. The repair drops assets by itself, so a plug-in that
 * repairs is judged by what it hands to the repair, and any other by what it evaluates.
 */
export class CountWatch {
  readonly proposed = new Sizes();
  readonly evaluated = new Sizes();

  /** Undefined where the task cannot tell. */
  neverAdds(problem: Problem): boolean | undefined {
    const { minCount, maxCount } = modelOf(problem);
    const repairs = this.proposed.count >= LEAST_PROPOSALS;
    const sizes = repairs ? this.proposed : this.evaluated;
    if (minCount === maxCount || sizes.count < LEAST_PROPOSALS) return undefined;
    // With every slot on offer, its weights decide how many the repair keeps.
    return repairs && !sizes.hasRisen && sizes.last >= maxCount ? undefined : !sizes.hasRisen;
  }
}
