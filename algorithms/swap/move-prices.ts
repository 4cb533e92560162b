import { log } from '../../core/portable/exp-log.js';
import { canHold, modelOf, type Model } from '../problem/model.js';
import { gainOf } from '../problem/portable/objective.js';
import type { Problem } from '../problem/problem.js';
import type { SolvedChoice } from './choice-solvers.js';
import { leastWeightOf, NOBODY } from './general-swap.js';
import { Replication } from './replication.js';

/** An exchange of one asset for another, or with `NOBODY` on one side an addition or a removal. */
export interface PricedMove {
  /** The leaver's place among the held assets. */
  readonly slot: number;
  readonly newcomer: number;
  /** The objective changes by at least this much. */
  readonly change: number;
  readonly isTabu: boolean;
}

/** Which moves a step may take. A tabu move is listed only if its change may be below `aspiration`. */
export interface MoveRules {
  readonly isTabu: (asset: number) => boolean;
  readonly aspiration: number;
}

/**
 * Prices every move from a portfolio in closed form, in O(N·K).
 *
 * The portfolio w minimises its Lagrangian, in which asset i has the reduced cost r_i. Let asset j enter with the weight
 * t, let asset i leave, and let the other weights adjust freely. With v, s and P as in `Replication`, the Lagrangian
 * changes by
 *
 *     r_j·t + s_j·t² + (w_i − t·v_ij)² / P_ii − r_i·w_i
 *
 * The least of that over j's bounds is a lower bound on the true change under any linear constraints. It is exact where
 * no other constraint starts or stops binding. An entropy floor adds its term η·w·ln w for the two assets that move.
 */
export class MovePrices {
  readonly replication: Replication;
  private readonly model: Model;
  private readonly reducedCosts: Float64Array;
  /** Whether each asset is an outsider that may be held. */
  private readonly mayEnter: Uint8Array;
  private shortlist: PricedMove[] = [];
  /** A move must change the objective by less than this to join the shortlist. */
  private threshold = Infinity;

  constructor(
    private readonly problem: Problem,
    private readonly shortlistSize: number,
  ) {
    this.model = modelOf(problem);
    this.replication = new Replication(problem);
    this.reducedCosts = new Float64Array(problem.assetCount);
    this.mayEnter = Uint8Array.from(this.model.bounds, (bounds) => Number(canHold(bounds)));
  }

  /** The moves with the lowest bounds, lowest first. `replication` must hold the same assets as `current`. */
  bestMoves(current: SolvedChoice, rules: MoveRules): PricedMove[] {
    const { model, mayEnter, reducedCosts, replication } = this;
    const { assets, weights, eta } = current;
    this.updateReducedCosts(current);
    [this.shortlist, this.threshold] = [[], Infinity];
    // The newcomer's t·ln t is replaced by its tangent at an equal weight, whose constant term this is.
    const entropyOffset = -eta / assets.length;
    for (const asset of assets) mayEnter[asset] = 0;
    for (let slot = 0; slot < assets.length; slot++) {
      const [leaver, weight] = [assets[slot], weights[slot]];
      if (model.hold.includes(leaver)) continue;
      const stiffness = replication.stiffnessOf(slot);
      const saving = weight * (reducedCosts[leaver] + (eta > 0 && weight > 0 ? eta * log(weight) : 0));
      this.priceEntries(current, rules, slot, stiffness, entropyOffset - saving);
      if (assets.length > Math.max(1, model.minCount))
        this.consider(current, rules, slot, NOBODY, stiffness * weight * weight - saving);
    }
    if (assets.length < model.maxCount) this.priceEntries(current, rules, NOBODY, 0, entropyOffset);
    for (const asset of assets) mayEnter[asset] = 1;
    return this.shortlist;
  }

  private updateReducedCosts({ assets, weights, duals, eta }: SolvedChoice): void {
    const { reducedCosts, replication } = this;
    const { assetCount, lambda, means } = this.problem;
    for (let asset = 0; asset < assetCount; asset++)
      reducedCosts[asset] = -gainOf(lambda, means[asset]) - duals[asset];
    replication.addCovariances(reducedCosts, weights, 2 * lambda);
    if (eta === 0) return;
    const entropySlope = eta * (1 - log(assets.length));
    for (let asset = 0; asset < assetCount; asset++) reducedCosts[asset] += entropySlope;
    for (const asset of assets) reducedCosts[asset] -= entropySlope;
  }

  /** Prices every newcomer for one slot. `stiffness` is 1/P_ii, and `constant` has the terms that do not depend on t. */
  private priceEntries(
    current: SolvedChoice,
    rules: MoveRules,
    slot: number,
    stiffness: number,
    constant: number,
  ): void {
    const { reducedCosts, mayEnter } = this;
    const { floors, caps } = this.model;
    const { residuals } = this.replication;
    const shares = this.replication.shares[Math.max(0, slot)];
    const weight = slot === NOBODY ? 0 : current.weights[slot];
    const removal = stiffness * weight * weight + constant;
    let shortfall = removal - this.threshold;
    for (let asset = 0; asset < shares.length; asset++) {
      // The change is removal − 2·pull·t + curvature·t². This first test rules most moves out without a division.
      const stiffShare = stiffness * shares[asset];
      const pull = stiffShare * weight - 0.5 * reducedCosts[asset];
      const curvature = residuals[asset] + stiffShare * shares[asset];
      if (pull * Math.abs(pull) <= shortfall * curvature && shortfall > 0) continue;
      if (mayEnter[asset] === 0) continue;
      const entering = Math.min(caps[asset], Math.max(floors[asset], pull / curvature));
      const left = weight - entering * shares[asset];
      const change =
        entering * (reducedCosts[asset] + residuals[asset] * entering) + stiffness * left * left + constant;
      if (!(change < this.threshold)) continue;
      this.consider(current, rules, slot, asset, change);
      shortfall = removal - this.threshold;
    }
  }

  private consider(
    { assets }: SolvedChoice,
    rules: MoveRules,
    slot: number,
    newcomer: number,
    change: number,
  ): void {
    const { shortlist, shortlistSize } = this;
    const leaver = slot === NOBODY ? NOBODY : assets[slot];
    const isTabu =
      (leaver !== NOBODY && rules.isTabu(leaver)) || (newcomer !== NOBODY && rules.isTabu(newcomer));
    if (!(change < this.threshold) || (isTabu && change >= rules.aspiration)) return;
    if (!this.fitsBudget(assets, leaver, newcomer) || !this.keepsGroupCounts(assets, leaver, newcomer))
      return;
    let place = Math.min(shortlist.length, shortlistSize - 1);
    for (; place > 0 && shortlist[place - 1].change > change; place--)
      shortlist[place] = shortlist[place - 1];
    shortlist[place] = { slot, newcomer, change, isTabu };
    if (shortlist.length === shortlistSize) this.threshold = shortlist[shortlistSize - 1].change;
  }

  /** The formula lets the other weights fall below their floors, so it cannot see that the floors no longer fit. */
  private fitsBudget(assets: readonly number[], leaver: number, newcomer: number): boolean {
    const { floors } = this.model;
    const added = (newcomer === NOBODY ? 0 : floors[newcomer]) - (leaver === NOBODY ? 0 : floors[leaver]);
    return added <= 0 || leastWeightOf(this.problem, assets) + added <= 1 + 1e-12;
  }

  /** No multiplier prices a group's count, so moves that break one would fill the shortlist. */
  private keepsGroupCounts(assets: readonly number[], leaver: number, newcomer: number): boolean {
    const { groupOf, groupMinCounts, groupMaxCounts } = this.model;
    const from = leaver === NOBODY ? -1 : groupOf[leaver];
    const into = newcomer === NOBODY ? -1 : groupOf[newcomer];
    if (from === into) return true;
    const countOf = (group: number): number => assets.filter((asset) => groupOf[asset] === group).length;
    return (
      (from < 0 || countOf(from) > groupMinCounts[from]) && (into < 0 || countOf(into) < groupMaxCounts[into])
    );
  }
}
