import { sidesOf } from '../../algorithms/problem/enclosure.js';
import { faultOf, lotsOf } from '../../algorithms/problem/feasibility.js';
import { hypervolume, nonDominated, type FrontBox, type Holdings } from '../../algorithms/problem/front.js';
import { blend, objectiveScale, returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { ROUNDING, SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { FrontRecord, StoredPortfolio } from '../stored/record.js';

/** Asset indices by label. */
type Indices = ReadonlyMap<string, number>;

/** An asset that the market lacks is −1. */
export function holdingsIn({ assets, weights }: StoredPortfolio, indices: Indices): Holdings {
  return { assets: assets.map((label) => indices.get(label) ?? -1), weights };
}

/** Why a stored portfolio is not one of this problem, or undefined. */
export function storedPortfolioFault(
  stored: StoredPortfolio,
  problem: Problem,
  indices: Indices,
): string | undefined {
  const { assets, weights } = holdingsIn(stored, indices);
  if (assets.includes(-1)) return 'it holds an asset that the market does not have';
  const fault = faultOf(problem, { assets, weights });
  if (fault !== undefined) return fault;
  const bought = lotsOf(problem, assets, weights);
  if (String(stored.lots) !== String(bought?.lots)) return 'its lots do not follow from its weights';
  const invested = bought?.invested ?? 0;
  if (!(Math.abs((stored.invested ?? 0) - invested) <= SAME_FIGURE * invested))
    return 'what it invested does not follow from its lots';
  const due = returnAndVariance(problem, assets, weights);
  const room = ROUNDING * objectiveScale(0.5, due);
  if (Math.abs(due.return - stored.return) <= room && Math.abs(due.variance - stored.variance) <= room)
    return undefined;
  const name = Math.abs(due.return - stored.return) > room ? 'return' : 'variance';
  return `its figures do not follow from its weights, which give a ${name} of ${due[name]}, not ${stored[name]}`;
}

/** Blends within an arc all hold the same assets, and so are feasible between any two that are. */
const NEAR_THE_ENDS = [1e-6, 1 - 1e-6];

export function firstFault<Item>(
  items: readonly Item[],
  noun: string,
  faultIn: (item: Item, place: number) => string | undefined,
): string | undefined {
  for (const [place, item] of items.entries()) {
    const fault = faultIn(item, place);
    if (fault !== undefined) return `${noun} ${place + 1} of ${items.length}: ${fault}`;
  }
  return undefined;
}

export function arcFault(problem: Problem, from: Holdings | undefined, to: Holdings): string | undefined {
  if (!from || problem.lots) return 'it cannot be blended with the one before';
  return NEAR_THE_ENDS.map((share) => faultOf(problem, blend(from, to, share))).find(Boolean);
}

export function excessOf({
  portfolios,
  frontSize = 0,
}: Pick<FrontRecord, 'portfolios' | 'frontSize'>): string | undefined {
  return portfolios.length > frontSize
    ? `its front has ${portfolios.length} portfolios that none dominates, and --front-size is ${frontSize}`
    : undefined;
}

/** Why a stored front is not an answer to its problem, or undefined. */
export function storedFrontFault(
  record: FrontRecord,
  problem: Problem,
  indices: Indices,
  box: FrontBox,
): string | undefined {
  const { portfolios, corners, cuts, unverified } = record;
  if (nonDominated(portfolios).length < portfolios.length) return 'one of its portfolios dominates another';
  const faultIn = (one: StoredPortfolio): string | undefined => storedPortfolioFault(one, problem, indices);
  const isBare = unverified && record.selfReported && portfolios.every(({ assets }) => assets.length === 0);
  const fault =
    excessOf(record) ??
    (isBare ? undefined : firstFault(portfolios, 'portfolio', faultIn)) ??
    firstFault(corners ?? [], 'corner', (one, place) => {
      const own = faultIn(one);
      if (own !== undefined || one.middleVariance === undefined) return own;
      const [from, to] = [corners?.[place - 1], one].map((end) => end && holdingsIn(end, indices));
      if (!from || !to) return 'it cannot be blended with the one before';
      const { assets, weights } = blend(from, to, 0.5);
      const drift = Math.abs(returnAndVariance(problem, assets, weights).variance - one.middleVariance);
      return drift > SAME_FIGURE * one.middleVariance
        ? 'its middleVariance does not follow from its weights'
        : arcFault(problem, from, to);
    });
  if (fault !== undefined) return fault;
  const due =
    corners && cuts
      ? sidesOf(corners, cuts, box)
      : { hypervolume: hypervolume(portfolios, box), hypervolumeBound: 0 };
  const drift =
    Math.abs(due.hypervolume - record.hypervolume) +
    Math.abs(due.hypervolumeBound - (record.hypervolumeBound ?? 0));
  return drift > ROUNDING ? 'its hypervolume does not follow from its portfolios and cuts' : undefined;
}
