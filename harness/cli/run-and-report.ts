import { UnfinishedError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { analyse, type Analysis } from '../../reports/analysis/analyse.js';
import { reportKindOf, type StudyOptions } from '../../reports/kinds.js';
import type { Manifest } from '../../study/stored/manifest.js';
import { describeTask } from '../../study/stored/record.js';
import { redisUrl } from '../environment.js';
import type { Plan } from '../experiment/plan.js';
import { runPlan } from '../run-experiment.js';
import { findMarkets, type FindOptions } from '../verification/find-markets.js';
import { interruptible } from './exit.js';
import { limitsOf } from './experiment-from-flags.js';
import type { Values } from './flags.js';
import { announcePilot, deliver, EXIT, say, warn, type OutputFlags } from './output.js';
import { progressBar } from './progress-bar.js';
import type { executionFlags, optimaFlag, shardFlag } from './shared-flags.js';

/** Runs a plan with a progress bar. Returns whether there is a whole experiment to report, and not one shard. */
export async function runWithProgress(
  plan: Plan,
  out: string,
  flags: Values<typeof executionFlags & typeof shardFlag & typeof optimaFlag>,
  preset?: Manifest['experiment']['preset'],
): Promise<boolean> {
  const { threads, heap, shard, redis, optima } = flags;
  const advice = `Finished work is kept in ${out}; run the same command again to go on.`;
  const bar = progressBar();
  const options = {
    out,
    threads,
    heapMegabytes: heap,
    ...limitsOf(flags),
    shard,
    redis: redisUrl(redis),
    optima,
    onProgress: bar.update,
    onPilot: announcePilot,
    onWarning: warn,
  };
  const { completed, skipped, failed, failures } = await interruptible(advice, (signal) =>
    runPlan(plan, { ...options, signal }, preset),
  )
    .catch((error: unknown) => {
      throw error instanceof UnfinishedError ? new UnfinishedError(`${error.message}. ${advice}`) : error;
    })
    .finally(bar.stop);

  const counts = `${counted(completed + failed, 'task')} run, ${skipped.toLocaleString('en-US')} already done. `;
  say(`${plan.scored ? '' : counts}Results are in ${out}`);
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
