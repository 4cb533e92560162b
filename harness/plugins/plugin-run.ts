import { kernelsOf } from '../../algorithms/kernels.js';
import { malformation, violation } from '../../algorithms/problem/feasibility.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import { returnAndVariance } from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import {
  emptyPortfolio,
  mayGoUnsolved,
  type Portfolio,
  type Problem,
} from '../../algorithms/problem/problem.js';
import type { Run } from '../../algorithms/problem/run.js';
import { answerOf } from '../tasks/perform.js';
import type { Answer, Failure, FrontAnswer } from '../tasks/task.js';
import { atPoints, Box, FrontArchive } from './box.js';
import type { FrontPluginRun, OnPoints, PluginParameters, PluginRun, Point } from './plugin.js';

export interface PluginViews {
  readonly forGoal: () => PluginRun;
  /** The harness keeps a front of the points given to `objectives`, and if asked of the portfolios given to `evaluate`. */
  readonly forFront: (size: number, keeps?: 'every portfolio') => FrontPluginRun;
  /** Gives undefined if the plug-in used nothing of which the harness keeps a front. */
  readonly keptFront: (size: number) => readonly Holdings[] | undefined;
  readonly goalAnswer: () => Answer | Failure;
  readonly frontAnswer: (portfolios: readonly Holdings[]) => FrontAnswer;
}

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
  onOverrun: () => never,
): PluginViews {
  const { problem, random } = run;
  const helpers = kernelsOf(problem).helpers(run);
  const counts = new CountWatch();
  let refusals = 0;
  let box: Box | undefined;
  let archive: FrontArchive | undefined;

  const noteRefusal = (): void => {
    if (run.remaining === 0 && ++refusals > MAX_REFUSALS) onOverrun();
  };
  const onPoints = <Value>(valueAt: (point: Point) => Value): OnPoints<Value> =>
    ((x: Point | readonly Point[]) => {
      noteRefusal();
      return atPoints(x, valueAt);
    }) as OnPoints<Value>;

  const check = (helper: string, assets?: ArrayLike<number>, weights?: ArrayLike<number>): void => {
    if (assets && weights && isWellFormed(problem.assetCount, assets, weights)) return;
    const fault =
      assets && weights
        ? malformation(problem, assets, weights)
        : 'it takes two arrays, as in (portfolio.assets, portfolio.weights)';
    if (fault !== undefined) throw new Error(`run.${helper}: ${fault}`);
  };

  const admit = (assets: ArrayLike<number>, weights: ArrayLike<number>): void => {
    noteRefusal();
    check('evaluate', assets, weights);
    counts.evaluated.note(assets.length);
  };

  const members: Omit<PluginRun, 'remaining' | 'objective'> = {
    problem: visibleProblem,
    parameters,
    dimension: problem.assetCount,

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
  const evaluateAndKeep: FrontPluginRun['evaluate'] = (assets, weights) => {
    const figures = evaluateBoth(assets, weights);
    (archive ??= new FrontArchive(run)).offer(assets, weights, figures);
    return figures;
  };
  const whyNothingIsFeasible = (): string => {
    if (run.spent === 0)
      return 'it evaluated no portfolio; the answer is the best one passed to run.evaluate or run.objective';
    const last = violation(problem, helpers.portfolio.assets, helpers.portfolio.weights, helpers.count);
    return `none of its ${run.spent} portfolios was feasible${last === undefined ? '' : `; in the last, ${last}`}`;
  };
  return {
    forGoal: () =>
      withBudget(
        Object.assign(members, {
          objective: onPoints((point) => (box ??= new Box(run, 'objective')).valueAt(point)),
        }),
      ),
    forFront: (frontSize, keeps) =>
      withBudget<Omit<FrontPluginRun, 'remaining'>>({
        ...members,
        frontSize,
        evaluate: keeps ? evaluateAndKeep : evaluateBoth,
        objectives: onPoints((point) => (archive ??= new FrontArchive(run)).objectivesAt(point)),
      }),
    keptFront: (size) => archive?.thinnedTo(size),
    goalAnswer: () =>
      run.bestCount > 0 || (run.spent > 0 && mayGoUnsolved(problem))
        ? { ...answerOf(run), neverAdds: counts.neverAdds(problem) }
        : { status: 'infeasible', error: whyNothingIsFeasible() },
    frontAnswer: (found) => {
      const { evaluations, ms } = answerOf(run);
      const portfolios = found.map(({ assets, weights }) => ({
        assets: Array.from(assets),
        weights: Array.from(weights),
      }));
      return { status: 'ok', portfolios, evaluations, ms, neverAdds: counts.neverAdds(problem) };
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
