import { appendFileSync, existsSync } from 'node:fs';
import { writeAtomically } from '../../../datasets/atomic-write.js';
import { counted, InputError, reasonOf } from '../../../datasets/input-error.js';
import { toMarkdown } from '../../../reports/formats/markdown.js';
import type { Document } from '../../../reports/tables/model.js';
import { readExperimentFile } from '../../experiment/file.js';
import { readBaseline } from '../../gate/baseline.js';
import { checkBaseline, updateBaseline } from '../../gate/check.js';
import { gateDocument, junitXml, unfinishedSummaries } from '../../gate/summary.js';
import { UnfinishedError } from '../../unfinished-error.js';
import type { Arguments } from '../command.js';
import { requireChoices, withFlags } from '../experiment-from-flags.js';
import { interruptible } from '../interrupt.js';
import { EXIT, say, warn } from '../output.js';
import { show } from '../show.js';
import type * as usage from '../usage.js';

export default async function check(
  flags: Arguments<typeof usage.check, { baseline: string; experiment?: string }>,
): Promise<void> {
  const {
    baseline,
    threads,
    timeout,
    against,
    exact = false,
    threshold = 10,
    'dead-band': deadBand = 0.01,
  } = flags;
  const options = {
    threads,
    timeout,
    heapMegabytes: flags.heap,
    dataDir: flags['data-dir'],
    onWarning: warn,
  };
  const advice = `${baseline} is unchanged.`;

  if (flags.update) {
    if (against !== undefined || exact)
      throw new InputError('--update stores results and checks nothing; leave out --against and --exact');
    // Reading it first keeps --update from overwriting a file that is not a baseline.
    const stored = existsSync(baseline) ? readBaseline(baseline).experiment : {};
    const experiment = requireChoices(
      withFlags(flags.experiment === undefined ? stored : readExperimentFile(flags.experiment), flags),
    );
    const { series } = await interruptible(advice, (signal) =>
      updateBaseline(baseline, experiment, { ...options, signal }),
    );
    say(
      `Wrote ${baseline}: ${counted(
        series.reduce((total, { seeds }) => total + seeds.length, 0),
        'frontier',
      )}.`,
    );
    return;
  }

  if (
    flags.experiment !== undefined ||
    Object.keys(withFlags({}, flags)).length > 0 ||
    (flags.set ?? flags['node-limit'] ?? flags['time-limit']) !== undefined
  ) {
    throw new InputError(
      'check reruns the experiment that is stored in the baseline; to change it, add --update',
    );
  }
  const result = await interruptible(advice, (signal) =>
    checkBaseline(baseline, { ...options, against, exact, threshold, deadBand, signal }),
  ).catch((error: unknown) => {
    if (error instanceof UnfinishedError) writeSummaries(flags, unfinishedSummaries(error.message));
    throw error;
  });
  const document = gateDocument(result);
  if (!result.passed) process.exitCode = EXIT.regression;
  await show(flags, document, result);
  writeSummaries(flags, { document, junit: junitXml(result) });
}

function writeSummaries(
  paths: { summary?: string; junit?: string },
  { document, junit }: { document: Document; junit: string },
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
