import { isDeepStrictEqual } from 'node:util';
import { faultOf, lotsOf } from '../../algorithms/problem/feasibility.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import { measure, objectiveScale, type Measures } from '../../algorithms/problem/measures.js';
import { modelOf } from '../../algorithms/problem/model.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { StoredPortfolio } from '../../reports/folder/record.js';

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

/** An asset that the market lacks is −1. */
export function holdingsIn(
  { assets, weights }: StoredPortfolio,
  indices: ReadonlyMap<string, number>,
): Holdings {
  return { assets: assets.map((label) => indices.get(label) ?? -1), weights };
}

/** Why a stored portfolio is not one of this problem, or undefined. */
export function storedPortfolioFault(
  stored: StoredPortfolio,
  problem: Problem,
  indices: ReadonlyMap<string, number>,
): string | undefined {
  const { assets, weights } = holdingsIn(stored, indices);
  if (assets.includes(-1)) return 'it holds an asset that the market does not have';
  const fault = faultOf(problem, { assets, weights });
  if (fault !== undefined) return fault;
  if (!isDeepStrictEqual(stored.lots, lotsOf(problem, assets, weights)?.lots))
    return 'its lots do not follow from its weights';
  const measures = measure(problem, assets, weights);
  const drift = Math.abs(measures.return - stored.return) + Math.abs(measures.variance - stored.variance);
  return drift > 1e-12 * objectiveScale(0.5, measures)
    ? 'its figures do not follow from its weights'
    : undefined;
}
