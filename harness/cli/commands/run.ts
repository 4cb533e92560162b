import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { identityOf, writeAtomically } from '../../../core/files.js';
import { shellWord } from '../../../core/shell.js';
import { RESULTS_FORMATS } from '../../../reports/results/report.js';
import type { Experiment } from '../../../study/experiment/schema.js';
import { folderOf } from '../../experiment/folder-name.js';
import { planExperiment, type PlanOptions } from '../../experiment/plan.js';
import { readExperimentFile, rebase } from '../../inputs/file.js';
import { pilotExperiment } from '../../run-experiment.js';
import { interruptible } from '../exit.js';
import { limitsOf, requireChoices, withFlags } from '../experiment-from-flags.js';
import { grouped, text, type Arguments } from '../flags.js';
import { LongRunNotice } from '../long-run.js';
import { announcePilot, say, warn } from '../output.js';
import { reportRun, runWithProgress } from '../run-and-report.js';
import {
  allFlag,
  executionFlags,
  experimentFlags,
  optimaFlag,
  outputFlags,
  shardFlag,
} from '../shared-flags.js';

export const command = {
  positionals: { experiment: 'a JSON experiment file, which flags override' },
  flags: {
    ...experimentFlags,
    ...executionFlags,
    ...shardFlag,
    ...grouped(
      'Execution',
      text('pilot', 'with --seconds: only write the experiment and its allowances to this file, for shards'),
    ),
    ...optimaFlag,
    ...outputFlags(RESULTS_FORMATS),
    ...allFlag,
  },
  example: 'run --algorithms mfa,ga,swap --datasets synthetic-31 --seeds 10',
};

type Flags = Arguments<typeof command, { experiment?: string }>;

export default async function run(flags: Flags): Promise<void> {
  const file = flags.experiment === undefined ? {} : readExperimentFile(flags.experiment);
  const experiment = requireChoices(await withFlags(file, flags));
  const options = { dataDir: flags['data-dir'], onWarning: warn, ...limitsOf(flags) };
  if (flags.pilot !== undefined) return writePilot(flags.pilot, experiment as Experiment, flags, options);
  const plan = await planExperiment(experiment, options);
  const out = folderOf(plan, flags);
  const notice = new LongRunNotice(plan, flags);
  if (await runWithProgress(plan, out, flags, { notice })) await reportRun(plan, out, flags);
}

async function writePilot(
  path: string,
  experiment: Experiment,
  flags: Flags,
  options: PlanOptions,
): Promise<void> {
  const { out, threads, heap, shard } = flags;
  if (shard) throw new InputError('--pilot is run once for all the shards; leave out --shard');
  // The old file is read first, so that a file which is not an experiment is never overwritten.
  const old = existsSync(path) ? readExperimentFile(path) : undefined;
  // Only a file that a pilot wrote may be brought up to date in place.
  if (
    old &&
    !old.allowances &&
    flags.experiment !== undefined &&
    identityOf(flags.experiment) === identityOf(path)
  )
    throw new InputError(`cannot write --pilot ${path}: it is also an input`);
  const timed = await interruptible(`${path} is not written.`, (signal) =>
    pilotExperiment(experiment, {
      ...options,
      out,
      threads,
      heapMegabytes: heap,
      signal,
      onPilot: announcePilot,
    }),
  );
  writeAtomically(path, `${JSON.stringify(rebase(timed, '.', dirname(path)), null, 2)}\n`);
  say(`Wrote ${path}. Run it, whole or in shards, with: frontier-bench run ${shellWord(path)}`);
}
