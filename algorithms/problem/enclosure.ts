import { CLOSED_FRONT, LEAST_SCALE, SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../datasets/market.js';
import { arc, areaUpTo, envelope, heightOf, line, type Curve, type Piece } from './curve.js';
import { REFERENCE_POINT, type FrontBox } from './front.js';
import type { Goal } from './goal.js';
import { objectiveAt, objectiveScale } from './measures.js';
import { gainOf } from './portable/objective.js';

// The true front lies between two curves. The inner side is made of portfolios that were found, and the outer side of
// bounds that no portfolio can pass.

/** The sides of a front's own box are at least this share of its figures, since proofs cannot resolve a smaller box. */
const LEAST_RANGE = 1e-3;

/** A portfolio of the inner side. */
export interface Corner extends FrontierPoint {
  /** The variance of the even blend with the previous corner. It is set only if every blend of the two is feasible. */
  readonly middleVariance?: number;
}

/** What one proof showed: no portfolio that reaches the target has an objective below the bound. */
export interface Cut extends Goal {
  readonly bound: number;
}

/**
 * The source of one stretch of the inner side: the blends of two portfolios or, at a discontinuity, the portfolio
 * after it.
 */
export interface Stretch<Point> {
  readonly from?: Point;
  readonly to: Point;
}

/** The lowest return that counts toward a hypervolume. */
export function edgeOf(box: FrontBox): number {
  return box.highestReturn - REFERENCE_POINT * box.returnRange;
}

/** A portfolio also meets every lower target return, so it gives a level line down to `lowest`. */
function levelOf<Point extends FrontierPoint>(to: Point, lowest: number): Piece<Stretch<Point>> {
  return line(lowest, to.return, to, 0, { to });
}

/** The least variance that the corners offer at each return from `lowest` on. */
export function innerCurve<Point extends Corner>(
  corners: readonly Point[],
  lowest: number,
): Curve<Stretch<Point>> {
  return envelope(
    'lower',
    corners.flatMap((to, k): Curve<Stretch<Point>>[] => {
      const from = corners[Math.max(0, k - 1)];
      if (to.middleVariance === undefined || from.return >= to.return) return [[levelOf(to, lowest)]];
      const blends = [arc(from, to.middleVariance, to, { from, to })];
      return to.variance < from.variance ? [blends, [levelOf(to, lowest)]] : [blends];
    }),
  );
}

/** The highest return that the cuts allow, which the cuts at λ = 0 determine. */
export function topOf(cuts: readonly Cut[]): number {
  return cuts.reduce((top, { lambda, bound }) => (lambda === 0 ? Math.min(top, -bound) : top), Infinity);
}

export function lineOf(cut: Cut, lowest: number, top: number): Piece<Cut> {
  const { lambda, targetReturn = lowest, bound } = cut;
  const through = { return: top, variance: (bound + gainOf(lambda, top)) / lambda };
  return line(Math.max(lowest, targetReturn), top, through, gainOf(lambda, 1) / lambda, cut);
}

/** The least variance that the cuts allow at each return from `lowest` on. */
export function outerCurve(cuts: readonly Cut[], lowest: number): Curve<Cut> {
  const all = [{ lambda: 1, bound: 0 }, ...cuts.filter(({ lambda }) => lambda > 0)];
  const top = topOf(cuts);
  return envelope(
    'upper',
    all.map((cut) => [lineOf(cut, lowest, top)]),
  );
}

/** The hypervolume of the part of a curve between two returns. */
export function hypervolumeOf(curve: Curve, box: FrontBox, from = -Infinity, to = Infinity): number {
  const ceiling = box.leastVariance + REFERENCE_POINT * box.varianceRange;
  return areaUpTo(ceiling, curve, Math.max(from, edgeOf(box)), to) / (box.returnRange * box.varianceRange);
}

export function sidesOf(
  corners: readonly Corner[],
  cuts: readonly Cut[],
  box: FrontBox,
): { hypervolume: number; hypervolumeBound: number } {
  const hypervolume = hypervolumeOf(innerCurve(corners, edgeOf(box)), box);
  return {
    hypervolume,
    hypervolumeBound: Math.max(hypervolume, hypervolumeOf(outerCurve(cuts, edgeOf(box)), box)),
  };
}

/** The box between the two ends of an inner side. Unlike the hypervolume's box, it always holds the whole front. */
export function ownBoxOf(inner: Curve<Stretch<FrontierPoint>>): FrontBox {
  const highestReturn = inner[inner.length - 1].high;
  const leastVariance = inner.reduce((least, { low }) => Math.min(least, heightOf(inner, low)), Infinity);
  // A portfolio whose return is the highest only by rounding does not stretch the box.
  const highestVariance = heightOf(inner, highestReturn - SAME_FIGURE * Math.abs(highestReturn));
  const rangeOf = (from: number, to: number): number =>
    Math.max(to - from, LEAST_RANGE * Math.abs(to), LEAST_RANGE * LEAST_SCALE);
  return {
    highestReturn,
    returnRange: rangeOf(inner[0].high, highestReturn),
    leastVariance,
    varianceRange: rangeOf(leastVariance, highestVariance),
  };
}

/**
 * Whether the two sides meet along the whole front. The area between them is measured in the front's own box.
 * Their ends must agree too, or a portfolio could still lie outside that box.
 */
export function sidesMeet(corners: readonly Corner[], cuts: readonly Cut[]): boolean {
  if (corners.length === 0) return false;
  const returns = [...corners.map((one) => one.return), ...cuts.flatMap((cut) => cut.targetReturn ?? [])];
  // This is below every target, and below the edge of the box.
  const lowest = -2 * returns.reduce((most, one) => Math.max(most, Math.abs(one)), LEAST_SCALE);
  const [inner, outer] = [innerCurve(corners, lowest), outerCurve(cuts, lowest)];
  const box = ownBoxOf(inner);
  return [
    hypervolumeOf(outer, box) - hypervolumeOf(inner, box),
    (topOf(cuts) - box.highestReturn) / box.returnRange,
    (box.leastVariance - heightOf(outer, lowest)) / box.varianceRange,
  ].every((gap) => gap <= CLOSED_FRONT);
}

/** Finds a cut that the point violates by more than `tolerance`, as a share of the objective's scale. */
export function cutPassedBy(point: FrontierPoint, cuts: readonly Cut[], tolerance: number): Cut | undefined {
  return cuts.find(
    (cut) =>
      point.return >= (cut.targetReturn ?? -Infinity) &&
      objectiveAt(cut, point) < cut.bound - tolerance * objectiveScale(cut.lambda, point),
  );
}
