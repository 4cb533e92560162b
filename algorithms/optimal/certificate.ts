import { holdingCost } from './holding-cost.js';
import { EXCLUDED, HELD, UNDECIDED, type Relaxation } from './relaxation.js';

/** The least sum of costs that the node's counts allow, with the dearest cost that it takes and the cheapest that it leaves. */
function cheapestChoice(
  { problem, live }: Relaxation,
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

/** The same sum under the groups' counts too: what each group must have, and then the cheapest that any may add. */
function cheapestByGroups({ problem, live }: Relaxation, states: Uint8Array, costs: Float64Array): number {
  const { countedGroups: groups, groupOf, minCount, maxCount } = problem;
  const counts = groups.map(() => 0);
  let open = [...live.keys()].sort((a, b) => costs[a] - costs[b]);
  let [total, count] = [0, 0];
  const take = (isWanted: (k: number, group: number) => boolean): void => {
    open = open.filter((k) => {
      const group = groupOf[live[k]];
      if (!isWanted(k, group)) return true;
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
 * The tangent of xᵀQx at any y on the plane Σx = 1 lies below it. So for any ν, and any η and prices π of at least 0,
 * no portfolio of the node is below ν − λ·yᵀQy + η·L_E + πᵀb + the least holding costs that it allows. An asset whose
 * other choice would lift that past the cutoff is written to `decided`.
 */
export function certify(
  relaxation: Relaxation,
  { states, eta }: { readonly states: Uint8Array; readonly eta: number },
  cutoff: number,
  decided: Uint8Array,
): number {
  const { problem, live, weights, gradient, curvatures, nu, costs } = relaxation;
  let rest = nu + eta * problem.minEntropy;
  for (const { price, least, sum } of relaxation.prices.rows) rest += price * (least - 0.5 * sum);
  for (let k = 0; k < live.length; k++) {
    const asset = live[k];
    costs[k] = holdingCost(problem.bounds[asset], curvatures[asset], gradient[asset] - nu, eta);
    rest -= 0.5 * weights[asset] * (gradient[asset] + (1 - problem.lambda) * problem.means[asset]);
  }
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

/** The same bound with no objective, on the rows that the relaxation breaks. Above 0, it shows that all the node does. */
export function breaksItsRows(relaxation: Relaxation, states: Uint8Array): boolean {
  const { problem, live, costs } = relaxation;
  const broken = relaxation.prices.rows.filter(({ least, sum }) => least - sum > 1e-9);
  const total = broken.reduce((all, { least, sum }) => all + least - sum, 0);
  if (total < 1e-4) return false;
  const shares = broken.map(({ least, sum }) => (least - sum) / total);
  const demand = broken.reduce((all, { least }, row) => all + shares[row] * least, 0);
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
  return excessAt(levels[low]) > 1e-9;
}
