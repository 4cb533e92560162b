import { checkControl } from '../../../reports/backtest/verdicts.js';
import { BACKTEST_FORMATS } from '../../../reports/formats/names.js';
import { EQUAL_WEIGHTS } from '../../../study/stored/market-files.js';
import { planExperiment } from '../../experiment/plan.js';
import { folderOf } from '../../run-experiment.js';
import { limitsOf, withFlags } from '../experiment-from-flags.js';
import { grouped, number, toggle, without, type Arguments } from '../flags.js';
import { destinationOf, warn } from '../output.js';
import { reportBacktest, runWithProgress } from '../run-and-report.js';
import {
  allFlag,
  backtestFlags,
  controlFlags,
  executionFlags,
  experimentFlags,
  outputFlags,
  shardFlag,
} from '../shared-flags.js';

const problem = without(experimentFlags, 'datasets', 'front', 'front-size', 'frontier', 'covariance');

export const command = {
  positionals: {
    histories: 'tables of prices or returns, hang-seng, dax, ftse, sp100, nikkei, or synthetic-N',
  },
  flags: {
    ...grouped('Backtest', {
      ...number('window', 'the returns that each portfolio is chosen from (default 120)', {
        min: 2,
        integer: true,
      }),
      ...number('step', 'periods from one date of trading to the next (default 1)', {
        min: 1,
        integer: true,
      }),
      expanding: toggle('keep every earlier return in the window'),
      ...backtestFlags,
      control: {
        ...controlFlags.control,
        describe: 'the algorithm to test against (default equal), or no-floor',
      },
    }),
    ...problem,
    algorithms: {
      ...problem.algorithms,
      describe: 'as for run (default exact); equal, which is 1/N, is always there',
    },
    lambda: { ...problem.lambda, describe: 'given values of λ (default 1, the least variance)' },
    lambdas: { ...problem.lambdas, describe: 'size of an even grid of λ on [0, 1]' },
    ...executionFlags,
    ...shardFlag,
    ...outputFlags(BACKTEST_FORMATS),
    ...allFlag,
  },
  example: 'backtest synthetic-31 --window 104 --step 13 --cost 0.005 --algorithms exact,equal',
};

export default async function backtest(
  flags: Arguments<typeof command, { histories: string[] }>,
): Promise<void> {
  const { window, step, cost, expanding, histories } = flags;
  const solvers = flags.algorithms?.filter((name) => name !== EQUAL_WEIGHTS) ?? ['exact'];
  const given = await withFlags({ datasets: histories }, { ...flags, algorithms: solvers });
  const experiment = {
    ...given,
    algorithms: [...(given.algorithms ?? []), EQUAL_WEIGHTS],
    backtest: { window, step, cost, expanding },
  };
  const plan = await planExperiment(experiment, {
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const { control = EQUAL_WEIGHTS } = flags;
  checkControl([EQUAL_WEIGHTS, ...plan.solvers.keys()], control);
  const out = folderOf(plan, flags, 'backtest');
  if (await runWithProgress(plan, out, flags))
    await reportBacktest(out, destinationOf(flags, BACKTEST_FORMATS), {
      plan,
      dataDir: flags['data-dir'],
      control,
      periodsPerYear: flags['periods-per-year'],
    });
}
