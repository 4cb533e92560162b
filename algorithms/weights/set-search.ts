import { PROOF_TOLERANCE } from '../../core/portable/tolerances.js';
import { countFault } from '../problem/feasibility.js';
import { canHold, modelOf, type Model } from '../problem/model.js';
import { emptyPortfolio, type Portfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { fitWeights } from '../repair/portable/arrange.js';
import { GeneralWeights } from './general-weights.js';
import { WeightSolver, withFiniteMultiplier } from './weight-solver.js';
import { WorkMeter } from './work.js';

/** One half of a split on a slot's count of lots. Without a bound it only restores the slot, once both are done. */
interface Branch {
  readonly slot: number;
  readonly floor: number;
  readonly cap: number;
  readonly bound?: number;
}

/** Finds the best portfolio of given assets: one convex problem, or with lots a branch and bound on their counts. */
export class SetSearch {
  readonly solver: GeneralWeights;
  /** The number of convex problems solved, not counting the first of each search. */
  nodes = 0;
  private readonly model: Model;
  private readonly trial: Portfolio;
  private count = 0;

  constructor(private readonly run: Run) {
    this.model = modelOf(run.problem);
    this.solver = new GeneralWeights(run.problem, new WorkMeter(run.options.parameters.nodeLimit));
    this.trial = emptyPortfolio(this.model.maxCount);
  }

  /** Returns the best objective with lots taken as divisible, or Infinity if the assets have none below `cutoff`. */
  relax(assets: readonly number[], cutoff: number): number {
    const { solver, model } = this;
    const isAllowed =
      assets.length > 0 &&
      countFault(model, assets) === undefined &&
      assets.every((asset) => canHold(model.bounds[asset]));
    if (!isAllowed) return (solver.bound = solver.objective = Infinity);
    this.trial.assets.set(assets);
    this.count = assets.length;
    solver.program.takeBounds(assets, assets.length);
    solver.solve(assets, assets.length, cutoff);
    return solver.objective < cutoff ? solver.objective : Infinity;
  }

  /**
   * Searches depth first, trying the nearer count of lots first. It offers the run what it finds, and returns a bound
   * on whatever it left unsettled, or Infinity.
   */
  search(
    assets: readonly number[],
    nodeLimit: number,
    tolerance: number,
    isStopped = (): boolean => false,
  ): number {
    const { solver, run } = this;
    const lastNode = this.nodes + nodeLimit;
    const cutoff = (): number => run.bestObjective - tolerance;
    const open: Branch[] = [];
    let unsettled = Infinity;
    const visit = (parentBound: number): void => {
      const bound = Math.max(parentBound, solver.bound);
      const split = solver.bound < cutoff() && solver.objective < Infinity ? this.roundAndOffer() : undefined;
      if (solver.bound >= cutoff()) return;
      if (split && this.nodes < lastNode) open.push(...this.branches(split.slot, split.lots, bound));
      else unsettled = Math.min(unsettled, bound);
    };
    this.relax(assets, cutoff());
    visit(-Infinity);
    for (let branch = open.pop(); branch; branch = open.pop()) {
      const { slot, floor, cap, bound = Infinity } = branch;
      solver.program.floors[slot] = floor;
      solver.program.caps[slot] = cap;
      if (bound >= cutoff()) continue;
      if (isStopped()) unsettled = Math.min(unsettled, bound);
      else {
        this.nodes++;
        solver.solve(this.trial.assets, this.count, cutoff());
        visit(bound);
      }
    }
    return unsettled;
  }

  /** Offers the solver's weights, rounded to lots. Returns the slot to split on, if any has a choice of counts. */
  private roundAndOffer(): { slot: number; lots: number } | undefined {
    const { trial, count, run } = this;
    const { lotShares, hasLots } = this.model;
    const { weights, program } = this.solver;
    const invested = program.hasScale ? 1 / weights[count] : 1;
    let [slot, lots, score, total] = [-1, 0, -1, 0];
    for (let k = 0; k < count; k++) {
      const size = hasLots ? lotShares[trial.assets[k]] : undefined;
      const own = size === undefined ? 0 : (weights[k] * invested) / size;
      total += trial.weights[k] = size === undefined ? weights[k] : Math.round(own) * size;
      if (size === undefined || program.caps[k] - program.floors[k] < size / 2) continue;
      const distance = Math.abs(own - Math.round(own));
      // The dearest lots first, since the cheap ones can make up for them.
      const urgency = distance < 1e-7 ? 0 : size * (1 + distance);
      if (urgency > score) [slot, lots, score] = [k, own, urgency];
    }
    for (let k = 0; k < count; k++) trial.weights[k] /= total;
    run.evaluate(trial, count);
    return slot < 0 ? undefined : { slot, lots };
  }

  /** Returns the branches in stack order, so the last is explored first. */
  private branches(slot: number, lots: number, bound: number): Branch[] {
    const size = this.model.lotShares[this.trial.assets[slot]];
    const [floor, cap] = [this.solver.program.floors[slot], this.solver.program.caps[slot]];
    const below = Math.max(
      Math.round(floor / size),
      Math.min(Math.floor(lots + 1e-7), Math.round(cap / size) - 1),
    );
    const fewer = { slot, floor, cap: below * size, bound };
    const more = { slot, floor: (below + 1) * size, cap, bound };
    return [{ slot, floor, cap }, ...(lots - below < 0.5 ? [more, fewer] : [fewer, more])];
  }
}

/** Solves the leaves of a search tree, at which the choice of assets is fixed and only the weights remain. */
export interface Leaves {
  /** The number of nodes spent so far on branching over counts of lots. */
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
