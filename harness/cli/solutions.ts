import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { describeGoal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { InputError, UnfinishedError } from '../../core/errors.js';
import { finishesWithin } from '../../core/limits.js';
import { OPTIMUM_TOLERANCE } from '../../core/portable/tolerances.js';
import { isRiskless } from '../../datasets/covariance.js';
import type { Dataset } from '../../datasets/dataset.js';
import { rateWarnings } from '../../datasets/tables/risk-free.js';
import { gapTo } from '../../reports/analysis/goals/references.js';
import { percentText } from '../../reports/analysis/unproven.js';
import type { PortfolioReport } from '../../reports/portfolio/report.js';
import { formatNumber, numberCell } from '../../reports/tables/cells.js';
import { row } from '../../reports/tables/model.js';
import { floorText } from '../../reports/tables/settings-text.js';
import { floorOf, type Instance } from '../../study/instances/instance.js';
import type { GoalRecord } from '../../study/stored/record.js';
import { createJob } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { priceText, type PlannedInstance } from '../inputs/instances.js';
import { asGoalRecord } from '../kinds/goal-records.js';
import {
  highestSharpeOn,
  portfolioIn,
  solveSharpe,
  solveTargetReturn,
  type FrontierPortfolio,
} from '../solve.js';
import { collectWithKnown, keepIfNewBest, referenceJob } from '../store/references.js';
import { numericParameters } from '../tasks/task.js';
import { interruptible } from './exit.js';
import { limitsOf } from './experiment-from-flags.js';
import { warn } from './output.js';
import { proofLine } from './proof-progress.js';
import { adviseOnLimit, announceNewBest } from './record-notices.js';

/** The flags of `solve` that its plan does not hold. */
interface Flags {
  readonly dataset: string;
  readonly seed?: number;
  readonly optima?: boolean;
  readonly timeout?: number;
  readonly 'risk-free'?: number;
  readonly 'periods-per-year'?: number;
}

/** The report on one portfolio, with the further fields of its JSON in `data`. */
export type Solution = Omit<PortfolioReport, 'periodsPerYear'> & { readonly data: object };

const UNCONSTRAINED = 'Long-only, no other constraint';

function constraintsText({ constraints, tags }: Instance): string {
  return `${describeConstraints(constraints)}, ${floorText(floorOf(tags))}`;
}

const isOverRiskFree = ({ facts }: Dataset): boolean => facts.some(([subject]) => subject === 'Risk-free');

/** Puts a sentence before the model's if the returns are not the assets' own. */
function withBasis(dataset: Dataset, model: string): string {
  return isOverRiskFree(dataset) ? `Returns are in excess of the risk-free column. ${model}` : model;
}

function constraintParts(
  instance: PlannedInstance,
): Pick<Solution, 'warnings' | 'capital' | 'groups' | 'prices'> {
  const { dataset, rules, constraints, lotPrices } = instance;
  const hasCosts = rules.assets?.some(({ lotCost }) => lotCost !== undefined);
  return {
    warnings: [...dataset.warnings, ...rules.warnings],
    capital: constraints.lots?.capital,
    groups: constraints.groups?.map((group) => ({
      ...group,
      assets: group.assets.map((asset) => dataset.market.labels[asset]),
    })),
    prices: lotPrices && {
      field: lotPrices.field,
      date: lotPrices.date,
      note: `A lot ${hasCosts ? 'with no lotCost ' : ''}is one share at ${priceText(lotPrices)}.`,
    },
  };
}

export async function constrainedGoal(plan: Plan, flags: Flags): Promise<Solution> {
  const [[{ entry }], [{ instance }]] = [plan.solvers.values(), plan.series];
  if (instance.goals.length > 1)
    throw new InputError(`${flags.dataset} brings no goal; give --lambda, --target-return or --sharpe`);
  const task = { ...instance.goals[0], seed: 1 };
  const jobs = [
    createJob(entry, instance, plan.settings, { ...task, seed: entry.deterministic ? 1 : (flags.seed ?? 1) }),
  ];
  if (!entry.deterministic && flags.optima !== false) jobs.push(referenceJob(instance, task));
  const records: GoalRecord[] = [];
  const options = { threads: jobs.length, ...limitsOf(flags), onGaps: proofLine(), onWarning: warn };
  await interruptible('', (signal) =>
    collectWithKnown(plan, jobs, { ...options, signal }, (record, job) => {
      records[jobs.indexOf(job)] = asGoalRecord(record);
    }),
  );
  const [found] = records;
  if (keepIfNewBest(referenceJob(instance, task), found, records.at(1))) announceNewBest([found]);
  adviseOnLimit(Number(records.at(-1)?.proven === false), options);

  const optimum = records[records.length - 1];
  const { bound, proven = false } = optimum;
  const record = portfolioIn(proven && optimum.status === 'unsolved' ? optimum : records[0], instance);
  const gap =
    bound === undefined
      ? undefined
      : proven && optimum.status === 'ok'
        ? gapTo({ ...optimum, bound, proven }, record.objective)
        : record.objective - bound;
  const { shipped, foundBy = 'exact' } = optimum.status === 'ok' ? optimum : {};
  const note =
    (proven
      ? 'to the proven optimum'
      : `at most; not proven, the bound is ${formatNumber(bound ?? NaN, 7)}`) +
    (shipped ? ' (shipped with the package)' : '');
  // Without a proof, `gap` is measured from the bound, and `exact` may have found a better or a worse portfolio.
  const rival = !proven && records.length > 1 && optimum.status === 'ok' ? optimum : undefined;
  const lead = rival ? (rival.objective - record.objective) / objectiveScale(record.lambda, record) : 0;
  const bestKnown = rival && {
    gapToBestKnown: Math.max(0, record.objective - rival.objective),
    ...(lead > OPTIMUM_TOLERANCE && { beatsExactBy: lead }),
  };
  const standing =
    lead > OPTIMUM_TOLERANCE
      ? `${record.algorithm} beat ${foundBy}'s unproven portfolio by ${percentText(lead)}`
      : `${foundBy} found that portfolio, and did not prove it`;
  return {
    title: `${record.algorithm} on ${record.dataset}`,
    model: withBasis(
      instance.dataset,
      `${describeGoal(task).replace(/^t/, 'T')}. ${constraintsText(instance)}.`,
    ),
    portfolio: record,
    ...constraintParts(instance),
    rows: [
      row('objective', numberCell(record.objective, 7), ''),
      ...(gap === undefined ? [] : [row('gap', numberCell(gap), note)]),
      ...(bestKnown ? [row('gap to the best known', numberCell(bestKnown.gapToBestKnown), standing)] : []),
    ],
    data: {
      ...record,
      convergence: undefined,
      gap,
      ...(shipped && { referenceShipped: true }),
      ...(gap !== undefined && !proven && { gapTo: 'bound', ...bestKnown }),
    },
  };
}

export function unconstrainedTarget(dataset: Dataset, targetReturn: number): Solution {
  const { market, warnings, tracking } = dataset;
  const portfolio = solveTargetReturn(market, targetReturn);
  const nearby = solveTargetReturn(market, targetReturn + 1e-4 * (Math.max(...market.means) - targetReturn));
  if (nearby.variance < portfolio.variance * (1 - 1e-12))
    warn('this target is inefficient: a higher return is possible with less variance');
  return {
    ...{
      title: `Least ${tracking ? 'tracking error' : 'variance'} on ${market.name}`,
      model: withBasis(
        dataset,
        `${tracking ? 'Excess return' : 'Return'} ${targetReturn}. ${UNCONSTRAINED}.`,
      ),
      warnings,
      portfolio,
      rows: [],
    },
    data: { dataset: market.name, status: 'ok', model: 'target-return', targetReturn, ...portfolio },
  };
}

function rateFor({ tracking }: Dataset, { 'risk-free': rate = 0 }: Flags): number {
  if (tracking && rate !== 0)
    throw new InputError(
      'with --track the returns are in excess of the index, so a risk-free rate has no part in them; leave out --risk-free, and give --sharpe for the highest information ratio',
    );
  return rate;
}

export function constrainedSharpe(plan: Plan, flags: Flags): Solution {
  const [[{ entry }], [{ instance }]] = [plan.solvers.values(), plan.series];
  if (entry.kind !== 'built-in') throw new InputError('--sharpe takes a built-in algorithm');
  const search = {
    algorithm: entry.name,
    parameters: numericParameters(entry.parameters),
    seed: flags.seed,
  };
  const { timeout = Infinity } = flags;
  const rate = rateFor(instance.dataset, flags);
  let portfolio: FrontierPortfolio | undefined;
  finishesWithin(timeout, () => {
    portfolio = highestSharpeOn(instance, rate, { ...search, ...plan.settings });
  });
  if (!portfolio)
    throw new UnfinishedError(`${entry.label} gave no portfolio: it ran for more than ${timeout} s`);
  const solution = sharpeSolution(instance.dataset, portfolio, constraintsText(instance), flags);
  return {
    ...solution,
    ...constraintParts(instance),
    warnings: [...solution.warnings, ...instance.rules.warnings],
  };
}

function sharpeSolution(
  dataset: Dataset,
  portfolio: FrontierPortfolio,
  constraints: string,
  flags: Flags,
): Solution {
  const { 'risk-free': riskFreeRate = 0, 'periods-per-year': periods } = flags;
  const isUnbounded = isRiskless(dataset, portfolio);
  const sharpe = isUnbounded ? Infinity : (portfolio.return - riskFreeRate) / Math.sqrt(portfolio.variance);
  const { sharpeBound = constraints === UNCONSTRAINED ? sharpe : NaN } = portfolio;
  let note =
    sharpeBound <= sharpe * (1 + 1e-6)
      ? ''
      : `not proven the highest${sharpeBound < 1e9 ? `; none is above ${formatNumber(sharpeBound, 6)}` : ''}`;
  if (isUnbounded) {
    note =
      'unbounded: the covariance is singular, so a portfolio with no variance in this data beats the rate';
    warn(`the Sharpe ratio is ${note}`);
  }
  const doubts = rateWarnings(riskFreeRate, dataset.periodsPerYear ?? periods);
  doubts.forEach(warn);
  const yearlySharpe = periods === undefined ? undefined : sharpe * Math.sqrt(periods);
  const { name } = dataset.market;
  const hasRate = !dataset.tracking && !isOverRiskFree(dataset);
  const ratio = dataset.tracking ? 'information ratio' : 'Sharpe ratio';
  return {
    ...{
      title: `Highest ${ratio} on ${name}`,
      model: withBasis(dataset, `${hasRate ? `Risk-free rate ${riskFreeRate}. ` : ''}${constraints}.`),
      warnings: [...dataset.warnings, ...doubts],
      portfolio,
    },
    rows: [
      row(ratio, numberCell(sharpe, 6), note),
      ...(yearlySharpe === undefined
        ? []
        : [row(dataset.tracking ? `yearly ${ratio}` : 'yearly Sharpe', numberCell(yearlySharpe, 6), '')]),
    ],
    data: {
      dataset: name,
      status: 'ok',
      model: 'sharpe',
      riskFreeRate,
      sharpe,
      yearlySharpe,
      isUnbounded,
      ...portfolio,
    },
  };
}

export function unconstrainedSharpe(dataset: Dataset, flags: Flags): Solution {
  return sharpeSolution(dataset, solveSharpe(dataset.market, rateFor(dataset, flags)), UNCONSTRAINED, flags);
}
