import { canHold, modelOf } from '../problem/model.js';
import { gainOf } from '../problem/portable/objective.js';
import type { Problem } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { drawOutsider } from '../repair/portable/arrange.js';
import { Repair } from '../repair/portable/repair.js';
import type { GeneralWeights } from '../weights/general-weights.js';
import { holdingCost } from '../weights/holding-cost.js';
import { SetSearch } from '../weights/set-search.js';
import { Effort, type WorkLimit } from '../weights/work.js';

export const START_ATTEMPTS = 100;
export const LOT_NODES = 200;
/** A round has this many descents: one from a new start, and the rest from perturbed copies of where that leads. */
const ROUND = 12;
/** A descent that ends within this share of its round's best still gives the next start. */
const WALK = 0.002;
/** How many sets of assets are remembered. A long allowance would otherwise fill the heap. */
export const MOST_SEEN = 200_000;

/** The portfolio that a round perturbs next, and the lowest objective that the round has reached. */
interface RoundState {
  readonly assets: readonly number[];
  readonly favourites: readonly number[];
  readonly lowest: number;
}

/** The swap search for the general model. It starts from repaired portfolios, and also adds and drops assets. */
export function generalSwapSearch(run: Run, isOver: WorkLimit, usualRestarts = 3 * ROUND): void {
  const { problem } = run;
  const hasAllowance = run.options.work !== undefined;
  const { restarts = hasAllowance ? Infinity : undefined, candidates = 30 } = run.options.parameters;
  const [repair, sets, seen] = [new Repair(modelOf(problem)), new SetSearch(run), new Set<string>()];
  // Least weights that nearly fill the budget make a knapsack, which has far more local optima.
  const wanted = (): number =>
    restarts ??
    (problem.minWeights && leastWeightOf(problem, bestAssets(run)) > 0.8 ? 40 * ROUND : usualRestarts);
  const effort = new Effort(sets.solver.meter, isOver);
  let base: RoundState | undefined;
  for (
    let attempt = 0, descents = 0;
    descents <= wanted() && attempt <= START_ATTEMPTS + wanted() && (attempt === 0 || !effort.isOver());
    attempt++
  ) {
    // A start costs about a scan, even where it leads to nothing that the solver would count.
    effort.scans++;
    if (hasAllowance && seen.size > MOST_SEEN) seen.clear();
    if (attempt % ROUND === 1) base = undefined;
    const assets = feasibleStart(run, sets, repair, base ? perturbed(run, base) : newStart(run, attempt));
    if (!assets) continue;
    const { end, isNew } = descend(run, sets, assets, candidates, seen, effort);
    const { objective } = sets.solver;
    const lowest = Math.min(objective, base?.lowest ?? Infinity);
    if (objective <= lowest + WALK * Math.abs(lowest))
      base = { assets: end, favourites: cheapestNewcomers(problem, end, sets.solver), lowest };
    if (isNew) sets.search(end, LOT_NODES, 0, effort.isOver);
    if (run.bestCount > 0) descents++;
  }
}

/** Returns `start` if it has feasible weights, or else its repair if that has. The solver then holds those weights. */
export function feasibleStart(
  run: Run,
  sets: SetSearch,
  repair: Repair,
  start: number[],
): number[] | undefined {
  const targets = Float64Array.from(start, () => 1 + run.random.uniform());
  if (repair.apply(Int32Array.from(start), targets, start.length) === 0)
    run.evaluate(repair.portfolio, repair.count);
  return [start, [...repair.portfolio.assets.subarray(0, repair.count)]].find(
    (one) => sets.relax(one, Infinity) < Infinity,
  );
}

function bestAssets({ best, bestCount }: Run): number[] {
  return [...best.assets.subarray(0, bestCount)];
}

/**
 * The first start has the highest returns. Later ones take turns: one asset more than the best has, the best itself,
 * and random assets.
 */
export function newStart(run: Run, attempt: number): number[] {
  const { problem, random, bestCount } = run;
  const { assetCount, means, targetReturn = -Infinity } = problem;
  const { minCount, maxCount, bounds } = modelOf(problem);
  const count = Math.min(maxCount, minCount + random.below(Math.min(20, maxCount - minCount + 1)));
  if (attempt === 0) return [...means.keys()].sort((a, b) => means[b] - means[a]).slice(0, count);
  const kind = Math.floor(attempt / ROUND) % 3;
  if (kind === 1 && bestCount > 0) return bestAssets(run);
  if (kind === 0 && bestCount > 0 && bestCount < maxCount) {
    // Where the least weights fill the budget, no single move leads to one asset more.
    const lowestMean = Math.min(targetReturn, means[random.below(assetCount)]);
    const lightest = [...means.keys()]
      .filter((asset) => means[asset] >= lowestMean)
      .sort((a, b) => bounds[a].minWeight - bounds[b].minWeight)
      .slice(0, bestCount + 1);
    if (leastWeightOf(problem, lightest) <= 1) return lightest;
  }
  const assets = new Int32Array(count);
  for (let k = 0; k < count; k++) assets[k] = drawOutsider(random, assetCount, assets, k);
  return [...assets];
}

/** Gives up a few assets for a few favourites whose least weights fit. */
function perturbed({ problem, random }: Run, { assets, favourites }: RoundState): number[] {
  for (let attempt = 0; attempt < START_ATTEMPTS && favourites.length > 0; attempt++) {
    const kept = [...assets];
    const newcomers = new Set(
      Array.from({ length: 2 + random.below(3) }, () => favourites[random.below(favourites.length)]),
    );
    const grows = assets.length < problem.cardinality && random.below(4) === 0;
    for (let k = Number(grows); k < newcomers.size && kept.length > 0; k++)
      kept.splice(random.below(kept.length), 1);
    const start = [...newcomers, ...kept].slice(0, problem.cardinality);
    if (leastWeightOf(problem, start) <= 1) return start;
  }
  return [...assets];
}

/**
 * Takes the first move that helps, until none does or it reaches assets that an earlier descent has passed.
 * The solver holds the weights of `start` before, and those of the end after.
 */
function descend(
  run: Run,
  sets: SetSearch,
  start: number[],
  candidates: number,
  seen: Set<string>,
  effort: Effort,
): { end: number[]; isNew: boolean } {
  for (let assets = start; ;) {
    if (seen.size === seen.add(assets.toSorted((a, b) => a - b).join()).size)
      return { end: assets, isNew: false };
    const { objective } = sets.solver;
    const cutoff = objective - 1e-11 * Math.abs(objective) - 1e-18;
    const current = assets;
    effort.scans++;
    for (const { leaver, newcomer } of promisingMoves(run.problem, current, sets.solver, candidates)) {
      if (effort.isOver()) break;
      const trial = [...current, newcomer].filter((asset) => asset !== leaver && asset !== NOBODY);
      run.spend();
      if (sets.relax(trial, cutoff) === Infinity) continue;
      assets = trial;
      break;
    }
    if (assets !== current) continue;
    sets.relax(assets, Infinity);
    return { end: assets, isNew: true };
  }
}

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

/** The gradient of the Lagrangian at the solver's weights, for every asset of the market. */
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

/** The assets outside a portfolio that have the lowest holding costs under its multipliers. */
function cheapestNewcomers(problem: Problem, assets: readonly number[], solver: GeneralWeights): number[] {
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
function promisingMoves(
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
  // Holding cash rescales every limit, which these costs ignore, so they get a margin.
  const margin = minInvested < 1 ? 0.1 * Math.abs(solver.objective) : 0;
  const dearest = Math.max(0, ...costs) + margin;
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
    if (assets.length < maxCount && cost < margin && need <= 0)
      moves.push({ leaver: NOBODY, newcomer, estimate: gain });
    for (const k of leavers) {
      const leaver = assets[k];
      if (cost >= costs[k] + margin || need > bounds[leaver].minWeight) continue;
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
    .filter((k) => assets.length > minCount && (costs[k] > -margin || mayFreeTheOrder(assets[k])))
    .map((k) => ({ leaver: assets[k], newcomer: NOBODY, estimate: losses[k] }));
  return [...keepBest(), ...removals];
}
