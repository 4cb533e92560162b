import { PROOF_TOLERANCE } from '../../core/tolerances.js';
import { emptyPortfolio } from '../problem/problem.js';
import { fitWeights } from '../repair/arrange.js';
import type { Run } from '../problem/run.js';
import { SetSearch } from './set-search.js';
import { WeightSolver, withFiniteMultiplier } from './weight-solver.js';
import { WorkMeter } from './work.js';

/** What a search does with one choice of assets. */
export interface Leaves {
  /** Nodes spent on the counts of lots. */
  readonly nodes: number;
  /** The multiplier of the entropy floor for the last choice. */
  readonly eta: number;
  /** Offers the run the best portfolio of these assets. Returns a bound on whatever it left unsettled, or Infinity. */
  search(
    assets: readonly number[],
    start: { weights: readonly number[]; eta: number },
    nodeLimit: number,
    tolerance: number,
  ): number;
}

export function generalLeaves(run: Run): Leaves {
  const sets = new SetSearch(run);
  return {
    get nodes() {
      return sets.nodes;
    },
    get eta() {
      return sets.solver.eta;
    },
    search: (assets, _, nodeLimit, tolerance) => sets.search(assets, nodeLimit, tolerance),
  };
}

export function basicLeaves(run: Run): Leaves {
  const problem = withFiniteMultiplier(run.problem);
  const [solver, trial] = [
    new WeightSolver(problem, new WorkMeter(run.options.parameters.nodeLimit)),
    emptyPortfolio(problem.cardinality),
  ];
  return {
    nodes: 0,
    get eta() {
      return solver.eta;
    },
    search: (assets, { weights, eta }, _, tolerance) => {
      trial.assets.set(assets);
      trial.weights.set(weights);
      fitWeights(problem, trial.weights);
      if (
        solver.solve(trial, run.bestObjective * (1 + PROOF_TOLERANCE * Math.sign(run.bestObjective)), eta) <
        run.bestObjective
      )
        run.evaluate(trial);
      return solver.bound < run.bestObjective - tolerance ? solver.bound : Infinity;
    },
  };
}
