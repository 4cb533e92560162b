import { frequencyWarnings } from '../../../datasets/tables/frequency.js';
import { rateOf } from '../../../datasets/tables/risk-free.js';
import { extname } from 'node:path';
import { exact } from '../../../algorithms/exact/exact.js';
import { bestOf } from '../../../algorithms/fronts/inner-side.js';
import { kernelsOf } from '../../../algorithms/kernels.js';
import { targetGoal } from '../../../algorithms/problem/goal.js';
import { createProblem, type Problem } from '../../../algorithms/problem/problem.js';
import { MAX_EVALUATIONS, Run } from '../../../algorithms/problem/run.js';
import { OutOfWork } from '../../../algorithms/weights/work.js';
import { InputError } from '../../../core/errors.js';
import { Random } from '../../../core/random.js';
import type { Dataset } from '../../../datasets/dataset.js';
import { loadDataset } from '../../../datasets/load.js';
import type { Market } from '../../../datasets/market.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { adviceOn, scalesOf } from '../../../reports/formats/lp-scales.js';
import { toLp } from '../../../reports/formats/lp.js';
import { portfolioReport } from '../../../reports/portfolio/report.js';
import { instancesOf } from '../../../study/instances/instance.js';
import { planExperiment } from '../../experiment/plan.js';
import { limitsOf, readingOf, withFlags } from '../experiment-from-flags.js';
import { grouped, list, number, text, toggle, type Arguments } from '../flags.js';
import { deliver, say, warn, writeOut } from '../output.js';
import {
  algorithmFlags,
  constraintFlags,
  floorFlags,
  optimaFlag,
  outputFlags,
  problemFlags,
  readingFlags,
  splitAlgorithms,
  timeoutFlag,
} from '../shared-flags.js';
import {
  constrainedGoal,
  constrainedSharpe,
  unconstrainedSharpe,
  unconstrainedTarget,
  type Solution,
} from '../solutions.js';

/** Before an export, a search of at most this many steps estimates the size of the optimum. */
const SIZING_WORK = 5000;
/** Without constraints, that search holds at most this many assets, since hundreds would take it many seconds. */
const SIZING_ASSETS = 30;

export const command = {
  positionals: { dataset: 'a market, by name or path' },
  flags: {
    ...grouped('Model (one of)', {
      ...number('lambda', 'minimise λ·variance − (1 − λ)·return with K assets; 1 by default with --track', {
        min: 0,
        max: 1,
      }),
      ...number(
        'target-return',
        'least variance at this return; unconstrained unless a constraint is given',
        {},
      ),
      sharpe: toggle('highest Sharpe ratio, likewise; --risk-free alone asks for it too'),
    }),
    ...grouped('Algorithm', {
      ...algorithmFlags,
      algorithms: {
        ...list('algorithm', "one algorithm, or a plug-in's path (default exact)", splitAlgorithms).algorithm,
        alias: 'algorithm',
      },
      ...number('seed', "the seed of the algorithm's random numbers (default 1)", { min: 1, integer: true }),
      ...optimaFlag,
      ...timeoutFlag,
    }),
    ...problemFlags,
    ...readingFlags,
    ...grouped('Output', {
      ...number('periods-per-year', 'also show yearly figures, for a year of this many periods', {
        min: 1e-9,
      }),
      ...text(
        'export',
        'write the problem to this .lp file for Gurobi, CPLEX or SCIP, in place of solving it',
      ),
    }),
    ...outputFlags(FORMATS),
  },
  example: 'solve prices.csv --lambda 0.9 --cardinality 5',
};

type Flags = Arguments<typeof command, { dataset: string }>;

export default async function solve(given: Flags): Promise<void> {
  // A rate belongs to the ratio, and leaves the market's returns as they are. A column is taken off as it is read.
  const rate = rateOf(given['risk-free']);
  const flags = rate === undefined ? given : { ...given, 'risk-free': undefined };
  const sharpeFlags = { ...flags, 'risk-free': rate };
  const { 'target-return': targetReturn } = flags;
  const wantsSharpe =
    flags.sharpe === true ||
    rate !== undefined ||
    (flags['risk-free'] !== undefined && (flags.lambda ?? targetReturn ?? flags.track) === undefined);
  const onlyTracks = flags.track !== undefined && targetReturn === undefined && !wantsSharpe;
  const { lambda = onlyTracks ? 1 : undefined } = flags;
  const isInstance = /\.mat(\.gz)?$/i.test(flags.dataset);
  const models = [lambda !== undefined, targetReturn !== undefined, wantsSharpe].filter(Boolean).length;
  if (models > 1 || (models === 0 && !isInstance))
    throw new InputError(
      'solve takes exactly one of --lambda X, --target-return R and --sharpe (or --risk-free R)',
    );
  if ((flags.cardinality?.length ?? 0) > 1)
    throw new InputError('solve takes one --cardinality; for several, which are scenarios, use run');
  const firstGiven = (definitions: object): string | undefined =>
    Object.keys(definitions).find((name) => Reflect.get(flags, name) !== undefined);
  const isConstrained =
    lambda !== undefined || isInstance || firstGiven({ ...constraintFlags, ...floorFlags }) !== undefined;
  const stray = isConstrained ? undefined : firstGiven({ ...problemFlags, ...algorithmFlags });
  if (stray !== undefined)
    throw new InputError(
      `--${stray} goes with --lambda or a constraint, such as --cardinality; without one this model is unconstrained`,
    );

  if (flags.export !== undefined) checkExport(flags.export, flags, wantsSharpe);

  let solution: Solution;
  let dataset: Dataset;
  if (isConstrained) {
    const goal = {
      lambda: lambda === undefined ? undefined : [lambda],
      'target-return': targetReturn === undefined ? undefined : [targetReturn],
    };
    const experiment = await withFlags(
      { algorithms: [exact.name], datasets: [flags.dataset] },
      { ...flags, ...goal },
    );
    const plan = await planExperiment(experiment, {
      dataDir: flags['data-dir'],
      onWarning: warn,
      ...limitsOf(flags),
    });
    if (plan.series.length > 1)
      throw new InputError('solve takes one algorithm and one entropy floor; for several, use run');
    ({ dataset } = plan.series[0].instance);
    if (flags.export !== undefined) {
      const [{ constraints, goals }] = instancesOf(plan.series);
      if (goals.length > 1)
        throw new InputError(`${flags.dataset} brings no goal; give --lambda or --target-return`);
      return exportLp(
        createProblem(dataset.market, constraints, goals[0]),
        dataset.market,
        '>=',
        flags.export,
      );
    }
    solution = wantsSharpe ? constrainedSharpe(plan, sharpeFlags) : await constrainedGoal(plan, sharpeFlags);
  } else {
    dataset = await loadDataset(flags.dataset, { ...readingOf(flags), dataDir: flags['data-dir'] });
    dataset.warnings.forEach(warn);
    if (flags.export !== undefined && targetReturn !== undefined) {
      const { market } = dataset;
      const free = { cardinality: market.labels.length, minWeight: 0, maxWeight: 1, minEntropy: 0 };
      // Without constraints the return is the target itself, and not at least that.
      return exportLp(createProblem(market, free, targetGoal(targetReturn)), market, '=', flags.export);
    }
    solution =
      targetReturn === undefined
        ? unconstrainedSharpe(dataset, sharpeFlags)
        : unconstrainedTarget(dataset, targetReturn);
  }
  const { tracking, market } = dataset;
  const { assets, weights } = solution.portfolio;
  const tracked = tracking && {
    tracking,
    assets: assets.map((label) => market.labels.indexOf(label)),
    weights,
  };
  const offScale = frequencyWarnings(flags['periods-per-year'], dataset.periodsPerYear);
  offScale.forEach(warn);
  const warnings = [...solution.warnings, ...offScale];
  await deliver(
    portfolioReport(
      { ...solution, warnings, tracked, periodsPerYear: flags['periods-per-year'] },
      solution.data,
    ),
    flags,
  );
}

async function exportLp(
  problem: Problem,
  market: Market,
  returnSense: '>=' | '=',
  path: string,
): Promise<void> {
  // A short search shows how large the optimum's figures are.
  const cardinality = Math.min(problem.cardinality, SIZING_ASSETS);
  const sized =
    returnSense === '='
      ? createProblem(market, { ...problem, cardinality, minCardinality: cardinality }, problem)
      : problem;
  const start = new Run(sized, new Random('export'), {
    budget: 'equal',
    evaluations: MAX_EVALUATIONS,
    parameters: { nodeLimit: 0 },
    elapsed: () => 0,
  });
  try {
    kernelsOf(sized).swapSearch(start, (work) => work > SIZING_WORK, 1);
  } catch (error) {
    if (!(error instanceof OutOfWork)) throw error;
  }
  const scales = scalesOf(problem, bestOf(start, problem));
  await writeOut({ chunks: toLp(problem, market, returnSense, scales) }, path);
  if (scales.objective !== 1) say(adviceOn(scales));
}

function checkExport(path: string, flags: Flags, wantsSharpe: boolean): void {
  if (wantsSharpe)
    throw new InputError(
      'the LP format cannot express --sharpe, which is a ratio; give --lambda or --target-return',
    );
  if (!['.lp', ''].includes(extname(path).toLowerCase()))
    throw new InputError(`--export writes CPLEX's LP format, so name a file that ends in .lp, not ${path}`);
  const idle = (['output', 'format', 'algorithms', 'seed'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (idle !== undefined)
    throw new InputError(`--export writes the problem and solves nothing; leave out --${idle}`);
}
