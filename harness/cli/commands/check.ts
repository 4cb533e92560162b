import { appendFileSync, existsSync } from 'node:fs';
import { InputError, reasonOf, UnfinishedError } from '../../../core/errors.js';
import { writeAtomically } from '../../../core/files.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { toMarkdown } from '../../../reports/formats/markdown.js';
import { plainReport } from '../../../reports/formats/report.js';
import type { Document } from '../../../reports/tables/model.js';
import { readBaseline } from '../../gate/baseline.js';
import { checkBaseline, updateBaseline, type GateOptions } from '../../gate/check.js';
import { fromBaseline, fromFile, type GuardedExperiment } from '../../gate/counterparts.js';
import type { GateResult } from '../../gate/result.js';
import { checkDocument, junitXml, unfinishedJunitXml, updateDocument } from '../../gate/summary.js';
import { interruptible } from '../exit.js';
import { requireChoices, withFlags } from '../experiment-from-flags.js';
import { grouped, number, text, toggle, type Arguments } from '../flags.js';
import { announcePilot, deliver, EXIT, say, warn } from '../output.js';
import { experimentFlags, outputFlags, poolFlags, timeoutFlag } from '../shared-flags.js';

export const command = {
  positionals: { experiment: 'with --update: a JSON experiment file' },
  flags: {
    ...grouped('Gate', {
      baseline: {
        ...text('baseline', 'the stored experiment and its results (required)').baseline,
        demandOption: true as const,
      },
      update: toggle("store today's results; takes run's flags, with 10 seeds by default"),
      accept: toggle('with --update: record a regression on purpose, so that --against allows it'),
      exact: toggle('fail on any change in the results; of the algorithm exact, on any wider gap'),
      ...number(
        'dead-band',
        'a rise in the objective, in % of its scale, that never fails (by default over 1% fails, and so does a gap a quarter wider)',
        {
          min: 0,
        },
      ),
      ...text('against', 'also judge speed and quality against a git ref or a folder'),
      ...number('threshold', 'a slowdown, in %, that never fails (default 10)', { min: 0 }),
      ...text('summary', 'write a Markdown summary to this file'),
      ...text('junit', 'write JUnit XML to this file'),
    }),
    ...experimentFlags,
    ...poolFlags,
    ...timeoutFlag,
    ...outputFlags(FORMATS),
  },
  example: 'check --baseline baseline.json --against origin/main',
};

type Flags = Arguments<typeof command, { baseline: string; experiment?: string }>;

export default async function check(flags: Flags): Promise<void> {
  const options = {
    threads: flags.threads,
    timeout: flags.timeout,
    heapMegabytes: flags.heap,
    dataDir: flags['data-dir'],
    deadBand: flags['dead-band'],
    onPilot: announcePilot,
    onWarning: warn,
  };
  const result = await interruptible(`${flags.baseline} is unchanged.`, (signal) =>
    (flags.update ? update : judge)(flags, { ...options, signal }),
  ).catch((error: unknown) => {
    if (error instanceof UnfinishedError)
      writeSummaries(
        flags,
        { title: 'Check not finished', blocks: [error.message] },
        unfinishedJunitXml(error.message),
      );
    throw error;
  });
  const document = (flags.update ? updateDocument : checkDocument)(result);
  if (!result.passed && !flags.update) process.exitCode = EXIT.regression;
  await deliver(plainReport(document, result), flags);
  writeSummaries(flags, document, junitXml(result));
  if (!flags.update) return;
  say(`Wrote ${flags.baseline}.`);
  // Standard output may be discarded, so the last warning is repeated at the end of standard error.
  if (!result.passed) warn(result.warnings[result.warnings.length - 1]);
}

async function update(flags: Flags, options: GateOptions): Promise<GateResult> {
  const { baseline, accept = false } = flags;
  if (flags.against !== undefined || flags.exact)
    throw new InputError('--update stores results and fails nothing; leave out --against and --exact');
  // The old file is read first, so that --update never overwrites a file which is not a baseline.
  const old = existsSync(baseline) ? readBaseline(baseline) : undefined;
  let guarded: GuardedExperiment = { experiment: {}, changes: [] };
  if (flags.experiment !== undefined) guarded = fromFile(flags.experiment);
  else if (old) guarded = fromBaseline(old);
  const experiment = requireChoices(await withFlags(guarded.experiment, flags));
  return updateBaseline(baseline, old, { ...guarded, experiment }, { ...options, accept });
}

async function judge(flags: Flags, options: GateOptions): Promise<GateResult> {
  const { against, exact = false, threshold = 10 } = flags;
  if (flags.accept)
    throw new InputError('--accept records a regression in the baseline, so it goes with --update');
  if (
    flags.experiment !== undefined ||
    Object.keys(await withFlags({}, flags)).length > 0 ||
    (flags.set ?? flags['node-limit'] ?? flags['time-limit']) !== undefined
  ) {
    throw new InputError(
      'check reruns the experiment that is stored in the baseline; to change it, add --update',
    );
  }
  return checkBaseline(flags.baseline, { ...options, against, exact, threshold });
}

function writeSummaries(
  paths: { summary?: string; junit?: string },
  document: Document,
  junit: string,
): void {
  if (paths.summary !== undefined) writeAtomically(paths.summary, toMarkdown(document));
  if (paths.junit !== undefined) writeAtomically(paths.junit, junit);
  const stepSummary = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (stepSummary) appendFileSync(stepSummary, `${toMarkdown(document)}\n`);
  } catch (error) {
    warn(`cannot write GITHUB_STEP_SUMMARY: ${reasonOf(error)}`);
  }
}
