import { sidesOf } from '../../algorithms/problem/enclosure.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import { hypervolume, nonDominated, type Holdings } from '../../algorithms/problem/front.js';
import { blend, returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { FoundFront } from '../../algorithms/problem/run.js';
import { arcFault, firstFault } from '../../study/kinds/fronts.js';
import type { FrontRecord, StoredPortfolio, TaskIdentity } from '../../study/stored/record.js';
import { frontBoxOf, type PlannedInstance } from '../inputs/instances.js';
import { storedPortfolio } from './goal-records.js';

type Front = Omit<FrontRecord, 'evaluations' | 'ms'>;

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
