import { basename } from 'node:path';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { auditDocument } from '../../../reports/tables/audit-document.js';
import { auditTable } from '../../verification/audit.js';
import { interruptible } from '../exit.js';
import { limitsOf, withFlags } from '../experiment-from-flags.js';
import { grouped, without, type Arguments } from '../flags.js';
import { deliver, warn } from '../output.js';
import {
  algorithmFlags,
  allFlag,
  frontFlags,
  goalFlags,
  gridFlags,
  outputFlags,
  poolFlags,
  problemFlags,
  readingFlags,
} from '../shared-flags.js';

export const command = {
  positionals: { table: 'a table as the paper prints it, in CSV, a workbook, Markdown or LaTeX' },
  flags: {
    ...grouped('Experiment', {
      datasets: { ...gridFlags.datasets, describe: 'the files of any markets that are not built in' },
    }),
    ...goalFlags,
    ...frontFlags,
    ...without(problemFlags, 'budget', 'evaluations'),
    ...without(algorithmFlags, 'algorithms', 'set'),
    ...without(readingFlags, 'table'),
    ...poolFlags,
    ...outputFlags(FORMATS),
    ...allFlag,
  },
  example: 'audit paper.csv --target-returns 100 --cardinality 1..10',
};

export default async function audit({
  table,
  ...flags
}: Arguments<typeof command, { table: string }>): Promise<void> {
  const problem = await withFlags({ algorithms: ['exact'] }, flags);
  const { threads, heap: heapMegabytes, 'data-dir': dataDir } = flags;
  const result = await interruptible('The optima found so far are cached.', (signal) =>
    auditTable(table, problem, {
      dataDir,
      threads,
      heapMegabytes,
      signal,
      onWarning: warn,
      ...limitsOf(flags),
    }),
  );
  await deliver(plainReport(auditDocument(basename(table), result, flags.all), result), flags);
}
