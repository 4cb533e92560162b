import { gainOf } from '../problem/objective.js';
import { canHold, modelOf } from '../problem/model.js';
import type { Problem } from '../problem/problem.js';
import type { GeneralWeights } from '../weights/general-weights.js';
import { holdingCost } from '../weights/holding-cost.js';

export const NOBODY = -1;

/** An exchange, an addition or a removal. */
interface Move {
  readonly leaver: number;
  readonly newcomer: number;
  readonly estimate: number;
}

export function leastWeightOf(problem: Problem, assets: readonly number[]): number {
  const { bounds } = modelOf(problem);
  return assets.reduce((total, asset) => total + bounds[asset].minWeight, 0);
}

/** Of the Lagrangian at the solver's weights, for every asset of the market. */
function slopesOf(problem: Problem, assets: readonly number[], solver: GeneralWeights): Float64Array {
  const { assetCount, lambda, means, covariance } = problem;
  const slopes = solver.duals();
  for (let asset = 0; asset < assetCount; asset++)
    slopes[asset] = -slopes[asset] - gainOf(lambda, means[asset]);
  for (let k = 0; k < assets.length; k++) {
    const [row, pull] = [assets[k] * assetCount, 2 * lambda * solver.weights[k]];
    for (let asset = 0; asset < assetCount; asset++) slopes[asset] += pull * covariance[row + asset];
  }
  return slopes;
}

function curvatureOf({ assetCount, lambda, covariance }: Problem, asset: number): number {
  return lambda * covariance[asset * (assetCount + 1)];
}

/** The outsiders that a portfolio's multipliers price lowest. */
export function favouritesOf(problem: Problem, assets: readonly number[], solver: GeneralWeights): number[] {
  const { bounds } = modelOf(problem);
  const gains = slopesOf(problem, assets, solver).map((slope, asset) =>
    holdingCost(bounds[asset], curvatureOf(problem, asset), slope, 0),
  );
  return [...gains.keys()]
    .filter((asset) => canHold(bounds[asset]) && !assets.includes(asset))
    .sort((a, b) => gains[a] - gains[b])
    .slice(0, assets.length + 10);
}

/** By convexity a move gains at most the leaver's holding cost less the newcomer's. The rest are ranked by an estimate. */
export function promisingMoves(
  problem: Problem,
  assets: readonly number[],
  solver: GeneralWeights,
  limit: number,
): Move[] {
  const { assetCount, lambda, covariance } = problem;
  const { bounds, minCount, maxCount, hold, minInvested } = modelOf(problem);
  const slopes = slopesOf(problem, assets, solver);
  const costOf = (asset: number): number => holdingCost(bounds[asset], 0, slopes[asset], solver.eta);
  const costs = assets.map(costOf);
  // Cash changes every limit's share, which these costs know nothing of.
  const doubt = minInvested < 1 ? 0.1 * Math.abs(solver.objective) : 0;
  const dearest = Math.max(0, ...costs) + doubt;
  const losses = assets.map(
    (asset, k) => solver.weights[k] * (solver.weights[k] * curvatureOf(problem, asset) - slopes[asset]),
  );
  const leavers = [...assets.keys()].filter((k) => !hold.includes(assets[k]));
  const room = 1 + 1e-12 - leastWeightOf(problem, assets);
  let moves: Move[] = [];
  let worstKept = Infinity;
  const keepBest = (): Move[] => moves.sort((a, b) => a.estimate - b.estimate).slice(0, limit);
  for (let newcomer = 0; newcomer < assetCount; newcomer++) {
    const cost = costOf(newcomer);
    if (cost >= dearest || assets.includes(newcomer) || !canHold(bounds[newcomer])) continue;
    const own = curvatureOf(problem, newcomer);
    const gain = holdingCost(bounds[newcomer], own, slopes[newcomer], 0);
    const need = bounds[newcomer].minWeight - room;
    if (assets.length < maxCount && cost < doubt && need <= 0)
      moves.push({ leaver: NOBODY, newcomer, estimate: gain });
    for (const k of leavers) {
      const leaver = assets[k];
      if (cost >= costs[k] + doubt || need > bounds[leaver].minWeight) continue;
      const weight = solver.weights[k];
      const curvature =
        2 * (curvatureOf(problem, leaver) + own - lambda * covariance[leaver * assetCount + newcomer]);
      const handover = weight * (slopes[newcomer] - slopes[leaver] + weight * curvature);
      const estimate = Math.min(handover, gain + losses[k]);
      if (estimate < worstKept) moves.push({ leaver, newcomer, estimate });
    }
    if (moves.length > 3 * limit) worstKept = (moves = keepBest())[limit - 1].estimate;
  }
  const mayFreeTheOrder = (asset: number): boolean =>
    problem.orderedGroups === true && bounds[asset].minWeight === 0;
  // A removal comes last, since it is the hardest to undo.
  const removals = leavers
    .filter((k) => assets.length > minCount && (costs[k] > -doubt || mayFreeTheOrder(assets[k])))
    .map((k) => ({ leaver: assets[k], newcomer: NOBODY, estimate: losses[k] }));
  return [...keepBest(), ...removals];
}
