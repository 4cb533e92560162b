import { modelOf } from '../problem/model.js';
import { emptyPortfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { drawAssets } from '../repair/portable/arrange.js';
import { Repair } from '../repair/portable/repair.js';
import { SetSearch } from '../weights/set-search.js';
import { WeightSolver, withFiniteMultiplier } from '../weights/weight-solver.js';
import { WorkMeter } from '../weights/work.js';
import { feasibleStart, LOT_NODES, MOST_SEEN, newStart } from './general-swap.js';

/** A choice of assets with its best weights, where lots are taken as divisible. */
export interface SolvedChoice {
  readonly assets: readonly number[];
  readonly weights: readonly number[];
  readonly objective: number;
  /** What the multipliers of the linear constraints pay for a unit of each asset of the market. */
  readonly duals: Float64Array;
  /** The multiplier of the entropy floor. */
  readonly eta: number;
}

/** Solves the choices of assets that a search moves between. */
export interface ChoiceSolver {
  readonly meter: WorkMeter;
  /** A new starting point, or undefined if this attempt found no feasible one. */
  start(attempt: number): SolvedChoice | undefined;
  /** Returns undefined unless the assets reach an objective below `cutoff`. `guess` is a warm start for the weights. */
  solve(assets: readonly number[], guess: readonly number[], cutoff: number): SolvedChoice | undefined;
  /** Gives the run the choice's best portfolio, in whole lots where there are any. */
  offer(choice: SolvedChoice, isStopped: () => boolean): void;
}

export function basicChoiceSolver(run: Run): ChoiceSolver {
  const problem = withFiniteMultiplier(run.problem);
  const solver = new WeightSolver(problem, new WorkMeter(run.options.parameters.nodeLimit));
  const trial = emptyPortfolio(problem.cardinality);
  const duals = new Float64Array(problem.assetCount);
  const solve: ChoiceSolver['solve'] = (assets, guess, cutoff) => {
    for (let slot = 0; slot < assets.length; slot++) {
      trial.assets[slot] = assets[slot];
      trial.weights[slot] = guess[slot];
    }
    const objective = solver.solve(trial, cutoff, solver.eta);
    if (!(objective < cutoff)) return undefined;
    // A search prices moves only from the last choice that it was given, so one array of duals serves for all.
    const weights = assets.map((_, slot) => trial.weights[slot]);
    return { assets, weights, objective, duals: duals.fill(solver.nu), eta: solver.eta };
  };
  return {
    meter: solver.meter,
    solve,
    start: () => {
      drawAssets(problem, run.random, trial);
      return solve([...trial.assets], [...trial.weights.fill(1 / problem.cardinality)], Infinity);
    },
    offer: ({ assets, weights }) => {
      run.evaluate({ assets: Int32Array.from(assets), weights: Float64Array.from(weights) });
    },
  };
}

export function generalChoiceSolver(run: Run): ChoiceSolver {
  const [sets, repair] = [new SetSearch(run), new Repair(modelOf(run.problem))];
  const { solver } = sets;
  const offered = new Set<string>();
  const solved = (assets: readonly number[]): SolvedChoice => ({
    assets,
    weights: assets.map((_, slot) => solver.weights[slot]),
    objective: solver.objective,
    duals: solver.duals(),
    eta: solver.eta,
  });
  return {
    meter: solver.meter,
    solve: (assets, _, cutoff) => (sets.relax(assets, cutoff) < cutoff ? solved(assets) : undefined),
    start: (attempt) => {
      const assets = feasibleStart(run, sets, repair, newStart(run, attempt));
      return assets && solved(assets);
    },
    offer: ({ assets }, isStopped) => {
      if (offered.size > MOST_SEEN) offered.clear();
      const isNew = offered.size < offered.add(assets.toSorted((a, b) => a - b).join()).size;
      if (isNew) sets.search(assets, LOT_NODES, 0, isStopped);
    },
  };
}
