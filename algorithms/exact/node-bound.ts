import { log } from '../../core/portable/exp-log.js';
import { WHOLE_NUMBER } from '../../core/portable/tolerances.js';
import { certify, isInfeasibleByRows } from './certificate.js';
import type { PerspectiveRelaxation } from './perspective-relaxation.js';
import type { TreeNode } from './proof.js';
import type { DualEstimates } from './row-duals.js';

/** A node of the perspective bound, with a warm start for its relaxation. */
export interface SearchNode extends TreeNode {
  /** The relaxation over the assets that remained at the last split. The other fields use its indices. */
  readonly relaxation: PerspectiveRelaxation;
  readonly importance?: Float64Array;
  readonly undecidedAtSplit: number;
  /** True if the last split found no diagonal d to take from the covariance. */
  readonly isSingular?: boolean;
  kappa: number;
  /** The multipliers of the rows. */
  duals: DualEstimates;
}

/** Raises a node's bound by searching the multipliers, and decides the assets that the bound settles. */
export function tighten(node: SearchNode, cutoff: number, effort: number): void {
  const { relaxation } = node;
  const { maxCount, minEntropy } = relaxation.problem;
  const decided = node.states.slice();
  if (!relaxation.enter(node.states, node.weights, node.duals)) {
    node.bound = Infinity;
    return;
  }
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
    const ceiling = log(maxCount);
    const factor = Math.min(3, Math.max(1 / 3, (ceiling - entropy) / (ceiling - minEntropy)));
    const guess = node.eta > 0 ? node.eta * factor : gap;
    node.eta = guess > tooLow && guess < tooHigh ? guess : (tooLow + tooHigh) / 2;
  }
  if (relaxation.duals.rows.length > 0 && node.bound < cutoff) {
    node.duals = relaxation.duals.estimates();
    if (isInfeasibleByRows(relaxation, node.states)) node.bound = Infinity;
  }
  node.states.set(decided);
}

/** The bound is concave in κ with slope Σz − K: bracket the slope's zero, then close in on it. */
function searchKappa(
  relaxation: PerspectiveRelaxation,
  node: SearchNode,
  cutoff: number,
  effort: number,
  decided: Uint8Array,
): void {
  const { minCount, maxCount, isFreeToHold } = relaxation.problem;
  const isRange = isFreeToHold || minCount < maxCount;
  const low = { kappa: -Infinity, excess: 0 };
  const high = { kappa: Infinity, excess: 0 };
  // With no diagonal to split off, the bound ignores K and prunes little. The search then ends with a gap that depends
  // on the nodes' bounds, so they are solved more precisely.
  const roughness = node.isSingular ? 0.1 : 0.25;
  let stride = 0;
  for (let round = 1; ; round++) {
    const roughGap = Math.min(cutoff - node.bound, Math.abs(cutoff) + Math.abs(node.kappa));
    relaxation.solve(node.kappa, node.eta, roughness * roughGap + 1e-13 * Math.abs(relaxation.nu));
    node.bound = Math.max(node.bound, certify(relaxation, node, cutoff, decided));
    const gap = cutoff - node.bound;
    let count = 0;
    for (const asset of relaxation.live) count += relaxation.holdingOf(asset);
    // At κ = 0 any count within the range will do.
    const fewest = isFreeToHold ? 0 : minCount;
    const excess =
      count -
      (node.kappa > 0 ? maxCount : node.kappa < 0 ? minCount : Math.max(fewest, Math.min(maxCount, count)));
    const isSteady = relaxation.duals.advance(relaxation.live) < 0.02 * gap;
    if (gap <= 0 || round === 2 * effort) return;
    // While the rows' duals still move, so does the best κ, and the bracket around it is void.
    if (!isSteady) [low.kappa, high.kappa, stride] = [-Infinity, Infinity, stride / 3];

    Object.assign(excess > 0 ? low : high, { kappa: node.kappa, excess });
    const width = high.kappa - low.kappa;
    if (Math.abs(excess) < WHOLE_NUMBER) continue;
    if (Math.abs(excess) * width < 0.1 * gap) return;
    if (width === Infinity) {
      stride = stride === 0 ? Math.max(0.15 * Math.abs(node.kappa), 0.2 * gap) : 3 * stride;
      const next = node.kappa + Math.sign(excess) * stride;
      node.kappa = isRange && next * node.kappa < 0 ? 0 : next;
    } else {
      node.kappa = low.kappa + width * Math.min(0.8, Math.max(0.2, low.excess / (low.excess - high.excess)));
    }
  }
}

function relaxedEntropy(relaxation: PerspectiveRelaxation): number {
  let entropy = 0;
  for (const asset of relaxation.live) {
    const weight = relaxation.weights[asset];
    if (weight > 0) entropy -= weight * log(weight / relaxation.holdingOf(asset));
  }
  return entropy;
}
