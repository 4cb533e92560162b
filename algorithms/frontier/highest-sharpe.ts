import { SAME_FIGURE } from '../../core/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { gainOf } from '../problem/objective.js';

interface Solved<Answer> {
  readonly lambda: number;
  readonly answer: Answer;
  /** No portfolio has a lower objective at this λ. */
  readonly bound: number;
}

const TOLERANCE = 1e-7;
const MOST_SOLVES = 80;

/**
 * Eq. 10 under any constraints. The best ratio lies on the convex hull of (variance, return), so some λ finds it. Two
 * neighbouring λ leave a triangle unexplored, in which no ratio is above that of the corner where their bounds meet.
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
