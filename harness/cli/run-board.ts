import { parse } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError, UnfinishedError } from '../../core/errors.js';
import { packageFile } from '../../core/files.js';
import { counted, listed, splitAtSpaces } from '../../core/wording.js';
import { defaultName, isBuiltInDataset } from '../../datasets/load.js';
import { analyse } from '../../reports/analysis/analyse.js';
import { overrunOf } from '../../reports/analysis/caveats.js';
import { selectAnalysis } from '../../reports/analysis/selection.js';
import { boardWith, localBoard, type Board } from '../../reports/comparison/board.js';
import { isPublished, PROTOCOL_NAMES, PROTOCOLS } from '../../reports/comparison/protocols.js';
import { FORMATS } from '../../reports/formats/formats.js';
import { asWarnings, plainReport, withFigures, type Report } from '../../reports/formats/report.js';
import { leaderboardDocument, placingDocument } from '../../reports/leaderboard.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { folderOf } from '../experiment/folder-name.js';
import { planExperiment } from '../experiment/plan.js';
import { readExperimentFile } from '../inputs/file.js';
import { protocolOf, quickSeeds } from '../inputs/protocol.js';
import { choiceOf, resolveSolvers } from '../inputs/solvers.js';
import { limitsOf, withSettings } from './experiment-from-flags.js';
import { grouped, list, toggle, type Values } from './flags.js';
import { fewerSeeds, LongRunNotice, oneMarket, type Saving } from './long-run.js';
import { deliver, say, warn } from './output.js';
import { runWithProgress } from './run-and-report.js';
import { allFlag, dataDirFlag, executionFlags, experimentFlags, outputFlags } from './shared-flags.js';

type Dataset = Experiment['datasets'][number];

function marketNameOf(dataset: Dataset): string {
  const { path, name } = typeof dataset === 'string' ? { path: dataset, name: undefined } : dataset;
  return name ?? (isBuiltInDataset(path) ? path : defaultName(path));
}

export const entrantFlags = {
  ...grouped('Entrant', {
    quick: toggle('only as many seeds as a win needs, in place of as many as the board has'),
    seeds: { ...experimentFlags.seeds, describe: 'seeds 1 to N, or a range such as 31..60' },
    ...list('datasets', "only these of the protocol's markets"),
    set: experimentFlags.set,
    evaluations: {
      ...experimentFlags.evaluations,
      describe: 'another budget for a task; the baselines then run on this machine too',
    },
    seconds: {
      ...experimentFlags.seconds,
      describe: 'equal time; the baselines then run on this machine too',
    },
    ...dataDirFlag,
  }),
  ...executionFlags,
};

export const boardOutputFlags = { ...outputFlags(FORMATS), ...allFlag };

type Flags = Values<typeof entrantFlags & typeof boardOutputFlags> & {
  algorithm?: string;
  protocol?: string;
};

export function deliverBoards(report: Report, boards: readonly Board[], flags: Flags): Promise<void> {
  return deliver(
    withFigures(report, async () =>
      (await import('../../reports/charts/board-charts.js')).drawBoards(boards),
    ),
    flags,
  );
}

function chosenMarkets(
  protocol: string,
  datasets: readonly Dataset[],
  names = datasets.map(marketNameOf),
): Dataset[] {
  const isKnown = (name: string): boolean => datasets.some((one) => marketNameOf(one) === name);
  return [...new Set(names.flatMap((name) => splitAtSpaces(name, isKnown)))].map((name) => {
    const dataset = datasets.find((one) => marketNameOf(one) === name);
    if (dataset !== undefined) return dataset;
    throw new InputError(
      `the protocol ${protocol} has no market ${name}; it has ${listed(datasets.map(marketNameOf))}`,
    );
  });
}

/** Reads the algorithm to place, which must be exactly one. */
async function entrantOf(
  algorithm: string,
  flags: Flags,
): Promise<{ choices: Experiment['algorithms']; label: string; needsFront?: boolean }> {
  const given = /\.jsonc?$/i.test(algorithm) ? (readExperimentFile(algorithm).algorithms ?? []) : [algorithm];
  const choices = await withSettings(given.map(choiceOf), flags.set ?? []);
  const solvers = await resolveSolvers(choices);
  if (solvers.length !== 1 || solvers[0].minEntropy !== undefined)
    throw new InputError(
      'the board takes one algorithm at a time, with no grid and no entropy floor of its own',
    );
  return { choices, label: solvers[0].entry.label, needsFront: solvers[0].needsFront };
}

/**
 * Finds the protocol with the fewest tasks on the same markets and of the same kind. Without --quick, the seeds are
 * taken to be set by --seeds, and so to be the same.
 */
function smallerProtocol(name: string, { quick }: Flags): Saving | undefined {
  const own = PROTOCOLS[name];
  const tasksOf = (one: string): number =>
    PROTOCOLS[one].goals * (quick ? quickSeeds(protocolOf(one, warn), !isPublished(one, 'evaluations')) : 1);
  return PROTOCOL_NAMES.filter(
    (other) =>
      PROTOCOLS[other].indicator === own.indicator &&
      isDeepStrictEqual(PROTOCOLS[other].experiment.datasets, own.experiment.datasets),
  )
    .map((other) => ({ flags: `--protocol ${other}`, share: tasksOf(other) / tasksOf(name) }))
    .sort((a, b) => a.share - b.share)
    .at(0);
}

/** Runs the entrant, and the baselines too unless their published runs have the same problem and budget. */
export async function runBoard(flags: Flags): Promise<void> {
  const { algorithm, quick } = flags;
  if (quick && flags.seeds !== undefined)
    throw new InputError('--quick and --seeds both set the seeds; give one');
  if (flags.seconds !== undefined && flags.evaluations !== undefined)
    throw new InputError('--seconds and --evaluations both set the budget; give one');
  if (algorithm === undefined && flags.set)
    throw new InputError('--set is for an algorithm to place; name one');
  const entrant = algorithm === undefined ? undefined : await entrantOf(algorithm, flags);
  const [firstThatItCanRun] = PROTOCOL_NAMES.filter(
    (name) => !entrant?.needsFront || PROTOCOLS[name].experiment.front,
  );
  const protocol = protocolOf(flags.protocol ?? firstThatItCanRun, warn);
  const { name, baselines, experiment: problem } = protocol;
  const { seconds, evaluations } = (flags.seconds ?? flags.evaluations) === undefined ? problem : flags;
  const isStandard = PROTOCOL_NAMES.includes(name) && (seconds ?? flags.evaluations) === undefined;
  const isLocal = !isStandard || !isPublished(name, 'evaluations');
  if (isStandard && isLocal) say(`No runs are published for ${name}, so the baselines run here too.`);
  const rivals = (isLocal ? baselines : []).map((path) => {
    const { name: own } = parse(path);
    return {
      algorithm: own === path ? own : packageFile(path),
      label: own === entrant?.label ? `${own} (baseline)` : own,
    };
  });
  const allSeeds = problem.seeds ?? (seconds === undefined ? protocol.seeds : protocol.timedSeeds);
  const experiment = {
    ...problem,
    algorithms: [...(entrant?.choices ?? []), ...rivals],
    datasets: chosenMarkets(name, problem.datasets, flags.datasets),
    seeds: flags.seeds ?? (quick ? quickSeeds(protocol, isLocal) : allSeeds),
    seconds,
    evaluations,
  };
  const plan = await planExperiment(experiment, {
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const out = folderOf(plan, flags, 'board');
  // Under --quick the seeds are already few, and --seeds would be refused.
  const savers = quick ? [] : [fewerSeeds(plan)];
  const smaller = isStandard ? smallerProtocol(name, flags) : undefined;
  const notice = new LongRunNotice(plan, flags, [...savers, oneMarket(plan), () => smaller]);
  await runWithProgress(plan, out, flags, { notice });
  const analysis = selectAnalysis(analyse(out), {
    algorithms: [...plan.solvers.keys()],
    datasets: experiment.datasets.map(marketNameOf),
  });
  // Leaving out the seeds that failed would flatter an algorithm.
  const incomplete = analysis.series.reduce((count, { incompleteSeeds }) => count + incompleteSeeds, 0);
  if (incomplete > 0)
    throw new UnfinishedError(
      `${entrant ? `${entrant.label} gets no place` : 'there is no board'}, with ${counted(incomplete, 'incomplete frontier')} in ${out}`,
    );
  const [{ tags }] = analysis.markets;
  const goals = analysis.markets
    .filter((one) => one.tags.dataset === tags.dataset)
    .flatMap((one) => one.goals).length;
  const terms = { ...protocol, goals, evaluations };
  if (!entrant) {
    const boards = [localBoard(terms, analysis)];
    return deliverBoards(
      plainReport(leaderboardDocument(boards, asWarnings(boards[0].warnings)), { boards }),
      boards,
      flags,
    );
  }
  const { label } = entrant;
  const slow = overrunOf(analysis.series, label);
  if (slow)
    throw new UnfinishedError(
      `${label} gets no place: on ${slow.instance.market.name} its median task took ${Number(slow.taskSeconds.toPrecision(2))} s of the ${String(seconds)} s given; raise --seconds. Its results are in ${out}`,
    );
  const board = isLocal ? localBoard(terms, analysis, label) : await boardWith(name, analysis, label);
  await deliverBoards(plainReport(placingDocument(board), board), [board], flags);
}
