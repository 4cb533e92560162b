import { Mender } from '../general/mender.js';
import { canHold, limitsOf } from '../problem/limits.js';
import type { Problem } from '../problem/problem.js';
import { drawOutsider } from '../problem/repair.js';
import type { Run } from '../problem/run.js';
import type { GeneralWeights } from './general-weights.js';
import { holdingCost } from './holding-cost.js';
import { SetSearch } from './set-search.js';

const NOBODY = -1;
const START_ATTEMPTS = 100;
const LOT_NODES = 200;

/** An exchange, an addition or a removal. */
interface Move {
  readonly leaver: number;
  readonly newcomer: number;
  readonly estimate: number;
}

/** As `swapSearch`, from mended starts, and with assets added and dropped too. */
export function generalSwapSearch(run: Run, restarts: number, candidates: number): void {
  const { problem, random } = run;
  const { assetCount, means } = problem;
  const { minCount, maxCount } = limitsOf(problem);
  const [mender, sets] = [new Mender(problem), new SetSearch(run)];
  const seen = new Set<string>();
  const startFor = (attempt: number): number[] => {
    const count = Math.min(maxCount, minCount + random.below(Math.min(20, maxCount - minCount + 1)));
    if (attempt === 0) return [...means.keys()].sort((a, b) => means[b] - means[a]).slice(0, count);
    const isShaken = attempt % 3 !== 1 && run.bestCount > 0 && run.bestCount < assetCount;
    const assets = isShaken ? run.best.assets.slice(0, run.bestCount) : new Int32Array(count);
    for (let k = 0; k < (isShaken ? 3 : count); k++)
      assets[isShaken ? random.below(assets.length) : k] = drawOutsider(
        random,
        assetCount,
        assets,
        isShaken ? assets.length : k,
      );
    return [...assets];
  };
  for (
    let attempt = 0, descents = 0;
    descents <= restarts && attempt <= START_ATTEMPTS + restarts;
    attempt++
  ) {
    const start = startFor(attempt);
    const isFeasible =
      mender.mend(
        start,
        start.map(() => 1 + random.uniform()),
        start.length,
      ) === 0;
    if (isFeasible) run.evaluateFirst(mender.portfolio, mender.count);
    const assets = [...mender.portfolio.assets.subarray(0, mender.count)];
    if (sets.relax(assets, Infinity) === Infinity) continue;
    const end = descend(run, sets, assets, candidates, seen);
    if (end) sets.search(end, LOT_NODES, 0);
    if (run.bestCount > 0) descents++;
  }
}

/** Takes the first move that helps, until none does. Undefined on reaching assets that an earlier descent has passed. */
function descend(
  run: Run,
  sets: SetSearch,
  start: number[],
  candidates: number,
  seen: Set<string>,
): number[] | undefined {
  for (let assets = start; ;) {
    if (seen.size === seen.add(assets.toSorted((a, b) => a - b).join()).size) return undefined;
    const { objective } = sets.solver;
    const cutoff = objective - 1e-11 * Math.abs(objective) - 1e-18;
    const current = assets;
    for (const { leaver, newcomer } of promisingMoves(run.problem, current, sets.solver).slice(
      0,
      candidates,
    )) {
      const trial = [
        ...current.filter((asset) => asset !== leaver),
        ...(newcomer === NOBODY ? [] : [newcomer]),
      ];
      run.spend();
      if (sets.relax(trial, cutoff) === Infinity) continue;
      assets = trial;
      break;
    }
    if (assets === current) return assets;
  }
}

/** By convexity a move gains at most the leaver's holding cost less the newcomer's. The rest are ranked by an estimate. */
function promisingMoves(problem: Problem, assets: readonly number[], solver: GeneralWeights): Move[] {
  const { assetCount, lambda, means, covariance } = problem;
  const { bounds, minCount, maxCount, hold, minInvested } = limitsOf(problem);
  const slopes = means.map((mean, asset) => {
    let risk = 0;
    for (let k = 0; k < assets.length; k++)
      risk += covariance[assets[k] * assetCount + asset] * solver.weights[k];
    return 2 * lambda * risk - (1 - lambda) * mean - solver.priceOf(asset);
  });
  const costs = slopes.map((slope, asset) => holdingCost(bounds[asset], 0, slope, solver.eta));
  // Cash changes every limit's share, which these costs know nothing of.
  const doubt = minInvested < 1 ? 0.1 * Math.abs(solver.objective) : 0;
  const ownCurvature = (asset: number): number => 0.5 * lambda * covariance[asset * (assetCount + 1)];
  const losses = assets.map(
    (asset, k) => solver.weights[k] * (solver.weights[k] * ownCurvature(asset) - slopes[asset]),
  );
  const leavers = [...assets.keys()].filter((k) => !hold.includes(assets[k]));
  const moves: Move[] = leavers
    .filter((k) => assets.length > minCount && costs[assets[k]] > -doubt)
    .map((k) => ({ leaver: assets[k], newcomer: NOBODY, estimate: Math.min(0, losses[k]) }));
  for (let newcomer = 0; newcomer < assetCount; newcomer++) {
    if (assets.includes(newcomer) || !canHold(bounds[newcomer])) continue;
    const gain = holdingCost(bounds[newcomer], ownCurvature(newcomer), slopes[newcomer], 0);
    if (assets.length < maxCount && costs[newcomer] < doubt)
      moves.push({ leaver: NOBODY, newcomer, estimate: gain });
    for (const k of leavers) {
      const leaver = assets[k];
      if (costs[newcomer] >= costs[leaver] + doubt) continue;
      const likeness = lambda * covariance[leaver * assetCount + newcomer];
      const weight = solver.weights[k];
      const curvature = 2 * (ownCurvature(leaver) + ownCurvature(newcomer) - likeness);
      const handover = weight * (slopes[newcomer] - slopes[leaver] + weight * curvature);
      moves.push({ leaver, newcomer, estimate: Math.min(handover, gain + losses[k]) });
    }
  }
  return moves.sort((a, b) => a.estimate - b.estimate);
}
