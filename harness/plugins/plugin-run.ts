import { kernelsOf } from '../../algorithms/kernels.js';
import { malformation, violation } from '../../algorithms/problem/feasibility.js';
import { returnAndVariance } from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import { emptyPortfolio, type Portfolio, type Problem } from '../../algorithms/problem/problem.js';
import type { Run } from '../../algorithms/problem/run.js';
import { OVERRUN_EXIT_CODE, type FrontPluginRun, type PluginParameters, type PluginRun } from './plugin.js';

/** A plug-in that catches the error at the end of its budget this often is not going to stop. */
const MAX_REFUSALS = 1000;

const REMAINING = Symbol('remaining');

/** All runs share one getter. A getter for each run would put the object in V8's slow dictionary mode. */
function remaining(this: { [REMAINING]: () => number }): number {
  return this[REMAINING]();
}

/**
 * Builds the object that a plug-in is given as `run`. It checks every argument and exposes none of the real run's
 * state.
 */
export function pluginRun(
  run: Run,
  visibleProblem: Problem,
  parameters: PluginParameters,
): {
  forGoal: () => PluginRun;
  forFront: (size: number) => FrontPluginRun;
  counts: CountWatch;
  whyNothingIsFeasible: () => string;
} {
  const { problem, random } = run;
  const helpers = kernelsOf(problem).helpers(run);
  const counts = new CountWatch();
  let refusals = 0;

  const check = (helper: string, assets?: ArrayLike<number>, weights?: ArrayLike<number>): void => {
    if (assets && weights && isWellFormed(problem.assetCount, assets, weights)) return;
    const fault =
      assets && weights
        ? malformation(problem, assets, weights)
        : 'it takes two arrays, as in (portfolio.assets, portfolio.weights)';
    if (fault !== undefined) throw new Error(`run.${helper}: ${fault}`);
  };

  const admit = (assets: ArrayLike<number>, weights: ArrayLike<number>): void => {
    if (run.remaining === 0 && ++refusals > MAX_REFUSALS) process.exit(OVERRUN_EXIT_CODE);
    check('evaluate', assets, weights);
    counts.evaluated.note(assets.length);
  };

  const members: Omit<PluginRun, 'remaining'> = {
    problem: visibleProblem,
    parameters,

    random: () => random.uniform(),
    randomInteger: (count) => random.below(count),
    randomPortfolio: () => {
      helpers.draw();
      counts.proposed.note(helpers.count);
      return copied(helpers.portfolio, helpers.count);
    },
    copy: (from, into) => copied(from, from.assets.length, into),
    repair: (assets, weights, into) => {
      check('repair', assets, weights);
      counts.proposed.note(assets.length);
      helpers.repair(assets, weights);
      return copied(helpers.portfolio, helpers.count, into);
    },
    evaluate: (assets, weights) => {
      admit(assets, weights);
      return helpers.evaluate(assets, weights);
    },
  };
  const withBudget = <Members extends object>(own: Members): Members & Pick<PluginRun, 'remaining'> =>
    Object.freeze(
      Object.defineProperties(own, {
        [REMAINING]: { value: () => run.remaining },
        remaining: { get: remaining, enumerable: true },
      }) as Members & Pick<PluginRun, 'remaining'>,
    );
  const evaluateBoth: FrontPluginRun['evaluate'] = (assets, weights) => {
    admit(assets, weights);
    run.spend();
    const isFeasible = violation(problem, assets, weights, assets.length) === undefined;
    const { return: expected, variance } = returnAndVariance(problem, assets, weights);
    return { return: expected, variance, isFeasible };
  };
  return {
    forGoal: () => withBudget(members),
    forFront: (frontSize) => withBudget({ ...members, frontSize, evaluate: evaluateBoth }),
    counts,
    whyNothingIsFeasible: () => {
      if (run.spent === 0)
        return 'it evaluated no portfolio; the answer is the best one passed to run.evaluate';
      const last = violation(problem, helpers.portfolio.assets, helpers.portfolio.weights, helpers.count);
      return `none of its ${run.spent} portfolios was feasible${last === undefined ? '' : `; in the last, ${last}`}`;
    },
  };
}

/**
 * This repeats the checks of `malformation`. A separate copy sees only one plug-in's type of array, and so stays
 * fast.
 */
function isWellFormed(assetCount: number, assets: ArrayLike<number>, weights: ArrayLike<number>): boolean {
  const count = assets.length;
  if (weights.length !== count) return false;
  for (let k = 0; k < count; k++) {
    const asset = assets[k];
    if (asset >>> 0 !== asset || asset >= assetCount || !Number.isFinite(weights[k])) return false;
  }
  return true;
}

/** A new typed array costs more than an evaluation, so `into` is used if it has the right size. */
function copied({ assets, weights }: Portfolio, count: number, into?: Portfolio): Portfolio {
  const copy = into?.assets.length === count && into.weights.length === count ? into : emptyPortfolio(count);
  const { assets: newAssets, weights: newWeights } = copy;
  for (let k = 0; k < count; k++) {
    newAssets[k] = assets[k];
    newWeights[k] = weights[k];
  }
  return copy;
}

/** A search with fewer proposals may simply not have come to adding an asset yet. */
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
class CountWatch {
  readonly proposed = new Sizes();
  readonly evaluated = new Sizes();

  /** Gives undefined if this task is no evidence either way. */
  neverAdds(problem: Problem): boolean | undefined {
    const { minCount, maxCount } = modelOf(problem);
    const repairs = this.proposed.count >= LEAST_PROPOSALS;
    const sizes = repairs ? this.proposed : this.evaluated;
    if (minCount === maxCount || sizes.count < LEAST_PROPOSALS) return undefined;
    // If it always proposes the most assets allowed, its weights decide how many the repair keeps.
    return repairs && !sizes.hasRisen && sizes.last >= maxCount ? undefined : !sizes.hasRisen;
  }
}
