import { counted } from '../../../core/wording.js';
import { analyse } from '../../../reports/analysis/analyse.js';
import { describeTask } from '../../../reports/folder/record.js';
import { REPORT_FORMATS } from '../../../reports/formats/names.js';
import { formatNumber } from '../../../reports/tables/cells.js';
import { folderOf } from '../../run-experiment.js';
import { scoreFiles } from '../../scoring/score.js';
import type { Arguments } from '../command.js';
import { limitsOf, withFlags } from '../experiment-from-flags.js';
import { grouped, number, text } from '../flags.js';
import { destinationOf, EXIT, say, warn } from '../output.js';
import { report, runWithProgress } from '../run-and-report.js';
import {
  executionFlags,
  goalFlags,
  gridFlags,
  outputFlags,
  problemFlags,
  readingFlags,
} from '../shared-flags.js';

export const command = {
  positionals: {
    files:
      'tables with lambda or targetReturn, perhaps seed, and a column for each asset or asset and weight',
  },
  flags: {
    ...grouped('Experiment', {
      datasets: { ...gridFlags.datasets, describe: 'the market, by name or path' },
      ...text('label', 'one name for all the files, each of which is then a run (default: the name of each)'),
      ...number('tolerance', 'how far a weight may be moved (default: half its last printed digit)', {
        min: 0,
        max: 1,
      }),
    }),
    ...goalFlags,
    ...problemFlags,
    ...readingFlags,
    ...executionFlags,
    ...outputFlags(REPORT_FORMATS),
  },
  example: 'score matlab.csv --datasets dax --label de --out results/de',
};

const NAMED_FAULTS = 50;

export default async function score(flags: Arguments<typeof command, { files: string[] }>): Promise<void> {
  const { plan, records, moves } = await scoreFiles(flags.files, await withFlags({}, flags), {
    label: flags.label,
    tolerance: flags.tolerance,
    dataDir: flags['data-dir'],
    onWarning: warn,
    ...limitsOf(flags),
  });
  const out = folderOf(plan, flags, 'score');
  await runWithProgress(plan, out, flags);

  const faults = records.filter((record) => record.status === 'unsolved');
  say(`${counted(records.length - faults.length, 'feasible portfolio')} scored.`);
  if (moves.length > 0) {
    const most = formatNumber(
      moves.reduce((a, b) => Math.max(a, b)),
      3,
    );
    say(
      `${moves.length} of them had to be projected onto the constraints; no weight moved by more than ${most}.`,
    );
  }
  if (faults.length > 0) {
    say(
      `${faults.length} infeasible or absent, each counted at the market's lowest return and highest variance:`,
    );
    for (const fault of faults.slice(0, NAMED_FAULTS)) say(`  ${fault.error} (${describeTask(fault)})`);
    if (faults.length > NAMED_FAULTS)
      say(`  The others are the records with the status "unsolved" in ${out}.`);
    process.exitCode = EXIT.unfinished;
  }
  await report(analyse(out), destinationOf(flags, REPORT_FORMATS));
}
