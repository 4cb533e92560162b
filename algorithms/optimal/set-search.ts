import { countFault } from '../problem/feasibility.js';
import { canHold, limitsOf, type Limits } from '../problem/limits.js';
import { emptyPortfolio, type Portfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { GeneralWeights } from './general-weights.js';

/** Finds the best portfolio of given assets: one convex problem, or with lots a branch and bound on their counts. */
export class SetSearch {
  readonly solver: GeneralWeights;
  /** Convex problems solved beyond the first of each search. */
  nodes = 0;
  private readonly limits: Limits;
  private readonly trial: Portfolio;
  private count = 0;
  private lastNode = 0;
  private tolerance = 0;

  constructor(private readonly run: Run) {
    this.limits = limitsOf(run.problem);
    this.solver = new GeneralWeights(run.problem);
    this.trial = emptyPortfolio(this.limits.maxCount);
  }

  /** The objective with lots taken as divisible; Infinity if the assets have none below `cutoff`. */
  relax(assets: readonly number[], cutoff: number): number {
    const { solver, limits } = this;
    const isAllowed =
      assets.length > 0 &&
      countFault(limits, assets, assets.length) === undefined &&
      assets.every((asset) => canHold(limits.bounds[asset]));
    if (!isAllowed) return (solver.bound = solver.objective = Infinity);
    this.trial.assets.set(assets);
    this.count = assets.length;
    solver.program.takeBounds(assets, assets.length);
    solver.solve(assets, assets.length, cutoff);
    return solver.objective < cutoff ? solver.objective : Infinity;
  }

  /** Offers the run what it finds. Returns a bound on whatever it left unsettled, or Infinity. */
  search(assets: readonly number[], nodeLimit: number, tolerance: number): number {
    [this.lastNode, this.tolerance] = [this.nodes + nodeLimit, tolerance];
    this.relax(assets, this.cutoff);
    return this.settle();
  }

  private get cutoff(): number {
    return this.run.bestObjective - this.tolerance;
  }

  /** Depth first, and the nearer count first, from the solution that the solver holds. */
  private settle(): number {
    const { solver, trial, count, run } = this;
    const { lotShares } = this.limits;
    const { bound, weights, program } = solver;
    if (bound >= this.cutoff) return Infinity;
    if (solver.objective === Infinity) return bound;
    const invested = program.hasScale ? 1 / weights[count] : 1;
    let [slot, lots, score, total] = [-1, 0, -1, 0];
    for (let k = 0; k < count; k++) {
      const size = lotShares?.[trial.assets[k]];
      const own = size === undefined ? 0 : (weights[k] * invested) / size;
      total += trial.weights[k] = size === undefined ? weights[k] : Math.round(own) * size;
      if (size === undefined || program.caps[k] - program.floors[k] < size / 2) continue;
      const distance = Math.abs(own - Math.round(own));
      // The dearest lots first, since the cheap ones can make up for them.
      const urgency = distance < 1e-7 ? 0 : size * (1 + distance);
      if (urgency > score) [slot, lots, score] = [k, own, urgency];
    }
    for (let k = 0; k < count; k++) trial.weights[k] /= total;
    run.evaluateFirst(trial, count);
    if (bound >= this.cutoff) return Infinity;
    if (slot < 0 || !lotShares || this.nodes >= this.lastNode) return bound;

    const size = lotShares[trial.assets[slot]];
    const [floor, cap] = [program.floors[slot], program.caps[slot]];
    const below = Math.max(
      Math.round(floor / size),
      Math.min(Math.floor(lots + 1e-7), Math.round(cap / size) - 1),
    );
    const halves = [
      [floor, below * size],
      [(below + 1) * size, cap],
    ];
    let unsettled = Infinity;
    for (const half of lots - below < 0.5 ? halves : halves.reverse()) {
      if (bound >= this.cutoff) break;
      [program.floors[slot], program.caps[slot]] = half;
      this.nodes++;
      solver.solve(trial.assets, count, this.cutoff);
      unsettled = Math.min(unsettled, Math.max(bound, this.settle()));
    }
    [program.floors[slot], program.caps[slot]] = [floor, cap];
    return unsettled;
  }
}
