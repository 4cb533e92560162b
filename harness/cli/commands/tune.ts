import { InputError } from '../../../core/errors.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { folderOf } from '../../experiment/folder-name.js';
import { readExperimentFile } from '../../inputs/file.js';
import { choiceOf } from '../../inputs/solvers.js';
import { planTuning, tune, TUNING_SEEDS, tuningDocument } from '../../tuning/tune.js';
import { limitsOf, requireChoices, withFlags, withGrid } from '../experiment-from-flags.js';
import { grouped, list, type Arguments } from '../flags.js';
import { LongRunNotice } from '../long-run.js';
import { deliver, warn } from '../output.js';
import { runWithProgress } from '../run-and-report.js';
import { executionFlags, experimentFlags, outputFlags } from '../shared-flags.js';

export const command = {
  positionals: { experiment: 'a JSON experiment file with one algorithm, which flags override' },
  flags: {
    ...grouped('Experiment', list('grid', 'the values to try, as name=a,b,c; repeat it for each parameter')),
    ...experimentFlags,
    seeds: {
      ...experimentFlags.seeds,
      describe: `the seeds of the race (default ${TUNING_SEEDS}); as many again confirm the winner`,
    },
    ...executionFlags,
    ...outputFlags(FORMATS),
  },
  example: 'tune --algorithms ga --grid populationSize=20,50,200 --datasets synthetic-31 --lambdas 6',
};

export default async function tuneCommand(
  flags: Arguments<typeof command, { experiment?: string }>,
): Promise<void> {
  const file = flags.experiment === undefined ? {} : readExperimentFile(flags.experiment);
  const experiment = requireChoices(await withFlags(file, flags));
  if (experiment.algorithms?.length !== 1) throw new InputError('tune takes one algorithm at a time');
  const choice = await withGrid(choiceOf(experiment.algorithms[0]), flags.grid ?? []);
  const plan = await planTuning(experiment, choice, {
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const out = folderOf(plan, flags, 'tune');
  const notice = new LongRunNotice(plan, flags);
  let stages = 0;
  const tuning = await tune(plan, choice, out, (stage, laterShare) =>
    runWithProgress(stage, out, flags, { notice, laterShare, isLaterStage: stages++ > 0 }),
  );
  await deliver(plainReport(tuningDocument(tuning), tuning), flags);
}
