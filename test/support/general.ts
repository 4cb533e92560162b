import { createProblem } from '../../algorithms/problem/problem.js';
import { Random } from '../../core/random.js';
import { minimiseQuadratic, plainObjective, subsets } from './oracle.js';
import { randomMarket } from './problems.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const range = (count) => [...Array(count).keys()];

/** A seeded mix of every kind of constraint, which may well have no portfolio. */
export function generalProblem(seed, { mostAssets = 7, market = undefined, zeros = 'none' } = {}) {
  const random = new Random(`general ${seed}`);
  const chance = (share) => random.uniform() < share;
  const pick = (items) => items[random.below(items.length)];
  const hasLots = chance(0.3);
  const size = market?.means.length ?? 3 + random.below(hasLots ? 3 : mostAssets - 2);
  market ??= randomMarket(size, seed, chance(0.2) ? 2 : size + 3);
  const cardinality = 2 + random.below(Math.min(size - 1, hasLots ? 3 : 5));
  const groupOf = range(size).map(() => random.below(4) - 1);
  const groups = range(3)
    .map((group) => ({
      name: `g${group}`,
      assets: range(size).filter((asset) => groupOf[asset] === group),
      ...{
        minWeight: pick([0, 0, 0, 0.2]),
        maxWeight: pick([1, 0.7, 0.5]),
        minAssets: pick([0, 0, 0, 1]),
        maxAssets: pick([9, 2, 1]),
      },
    }))
    .filter(({ assets }) => assets.length > 0);
  const lots = chance(0.4)
    ? { capital: 1, minInvested: 1, costs: Array(size).fill(0.1) }
    : { capital: 100, minInvested: pick([0, 0.8, 0.95]), costs: range(size).map(() => 7 + random.below(12)) };
  const constraints = {
    ...{
      cardinality,
      minWeight: pick([0.01, 0.1, 0.2]),
      maxWeight: pick([1, 1, 0.6]),
      minEntropy: pick([0, 0, 0, 0.6, Math.LN2, 1]),
    },
    ...(chance(0.6) && { minCardinality: 1 + random.below(cardinality - 1) }),
    ...(chance(0.4) && { minWeights: range(size).map(() => pick([0.02, 0.1, 0.25])) }),
    ...(chance(0.4) && { maxWeights: range(size).map(() => pick([0.3, 0.5, 1])) }),
    ...(chance(0.3) && { hold: [random.below(size)] }),
    ...(chance(0.5) && { groups, orderedGroups: chance(0.4) }),
    ...(hasLots && { lots }),
  };
  if (zeros !== 'none') {
    const floors = range(size).map(() => (zeros === 'all' ? 0 : pick([0, 0, 0.1, 0.25])));
    Object.assign(constraints, {
      minWeight: 0,
      minWeights: floors,
      hold: constraints.hold?.filter((asset) => floors[asset]),
    });
    // A least count on assets with a least weight of 0 is refused.
    for (const group of groups) if (group.assets.some((asset) => floors[asset] === 0)) group.minAssets = 0;
    if (chance(0.6)) Object.assign(constraints, { groups, orderedGroups: chance(0.6) });
  }
  const [low, high] = [Math.min(...market.means), Math.max(...market.means)];
  const goal = chance(0.5)
    ? { lambda: 1, targetReturn: low + 0.9 * random.uniform() * (high - low) }
    : { lambda: pick([0, 0.5, 0.9, 1]) };
  return createProblem(market, { minCardinality: cardinality, ...constraints }, goal);
}

/** The linear constraints of the model on these assets' shares of the capital, as [coefficients, least]. */
function rowsOf(problem, assets) {
  const { groups = [], means } = problem;
  const within = (group, sign) => assets.map((asset) => sign * group.assets.includes(asset));
  const held = groups.filter((group) => assets.some((asset) => group.assets.includes(asset)));
  return [
    ...assets.flatMap((asset, slot) => [
      [assets.map((_, k) => Number(k === slot)), problem.minWeights?.[asset] ?? problem.minWeight],
      [assets.map((_, k) => -(k === slot)), -(problem.maxWeights?.[asset] ?? problem.maxWeight)],
    ]),
    ...groups.flatMap((group) => [
      [within(group, 1), group.minWeight],
      [within(group, -1), -group.maxWeight],
    ]),
    ...held
      .slice(problem.orderedGroups ? 1 : held.length)
      .map((later, k) => [within(held[k], 1).map((one, slot) => one + within(later, -1)[slot]), 0]),
    ...(problem.targetReturn === undefined
      ? []
      : [[assets.map((asset) => 100 * means[asset]), 100 * problem.targetReturn]]),
  ];
}

function meetsCounts(problem, assets) {
  const {
    cardinality,
    minCardinality = cardinality,
    hold = [],
    groups = [],
    minWeights,
    minWeight,
  } = problem;
  const standIns = range(problem.assetCount).filter(
    (asset) => !problem.lots && (minWeights?.[asset] ?? minWeight) === 0 && !assets.includes(asset),
  );
  const countIn = (group) => assets.filter((asset) => group.assets.includes(asset)).length;
  return (
    assets.length + standIns.length >= minCardinality &&
    assets.length <= cardinality &&
    hold.every((asset) => assets.includes(asset)) &&
    groups.every((group) => countIn(group) >= group.minAssets && countIn(group) <= group.maxAssets)
  );
}

const entropy = (weights) => -sum(weights.map((weight) => (weight > 0 ? weight * Math.log(weight) : 0)));
const meets = (rows, amounts, slack) =>
  rows.every(([row, least]) => sum(row.map((value, k) => value * amounts[k])) >= least - slack);

/** Every way to buy whole lots of the assets, as shares of the capital. */
function* lotAmounts({ lots }, assets, spent = 0) {
  if (assets.length === 0 && spent >= lots.minInvested - 1e-9) yield [];
  const size = lots.costs[assets[0]] / lots.capital;
  for (let count = 1; spent + count * size <= 1 + 1e-9; count++)
    for (const rest of lotAmounts({ lots }, assets.slice(1), spent + count * size))
      yield [count * size, ...rest];
}

export function isFeasible(problem, listed, listedWeights) {
  const [assets, weights] = [listed, listedWeights].map((values) =>
    values.filter((_, k) => listedWeights[k] > 0),
  );
  const isThese = (amounts) =>
    amounts.every((amount, k) => Math.abs(amount / sum(amounts) - weights[k]) < 1e-8);
  const candidates = problem.lots ? [...lotAmounts(problem, assets)] : [weights];
  return (
    meetsCounts(problem, assets) &&
    entropy(weights) >= problem.minEntropy - 1e-9 &&
    candidates.some((amounts) => isThese(amounts) && meets(rowsOf(problem, assets), amounts, 1e-8))
  );
}

/** By quadprog, with the entropy floor as tangent planes. Undefined if there are none. */
function bestWeights(problem, assets) {
  const { lambda, means, covariance, minEntropy } = problem;
  const rows = rowsOf(problem, assets);
  const equal = assets.map(() => 1 / assets.length);
  if (minEntropy > Math.log(assets.length) - 1e-12)
    return entropy(equal) > minEntropy - 1e-12 && meets(rows, equal, 1e-10) ? equal : undefined;
  const tie = 1e-3;
  const hessian = assets.map((a) =>
    assets.map((b) => 2e3 * lambda * covariance[a * means.length + b] + (a === b ? tie : 0)),
  );
  const all = [[assets.map(() => 1), 1], ...rows.map(([row, least]) => [row, least - 1e-10])];
  for (let last = equal; ;) {
    let weights;
    try {
      weights = minimiseQuadratic(
        hessian,
        assets.map((asset, k) => -1e3 * (1 - lambda) * means[asset] - tie * last[k]),
        all,
        1,
      );
    } catch {
      return undefined;
    }
    if (entropy(weights) < minEntropy - 1e-8)
      all.push([weights.map((weight) => -Math.log(Math.max(weight, 1e-10))), minEntropy]);
    else if (weights.every((weight, k) => Math.abs(weight - last[k]) < 1e-6)) return weights;
    last = weights;
  }
}

function choicesOf(problem) {
  return range(problem.cardinality)
    .flatMap((size) => [...subsets(problem.assetCount, size + 1)])
    .filter((assets) => meetsCounts(problem, assets));
}

/** Every feasible portfolio of a problem with lots, as [assets, weights]. */
export function lotPortfolios(problem) {
  return choicesOf(problem).flatMap((assets) => {
    const rows = rowsOf(problem, assets);
    return [...lotAmounts(problem, assets)]
      .filter((amounts) => meets(rows, amounts, 1e-10))
      .map((amounts) => [assets, amounts.map((amount) => amount / sum(amounts))])
      .filter(([, weights]) => entropy(weights) >= problem.minEntropy - 1e-12);
  });
}

/** The best portfolio of each choice of assets that has one, as { assets, weights, objective }, the best first. */
export function bestOfEachChoice(problem) {
  const candidates = problem.lots
    ? lotPortfolios(problem)
    : choicesOf(problem)
        .map((assets) => [assets, bestWeights(problem, assets)])
        .filter(([, weights]) => weights);
  const seen = new Set();
  return candidates
    .map(([assets, weights]) => ({ assets, weights, objective: plainObjective(problem, assets, weights) }))
    .sort((a, b) => a.objective - b.objective)
    .filter(({ assets }) => !seen.has(String(assets)) && seen.add(String(assets)));
}

/** Infinity if no portfolio is feasible. */
export function generalOptimum(problem) {
  return bestOfEachChoice(problem)[0]?.objective ?? Infinity;
}

export const bestOf = ({ best, bestCount }) =>
  [best.assets, best.weights].map((values) => [...values.subarray(0, bestCount)]);
