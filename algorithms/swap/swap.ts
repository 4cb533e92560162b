import { gainOf } from '../problem/portable/objective.js';
import { emptyPortfolio, type Portfolio, type Problem } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { drawAssets, drawOutsider } from '../repair/portable/arrange.js';
import { holdingCost } from '../weights/holding-cost.js';
import { WeightSolver, withFiniteMultiplier } from '../weights/weight-solver.js';
import { Effort, WorkMeter, type WorkLimit } from '../weights/work.js';

interface Exchange {
  readonly slot: number;
  readonly newcomer: number;
  readonly estimate: number;
}

/** Descends from the K highest returns, then from random starts and from perturbed copies of the best in turn. */
export function swapSearch(run: Run, isOver: WorkLimit): void {
  const {
    restarts = run.options.work === undefined ? 6 : Infinity,
    candidates = 60,
    nodeLimit,
    timeLimit,
  } = run.options.parameters;
  const problem = withFiniteMultiplier(run.problem);
  const { assetCount, cardinality, means } = problem;
  const solver = new WeightSolver(problem, new WorkMeter(nodeLimit));
  const start = emptyPortfolio(cardinality);
  const effort = new Effort(solver.meter, isOver);
  for (let attempt = 0; attempt <= (cardinality < assetCount ? restarts : 0); attempt++) {
    if (attempt === 0)
      start.assets.set([...means.keys()].sort((a, b) => means[b] - means[a]).slice(0, cardinality));
    else if (attempt % 2 === 1) drawAssets(problem, run.random, start);
    else {
      start.assets.set(run.best.assets);
      for (let perturbed = 0; perturbed < 4; perturbed++) {
        start.assets[run.random.below(cardinality)] = drawOutsider(
          run.random,
          assetCount,
          start.assets,
          cardinality,
        );
      }
    }
    start.weights.fill(1 / cardinality);
    // A limit may end the search before the first weights are solved, and equal ones are always feasible.
    if (attempt === 0 && (timeLimit ?? nodeLimit) !== undefined) run.evaluate(start);
    descend(run, problem, solver, start, candidates, effort);
    if (effort.isOver()) return;
  }
}

/** Takes the first exchange that helps, with the weights solved exactly, until none does. */
function descend(
  run: Run,
  problem: Problem,
  solver: WeightSolver,
  current: Portfolio,
  candidates: number,
  effort: Effort,
): void {
  const trial = emptyPortfolio(problem.cardinality);
  solver.solve(current);
  for (let isImproving = true; isImproving;) {
    const objective = run.evaluate(current);
    const cutoff = objective - 1e-12 * Math.abs(objective) - 1e-18;
    const { nu, eta } = solver;
    effort.scans++;
    isImproving = promisingExchanges(problem, current, nu, eta, candidates).some(({ slot, newcomer }) => {
      if (effort.isOver()) return false;
      trial.assets.set(current.assets);
      trial.weights.set(current.weights);
      trial.assets[slot] = newcomer;
      if (solver.solve(trial, cutoff, eta) < cutoff) return true;
      run.spend();
      return false;
    });
    if (isImproving) {
      current.assets.set(trial.assets);
      current.weights.set(trial.weights);
    }
  }
}

/**
 * By convexity an exchange gains at most the leaver's holding cost less the newcomer's, which rules most out.
 * The rest are ranked by the cost of handing over the leaver's weight, less the gain from then raising it.
 */
function promisingExchanges(
  problem: Problem,
  current: Portfolio,
  nu: number,
  eta: number,
  limit: number,
): Exchange[] {
  const { assetCount, lambda, means, covariance } = problem;
  const { assets, weights } = current;
  const gradient = means.map((mean) => -gainOf(lambda, mean));
  assets.forEach((asset, slot) => {
    const pull = 2 * lambda * weights[slot];
    for (let other = 0; other < assetCount; other++)
      gradient[other] += pull * covariance[asset * assetCount + other];
  });
  const costs = gradient.map((slope) => holdingCost(problem, 0, slope - nu, eta));
  const dearest = Math.max(...Array.from(assets, (asset) => costs[asset]));

  let exchanges: Exchange[] = [];
  let worstKept = Infinity;
  const keepBest = (): Exchange[] => exchanges.sort((a, b) => a.estimate - b.estimate).slice(0, limit);
  for (let newcomer = 0; newcomer < assetCount; newcomer++) {
    if (costs[newcomer] >= dearest || assets.includes(newcomer)) continue;
    const ownVariance = covariance[newcomer * assetCount + newcomer];
    for (let slot = 0; slot < assets.length; slot++) {
      const leaver = assets[slot];
      if (costs[newcomer] >= costs[leaver]) continue;
      const row = leaver * assetCount;
      const curvature = lambda * (ownVariance + covariance[row + leaver] - 2 * covariance[row + newcomer]);
      const handover = weights[slot] * (gradient[newcomer] - gradient[leaver] + weights[slot] * curvature);
      const shortfall = Math.max(0, nu - gradient[newcomer] - 2 * weights[slot] * curvature);
      const estimate = handover - (shortfall > 0 ? (shortfall * shortfall) / (4 * curvature + shortfall) : 0);
      if (estimate < worstKept) exchanges.push({ slot, newcomer, estimate });
    }
    if (exchanges.length > 4 * limit) {
      exchanges = keepBest();
      worstKept = exchanges[limit - 1].estimate;
    }
  }
  return keepBest();
}
