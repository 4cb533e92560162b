import { envelope, heightOf, slopeAt, varianceAt, within, type Curve, type Piece } from '../problem/curve.js';
import { hypervolumeOf, lineOf, type Cut } from '../problem/enclosure.js';
import type { FrontBox } from '../problem/front.js';
import { goalOf, objectiveAt, type Goal } from '../problem/goal.js';

/** A target this share of the returns past the end of a stretch is out of that stretch's reach. */
const JUST_PAST = 1e-6;
/** A proof with a target takes longer, and so must promise this many times as much. */
const TARGET_COST = 2;
const MOST_JOINTS = 4;

/**
 * The goal whose proof would take most off one piece of the outer side, if the inner side were the truth.
 * A λ alone gives a line under the whole front. Only one with a target reaches into a dent or a break.
 * A target that is meant to leave a stretch behind is at least `leastStep` past it.
 */
export function nextProof(inner: Curve, piece: Piece, box: FrontBox, leastStep: number): Goal | undefined {
  const { low, high } = piece;
  const own = within(inner, low, high);
  const end = own.at(-1)?.high ?? high;
  const joints = own.filter((_, k) => k % Math.ceil(own.length / MOST_JOINTS) === 0);
  const step = Math.max(leastStep, JUST_PAST * box.returnRange);
  const starts = [(low + end) / 2, ...joints.map((joint) => joint.low + step)];
  const before = hypervolumeOf([piece], box);
  let best: { goal?: Goal; gain: number } = { gain: 0 };
  for (const start of starts.filter((one) => one < end && heightOf(inner, one) < Infinity)) {
    const rest = within(inner, start, Infinity);
    const chord = (heightOf(inner, end) - heightOf(inner, start)) / (end - start);
    for (const slope of [chord, steepestRay(rest, heightOf(inner, start))].filter(Number.isFinite)) {
      const lambda = 1 / (1 + Math.max(0, slope));
      const cuts: Cut[] = [
        { lambda, bound: leastObjective(inner, lambda) },
        { lambda, targetReturn: start, bound: leastObjective(rest, lambda) },
      ];
      for (const [place, cut] of cuts.entries()) {
        const after = hypervolumeOf(envelope('upper', [[piece], [lineOf(cut, low, high)]]), box);
        const gain = (before - after) / (place === 0 ? 1 : TARGET_COST);
        if (gain > best.gain) best = { goal: goalOf(cut), gain };
      }
    }
  }
  return best.goal;
}

function leastObjective(curve: Curve, lambda: number): number {
  const slope = 1 / lambda - 1;
  return curve.reduce((least, piece) => {
    const { low, high, bend } = piece;
    const excess = slope - slopeAt(piece, low);
    const expected = excess <= 0 ? low : Math.min(high, low + excess / (2 * bend));
    return Math.min(
      least,
      objectiveAt({ lambda }, { return: expected, variance: varianceAt(piece, expected) }),
    );
  }, Infinity);
}

/** The slope of the steepest line from the start of a curve, at this variance, that stays under all of it. */
function steepestRay(curve: Curve, variance: number): number {
  const start = curve[0].low;
  return curve.reduce((least, piece) => {
    const lift = varianceAt(piece, start) - variance;
    if (piece.low === start && lift <= 0) return Math.min(least, slopeAt(piece, start));
    const touch = start + (lift > 0 ? Math.sqrt(lift / piece.bend) : 0);
    const expected = Math.max(piece.low, Math.min(piece.high, touch));
    return Math.min(least, (varianceAt(piece, expected) - variance) / (expected - start));
  }, Infinity);
}
