import { join } from 'node:path';
import { reportKindOf, STUDY_FORMATS } from '../../../reports/kinds.js';
import { findMarkets } from '../../verification/find-markets.js';
import { grouped, type Arguments } from '../flags.js';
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

export const command = {
  positionals: { folder: 'a results folder' },
  flags: {
    ...selectionFlags,
    ...controlFlags,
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
  const { report, isIncomplete } = await kind.open(folder, await findMarkets(folder, { dataDir }), options);
  if (isIncomplete) process.exitCode = EXIT.unfinished;
  await deliver(report, flags, join(folder, 'report.html'));
}
