import { sidesOf } from '../../algorithms/problem/enclosure.js';
import { faultOf } from '../../algorithms/problem/feasibility.js';
import {
  DEFAULT_FRONT_SIZE,
  hypervolume,
  nonDominated,
  type Holdings,
} from '../../algorithms/problem/front.js';
import { frontGoal } from '../../algorithms/problem/goal.js';
import { blend, returnAndVariance } from '../../algorithms/problem/measures.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { FoundFront } from '../../algorithms/problem/run.js';
import { InputError } from '../../core/errors.js';
import { arcFault, firstFault } from '../../study/kinds/fronts.js';
import { countsForItself } from '../../study/stored/manifest.js';
import type { FrontRecord, StoredPortfolio, TaskIdentity } from '../../study/stored/record.js';
import { frontBoxOf, type PlannedInstance } from '../inputs/instances.js';
import type { FrontAnswer, FrontTask } from '../tasks/task.js';
import { storedPortfolio } from './goal-records.js';
import { goalsKind, planWholeMarkets } from './goals.js';
import type { AnswerRules, HarnessKind } from './kind.js';

type Front = Omit<FrontRecord, 'evaluations' | 'ms'>;

const frontAnswers: AnswerRules<FrontAnswer> = {
  shapeFault: (answer, { frontSize }: FrontTask) => {
    if (!('portfolios' in answer)) return 'it answered with one portfolio';
    // Picking the best of a longer list would give the solver evaluations for free.
    const { length } = answer.portfolios;
    return length > frontSize
      ? `it returned ${length} portfolios, and --front-size is ${frontSize}`
      : undefined;
  },
  isEmpty: ({ portfolios }) => portfolios.length === 0,
  infeasibility: frontFault,
  recordOf: ({ identity, task, instance, problem }, answer) => ({
    ...frontRecord(identity, problem, instance, answer),
    evaluations: answer.evaluations,
    ms: answer.ms,
    ...(countsForItself(task.solver) && { selfReported: true }),
  }),
};

/** One whole front for each market and seed. Its markets are read, stored and found again as those of goals are. */
export const frontsKind: HarnessKind = {
  ...goalsKind,
  admit: (command) => {
    if (command === 'solve')
      throw new InputError('solve gives one portfolio; for a whole front, use runExperiment');
  },

  settingsOf: ({ frontSize = DEFAULT_FRONT_SIZE }, common) => ({ lambdas: [1], frontSize, ...common }),
  solversOf: async ({ algorithms, budget = 'equal' }, resolve) => {
    const solvers = await resolve(algorithms);
    if (budget === 'equal') return solvers;
    throw new InputError(`--budget ${budget} is a reading of the firefly paper, which has no fronts`);
  },
  goalCount: () => 1,
  goalsOf: (_, { lambdas, targetReturn, targetReturns, frontSize = DEFAULT_FRONT_SIZE }) => {
    if ((lambdas ?? targetReturn ?? targetReturns) === undefined) return [frontGoal(frontSize)];
    throw new InputError('--front takes the place of λ and of target returns; leave those out');
  },
  planMarkets: (planning) => planWholeMarkets(frontsKind, planning),

  taskFieldsOf: (instance) => ({ box: frontBoxOf(instance) }),
  answers: frontAnswers,

  gapIndicator: 'hypervolumeGap',
  gapDefinition:
    'The gap is the hypervolume gap, as a mean over seeds. The objective is the negated hypervolume, and its scale 1',
};

/** Describes the first portfolio of a front that is not feasible, or gives undefined. */
function frontFault(problem: Problem, { portfolios, corners = [] }: FoundFront): string | undefined {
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

/** Makes the record of a front whose portfolios are known to be feasible. Dominated portfolios are left out. */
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
