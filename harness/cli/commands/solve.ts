import { exact } from '../../../algorithms/optimal/exact.js';
import { describeConstraints } from '../../../algorithms/problem/constraints.js';
import { describeGoal } from '../../../algorithms/problem/goal.js';
import { InputError } from '../../../core/errors.js';
import { isRiskless } from '../../../datasets/covariance.js';
import type { Dataset } from '../../../datasets/dataset.js';
import { loadDataset } from '../../../datasets/load.js';
import { gapTo } from '../../../reports/analysis/references.js';
import type { Posed } from '../../../reports/folder/manifest.js';
import type { DoneRecord } from '../../../reports/folder/record.js';
import { formatNumber, numberCell } from '../../../reports/tables/cells.js';
import { row } from '../../../reports/tables/model.js';
import {
  derivedFigures,
  portfolioDocument,
  type PortfolioReport,
} from '../../../reports/tables/portfolio-document.js';
import { floorText } from '../../../reports/tables/settings-text.js';
import { collect } from '../../execution/collect.js';
import { createJob } from '../../experiment/jobs.js';
import { planExperiment, type Plan } from '../../experiment/plan.js';
import { builtInEntry } from '../../experiment/solvers.js';
import {
  highestSharpeOn,
  portfolioIn,
  solveSharpe,
  solveTargetReturn,
  type FrontierPortfolio,
} from '../../solve.js';
import { numericParameters } from '../../tasks/task.js';
import type { Arguments } from '../command.js';
import { readingOf, withFlags } from '../experiment-from-flags.js';
import { grouped, list, number, toggle } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { warn } from '../output.js';
import {
  algorithmFlags,
  constraintFlags,
  floorFlags,
  optimaFlag,
  outputFlags,
  problemFlags,
  readingFlags,
  timeoutFlag,
} from '../shared-flags.js';
import { show, TABLE_FORMATS } from '../show.js';

export const command = {
  positionals: { dataset: 'a market, by name or path' },
  flags: {
    ...grouped('Model (one of)', {
      ...number('lambda', 'minimise λ·variance − (1 − λ)·return with K assets', { min: 0, max: 1 }),
      ...number(
        'target-return',
        'least variance at this return; unconstrained unless a constraint is given',
        {},
      ),
      sharpe: toggle('highest Sharpe ratio, likewise'),
      ...number('risk-free', 'the same, for this rate per period (default 0)', {}),
    }),
    ...grouped('Algorithm', {
      ...algorithmFlags,
      algorithms: {
        ...list('algorithm', "one algorithm, or a plug-in's path (default exact)").algorithm,
        alias: 'algorithm',
      },
      ...number('seed', 'default 1', { min: 1, integer: true }),
      ...optimaFlag,
      ...timeoutFlag,
    }),
    ...problemFlags,
    ...readingFlags,
    ...grouped(
      'Output',
      number('periods-per-year', 'also show yearly figures: 252, 52 or 12', { min: 1e-9 }),
    ),
    ...outputFlags(TABLE_FORMATS),
  },
  example: 'solve prices.csv --lambda 0.9 --cardinality 5',
};

type Flags = Arguments<typeof command, { dataset: string }>;

/** A report, and what its JSON has besides. */
type Solution = Omit<PortfolioReport, 'periodsPerYear'> & { readonly data: object };

export default async function solve(flags: Flags): Promise<void> {
  const { lambda, 'target-return': targetReturn } = flags;
  const wantsSharpe = flags.sharpe === true || flags['risk-free'] !== undefined;
  const isInstance = /\.mat(\.gz)?$/i.test(flags.dataset);
  const models = [lambda !== undefined, targetReturn !== undefined, wantsSharpe].filter(Boolean).length;
  if (models > 1 || (models === 0 && !isInstance))
    throw new InputError(
      'solve takes exactly one of --lambda X, --target-return R and --sharpe (or --risk-free R)',
    );
  const firstGiven = (definitions: object): string | undefined =>
    Object.keys(definitions).find((name) => Reflect.get(flags, name) !== undefined);
  const isConstrained =
    lambda !== undefined || isInstance || firstGiven({ ...constraintFlags, ...floorFlags }) !== undefined;
  const stray = isConstrained ? undefined : firstGiven({ ...problemFlags, ...algorithmFlags });
  if (stray !== undefined)
    throw new InputError(
      `--${stray} goes with --lambda or a constraint, such as --cardinality; without one this model is unconstrained`,
    );

  let solution: Solution;
  if (isConstrained) {
    const goal = {
      lambda: lambda === undefined ? undefined : [lambda],
      'target-return': targetReturn === undefined ? undefined : [targetReturn],
    };
    const experiment = await withFlags(
      { algorithms: [exact.name], datasets: [flags.dataset] },
      { ...flags, ...goal },
    );
    const plan = await planExperiment(experiment, { dataDir: flags['data-dir'], onWarning: warn });
    if (plan.series.length > 1)
      throw new InputError('solve takes one algorithm and one entropy floor; for several, use run');
    solution = wantsSharpe ? constrainedSharpe(plan, flags) : await constrained(plan, flags);
  } else {
    const dataset = await loadDataset(flags.dataset, { ...readingOf(flags), dataDir: flags['data-dir'] });
    dataset.warnings.forEach(warn);
    solution =
      targetReturn === undefined
        ? sharpeSolution(dataset, solveSharpe(dataset.market, flags['risk-free']), UNCONSTRAINED, flags)
        : unconstrainedTarget(dataset, targetReturn);
  }
  const report = { ...solution, periodsPerYear: flags['periods-per-year'] };
  await show(flags, portfolioDocument(report), {
    ...solution.data,
    ...derivedFigures(report),
    warnings: report.warnings,
  });
}

const UNCONSTRAINED = 'Long-only, no other constraint';

function constraintsText({ constraints }: Posed, minEntropy: number): string {
  return `${describeConstraints(constraints)}, ${floorText(minEntropy)}`;
}

async function constrained(plan: Plan, flags: Flags): Promise<Solution> {
  const [[{ entry }], [dataset], [{ minEntropy }]] = [
    plan.solvers.values(),
    plan.datasets.values(),
    plan.series,
  ];
  if (dataset.goals.length > 1)
    throw new InputError(`${flags.dataset} brings no goal; give --lambda, --target-return or --sharpe`);
  const task = { minEntropy, ...dataset.goals[0], seed: 1 };
  const jobs = [
    createJob(entry, dataset, plan.settings, { ...task, seed: entry.deterministic ? 1 : (flags.seed ?? 1) }),
  ];
  if (!entry.deterministic && flags.optima !== false)
    jobs.push(createJob(builtInEntry(exact), dataset, plan.settings, task, true));
  const records: DoneRecord[] = [];
  await interruptible('', (signal) =>
    collect(
      plan,
      jobs.values(),
      { threads: jobs.length, timeout: flags.timeout, signal },
      (record, job) => (records[jobs.indexOf(job)] = record),
    ),
  );

  const optimum = records[records.length - 1];
  const { bound, proven = false } = optimum;
  const record = portfolioIn(proven && optimum.status === 'unsolved' ? optimum : records[0], dataset);
  const gap =
    bound === undefined
      ? undefined
      : proven && optimum.status === 'ok'
        ? gapTo({ ...optimum, bound, proven }, record.objective)
        : record.objective - bound;
  const note = proven
    ? 'to the proven optimum'
    : `at most; not proven, the bound is ${formatNumber(bound ?? NaN, 7)}`;
  return {
    title: `${record.algorithm} on ${record.dataset}`,
    model: `${describeGoal(task).replace(/^t/, 'T')}. ${constraintsText(dataset, minEntropy)}.`,
    warnings: dataset.warnings,
    portfolio: record,
    capital: dataset.constraints.lots?.capital,
    rows: [
      row('objective', numberCell(record.objective, 7), ''),
      ...(gap === undefined ? [] : [row('gap', numberCell(gap), note)]),
    ],
    data: { ...record, convergence: undefined, gap },
  };
}

function unconstrainedTarget({ market, warnings }: Dataset, targetReturn: number): Solution {
  const portfolio = solveTargetReturn(market, targetReturn);
  const nearby = solveTargetReturn(market, targetReturn + 1e-4 * (Math.max(...market.means) - targetReturn));
  if (nearby.variance < portfolio.variance * (1 - 1e-12))
    warn('this target is inefficient: a higher return is possible with less variance');
  return {
    ...{
      title: `Least variance on ${market.name}`,
      model: `Return ${targetReturn}. ${UNCONSTRAINED}.`,
      warnings,
      portfolio,
      rows: [],
    },
    data: { dataset: market.name, status: 'ok', model: 'target-return', targetReturn, ...portfolio },
  };
}

function constrainedSharpe(plan: Plan, flags: Flags): Solution {
  const [[{ entry }], [dataset], [{ minEntropy }]] = [
    plan.solvers.values(),
    plan.datasets.values(),
    plan.series,
  ];
  if (entry.kind !== 'built-in') throw new InputError('--sharpe takes a built-in algorithm');
  const search = {
    algorithm: entry.name,
    parameters: numericParameters(entry.parameters),
    seed: flags.seed,
    minEntropy,
  };
  const portfolio = highestSharpeOn(dataset, flags['risk-free'] ?? 0, { ...search, ...plan.settings });
  return {
    ...sharpeSolution(dataset, portfolio, constraintsText(dataset, minEntropy), flags),
    capital: dataset.constraints.lots?.capital,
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
  const yearlySharpe = periods === undefined ? undefined : sharpe * Math.sqrt(periods);
  const { name } = dataset.market;
  return {
    ...{
      title: `Highest Sharpe ratio on ${name}`,
      model: `Risk-free rate ${riskFreeRate}. ${constraints}.`,
      warnings: dataset.warnings,
      portfolio,
    },
    rows: [
      row('Sharpe ratio', numberCell(sharpe, 6), note),
      ...(yearlySharpe === undefined ? [] : [row('yearly Sharpe', numberCell(yearlySharpe, 6), '')]),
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
