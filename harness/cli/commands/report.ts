import { join } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { isWanting } from '../../../reports/analysis/analyse.js';
import { selectAnalysis } from '../../../reports/analysis/selection.js';
import { BACKTEST_FORMATS, REPORT_FORMATS } from '../../../reports/formats/names.js';
import { readManifest } from '../../../study/stored/manifest.js';
import { grouped, type Arguments } from '../flags.js';
import { destinationOf, EXIT } from '../output.js';
import { checkedAnalysis, report, reportBacktest } from '../run-and-report.js';
import {
  allFlag,
  backtestFlags,
  controlFlags,
  marketsFlag,
  outputFlags,
  selectionFlags,
  selectionOf,
} from '../shared-flags.js';

const FORMATS = [...new Set([...REPORT_FORMATS, ...BACKTEST_FORMATS])];

export const command = {
  positionals: { folder: 'a results folder' },
  flags: {
    ...selectionFlags,
    ...controlFlags,
    ...backtestFlags,
    ...grouped('Data', marketsFlag),
    ...outputFlags(FORMATS),
    ...allFlag,
  },
  example: 'report results/mine --output report.html',
};

export default async function reportFolder(
  flags: Arguments<typeof command, { folder: string }>,
): Promise<void> {
  const { folder, control, family, cost, 'periods-per-year': periodsPerYear, 'data-dir': dataDir } = flags;
  // Nobody wants a page poured into their terminal.
  const page = flags.format === 'html' && process.stdout.isTTY ? join(folder, 'report.html') : undefined;
  const destination = destinationOf({ ...flags, output: flags.output ?? page }, FORMATS);
  if (readManifest(folder).experiment.backtest) {
    if (family !== undefined)
      throw new InputError('a backtest has one family of tests for each figure; leave out --family');
    return reportBacktest(folder, destination, {
      ...selectionOf(flags),
      control,
      cost,
      periodsPerYear,
      dataDir,
    });
  }
  const format = REPORT_FORMATS.find((one) => one === destination.format);
  if (!format || (cost ?? periodsPerYear) !== undefined)
    throw new InputError(
      `${folder} holds no backtest, which ${format ? '--cost and --periods-per-year are' : `the format ${destination.format} is`} for`,
    );
  const analysis = selectAnalysis(await checkedAnalysis(folder, { dataDir }), selectionOf(flags));
  if (isWanting(analysis)) process.exitCode = EXIT.unfinished;
  await report(analysis, { ...destination, format }, { control, family });
}
