import { InputError } from '../../core/errors.js';
import { analyse } from '../../reports/analysis/analyse.js';
import { readManifest } from '../../study/stored/manifest.js';
import { readHistories } from '../../study/stored/market-files.js';
import { kindOfFolder } from '../kinds/table.js';
import { keptFileFaults } from '../store/rerun-kit.js';
import { findMarkets, type FindOptions } from './find-markets.js';
import { Findings, type Tally } from './findings.js';
import { manifestFaults } from './manifest-checks.js';
import { checkRequests } from './request-checks.js';
import { runAgain, type RerunOptions } from './run-again.js';
import { checkRecords, type RecordCounts } from './stored-records.js';

export interface VerifyOptions extends Pick<FindOptions, 'dataDir'>, RerunOptions {}

export interface Verification extends Readonly<RecordCounts> {
  /** Whether no check failed, and every stored figure could be held to its weights and its market. */
  readonly isVerified: boolean;
  /** Whether, beyond that, every check that was asked for could be made on every record and experiment. */
  readonly isComplete: boolean;
  /** Each line of the results and the optima, and each experiment that the manifest lists, is counted once. */
  readonly tally: { readonly records: Tally; readonly requests: Tally };
  readonly faultCount: number;
  /** The first thousand faults, each with its file, its line and its task. */
  readonly faults: readonly string[];
  /** What could not be checked, and why. */
  readonly unchecked: readonly string[];
  /** The records of `exact` that a new proof confirmed. */
  readonly proofs: number;
  /** The tasks that gave the same result when they were run again. */
  readonly reruns: number;
}

/** Checks a results folder. It changes nothing, and runs none of the folder's code. */
export async function verifyFolder(folder: string, options: VerifyOptions = {}): Promise<Verification> {
  const manifest = readManifest(folder);
  const findings = new Findings();
  const attempt = (check: () => unknown): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      findings.fault(error.message);
    }
  };

  attempt(() => readHistories(folder, manifest));
  const markets = await findMarkets(folder, options);
  const kind = kindOfFolder(manifest);
  const bounds = kind.boundCheck(() => analyse(folder));
  const { bare, withoutOptima, ...counts } = checkRecords(folder, manifest, markets, bounds, findings);
  attempt(() => {
    kind.frontierFaults(folder, manifest, markets).forEach(findings.fault);
    if (findings.faultCount === 0) bounds.finish();
  });
  manifestFaults(folder, manifest, markets).forEach(findings.fault);
  await checkRequests(manifest, markets, options, findings, withoutOptima);
  keptFileFaults(folder, manifest).forEach(findings.fault);
  const again =
    options.proofs === true || options.rerun === true
      ? await runAgain(folder, manifest, markets, options, findings)
      : { proofs: 0, reruns: 0 };
  const { unchecked: limits, ...tally } = findings.summary();
  const unchecked = [
    ...Array.from(
      markets.absent,
      ([name, reason]) => `The figures on ${name} could not be checked: ${reason}.`,
    ),
    ...limits,
  ];
  const { faultCount, faults } = findings;
  const isVerified = faultCount + markets.absent.size + bare === 0;
  const isComplete = isVerified && tally.records.unchecked + tally.requests.unchecked === 0;
  return { isVerified, isComplete, tally, faultCount, faults, unchecked, ...counts, ...again };
}
