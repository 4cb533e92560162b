import { exact } from '../../../algorithms/optimal/exact.js';
import { InputError } from '../../../core/errors.js';
import { isRiskless } from '../../../datasets/covariance.js';
import type { Dataset } from '../../../datasets/dataset.js';
import { loadDataset } from '../../../datasets/load.js';
import { gapTo } from '../../../reports/analysis/references.js';
import type { OkRecord } from '../../../reports/folder/record.js';
import { formatNumber, numberCell } from '../../../reports/tables/cells.js';
import { row } from '../../../reports/tables/model.js';
import { portfolioDocument } from '../../../reports/tables/portfolio-document.js';
import { boundsText, floorText } from '../../../reports/tables/settings-text.js';
import { collect } from '../../execution/collect.js';
import { createJob } from '../../experiment/jobs.js';
import { planExperiment } from '../../experiment/plan.js';
import { builtInEntry } from '../../experiment/solvers.js';
import { solveSharpe, solveTargetReturn } from '../../solve.js';
import type { Arguments } from '../command.js';
import { readingOf, withFlags } from '../experiment-from-flags.js';
import { grouped, list, number, toggle } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { warn } from '../output.js';
import {
  algorithmFlags,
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
      ...number('target-return', 'least variance at this return, unconstrained', {}),
      sharpe: toggle('highest Sharpe ratio, unconstrained'),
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
    ...outputFlags(TABLE_FORMATS),
  },
  example: 'solve prices.csv --lambda 0.9 --cardinality 5',
};

type Flags = Arguments<typeof command, { dataset: string }>;

export default async function solve(flags: Flags): Promise<void> {
  const wantsSharpe = flags.sharpe === true || flags['risk-free'] !== undefined;
  if (
    [flags.lambda !== undefined, flags['target-return'] !== undefined, wantsSharpe].filter(Boolean).length !==
    1
  ) {
    throw new InputError(
      'solve takes exactly one of --lambda X, --target-return R and --sharpe (or --risk-free R)',
    );
  }
  await (flags.lambda === undefined ? solveUnconstrained(flags) : solveConstrained(flags, flags.lambda));
}

function preface(model: string, { warnings }: Dataset): string[] {
  return [model, ...warnings.map((warning) => `Warning: ${warning}`)];
}

async function solveConstrained(flags: Flags, lambda: number): Promise<void> {
  const experiment = withFlags(
    { algorithms: [exact.name], datasets: [flags.dataset] },
    { ...flags, lambda: [lambda] },
  );
  const plan = await planExperiment(experiment, { dataDir: flags['data-dir'], onWarning: warn });
  if (plan.series.length > 1)
    throw new InputError('solve takes one algorithm and one entropy floor; for several, use run');
  const [[{ entry }], [dataset], [{ minEntropy }]] = [
    plan.solvers.values(),
    plan.datasets.values(),
    plan.series,
  ];
  const jobs = [
    createJob(entry, dataset, plan.settings, {
      minEntropy,
      lambda,
      seed: entry.deterministic ? 1 : (flags.seed ?? 1),
    }),
  ];
  if (!entry.deterministic && flags.optima !== false)
    jobs.push(createJob(builtInEntry(exact), dataset, plan.settings, { minEntropy, lambda, seed: 1 }, true));
  const records: OkRecord[] = [];
  await interruptible('', (signal) =>
    collect(
      plan,
      jobs.values(),
      { threads: jobs.length, timeout: flags.timeout, signal },
      (record, job) => (records[jobs.indexOf(job)] = record),
    ),
  );

  const [record] = records;
  const { bound, proven = false, ...optimum } = records[records.length - 1];
  const gap =
    bound === undefined
      ? undefined
      : proven
        ? gapTo({ ...optimum, bound, proven }, record.objective)
        : record.objective - bound;
  const rows = [row('objective', numberCell(record.objective, 7), '')];
  if (gap !== undefined)
    rows.push(
      row(
        'gap',
        numberCell(gap),
        proven
          ? 'to the proven optimum'
          : `at most; not proven, the bound is ${formatNumber(bound ?? NaN, 7)}`,
      ),
    );
  const model = `λ = ${lambda}. ${boundsText(plan.settings)}, ${floorText(minEntropy)}.`;
  await show(
    flags,
    portfolioDocument(`${record.algorithm} on ${record.dataset}`, preface(model, dataset), record, rows),
    {
      ...record,
      convergence: undefined,
      gap,
      warnings: dataset.warnings,
    },
  );
}

async function solveUnconstrained(flags: Flags): Promise<void> {
  const { 'target-return': targetReturn, 'risk-free': riskFreeRate = 0 } = flags;
  const stray = Object.keys({ ...problemFlags, ...algorithmFlags }).find(
    (name) => Reflect.get(flags, name) !== undefined,
  );
  if (stray !== undefined)
    throw new InputError(`--${stray} goes with --lambda; the other models are on the unconstrained frontier`);
  const dataset = await loadDataset(flags.dataset, {
    ...readingOf(flags),
    dataDir: flags['data-dir'],
  });
  const { market, warnings } = dataset;
  warnings.forEach(warn);
  const common = { dataset: market.name, status: 'ok', warnings };
  if (targetReturn !== undefined) {
    const portfolio = solveTargetReturn(market, targetReturn);
    const nearby = solveTargetReturn(
      market,
      targetReturn + 1e-4 * (Math.max(...market.means) - targetReturn),
    );
    if (nearby.variance < portfolio.variance * (1 - 1e-12))
      warn('this target is inefficient: a higher return is possible with less variance');
    const document = portfolioDocument(
      `Least variance on ${market.name}`,
      preface(`Return ${targetReturn}, long-only, no other constraint.`, dataset),
      portfolio,
      [],
    );
    await show(flags, document, { ...common, model: 'target-return', targetReturn, ...portfolio });
    return;
  }
  const portfolio = solveSharpe(market, riskFreeRate);
  const isUnbounded = isRiskless(dataset, portfolio);
  const sharpe = isUnbounded ? Infinity : (portfolio.return - riskFreeRate) / Math.sqrt(portfolio.variance);
  const why =
    'unbounded: the covariance is singular, so a portfolio with no variance in this data beats the rate';
  if (isUnbounded) warn(`the Sharpe ratio is ${why}`);
  const rows = [row('Sharpe ratio', numberCell(sharpe, 6), isUnbounded ? why : '')];
  const document = portfolioDocument(
    `Highest Sharpe ratio on ${market.name}`,
    preface(`Risk-free rate ${riskFreeRate}, long-only, no other constraint.`, dataset),
    portfolio,
    rows,
  );
  await show(flags, document, {
    ...common,
    model: 'sharpe',
    riskFreeRate,
    sharpe,
    isUnbounded,
    ...portfolio,
  });
}
