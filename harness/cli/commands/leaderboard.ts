import { parse } from 'node:path';
import { InputError, UnfinishedError } from '../../../core/errors.js';
import { counted, listed } from '../../../core/wording.js';
import { defaultName, isBuiltInDataset } from '../../../datasets/load.js';
import { analyse } from '../../../reports/analysis/analyse.js';
import { overrunOf } from '../../../reports/analysis/caveats.js';
import { selectAnalysis } from '../../../reports/analysis/selection.js';
import { boardWith, publishedBoard } from '../../../reports/comparison/board.js';
import { packageFile, PROTOCOL_NAMES, PROTOCOLS } from '../../../reports/comparison/protocols.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { leaderboardDocument, placingDocument } from '../../../reports/leaderboard.js';
import type { Experiment } from '../../../study/experiment/schema.js';
import { planExperiment } from '../../experiment/plan.js';
import { readExperimentFile, rebase } from '../../inputs/file.js';
import { choiceOf, resolveSolvers } from '../../inputs/solvers.js';
import { folderOf } from '../../run-experiment.js';
import { limitsOf, withSettings } from '../experiment-from-flags.js';
import { choice, choices, grouped, toggle, type Arguments } from '../flags.js';
import { deliver, warn } from '../output.js';
import { runWithProgress } from '../run-and-report.js';
import { dataDirFlag, executionFlags, experimentFlags, outputFlags } from '../shared-flags.js';

/**
 * The fewest seeds with which a difference from ten baselines on five markets can be significant. Equal time needs more,
 * since the baselines then run with only these seeds too.
 */
const QUICK_SEEDS = { counted: 5, timed: 7 };

type Dataset = Experiment['datasets'][number];

function marketNameOf(dataset: Dataset): string {
  const { path, name } = typeof dataset === 'string' ? { path: dataset, name: undefined } : dataset;
  return name ?? (isBuiltInDataset(path) ? path : defaultName(path));
}

const MARKETS = [
  ...new Set(Object.values(PROTOCOLS).flatMap(({ experiment }) => experiment.datasets.map(marketNameOf))),
];

const entrantFlags = {
  ...grouped('Entrant', {
    quick: toggle(
      `${QUICK_SEEDS.counted} seeds, or ${QUICK_SEEDS.timed} at equal time, in place of as many as the board has`,
    ),
    seeds: { ...experimentFlags.seeds, describe: 'seeds 1 to N, or a range such as 31..60' },
    ...choices('datasets', 'only these markets', MARKETS),
    set: experimentFlags.set,
    seconds: {
      ...experimentFlags.seconds,
      describe: 'equal time; the baselines then run on this machine too',
    },
    ...dataDirFlag,
  }),
  ...executionFlags,
};

export const command = {
  positionals: { algorithm: "a plug-in's path, a built-in's name, or an experiment file with one algorithm" },
  flags: {
    ...choice('protocol', 'by default all, and for an algorithm the first that it can run', PROTOCOL_NAMES),
    ...entrantFlags,
    ...outputFlags(FORMATS),
  },
  example: 'leaderboard examples/hill-climb.js --quick',
};

type Flags = Arguments<typeof command, { algorithm?: string }>;

export default async function leaderboard(flags: Flags): Promise<void> {
  if (flags.algorithm !== undefined) return place(flags.algorithm, flags);
  const idle = Object.keys(entrantFlags).find((name) => name in flags);
  if (idle !== undefined) throw new InputError(`--${idle} is for an algorithm to place; name one`);
  const boards = [];
  for (const protocol of flags.protocol ? [flags.protocol] : PROTOCOL_NAMES)
    boards.push(await publishedBoard(protocol, 'evaluations'), await publishedBoard(protocol, 'time'));
  await deliver(plainReport(leaderboardDocument(boards), { boards }), flags);
}

function chosenMarkets(
  protocol: string,
  datasets: readonly Dataset[],
  names = datasets.map(marketNameOf),
): Dataset[] {
  return [...new Set(names)].map((name) => {
    const dataset = datasets.find((one) => marketNameOf(one) === name);
    if (dataset !== undefined) return dataset;
    throw new InputError(
      `the protocol ${protocol} has no market ${name}; it has ${listed(datasets.map(marketNameOf))}`,
    );
  });
}

async function place(algorithm: string, flags: Flags): Promise<void> {
  const { seconds, quick } = flags;
  if (quick && flags.seeds !== undefined)
    throw new InputError('--quick and --seeds both set the seeds; give one');
  const given = /\.jsonc?$/i.test(algorithm) ? (readExperimentFile(algorithm).algorithms ?? []) : [algorithm];
  const entrants = await withSettings(given.map(choiceOf), flags.set ?? []);
  const solvers = await resolveSolvers(entrants);
  if (solvers.length !== 1 || solvers[0].minEntropy !== undefined)
    throw new InputError(
      'the board takes one algorithm at a time, with no grid and no entropy floor of its own',
    );
  const { label } = solvers[0].entry;
  const [firstThatItCanRun] = PROTOCOL_NAMES.filter(
    (name) => !solvers[0].needsFront || PROTOCOLS[name].experiment.front,
  );
  const { protocol = firstThatItCanRun } = flags;
  const { seeds, timedSeeds, baselines } = PROTOCOLS[protocol];
  const problem = rebase(PROTOCOLS[protocol].experiment, packageFile('.'), '.');
  const rivals: Experiment['algorithms'] =
    seconds === undefined
      ? []
      : baselines.map((path) => {
          const { name } = parse(path);
          return {
            algorithm: name === path ? name : packageFile(path),
            label: name === label ? `${name} (baseline)` : name,
          };
        });
  const [quickSeeds, fullSeeds] =
    seconds === undefined ? [QUICK_SEEDS.counted, seeds] : [QUICK_SEEDS.timed, timedSeeds];
  const experiment = {
    ...problem,
    algorithms: [...entrants, ...rivals],
    datasets: chosenMarkets(protocol, problem.datasets, flags.datasets),
    seeds: flags.seeds ?? (quick ? quickSeeds : fullSeeds),
    seconds,
  };
  const plan = await planExperiment(experiment, {
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const out = folderOf(plan, flags, 'board');
  await runWithProgress(plan, out, flags);
  const analysis = selectAnalysis(analyse(out), {
    algorithms: [...plan.solvers.keys()],
    datasets: experiment.datasets.map(marketNameOf),
  });
  // Leaving out the seeds that failed would flatter the entrant.
  const incomplete = analysis.series.reduce((count, { incompleteSeeds }) => count + incompleteSeeds, 0);
  if (incomplete > 0)
    throw new UnfinishedError(
      `${label} gets no place, with ${counted(incomplete, 'incomplete frontier')} in ${out}`,
    );
  const slow = overrunOf(analysis.series, label);
  if (slow)
    throw new UnfinishedError(
      `${label} gets no place: on ${slow.instance.market.name} its median task took ${Number(slow.taskSeconds.toPrecision(2))} s of the ${String(seconds)} s given; raise --seconds. Its results are in ${out}`,
    );
  const board = await boardWith(protocol, analysis, label);
  await deliver(
    plainReport((layout) => placingDocument(board, layout === 'brief'), board),
    flags,
  );
}
