import { BACKTEST_FORMATS } from '../../../reports/backtest/report.js';
import { checkControl } from '../../../reports/backtest/verdicts.js';
import { BACKTEST_OPTIONS } from '../../../study/experiment/options.js';
import { EQUAL_WEIGHTS } from '../../../study/stored/market-files.js';
import { folderOf } from '../../experiment/folder-name.js';
import { planExperiment, type Plan } from '../../experiment/plan.js';
import { limitsOf, valuesOf, withFlags } from '../experiment-from-flags.js';
import { flagsOf, grouped, without, type Arguments } from '../flags.js';
import { fewerSeeds, LongRunNotice, type Saver } from '../long-run.js';
import { warn } from '../output.js';
import { reportRun, runWithProgress } from '../run-and-report.js';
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
      ...flagsOf(BACKTEST_OPTIONS),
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

/** A backtest with fewer windows than this says little. */
const LEAST_WINDOWS = 8;

function longerStep({ settings: { backtest }, series }: Plan): Saver {
  const windows = new Set(series.map(({ instance }) => instance.tags.window)).size;
  return (wanted) => {
    const times = Math.max(1, Math.min(Math.ceil(1 / wanted), Math.floor(windows / LEAST_WINDOWS)));
    return (
      backtest && { flags: `--step ${times * backtest.step}`, share: Math.ceil(windows / times) / windows }
    );
  };
}

export default async function backtest(
  flags: Arguments<typeof command, { histories: string[] }>,
): Promise<void> {
  const solvers = flags.algorithms?.filter((name) => name !== EQUAL_WEIGHTS) ?? ['exact'];
  const given = await withFlags({ datasets: flags.histories }, { ...flags, algorithms: solvers });
  const experiment = {
    ...given,
    algorithms: [...(given.algorithms ?? []), EQUAL_WEIGHTS],
    backtest: valuesOf(BACKTEST_OPTIONS, flags),
  };
  const warned = new Set<string>();
  const plan = await planExperiment(experiment, {
    dataDir: flags['data-dir'],
    onWarning: (text) => {
      warned.add(text);
      warn(text);
    },
    ...limitsOf(flags),
  });
  const { control = EQUAL_WEIGHTS } = flags;
  checkControl([EQUAL_WEIGHTS, ...plan.solvers.keys()], control);
  const out = folderOf(plan, flags, 'backtest');
  const notice = new LongRunNotice(plan, flags, [fewerSeeds(plan), longerStep(plan)]);
  if (await runWithProgress(plan, out, flags, { notice }))
    await reportRun(plan, out, { ...flags, warned }, { control, periodsPerYear: flags['periods-per-year'] });
}
