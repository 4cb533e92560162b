import { log } from '../../core/exp-log.js';
import { holdingCost } from './holding-cost.js';
import { EXCLUDED, HELD, UNDECIDED, type Relaxation } from './relaxation.js';

/** A set of portfolios, with a lower bound on all of them and a warm start for its relaxation. */
export interface SearchNode {
  readonly states: Uint8Array;
  weights: Float64Array;
  bound: number;
  kappa: number;
  eta: number;
}

/** Raises a node's bound by searching the multipliers, and decides the assets that the bound settles. */
export function tighten(relaxation: Relaxation, node: SearchNode, cutoff: number, effort: number): void {
  const { cardinality, minEntropy } = relaxation.problem;
  const decided = node.states.slice();
  relaxation.enter(node.states, node.weights);
  node.weights = relaxation.weights;
  let tooLow = 0;
  let tooHigh = Infinity;
  for (let round = 1; ; round++) {
    searchKappa(relaxation, node, cutoff, effort, decided);
    if (minEntropy === 0 || node.bound >= cutoff || round === effort) break;
    const entropy = relaxedEntropy(relaxation);
    const gap = cutoff - node.bound;
    if (entropy < minEntropy) tooLow = node.eta;
    else tooHigh = node.eta;
    if (Math.abs(entropy - minEntropy) * Math.min(tooHigh - tooLow, Math.max(node.eta, gap)) < 0.03 * gap)
      break;
    // ln K − entropy falls about like 1/η², though more slowly for a small η.
    const ceiling = log(cardinality);
    const factor = Math.min(3, Math.max(1 / 3, (ceiling - entropy) / (ceiling - minEntropy)));
    const guess = node.eta > 0 ? node.eta * factor : gap;
    node.eta = guess > tooLow && guess < tooHigh ? guess : (tooLow + tooHigh) / 2;
  }
  node.states.set(decided);
}

/** The bound is concave in κ with slope Σz − K: bracket the slope's zero, then close in on it. */
function searchKappa(
  relaxation: Relaxation,
  node: SearchNode,
  cutoff: number,
  effort: number,
  decided: Uint8Array,
): void {
  const { cardinality, minWeight } = relaxation.problem;
  const low = { kappa: -Infinity, excess: 0 };
  const high = { kappa: Infinity, excess: 0 };
  let stride = 0;
  for (let round = 1; ; round++) {
    const roughGap = Math.min(cutoff - node.bound, Math.abs(cutoff) + Math.abs(node.kappa));
    relaxation.solve(node.kappa, node.eta, 0.1 * roughGap + 1e-13 * Math.abs(relaxation.nu));
    node.bound = Math.max(node.bound, certify(relaxation, node, cutoff, decided));
    const gap = cutoff - node.bound;
    let excess = -cardinality;
    for (const asset of relaxation.live) excess += relaxation.holdingOf(asset);
    if (gap <= 0 || round === 3 * effort) return;

    Object.assign(excess > 0 ? low : high, { kappa: node.kappa, excess });
    const width = high.kappa - low.kappa;
    if (Math.abs(excess) < 1e-9 || (minWeight === 0 && excess < 0 && node.kappa === 0)) continue;
    if (Math.abs(excess) * width < 0.1 * gap) return;
    if (width === Infinity) {
      stride = stride === 0 ? Math.max(0.15 * Math.abs(node.kappa), 0.2 * gap) : 3 * stride;
      node.kappa += Math.sign(excess) * stride;
      if (minWeight === 0) node.kappa = Math.max(0, node.kappa);
    } else {
      node.kappa = low.kappa + width * Math.min(0.8, Math.max(0.2, low.excess / (low.excess - high.excess)));
    }
  }
}

function relaxedEntropy(relaxation: Relaxation): number {
  let entropy = 0;
  for (const asset of relaxation.live) {
    const weight = relaxation.weights[asset];
    if (weight > 0) entropy -= weight * log(weight / relaxation.holdingOf(asset));
  }
  return entropy;
}

/**
 * The tangent of xᵀQx at any y on the plane Σx = 1 lies below it, so for any ν and η ≥ 0 no portfolio of the node
 * is below ν − λ·yᵀQy + η·L_E + the K least holding costs that it allows. An asset whose other choice would lift
 * that past the cutoff is written to `decided`.
 */
function certify(
  relaxation: Relaxation,
  { states, eta }: SearchNode,
  cutoff: number,
  decided: Uint8Array,
): number {
  const { problem, live, weights, gradient, curvatures, nu } = relaxation;
  const costs = new Float64Array(live.length);
  const cheapest: number[] = [];
  let vacancies = problem.cardinality;
  for (const asset of live) if (states[asset] === HELD) vacancies--;
  let bound = nu + eta * problem.minEntropy;
  for (let k = 0; k < live.length; k++) {
    const asset = live[k];
    const cost = (costs[k] = holdingCost(problem, curvatures[asset], gradient[asset] - nu, eta));
    bound -= 0.5 * weights[asset] * (gradient[asset] + (1 - problem.lambda) * problem.means[asset]);
    if (states[asset] === HELD) bound += cost;
    else if (cheapest.length <= vacancies || cost < cheapest[vacancies]) {
      let place = Math.min(cheapest.length, vacancies);
      for (; place > 0 && cheapest[place - 1] > cost; place--) cheapest[place] = cheapest[place - 1];
      cheapest[place] = cost;
    }
  }
  for (let place = 0; place < vacancies; place++) bound += cheapest[place];
  if (bound >= cutoff) return bound;

  const lastIn = cheapest[vacancies - 1];
  const firstOut = cheapest[vacancies];
  for (let k = 0; k < live.length; k++) {
    const asset = live[k];
    if (decided[asset] !== UNDECIDED) continue;
    if (bound + costs[k] - lastIn >= cutoff) decided[asset] = EXCLUDED;
    else if (bound + firstOut - costs[k] >= cutoff) decided[asset] = HELD;
  }
  return bound;
}
