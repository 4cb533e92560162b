import { FEASIBILITY } from '../../core/portable/tolerances.js';
import { gainOf } from '../problem/portable/objective.js';
import { holdingCost } from '../weights/holding-cost.js';
import { EXCLUDED, HELD, UNDECIDED, type PerspectiveRelaxation } from './perspective-relaxation.js';

/** The assets of a submarket that a node has not excluded. */
type LiveAssets = Pick<PerspectiveRelaxation, 'problem' | 'live'>;

/**
 * Chooses the assets with the least total holding cost: those that the node holds, then the cheapest others up to the
 * least count, then any with a cost below 0 up to the most. Taking one more asset would save `lastIn`, the cost of the
 * one that it displaces. Leaving one out would add `firstOut`, the cost of the one that replaces it.
 */
export function cheapestChoice(
  { problem, live }: LiveAssets,
  states: Uint8Array,
  costs: Float64Array,
): { total: number; lastIn: number; firstOut: number } {
  const cheapest: number[] = [];
  let [total, most, fewest] = [0, problem.maxCount, problem.minCount];
  for (let k = 0; k < live.length; k++) {
    if (states[live[k]] !== HELD) continue;
    total += costs[k];
    most--;
    fewest--;
  }
  for (let k = 0; k < live.length; k++) {
    const cost = costs[k];
    if (states[live[k]] === HELD || (cheapest.length > most && cost >= cheapest[most])) continue;
    let place = Math.min(cheapest.length, most);
    for (; place > 0 && cheapest[place - 1] > cost; place--) cheapest[place] = cheapest[place - 1];
    cheapest[place] = cost;
  }
  let taken = 0;
  while (taken < Math.min(most, cheapest.length) && (taken < fewest || cheapest[taken] < 0))
    total += cheapest[taken++];
  const [last, next] = [
    taken > 0 ? cheapest[taken - 1] : -Infinity,
    taken < cheapest.length ? cheapest[taken] : Infinity,
  ];
  // With room to spare, one more asset need displace none, and one fewer need not be replaced.
  return {
    total,
    lastIn: taken < most ? Math.max(0, last) : last,
    firstOut: taken > fewest ? Math.min(0, next) : next,
  };
}

/**
 * The least total holding cost when the groups' limits on counts apply as well. Each group first gets its cheapest
 * assets up to its least count.
 */
function cheapestByGroups({ problem, live }: LiveAssets, states: Uint8Array, costs: Float64Array): number {
  const { countedGroups: groups, groupOf, minCount, maxCount } = problem;
  const counts = groups.map(() => 0);
  let open = [...live.keys()].sort((a, b) => costs[a] - costs[b]);
  let [total, count] = [0, 0];
  const take = (shouldTake: (k: number, group: number) => boolean): void => {
    open = open.filter((k) => {
      const group = groupOf[live[k]];
      if (!shouldTake(k, group)) return true;
      if (group >= 0) counts[group]++;
      [total, count] = [total + costs[k], count + 1];
      return false;
    });
  };
  take((k) => states[live[k]] === HELD);
  take((_, group) => group >= 0 && counts[group] < groups[group].minAssets);
  take(
    (k, group) =>
      count < maxCount &&
      (count < minCount || costs[k] < 0) &&
      (group < 0 || counts[group] < groups[group].maxAssets),
  );
  const isMet = groups.every(
    ({ minAssets, maxAssets }, group) => counts[group] >= minAssets && counts[group] <= maxAssets,
  );
  return isMet && count >= minCount && count <= maxCount ? total : Infinity;
}

/**
 * The Lagrangian bound of a node. xᵀQx is convex on the plane Σx = 1, so its tangent at the relaxation's weights y lies
 * below it. With the sum, the entropy floor and the rows moved into the objective by the multipliers ν, η ≥ 0 and π ≥ 0,
 * what is left separates by asset:
 *
 *     bound = ν − λ·yᵀQy + η·L_E + πᵀb + the least total of holding costs
 *
 * It holds for any y and any multipliers.
 */
export function certify(
  relaxation: PerspectiveRelaxation,
  { states, eta }: { readonly states: Uint8Array; readonly eta: number },
  cutoff: number,
  decided: Uint8Array,
): number {
  const { problem, live, weights, gradient, curvatures, nu, costs } = relaxation;
  let rest = nu + eta * problem.minEntropy;
  for (const { dual, rightSide, sum } of relaxation.duals.rows) rest += dual * (rightSide - 0.5 * sum);
  for (let k = 0; k < live.length; k++) {
    const asset = live[k];
    costs[k] = holdingCost(problem.bounds[asset], curvatures[asset], gradient[asset] - nu, eta);
    rest -= 0.5 * weights[asset] * (gradient[asset] + gainOf(problem.lambda, problem.means[asset]));
  }
  return boundByCosts(relaxation, states, rest, cutoff, decided);
}

/**
 * Adds the least total of holding costs to the rest of a bound. Reduced-cost fixing follows: where holding an asset, or
 * leaving it out, would lift the bound past the cutoff, the opposite is written to `decided`.
 */
export function boundByCosts(
  relaxation: LiveAssets & { readonly costs: Float64Array },
  states: Uint8Array,
  rest: number,
  cutoff: number,
  decided: Uint8Array,
): number {
  const { problem, live, costs } = relaxation;
  const { total, lastIn, firstOut } = cheapestChoice(relaxation, states, costs);
  const bound = rest + total;
  if (bound >= cutoff) return bound;
  for (let k = 0; k < live.length; k++) {
    const asset = live[k];
    if (decided[asset] !== UNDECIDED) continue;
    if (bound + costs[k] - lastIn >= cutoff) decided[asset] = EXCLUDED;
    else if (bound + firstOut - costs[k] >= cutoff) decided[asset] = HELD;
  }
  return problem.countedGroups.length > 0 ? rest + cheapestByGroups(relaxation, states, costs) : bound;
}

/**
 * Tests whether the node is infeasible, by Farkas's lemma. The rows that the relaxation breaks are summed, in
 * proportion to their violations, into one. If even the best choice of assets and weights falls short of that sum, no
 * portfolio meets them all.
 */
export function isInfeasibleByRows(relaxation: PerspectiveRelaxation, states: Uint8Array): boolean {
  const { problem, live, costs } = relaxation;
  const broken = relaxation.duals.rows.filter(({ rightSide, sum }) => rightSide - sum > FEASIBILITY);
  const total = broken.reduce((all, { rightSide, sum }) => all + rightSide - sum, 0);
  if (total < 1e-4) return false;
  const shares = broken.map(({ rightSide, sum }) => (rightSide - sum) / total);
  const demand = broken.reduce((all, { rightSide }, row) => all + shares[row] * rightSide, 0);
  const yields = Float64Array.from(live, (asset) =>
    broken.reduce((all, { coefficients }, row) => all + shares[row] * coefficients[asset], 0),
  );
  const excessAt = (level: number): number => {
    for (let k = 0; k < live.length; k++)
      costs[k] = holdingCost(problem.bounds[live[k]], 0, level - yields[k], 0);
    return demand - level + cheapestChoice(relaxation, states, costs).total;
  };
  // The excess is concave in the level, and is best at about the yield of the last asset that takes weight.
  const levels = [...new Set(yields)].sort((a, b) => a - b);
  let low = 0;
  for (let high = levels.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (excessAt(levels[middle]) < excessAt(levels[middle + 1])) low = middle + 1;
    else high = middle;
  }
  return excessAt(levels[low]) > FEASIBILITY;
}
