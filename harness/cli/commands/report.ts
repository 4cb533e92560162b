import { join } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { analyse } from '../../../reports/analysis/analyse.js';
import { lacksResults } from '../../../reports/analysis/analysis.js';
import { selectAnalysis } from '../../../reports/analysis/selection.js';
import { missedReport } from '../../../reports/goals/missed.js';
import { reportKindOf, STUDY_FORMATS } from '../../../reports/kinds.js';
import { findMarkets } from '../../verification/find-markets.js';
import { grouped, number, toggle, type Arguments } from '../flags.js';
import { deliver, EXIT, formatOf } from '../output.js';
import {
  allFlag,
  backtestFlags,
  controlFlags,
  marketsFlag,
  outputFlags,
  selectionFlags,
  selectionOf,
} from '../shared-flags.js';

const WORST = 20;

export const command = {
  positionals: { folder: 'a results folder' },
  flags: {
    ...selectionFlags,
    ...controlFlags,
    ...grouped('Missed tasks', {
      missed: toggle('list the tasks in which each algorithm missed the optimum, worst first'),
      ...number('worst', `how many of them to list for each algorithm (default ${WORST})`, {
        min: 1,
        max: 100_000,
        integer: true,
      }),
    }),
    ...backtestFlags,
    ...grouped('Data', marketsFlag),
    ...outputFlags(STUDY_FORMATS),
    ...allFlag,
  },
  example: 'report results/mine --output report.html',
};

export default async function reportFolder(
  flags: Arguments<typeof command, { folder: string }>,
): Promise<void> {
  const { folder, control, family, cost, 'periods-per-year': periodsPerYear, 'data-dir': dataDir } = flags;
  const options = { ...selectionOf(flags), control, family, cost, periodsPerYear };
  const kind = reportKindOf(folder);
  kind.checkRequest(folder, formatOf(flags), options);
  if (flags.worst !== undefined && !flags.missed) throw new InputError('--worst is for --missed; give both');
  if (flags.missed && (control ?? family) !== undefined)
    throw new InputError('--missed tests nothing; leave out --control and --family');
  const markets = await findMarkets(folder, { dataDir });
  const analysis = flags.missed ? selectAnalysis(analyse(folder, markets), options) : undefined;
  const { report, isIncomplete } = analysis
    ? { report: missedReport(analysis, flags.worst ?? WORST), isIncomplete: lacksResults(analysis) }
    : await kind.open(folder, markets, options);
  if (isIncomplete) process.exitCode = EXIT.unfinished;
  await deliver(report, flags, join(folder, flags.missed ? 'missed.html' : 'report.html'));
}
