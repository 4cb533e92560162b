import { InputError } from '../../core/errors.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { checkMarket } from '../../datasets/covariance.js';
import type { FrontierPoint, Market } from '../../datasets/market.js';
import { blend, measure } from '../problem/measures.js';
import { gainOf } from '../problem/portable/objective.js';
import type { Portfolio } from '../problem/problem.js';
import { cornerPortfolios } from './critical-line.js';

/** OR-Library's frontiers have this many points. */
const POINT_COUNT = 2000;

/**
 * The frontier between two corners. At a share s of the way, the return is r0 + s·r1 and the variance v0 + s·v1 +
 * s²·v2.
 */
interface Segment {
  readonly from: Portfolio;
  readonly to: Portfolio;
  readonly returns: readonly [number, number];
  readonly variances: readonly [number, number, number];
}

/** The unconstrained long-only frontier (eqs. 5-9), evenly spaced in return from the highest down. */
export function unconstrainedFrontier(market: Market): FrontierPoint[] {
  checkMarket(market);
  const segments = segmentsOf(market, cornerPortfolios(market));
  const highest = segments[0].returns[0];
  const lowest = pointOn(segments[segments.length - 1], 1).return;
  return Array.from({ length: POINT_COUNT }, (_, index) =>
    pointOn(...locate(segments, highest + ((lowest - highest) * index) / (POINT_COUNT - 1))),
  );
}

/**
 * The portfolio of least variance at a target return (eqs. 5-7). A target below the return of the least-variance
 * portfolio lies on the inefficient branch.
 */
export function leastVariancePortfolio(market: Market, target: number): Portfolio {
  const lowest = market.means.reduce((a, b) => Math.min(a, b));
  const highest = market.means.reduce((a, b) => Math.max(a, b));
  if (!(target >= lowest && target <= highest)) {
    throw new InputError(
      `the target return ${target} is outside the means of ${market.name}, ${lowest} to ${highest}`,
    );
  }
  const inefficient = cornerPortfolios({ ...market, means: market.means.map((mean) => -mean) }).reverse();
  return portfolioOn(...locate(segmentsOf(market, [...cornerPortfolios(market), ...inefficient]), target));
}

/**
 * The portfolio with the highest Sharpe ratio (eq. 10). Along a segment the ratio has one turning point, in closed
 * form.
 */
export function highestSharpePortfolio(market: Market, riskFreeRate: number): Portfolio {
  const segments = segmentsOf(market, cornerPortfolios(market));
  const highest = segments[0].returns[0];
  if (!(riskFreeRate < highest)) {
    throw new InputError(
      `the risk-free rate ${riskFreeRate} is not below the highest mean of ${market.name}, ${highest}; ` +
        `give the rate per period of the data`,
    );
  }
  let best = { ratio: -Infinity, segment: segments[0], share: 0 };
  for (const segment of segments) {
    const [r0, r1] = segment.returns;
    const [v0, v1, v2] = segment.variances;
    const excess = r0 - riskFreeRate;
    const turn = (excess * v1 - 2 * r1 * v0) / (r1 * v1 - 2 * excess * v2);
    for (const share of turn > 0 && turn < 1 ? [0, turn, 1] : [0, 1]) {
      const point = pointOn(segment, share);
      const gain = point.return - riskFreeRate;
      const ratio = gain > 1e-12 * Math.abs(highest) ? gain / Math.sqrt(point.variance) : 0;
      if (ratio > best.ratio) best = { ratio, segment, share };
    }
  }
  return portfolioOn(best.segment, best.share);
}

function segmentsOf(market: Market, corners: readonly Portfolio[]): Segment[] {
  return corners.map((to, index) => {
    const from = corners[Math.max(0, index - 1)];
    const [start, middle, end] = [from, blend(from, to, 0.5), to].map(({ assets, weights }) =>
      measure(market, assets, weights),
    );
    const v2 = 2 * (start.variance + end.variance - 2 * middle.variance);
    return {
      from,
      to,
      returns: [start.return, end.return - start.return],
      variances: [start.variance, end.variance - start.variance - v2, v2],
    };
  });
}

function locate(segments: readonly Segment[], target: number): [Segment, number] {
  const segment =
    segments.find(({ returns }) => returns[0] + returns[1] <= target) ?? segments[segments.length - 1];
  const [start, change] = segment.returns;
  return [segment, change < 0 ? Math.min(1, Math.max(0, (target - start) / change)) : 1];
}

function pointOn({ returns, variances }: Segment, share: number): FrontierPoint {
  return {
    return: returns[0] + share * returns[1],
    variance: Math.max(0, variances[0] + share * (variances[1] + share * variances[2])),
  };
}

function portfolioOn({ from, to }: Segment, share: number): Portfolio {
  const { assets, weights } = blend(from, to, share);
  return { assets: Int32Array.from(assets), weights: Float64Array.from(weights) };
}

interface Solved<Answer> {
  readonly lambda: number;
  readonly answer: Answer;
  /** No portfolio has a lower objective at this λ. */
  readonly bound: number;
}

const TOLERANCE = 1e-7;
const MOST_SOLVES = 80;

/**
 * Finds the highest Sharpe ratio (eq. 10) under any constraints. The best ratio lies on the convex hull of (variance,
 * return), so some λ finds it. Two neighbouring λ leave a triangle unexplored, in which no ratio is above that of the
 * corner where their bounds meet.
 */
export function highestSharpe<Answer extends FrontierPoint & { objective: number; bound?: number }>(
  solveAt: (lambda: number) => Answer,
  riskFreeRate: number,
  hasTime: () => boolean,
): { answer: Answer; ceiling: number } {
  const ratioOf = (point: FrontierPoint): number =>
    (point.return - riskFreeRate) / Math.sqrt(Math.max(point.variance, 1e-300));
  const solve = (lambda: number): Solved<Answer> => {
    const answer = solveAt(lambda);
    return { lambda, answer, bound: answer.bound ?? answer.objective };
  };
  const gapOf = (a: Solved<Answer>, b: Solved<Answer>): { ends: Solved<Answer>[]; ceiling: number } => {
    const width = b.lambda - a.lambda;
    const corner = {
      variance: (gainOf(a.lambda, b.bound) - gainOf(b.lambda, a.bound)) / width,
      return: (a.lambda * b.bound - b.lambda * a.bound) / width,
    };
    return { ends: [a, b], ceiling: ratioOf(corner) };
  };
  const solved = [solve(0), solve(1)];
  const gaps = [gapOf(solved[0], solved[1])];
  const best = (): Answer => solved.map(({ answer }) => answer).sort((a, b) => ratioOf(b) - ratioOf(a))[0];
  let ceiling = -Infinity;
  for (let gap = gaps.pop(); gap; gap = gaps.sort((a, b) => a.ceiling - b.ceiling).pop()) {
    const [a, b] = gap.ends;
    const [gain, risk] = [a.answer.return - b.answer.return, a.answer.variance - b.answer.variance];
    const lambda = gain / (gain + risk);
    const isOpen =
      gap.ceiling > ratioOf(best()) * (1 + TOLERANCE) && solved.length < MOST_SOLVES && hasTime();
    if (isOpen && lambda > a.lambda + SAME_FIGURE && lambda < b.lambda - SAME_FIGURE) {
      const middle = solve(lambda);
      solved.push(middle);
      gaps.push(gapOf(a, middle), gapOf(middle, b));
    } else ceiling = Math.max(ceiling, gap.ceiling);
  }
  return { answer: best(), ceiling: Math.max(ceiling, ratioOf(best())) };
}
