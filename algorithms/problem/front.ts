import TinyQueue from 'tinyqueue';
import { LEAST_SCALE, SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';

export const DEFAULT_FRONT_SIZE = 250;
export const MAX_FRONT_SIZE = 10_000;
export const FRONT_EVALUATIONS = 100_000;

/** Both coordinates of the point from which a hypervolume is measured, once scaled. */
export const REFERENCE_POINT = 1.1;

/** The ranges of return and variance that are scaled to [0, 1], where 0 is best. */
export interface FrontBox {
  readonly highestReturn: number;
  readonly returnRange: number;
  readonly leastVariance: number;
  readonly varianceRange: number;
}

/** Asset indices count from 0. */
export interface Holdings {
  readonly assets: readonly number[];
  readonly weights: readonly number[];
}

export type FrontPortfolio = Holdings & FrontierPoint;

/** The box between the two ends of a frontier. If the ends coincide, an axis is scaled by that point's own size. */
export function boxOf(frontier: readonly FrontierPoint[]): FrontBox {
  const low = frontier.reduce((a, b) => (b.return < a.return ? b : a));
  const high = frontier.reduce((a, b) => (b.return > a.return ? b : a));
  const rangeOf = (from: number, to: number): number =>
    to - from > SAME_FIGURE * Math.abs(to) ? to - from : Math.max(Math.abs(to), LEAST_SCALE);
  return {
    highestReturn: high.return,
    returnRange: rangeOf(low.return, high.return),
    leastVariance: low.variance,
    varianceRange: rangeOf(low.variance, high.variance),
  };
}

/** The scaled variance, and the scaled return given up. Less of each is better. */
export function scaled(point: FrontierPoint, box: FrontBox): [risk: number, loss: number] {
  return [
    (point.variance - box.leastVariance) / box.varianceRange,
    (box.highestReturn - point.return) / box.returnRange,
  ];
}

/**
 * Returns the non-dominated points in ascending order of return, and so of variance. Among equal points the first is
 * kept.
 */
export function nonDominated<Point extends FrontierPoint>(points: readonly Point[]): Point[] {
  const kept: Point[] = [];
  for (const point of points.toSorted((a, b) => a.variance - b.variance || b.return - a.return))
    if (point.return > (kept.at(-1)?.return ?? -Infinity)) kept.push(point);
  return kept;
}

/** The scaled area that the points dominate, up to the point (corner, corner). */
export function hypervolume(
  points: readonly FrontierPoint[],
  box: FrontBox,
  corner = REFERENCE_POINT,
): number {
  let [area, lastLoss] = [0, corner];
  for (const point of nonDominated(points)) {
    const [risk, loss] = scaled(point, box);
    if (risk >= corner || loss >= lastLoss) continue;
    area += (corner - risk) * (lastLoss - loss);
    lastLoss = loss;
  }
  return area;
}

/**
 * Keeps at most `size` non-dominated points. The point that adds the least area is dropped first, and the two ends
 * last.
 */
export function thinnedFront<Point extends FrontierPoint>(all: readonly Point[], size: number): Point[] {
  const points = nonDominated(all);
  const before = points.map((_, k) => k - 1);
  const after = points.map((_, k) => k + 1);
  const areaOf = (k: number): number =>
    before[k] < 0 || after[k] === points.length
      ? Number.MAX_VALUE
      : (points[k].return - points[before[k]].return) * (points[after[k]].variance - points[k].variance);
  const queue = new TinyQueue(
    points.map((_, k) => ({ k, area: areaOf(k) })),
    (a, b) => a.area - b.area || a.k - b.k,
  );
  const dropped = new Set<number>();
  for (let next = queue.pop(); next && points.length - dropped.size > size; next = queue.pop()) {
    const { k, area } = next;
    // Dropping a neighbour only adds to a point's area, so an outdated entry leaves the queue too early, never too
    // late.
    if (areaOf(k) > area) queue.push({ k, area: areaOf(k) });
    else {
      dropped.add(k);
      if (before[k] >= 0) after[before[k]] = after[k];
      if (after[k] < points.length) before[after[k]] = before[k];
    }
  }
  return points.filter((_, k) => !dropped.has(k));
}
