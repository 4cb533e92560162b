import { analyse } from '../../../reports/analysis/analyse.js';
import { REPORT_FORMATS } from '../../../reports/formats/names.js';
import { readExperimentFile } from '../../experiment/file.js';
import { planExperiment } from '../../experiment/plan.js';
import { folderOf } from '../../run-experiment.js';
import type { Arguments } from '../command.js';
import { limitsOf, requireChoices, withFlags } from '../experiment-from-flags.js';
import { destinationOf, warn } from '../output.js';
import { report, runWithProgress } from '../run-and-report.js';
import { executionFlags, experimentFlags, optimaFlag, outputFlags, shardFlag } from '../shared-flags.js';

export const command = {
  positionals: { experiment: 'a JSON experiment file, which flags override' },
  flags: {
    ...experimentFlags,
    ...executionFlags,
    ...shardFlag,
    ...optimaFlag,
    ...outputFlags(REPORT_FORMATS),
  },
  example: 'run --algorithms mfa,ga,swap --datasets synthetic-31 --seeds 10',
};

export default async function run(flags: Arguments<typeof command, { experiment?: string }>): Promise<void> {
  const file = flags.experiment === undefined ? {} : readExperimentFile(flags.experiment);
  const plan = await planExperiment(requireChoices(await withFlags(file, flags)), {
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const out = folderOf(plan, flags);
  if (await runWithProgress(plan, out, flags))
    await report(analyse(out), destinationOf(flags, REPORT_FORMATS));
}
