import { blend } from '../../algorithms/problem/blend.js';
import { sidesOf } from '../../algorithms/problem/enclosure.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import type { FoundFront } from '../../algorithms/problem/front-run.js';
import { hypervolume, nonDominated, type Holdings } from '../../algorithms/problem/front.js';
import { returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { SAME_FIGURE } from '../../core/tolerances.js';
import type { FrontRecord, StoredPortfolio, TaskIdentity } from '../../reports/folder/record.js';
import { frontBoxOf, type PlannedInstance } from '../experiment/instances.js';
import { holdingsIn, storedPortfolio, storedPortfolioFault } from './stored-portfolio.js';

type Front = Omit<FrontRecord, 'evaluations' | 'ms'>;

/** Blends within an arc all hold the same assets, and so are feasible between any two that are. */
const NEAR_THE_ENDS = [1e-6, 1 - 1e-6];

function firstFault<Item>(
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

function arcFault(problem: Problem, from: Holdings | undefined, to: Holdings): string | undefined {
  if (!from || problem.lots) return 'it cannot be blended with the one before';
  return NEAR_THE_ENDS.map((share) => faultOf(problem, blend(from, to, share))).find(Boolean);
}

/** The first portfolio of a front that is not feasible, or undefined. */
export function frontFault(problem: Problem, { portfolios, corners = [] }: FoundFront): string | undefined {
  if (portfolios.length === 0) return 'its front is empty';
  return (
    firstFault(portfolios, 'portfolio', (one) => faultOf(problem, one)) ??
    firstFault(
      corners,
      'corner',
      (one, place) =>
        faultOf(problem, one) ?? (one.isJoined ? arcFault(problem, corners[place - 1], one) : undefined),
    )
  );
}

/** Of portfolios that are known to be feasible. Those that others dominate are left out. */
export function frontRecord(
  identity: TaskIdentity,
  problem: Problem,
  instance: PlannedInstance,
  found: FoundFront,
): Front {
  const stored = (one: Holdings): StoredPortfolio => {
    const {
      assets,
      weights,
      return: expected,
      variance,
      lots,
      invested,
    } = storedPortfolio(problem, instance.dataset.market.labels, one);
    return { assets, weights, return: expected, variance, ...(lots && { lots, invested }) };
  };
  const [box, portfolios] = [frontBoxOf(instance), nonDominated(found.portfolios.map(stored))];
  if (!found.corners || !found.cuts)
    return { ...identity, status: 'ok', hypervolume: hypervolume(portfolios, box), portfolios };
  const corners = found.corners.map((one, place, all) => {
    if (!one.isJoined) return stored(one);
    const { assets, weights } = blend(all[place - 1], one, 0.5);
    return { ...stored(one), middleVariance: returnAndVariance(problem, assets, weights).variance };
  });
  return {
    ...identity,
    status: 'ok',
    ...sidesOf(corners, found.cuts, box),
    portfolios,
    corners,
    cuts: found.cuts,
  };
}

export function excessOf({ portfolios, frontSize = 0 }: Front): string | undefined {
  return portfolios.length > frontSize
    ? `its front has ${portfolios.length} portfolios that none dominates, and --front-size is ${frontSize}`
    : undefined;
}

/** Why a stored front is not an answer to its problem, or undefined. */
export function storedFrontFault(
  record: FrontRecord,
  problem: Problem,
  instance: PlannedInstance,
): string | undefined {
  const { portfolios, corners, cuts, unverified } = record;
  const { indices } = instance;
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
  const box = frontBoxOf(instance);
  const due =
    corners && cuts
      ? sidesOf(corners, cuts, box)
      : { hypervolume: hypervolume(portfolios, box), hypervolumeBound: 0 };
  const drift =
    Math.abs(due.hypervolume - record.hypervolume) +
    Math.abs(due.hypervolumeBound - (record.hypervolumeBound ?? 0));
  return drift > 1e-12 ? 'its hypervolume does not follow from its portfolios and cuts' : undefined;
}
