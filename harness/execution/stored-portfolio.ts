import { lotsOf } from '../../algorithms/problem/feasibility.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import { measure, type Measures } from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { StoredPortfolio } from '../../study/folder/record.js';

/** A feasible portfolio as a record has it: in the market's order, by label, and with its figures from its weights. */
export function storedPortfolio(
  problem: Problem,
  labels: readonly string[],
  given: Holdings,
): StoredPortfolio & Measures {
  const slots = [...given.assets.keys()]
    .filter((slot) => given.weights[slot] !== 0 || modelOf(problem).floors[given.assets[slot]] > 0)
    .sort((a, b) => given.assets[a] - given.assets[b]);
  const assets = slots.map((slot) => given.assets[slot]);
  const weights = slots.map((slot) => given.weights[slot]);
  return {
    assets: assets.map((asset) => labels[asset]),
    weights,
    ...measure(problem, assets, weights),
    ...lotsOf(problem, assets, weights),
  };
}
