import { InputError } from '../../../core/errors.js';
import { counted, joined } from '../../../core/wording.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import type { Document } from '../../../reports/tables/model.js';
import type { Tally } from '../../verification/findings.js';
import { verifyFolder, type Verification, type VerifyOptions } from '../../verification/verify-folder.js';
import { interruptible } from '../exit.js';
import { grouped, number, toggle, type Arguments } from '../flags.js';
import { deliver, EXIT, formatOf } from '../output.js';
import { allFlag, marketsFlag, outputFlags, poolFlags } from '../shared-flags.js';

/** A verdict has no table or figure, which these three formats are for. */
const VERIFY_FORMATS = FORMATS.filter((name) => !['latex', 'csv', 'html'].includes(name));

export const command = {
  positionals: { folder: 'a results folder' },
  flags: {
    ...grouped('Checks', {
      proofs: toggle('also prove every stored optimum and bound again'),
      ...number('node-limit', 'nodes for proving again a bound that was shipped or had a raised limit', {
        min: 0,
        integer: true,
      }),
      rerun: toggle('also run the built-in heuristics again, and compare their results'),
      ...marketsFlag,
    }),
    ...poolFlags,
    ...outputFlags(VERIFY_FORMATS),
    ...allFlag,
  },
  example: 'verify results/mine --proofs',
};

const NAMED_FAULTS = 20;

export default async function verify(flags: Arguments<typeof command, { folder: string }>): Promise<void> {
  const { folder, proofs, rerun, threads, heap, all } = flags;
  if (flags['node-limit'] !== undefined && !proofs)
    throw new InputError('--node-limit is for --proofs; give both');
  const verification = await interruptible('Nothing was changed.', (signal) =>
    verifyFolder(folder, {
      proofs,
      nodeLimit: flags['node-limit'],
      rerun,
      threads,
      heapMegabytes: heap,
      dataDir: flags['data-dir'],
      signal,
    }),
  );
  if (!verification.isVerified) process.exitCode = EXIT.unfinished;
  const document = verificationDocument(folder, verification, all ? Infinity : NAMED_FAULTS, flags);
  await deliver(plainReport(document, verification), { ...flags, format: formatOf(flags, VERIFY_FORMATS) });
}

type Asked = Pick<VerifyOptions, 'proofs' | 'rerun'>;

/** The verdict is a plain "passes" only if every check was asked for and made. */
function verdictOf(
  { isVerified, isComplete, faultCount, tally, bounds }: Verification,
  asked: Asked,
): string {
  if (faultCount > 0) return `fails: ${counted(faultCount, 'fault')}`;
  if (!isVerified) return 'could not be verified';
  if (!isComplete) {
    const left = [
      ...(tally.records.unchecked > 0 ? [counted(tally.records.unchecked, 'record')] : []),
      ...(tally.requests.unchecked > 0 ? [counted(tally.requests.unchecked, 'experiment')] : []),
    ];
    return `passes in part: ${joined(left)} could not be fully checked`;
  }
  const omitted = [
    ...(asked.proofs || bounds === 0 ? [] : ['--proofs']),
    ...(asked.rerun ? [] : ['--rerun']),
  ];
  return omitted.length > 0 ? `passes the checks that were made, without ${joined(omitted)}` : 'passes';
}

function tallyText(title: string, { checked, failed, unchecked }: Tally): string {
  const shown = (count: number): string => count.toLocaleString('en-US');
  return `${title}: ${shown(checked)} checked, ${shown(failed)} failed, ${shown(unchecked)} unchecked.`;
}

function verificationDocument(
  folder: string,
  verification: Verification,
  limit: number,
  asked: Asked,
): Document {
  const { isVerified, faultCount, faults, unchecked, tally } = verification;
  const named = faults.slice(0, limit);
  const rest = faultCount - named.length;
  const hint = named.length < faults.length ? ' Add --all to name them.' : '';
  return {
    title: `${folder} ${verdictOf(verification, asked)}`,
    blocks: [
      `${tallyText('Records', tally.records)} ${tallyText('Experiments', tally.requests)}`,
      ...unchecked,
      ...named,
      ...(rest > 0 ? [`And ${rest.toLocaleString('en-US')} more.${hint}`] : []),
      ...(isVerified ? whatHolds(verification, asked) : []),
    ],
  };
}

function whatHolds({ records, portfolios, bounds, proofs, reruns }: Verification, asked: Asked): string[] {
  const ofBounds = asked.proofs
    ? `The bounds and results of ${counted(proofs, 'record')} were proven again.`
    : `The bounds of ${counted(bounds, 'record')} fit every result, but were not proven again; --proofs does that.`;
  return [
    'Every task in the manifest has a result. Every portfolio meets its constraints, and has the figures that its weights give: ' +
      `${counted(portfolios, 'portfolio')} in ${counted(records, 'record')}.`,
    bounds === 0 ? 'The folder has no reference optima.' : ofBounds,
    ...(reruns > 0
      ? [`${counted(reruns, 'task')} of the built-in heuristics gave the same result when run again.`]
      : []),
    (asked.rerun
      ? ''
      : 'Weights cannot show which algorithm found a portfolio, or how quickly; --rerun checks that for the built-in heuristics. ') +
      'Times, and the evaluations and progress of exact, cannot be checked.',
  ];
}
