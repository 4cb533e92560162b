import { CLOSED_FRONT, FEASIBILITY } from '../../core/portable/tolerances.js';
import { exact } from '../exact/exact.js';
import { wholeNumber, type FrontAlgorithm } from '../problem/algorithm.js';
import {
  envelope,
  heightOf,
  pieceAt,
  slopeAt,
  varianceAt,
  within,
  type Curve,
  type Piece,
} from '../problem/curve.js';
import {
  hypervolumeOf,
  lineOf,
  outerCurve,
  ownBoxOf,
  sidesMeet,
  sidesOf,
  topOf,
  type Cut,
} from '../problem/enclosure.js';
import type { FrontBox } from '../problem/front.js';
import { goalOf, type Goal } from '../problem/goal.js';
import { objectiveAt } from '../problem/measures.js';
import { modelOf } from '../problem/model.js';
import type { FrontRun, Run } from '../problem/run.js';
import { InnerSide, runAt, unshifted } from './inner-side.js';

/**
 * The search aims for half the gap that counts as closed, so that the reference's own error hardly affects a reported
 * gap.
 */
const AIM = CLOSED_FRONT / 2;
/** No indicator is measured in the front's own box, so the aim there only leaves room for rounding. */
const OWN_AIM = 0.9 * CLOSED_FRONT;
const USUAL_PROOFS = 300;
/**
 * The default limit on proofs once the hypervolume is known. Next to a discontinuity, the gap falls only as 1 /
 * proofs.
 */
const WHOLE_FRONT_PROOFS = 1000;
/**
 * The search stops after this many proofs have ended at a limit. They are the slowest, and show that the sides will
 * not meet.
 */
const MOST_UNFINISHED = 12;
/** A target with lots is a knapsack, whose last digits cost many nodes and add next to nothing to the outer side. */
const NODES_WITH_LOTS = 2000;
/** Under a time limit, one proof gets this share of the time that is left. */
const SHARE_OF_TIME = 0.2;
/** A target must pass a portfolio by this share of the largest mean, or that portfolio still counts as reaching it. */
const LEAST_STEP = 4 * FEASIBILITY;

/** Closes in on the true front from both sides. Each proof adds a cut to the outer side, and its assets to the inner. */
function enclose(run: FrontRun): void {
  const { problem, options } = run;
  const { timeLimit = Infinity, proofLimit } = options.parameters;
  const timeLeft = (): number => timeLimit - options.elapsed();
  const inner = new InnerSide(run, () => timeLeft() > 0);
  const cuts: Cut[] = [{ lambda: 0, bound: -problem.means.reduce((a, b) => Math.max(a, b)) }];
  let unfinished = 0;
  // A time limit may ask for the result before the first proof has ended.
  const first: Pick<Run, 'certificate'> = { certificate: undefined };
  const activeCuts = (): Cut[] => outerCurve(cuts, inner.lowest).map(({ source }) => source);
  // The cuts that bound the hypervolume are kept when later ones pass them, since `verify` looks stored cuts up.
  let kept: Cut[] = [];
  run.found = () => {
    if (inner.curve.length === 0) return { portfolios: [], ...first };
    const active = new Set([...activeCuts(), ...kept]);
    const top = topOf(cuts);
    return { ...inner.found(), cuts: [{ lambda: 0, bound: -top }, ...active] };
  };

  const prove = (goal: Goal): Run['certificate'] => {
    const isHard = problem.lots !== undefined && goal.targetReturn !== undefined;
    const proof = runAt(run, goal, {
      timeLimit: SHARE_OF_TIME * Math.max(0, timeLeft()),
      nodeLimit: options.parameters.nodeLimit ?? (isHard ? NODES_WITH_LOTS : undefined),
    });
    const known = pieceAt(inner.curve, goal.targetReturn ?? Infinity)?.source.to;
    if (known)
      proof.evaluate(
        { assets: Int32Array.from(known.assets), weights: Float64Array.from(known.weights) },
        known.assets.length,
      );
    exact.solve(proof);
    run.remaining = Math.max(0, run.remaining - proof.spent);
    if (proof.certificate) cuts.push({ ...goal, bound: unshifted(proof.certificate.bound, problem, goal) });
    unfinished += Number(!proof.certificate?.proven);
    inner.add(proof);
    return proof.certificate;
  };

  first.certificate = prove({ lambda: 1 });
  if (inner.curve.length === 0 && first.certificate?.proven) return;
  prove({ lambda: 0 });
  let proofs = 2;
  /** Proves where the sides are furthest apart in a box, until they meet there or a limit is reached. */
  const narrow = (boxNow: () => FrontBox, aim: number, mostProofs: number, leastStep = 0): void => {
    const tried = new Set<string>();
    const keyOf = ({ low, high }: Piece, gap: number): string => [low, high, gap.toPrecision(2)].join();
    while (proofs < (proofLimit ?? mostProofs) && unfinished < MOST_UNFINISHED && timeLeft() > 0) {
      const box = boxNow();
      const gaps = outerCurve(cuts, inner.lowest).map((piece) => ({
        piece,
        gap: hypervolumeOf([piece], box) - hypervolumeOf(inner.curve, box, piece.low, piece.high),
      }));
      if (gaps.reduce((total, { gap }) => total + gap, 0) <= aim) return;
      // A piece that one proof did not change is not tried again.
      const widest = gaps
        .sort((a, b) => b.gap - a.gap)
        .find(({ piece, gap }) => gap > 0 && !tried.has(keyOf(piece, gap)));
      if (!widest) return;
      tried.add(keyOf(widest.piece, widest.gap));
      const goal = nextProof(inner.curve, widest.piece, box, leastStep);
      if (!goal) continue;
      prove(goal);
      proofs++;
    }
  };

  narrow(() => run.box, AIM, USUAL_PROOFS);
  if (inner.curve.length === 0) return;
  const corners = inner.corners();
  const { hypervolume, hypervolumeBound } = sidesOf(corners, cuts, run.box);
  if (hypervolumeBound - hypervolume > CLOSED_FRONT || sidesMeet(corners, cuts)) return;
  // The front reaches outside the hypervolume's box, or is too small for that box to resolve.
  kept = activeCuts();
  inner.traceWithin(ownBoxOf(inner.curve));
  narrow(() => ownBoxOf(inner.curve), OWN_AIM, WHOLE_FRONT_PROOFS, LEAST_STEP * modelOf(problem).returnUnit);
}

export const exactFront: FrontAlgorithm = {
  ...exact,
  parameters: { ...exact.parameters, proofLimit: wholeNumber(2) },
  solveFront: enclose,
};

/** A target this share of the returns past the end of a stretch is out of that stretch's reach. */
const JUST_PAST = 1e-6;
/** A proof with a target takes longer, and so must promise this many times as much. */
const TARGET_COST = 2;
const MOST_JOINTS = 4;

/**
 * Picks the goal whose proof would tighten one piece of the outer side most, if the inner side were the true front. A
 * λ alone gives a line under the whole front. Only a goal with a target reaches into a non-convex part or a
 * discontinuity. A target that is meant to leave a stretch behind is at least `leastStep` past it.
 */
function nextProof(inner: Curve, piece: Piece, box: FrontBox, leastStep: number): Goal | undefined {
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
