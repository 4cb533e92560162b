import { join } from 'node:path';
import { analyse } from '../../../reports/analysis/analyse.js';
import { selectAnalysis } from '../../../reports/analysis/selection.js';
import { REPORT_FORMATS } from '../../../reports/formats/names.js';
import type { Arguments } from '../command.js';
import { destinationOf, EXIT } from '../output.js';
import { report } from '../run-and-report.js';
import { controlFlags, selectionFlags, selectionOf } from '../selection-flags.js';
import { outputFlags } from '../shared-flags.js';

export const command = {
  positionals: { folder: 'a results folder' },
  flags: { ...selectionFlags, ...controlFlags, ...outputFlags(REPORT_FORMATS) },
  example: 'report results/mine --output report.html',
};

export default async function reportFolder(
  flags: Arguments<typeof command, { folder: string }>,
): Promise<void> {
  const analysis = selectAnalysis(analyse(flags.folder), selectionOf(flags));
  // Nobody wants a page poured into their terminal.
  const page =
    flags.format === 'html' && process.stdout.isTTY ? join(flags.folder, 'report.html') : undefined;
  if (analysis.failedTasks + analysis.missingTasks > 0) process.exitCode = EXIT.unfinished;
  const { format, output = page, control, family } = flags;
  await report(analysis, destinationOf({ format, output }, REPORT_FORMATS), { control, family });
}
