import { SingleBar } from 'cli-progress';
import { UnfinishedError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { analyse } from '../../reports/analysis/analyse.js';
import type { Analysis } from '../../reports/analysis/analysis.js';
import { reportKindOf, type StudyOptions } from '../../reports/kinds.js';
import type { Manifest } from '../../study/stored/manifest.js';
import { describeTask } from '../../study/stored/record.js';
import { redisUrl } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { runPlan, type Progress } from '../run-experiment.js';
import { findMarkets, type FindOptions } from '../verification/find-markets.js';
import { interruptible } from './exit.js';
import { limitsOf } from './experiment-from-flags.js';
import type { Values } from './flags.js';
import { duration, type LongRunNotice } from './long-run.js';
import { announcePilot, deliver, EXIT, say, warn, type OutputFlags } from './output.js';
import { gapsText, LOG_MILLISECONDS } from './proof-progress.js';
import { adviseOnLimit, announceNewBest } from './record-notices.js';
import type { executionFlags, optimaFlag, shardFlag } from './shared-flags.js';

interface Occasion {
  readonly preset?: Manifest['experiment']['preset'];
  /** A command gives its own notice if it has other ways to shorten a run, or runs in stages. */
  readonly notice?: LongRunNotice;
  /** The work that may follow this stage of a race, as a multiple of the stage's own. */
  readonly laterShare?: number;
  /** All stages of a race have the same references, so only the first gives advice on the unproven ones. */
  readonly isLaterStage?: boolean;
}

/** Runs a plan with a progress bar. Returns whether there is a whole experiment to report, and not one shard. */
export async function runWithProgress(
  plan: Plan,
  out: string,
  flags: Values<typeof executionFlags & typeof shardFlag & typeof optimaFlag>,
  { preset, notice, laterShare, isLaterStage }: Occasion = {},
): Promise<boolean> {
  const { threads, heap, shard, redis, optima } = flags;
  const advice = `Finished work is kept in ${out}; run the same command again to go on.`;
  const bar = progressBar();
  notice?.forecast.begin(laterShare);
  // A timer asks, since no record arrives while the first tasks are running.
  const timer = setInterval(
    () => notice?.due(laterShare ? 'If no setting drops out, this race' : undefined).forEach(say),
    1000,
  ).unref();
  const options = {
    out,
    forecast: notice?.forecast,
    threads,
    heapMegabytes: heap,
    ...limitsOf(flags),
    shard,
    redis: redisUrl(redis),
    optima,
    onProgress: bar.update,
    onGaps: bar.showGaps,
    onPilot: announcePilot,
    onWarning: warn,
  };
  const {
    completed,
    skipped,
    failed,
    failures,
    newBest = [],
    unproven = 0,
  } = await interruptible(advice, (signal) => runPlan(plan, { ...options, signal }, preset))
    .catch((error: unknown) => {
      throw error instanceof UnfinishedError ? new UnfinishedError(`${error.message}. ${advice}`) : error;
    })
    .finally(() => {
      clearInterval(timer);
      bar.stop();
    });

  const counts = `${counted(completed + failed, 'task')} run, ${skipped.toLocaleString('en-US')} already done. `;
  say(`${plan.scored ? '' : counts}Results are in ${out}`);
  announceNewBest(newBest, out);
  if (!isLaterStage) adviseOnLimit(unproven, options);
  if (failed > 0) {
    say(
      `${counted(failed, 'task')} failed, and the same command will retry them. The first of each algorithm:`,
    );
    for (const failure of failures) say(`  ${describeTask(failure)}: ${failure.error}`);
    process.exitCode = EXIT.unfinished;
  }
  const isPart = shard !== undefined && shard.count > 1;
  if (isPart)
    say(
      `This is shard ${shard.index} of ${shard.count}. Join them with: frontier-bench merge DIR... --out DIR`,
    );
  return !isPart;
}

/** Analyses a folder, and checks each record against its market wherever that can be found. */
export async function checkedAnalysis(folder: string, options: FindOptions): Promise<Analysis> {
  const analysis = analyse(folder, await findMarkets(folder, options));
  if (analysis.isAltered) process.exitCode = EXIT.unfinished;
  return analysis;
}

/** Reports on the folder that a plan has just filled, whatever its kind. */
export async function reportRun(
  plan: Plan,
  out: string,
  flags: OutputFlags & { readonly 'data-dir'?: string },
  options: StudyOptions = {},
): Promise<void> {
  const markets = await findMarkets(out, { plan, dataDir: flags['data-dir'] });
  const { report, failsTheRun } = await reportKindOf(out).open(out, markets, options);
  if (failsTheRun) process.exitCode = EXIT.unfinished;
  await deliver(report, flags);
}

const BAR_WIDTH = 30;

/**
 * Shows progress on standard error. A terminal gets a bar that is redrawn, and a log gets a line now and then. The
 * time left follows from the estimated work.
 */
function progressBar(): {
  update: (progress: Progress) => void;
  showGaps: (gaps: readonly number[]) => void;
  stop: () => void;
} {
  let proofs = '';
  let latest: Progress | undefined;
  let start = 0;
  const format = (): string => {
    const { finished = 0, total = 0, failed = 0, fraction = 0, optima } = latest ?? {};
    const elapsed = (performance.now() - start) / 1000;
    // The time that a proof takes cannot be predicted, so proofs are counted instead.
    const left =
      optima && optima.finished < optima.total
        ? `, ${optima.finished}/${optima.total} reference optima`
        : fraction > 0.005 || (elapsed > 30 && fraction > 0)
          ? `, about ${duration(elapsed / fraction - elapsed)} left`
          : '';
    const bar = '█'.repeat(Math.floor(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    return `${bar} ${Math.floor(100 * fraction)}%  ${finished}/${total} tasks${failed > 0 ? `, ${failed} failed` : ''}${finished < total ? left + proofs : ` in ${duration(elapsed)}`}`;
  };
  const bar = new SingleBar({
    format,
    fps: 5,
    noTTYOutput: true,
    notTTYSchedule: LOG_MILLISECONDS,
    linewrap: true,
    gracefulExit: false,
  });
  return {
    update: (progress) => {
      const isFirst = latest === undefined;
      latest = progress;
      if (!isFirst) return;
      start = performance.now();
      bar.start(progress.total, 0);
    },
    showGaps: (gaps) => {
      proofs = gaps.length > 0 ? `; ${gapsText(gaps)}` : '';
    },
    stop: () => {
      if (latest) bar.stop();
    },
  };
}
