import { ROUNDING, SAME_FIGURE } from '../../core/portable/tolerances.js';
import { envelope, heightOf, type Curve } from '../problem/curve.js';
import { edgeOf, innerCurve, type Corner, type Stretch } from '../problem/enclosure.js';
import { scaled, thinnedFront, type FrontBox, type FrontPortfolio, type Holdings } from '../problem/front.js';
import type { Goal } from '../problem/goal.js';
import { blend, measure, worstPoint } from '../problem/measures.js';
import { modelOf } from '../problem/model.js';
import { gainOf } from '../problem/portable/objective.js';
import { createProblem, type Problem } from '../problem/problem.js';
import { MAX_EVALUATIONS, Run, type FoundFront, type FrontRun, type SearchOptions } from '../problem/run.js';
import { SetSearch } from '../weights/set-search.js';
import { OutOfWork } from '../weights/work.js';

/** Tracing stops where it could add less hypervolume than this: between two blends, and between two steps of lots. */
const LEAST_AREA = { blends: 3e-8, lots: 5e-7 };
const LOT_NODES = 40;
/** The answer's portfolios are picked from this many times as many candidates. */
const CANDIDATES = 8;

type Traced = FrontPortfolio & Corner;

/** The portfolios that are known to exist: the lower envelope of the frontiers of some choices of assets. */
export class InnerSide {
  curve: Curve<Stretch<Traced>> = [];
  /** A return below that of any portfolio, and below all that counts toward a hypervolume. */
  readonly lowest: number;
  /** The traced portfolios of each choice of assets, in ascending order of return. */
  private readonly chains = new Map<string, FrontPortfolio[]>();
  /** False with lots, since a blend of two portfolios in whole lots is not in whole lots. */
  private readonly canBlend: boolean;
  /** The areas at which tracing stops are shares of this box. */
  private box: FrontBox;

  constructor(
    private readonly run: FrontRun,
    private readonly hasTime: () => boolean,
  ) {
    this.lowest = Math.min(edgeOf(run.box), worstPoint(run.problem).return - run.box.returnRange);
    this.canBlend = !modelOf(run.problem).hasLots;
    this.box = run.box;
  }

  /** From now on, traces as finely as this box needs. Assets that were traced before are traced again when next found. */
  traceWithin(box: FrontBox): void {
    this.box = box;
    this.chains.clear();
  }

  /** The corners with the variance of each blend, as a record stores them. */
  corners(): Corner[] {
    return (this.found().corners ?? []).map((one, k, all) => ({
      ...this.measured(one),
      middleVariance: one.isJoined ? this.measured(blend(all[k - 1], one, 0.5)).variance : undefined,
    }));
  }

  /** Takes in a proof's portfolio, and the whole frontier of its assets if those are new. */
  add(proof: Run): void {
    const found = bestOf(proof, this.run.problem);
    if (!found) return;
    const key = found.assets.toSorted((a, b) => a - b).join();
    const known = this.chains.get(key);
    if (known && found.variance >= (1 - SAME_FIGURE) * heightOf(this.curve, found.return)) return;
    // Tracing takes time, and a time limit must not lose the first portfolio.
    if (this.curve.length === 0 || !this.canBlend) this.merge([found]);
    const chain = [...(known ?? this.frontierOf(found)), found].sort((a, b) => a.return - b.return);
    this.chains.set(key, chain);
    const place = chain.indexOf(found);
    this.merge(known ? chain.slice(Math.max(0, place - 1), place + 2) : chain);
  }

  /** Returns the corners of the envelope, and the `size` portfolios that represent it best. */
  found(): Pick<FoundFront, 'portfolios' | 'corners'> {
    const corners: (FrontPortfolio & { isJoined: boolean })[] = [];
    const candidates: FrontPortfolio[] = [];
    // Equal means or fixed weights give returns that differ only by rounding. Such a gain is worth no more variance.
    const isGain = (from: number, to: number): boolean => to - from > ROUNDING * Math.abs(to);
    for (const { low, high, source } of this.curve) {
      if (!isGain(low, high)) continue;
      const { from, to } = source;
      if (!from) {
        if (!isGain(high, to.return)) corners.push({ ...to, isJoined: false });
        continue;
      }
      const at = (expected: number): FrontPortfolio =>
        expected === to.return
          ? to
          : this.measured(blend(from, to, (expected - from.return) / (to.return - from.return)));
      const [start, end] = [low === from.return ? from : at(low), at(high)];
      if (corners.at(-1)?.weights !== start.weights) corners.push({ ...start, isJoined: false });
      corners.push({ ...end, isJoined: true });
      const [[risk, loss], [endRisk, endLoss]] = [start, end].map((point) => scaled(point, this.run.box));
      const steps = CANDIDATES * this.run.size * Math.min(1, (Math.abs(endRisk - risk) + loss - endLoss) / 2);
      for (let step = 1; step < steps; step++) candidates.push(at(low + ((high - low) * step) / steps));
    }
    return { corners, portfolios: thinnedFront([...corners, ...candidates], this.run.size) };
  }

  private merge(chain: readonly FrontPortfolio[]): void {
    const corners = chain.map((to, k): Traced => ({
      ...to,
      middleVariance:
        k > 0 && this.canBlend ? this.measured(blend(chain[k - 1], to, 0.5)).variance : undefined,
    }));
    this.curve = envelope('lower', [this.curve, innerCurve(corners, this.lowest)]);
  }

  /** Bisects the returns between the least variance and the highest return of these assets. */
  private frontierOf(known: FrontPortfolio): FrontPortfolio[] {
    const { returnRange, varianceRange } = this.box;
    const [bottom, top] = [1, 0].map((lambda) => this.bestWith(known.assets, { lambda }) ?? known);
    const chain = [bottom, top];
    const leastArea = (this.canBlend ? LEAST_AREA.blends : LEAST_AREA.lots) * returnRange * varianceRange;
    const refine = (from: FrontPortfolio, to: FrontPortfolio, high: number): void => {
      const width = high - from.return;
      const mostGain = width * (Math.min(to.variance, heightOf(this.curve, high)) - from.variance);
      if (width <= 0 || mostGain < leastArea) return;
      const target = from.return + width / 2;
      const middle = this.bestWith(known.assets, { lambda: 1, targetReturn: target });
      if (!middle) return;
      if (this.canBlend) {
        const share = (target - from.return) / (to.return - from.return);
        if (width * (this.measured(blend(from, to, share)).variance - middle.variance) < leastArea) return;
      }
      chain.push(middle);
      // With lots the next portfolio may lie well past the target.
      refine(from, middle, target);
      if (middle.return > from.return) refine(middle, to, high);
    };
    refine(bottom, top, top.return);
    return chain;
  }

  private bestWith(assets: readonly number[], goal: Goal): FrontPortfolio | undefined {
    if (!this.hasTime()) return undefined;
    const run = runAt(this.run, goal);
    try {
      new SetSearch(run).search(assets, LOT_NODES, 0);
    } catch (error) {
      if (!(error instanceof OutOfWork)) throw error;
    }
    return bestOf(run, this.run.problem);
  }

  private measured({ assets, weights }: Holdings): FrontPortfolio {
    return { assets, weights, ...measure(this.run.problem, assets, weights) };
  }
}

/**
 * A target is a return on the whole capital, and a front's returns are on what is invested. Where cash may be left,
 * taking the target off every mean and asking for 0 makes the two agree.
 */
function shiftFor(problem: Problem, { targetReturn = 0 }: Goal): number {
  return modelOf(problem).minInvested < 1 ? targetReturn : 0;
}

/** Makes a run for one goal of a front's problem, with a clock of its own. */
export function runAt(
  { problem, random, options }: FrontRun,
  goal: Goal,
  limits: SearchOptions['parameters'] = {},
): Run {
  const shift = shiftFor(problem, goal);
  const market = shift === 0 ? problem : { ...problem, means: problem.means.map((mean) => mean - shift) };
  const start = options.elapsed();
  return new Run(createProblem(market, problem, shift === 0 ? goal : { ...goal, targetReturn: 0 }), random, {
    ...options,
    evaluations: MAX_EVALUATIONS,
    parameters: { ...options.parameters, ...limits },
    elapsed: () => options.elapsed() - start,
  });
}

/** Converts a bound from a run that `runAt` made back to the problem's own returns. */
export function unshifted(bound: number, problem: Problem, goal: Goal): number {
  return bound - gainOf(goal.lambda, shiftFor(problem, goal));
}

export function bestOf({ best, bestCount }: Run, problem: Problem): FrontPortfolio | undefined {
  if (bestCount === 0) return undefined;
  const [assets, weights] = [
    [...best.assets.subarray(0, bestCount)],
    [...best.weights.subarray(0, bestCount)],
  ];
  return { assets, weights, ...measure(problem, assets, weights) };
}
