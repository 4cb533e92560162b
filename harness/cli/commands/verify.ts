import { counted } from '../../../core/wording.js';
import type { Document } from '../../../reports/tables/model.js';
import { verifyFolder, type Verification } from '../../verification/verify-folder.js';
import type { Arguments } from '../command.js';
import { grouped, toggle } from '../flags.js';
import { interruptible } from '../interrupt.js';
import { EXIT } from '../output.js';
import { allFlag, marketsFlag, outputFlags, poolFlags } from '../shared-flags.js';
import { show } from '../show.js';

export const command = {
  positionals: { folder: 'a results folder' },
  flags: {
    ...grouped('Checks', {
      proofs: toggle('also prove every stored optimum and bound again'),
      rerun: toggle('also run the built-in heuristics again, and compare their results'),
      ...marketsFlag,
    }),
    ...poolFlags,
    ...outputFlags(['table', 'json', 'markdown'] as const),
    ...allFlag,
  },
  example: 'verify results/mine --proofs',
};

const NAMED_FAULTS = 20;

export default async function verify(flags: Arguments<typeof command, { folder: string }>): Promise<void> {
  const { folder, proofs, rerun, threads, heap, all } = flags;
  const verification = await interruptible('Nothing was changed.', (signal) =>
    verifyFolder(folder, { proofs, rerun, threads, heapMegabytes: heap, dataDir: flags['data-dir'], signal }),
  );
  if (!verification.isVerified) process.exitCode = EXIT.unfinished;
  await show(
    flags,
    verificationDocument(folder, verification, all ? Infinity : NAMED_FAULTS, rerun),
    verification,
  );
}

function verificationDocument(
  folder: string,
  verification: Verification,
  limit: number,
  wasRerun = false,
): Document {
  const { isVerified, faultCount, faults, unchecked, records, portfolios, bounds, proofs, reruns } =
    verification;
  if (!isVerified) {
    const named = faults.slice(0, limit);
    const rest = faultCount - named.length;
    return {
      title:
        faultCount > 0
          ? `${folder} fails: ${counted(faultCount, 'fault')}`
          : `${folder} could not be verified`,
      blocks: [
        ...unchecked,
        ...named,
        ...(rest > 0
          ? [
              `And ${rest.toLocaleString('en-US')} more.${named.length < faults.length ? ' Add --all to name them.' : ''}`,
            ]
          : []),
      ],
    };
  }
  return {
    title: `${folder} passes`,
    blocks: [
      `No result is missing. Every portfolio meets its constraints, and has the figures that its weights give: ${counted(portfolios, 'portfolio')} ` +
        `in ${counted(records, 'record')}.`,
      ...(bounds === 0
        ? ['The folder has no reference optima.']
        : proofs > 0
          ? [`The bounds of ${counted(proofs, 'record')} were proven again.`]
          : [
              `The bounds of ${counted(bounds, 'record')} fit every result, but were not proven again; --proofs does that.`,
            ]),
      ...(reruns > 0
        ? [`${counted(reruns, 'task')} of the built-in heuristics gave the same result when run again.`]
        : []),
      `${reruns > 0 ? 'For any other task, weights' : 'Weights'} cannot show which algorithm found a portfolio, or how quickly` +
        `${wasRerun ? '' : '; --rerun checks that for the built-in heuristics'}. Times cannot be checked.`,
    ],
  };
}
