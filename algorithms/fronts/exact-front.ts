import { CLOSED_FRONT } from '../../core/tolerances.js';
import { exact } from '../exact/exact.js';
import { wholeNumber, type FrontAlgorithm } from '../problem/algorithm.js';
import { pieceAt, type Piece } from '../problem/curve.js';
import { hypervolumeOf, outerCurve, topOf, type Cut } from '../problem/enclosure.js';
import type { FrontRun } from '../problem/front-run.js';
import type { Goal } from '../problem/goal.js';
import type { Run } from '../problem/run.js';
import { runAt, unshifted } from './goal-runs.js';
import { InnerSide } from './inner-side.js';
import { nextProof } from './next-proof.js';

/** It aims well within what counts as closed, so that the reference hardly blurs a gap. */
const AIM = CLOSED_FRONT / 2;
const USUAL_PROOFS = 300;
/** Proofs that end at a limit are the slowest, and show that the sides will not meet. */
const MOST_UNFINISHED = 12;
/** A target with lots is a knapsack, whose last digits cost many nodes and add next to nothing to the outer side. */
const NODES_WITH_LOTS = 2000;
/** Under a time limit, one proof gets this share of the time that is left. */
const SHARE_OF_TIME = 0.2;

/** Closes in on the true front from both sides. Each proof adds a cut to the outer side, and its assets to the inner. */
function enclose(run: FrontRun): void {
  const { problem, options, box } = run;
  const { timeLimit = Infinity, proofLimit = USUAL_PROOFS } = options.parameters;
  const timeLeft = (): number => timeLimit - options.elapsed();
  const inner = new InnerSide(run, () => timeLeft() > 0);
  const cuts: Cut[] = [{ lambda: 0, bound: -problem.means.reduce((a, b) => Math.max(a, b)) }];
  let unfinished = 0;
  // A time limit may ask for the result before the first proof has ended.
  const first: Pick<Run, 'certificate'> = { certificate: undefined };
  run.found = () => {
    if (inner.curve.length === 0) return { portfolios: [], ...first };
    const active = new Set(outerCurve(cuts, inner.lowest).map(({ source }) => source));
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
  const tried = new Set<string>();
  const keyOf = ({ low, high }: Piece, gap: number): string => [low, high, gap.toPrecision(2)].join();
  for (let proofs = 2; proofs < proofLimit && unfinished < MOST_UNFINISHED && timeLeft() > 0;) {
    const outer = outerCurve(cuts, inner.lowest);
    const gaps = outer.map((piece) => ({
      piece,
      gap: hypervolumeOf([piece], box) - hypervolumeOf(inner.curve, box, piece.low, piece.high),
    }));
    if (gaps.reduce((total, { gap }) => total + gap, 0) <= AIM) return;
    // A piece that a proof has left as it was gets no second one.
    const widest = gaps
      .sort((a, b) => b.gap - a.gap)
      .find(({ piece, gap }) => gap > 0 && !tried.has(keyOf(piece, gap)));
    if (!widest) return;
    tried.add(keyOf(widest.piece, widest.gap));
    const goal = nextProof(inner.curve, widest.piece, box);
    if (!goal) continue;
    prove(goal);
    proofs++;
  }
}

export const exactFront: FrontAlgorithm = {
  ...exact,
  parameters: { ...exact.parameters, proofLimit: wholeNumber(2) },
  solveFront: enclose,
};
