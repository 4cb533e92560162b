import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { analyse } from '../../reports/analysis/analyse.js';
import { readHistories } from '../../reports/folder/histories.js';
import { Ledger } from '../../reports/folder/ledger.js';
import {
  FILES,
  frontierKey,
  readFrontiers,
  readManifest,
  seriesIn,
  storedInstance,
  type Manifest,
} from '../../reports/folder/manifest.js';
import { frontierFault } from '../../reports/folder/markets.js';
import { recordCheck } from '../../reports/folder/record-checks.js';
import { describeTask, isDone, isFrontRecord } from '../../reports/folder/record.js';
import { scanRecords } from '../../reports/folder/scan.js';
import { optimumSeries } from '../../reports/folder/series.js';
import { isInDoubt } from '../../reports/folder/versions.js';
import { fingerprintOf } from '../store/merge.js';
import { keptFileFaults } from '../store/rerun-kit.js';
import { findMarkets, type FindOptions, type FoundMarkets } from './find-markets.js';
import { manifestFaults } from './manifest-checks.js';
import { requestFaults } from './request-checks.js';
import { runAgain, type AgainOptions } from './run-again.js';

export interface VerifyOptions extends Pick<FindOptions, 'dataDir'>, AgainOptions {}

export interface Verification {
  /** Whether every check could be made, and none failed. */
  readonly isVerified: boolean;
  readonly faultCount: number;
  /** The first thousand, each with its file, its line and its task. */
  readonly faults: readonly string[];
  /** What could not be checked, and why. */
  readonly unchecked: readonly string[];
  /** The records that passed, reference optima included, and the portfolios in them. */
  readonly records: number;
  readonly portfolios: number;
  /** The records that have a bound, and those of them that were proven again. */
  readonly bounds: number;
  readonly proofs: number;
  /** The tasks that were run again. */
  readonly reruns: number;
}

const MOST_FAULTS = 1000;
const NAMED_MISSING = 10;

/** Changes nothing, and runs none of the folder's code. */
export async function verifyFolder(folder: string, options: VerifyOptions = {}): Promise<Verification> {
  const manifest = readManifest(folder);
  const faults: string[] = [];
  let faultCount = 0;
  const onFault = (fault: string): void => {
    if (faultCount++ < MOST_FAULTS) faults.push(fault);
  };
  const attempt = (check: () => unknown): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onFault(error.message);
    }
  };

  attempt(() => readHistories(folder, manifest));
  const markets = await findMarkets(folder, options);
  const { bare, ...counts } = checkRecords(folder, manifest, markets, onFault);
  if (!manifest.histories) {
    attempt(() => {
      frontierFaults(folder, manifest, markets).forEach(onFault);
    });
    // This holds each result to the bounds of the others.
    if (faultCount === 0) attempt(() => analyse(folder));
  }
  const misstated = manifestFaults(manifest, markets);
  // The second would say the same again.
  (misstated.length > 0 ? misstated : await requestFaults(manifest, markets, options)).forEach(onFault);
  keptFileFaults(folder, manifest).forEach(onFault);
  const again =
    options.proofs === true || options.rerun === true
      ? await runAgain(folder, manifest, markets, options, onFault)
      : { proofs: 0, reruns: 0 };
  const unchecked = [
    ...Array.from(
      markets.absent,
      ([name, reason]) => `The figures on ${name} could not be checked: ${reason}.`,
    ),
    ...(bare > 0 ? [`The portfolios of ${counted(bare, 'scored front')} have no weights to check.`] : []),
  ];
  return {
    isVerified: faultCount + unchecked.length === 0,
    faultCount,
    faults,
    unchecked,
    ...counts,
    ...again,
  };
}

function checkRecords(
  folder: string,
  manifest: Manifest,
  markets: FoundMarkets,
  onFault: (fault: string) => void,
): Pick<Verification, 'records' | 'portfolios' | 'bounds'> & { bare: number } {
  const series = seriesIn(manifest);
  const counts = { records: 0, portfolios: 0, bounds: 0, bare: 0 };
  for (const file of ['optima', 'results'] as const) {
    const ledger = new Ledger(file === 'optima' ? optimumSeries(series) : series);
    const answers = new Float64Array(ledger.size);
    for (const scanned of scanRecords(
      join(folder, FILES[file]),
      ledger,
      recordCheck(manifest, markets, file),
    )) {
      const { record } = scanned;
      const place = `${FILES[file]}, line ${scanned.line}`;
      if (!record) {
        onFault(`${place}: ${scanned.damage}`);
        if (scanned.rejected) ledger.done[ledger.indexOf(scanned.rejected)] = 1;
        continue;
      }
      if (!isDone(record)) continue;
      const answer = fingerprintOf(record);
      if (answers[scanned.index] > 0 && answers[scanned.index] !== answer)
        onFault(`${place}: an earlier line has another result for its task (${describeTask(record)})`);
      if (isInDoubt(record, ledger.seriesAt(scanned.index).instance.constraints))
        onFault(
          `${place}: its proof is from a version of exact that could be wrong here (${describeTask(record)})`,
        );
      [answers[scanned.index], ledger.done[scanned.index]] = [answer, 1];
      const isFront = isFrontRecord(record);
      counts.records++;
      counts.portfolios += isFront ? record.portfolios.length : Number(record.status === 'ok');
      counts.bounds += Number((isFront ? record.cuts : record.bound) !== undefined);
      counts.bare += Number(isFront && record.unverified !== undefined);
    }
    missingFaults(ledger, file).forEach(onFault);
  }
  return counts;
}

/** A market may have been run without its optima. */
function missingFaults(ledger: Ledger, file: 'results' | 'optima'): string[] {
  const named: string[] = [];
  let count = 0;
  for (const task of ledger.missing(file === 'optima'))
    if (++count <= NAMED_MISSING) named.push(`${FILES[file]} has no result for ${describeTask(task)}`);
  return count > NAMED_MISSING
    ? [...named, `${FILES[file]} lacks ${counted(count - NAMED_MISSING, 'more result')}`]
    : named;
}

function frontierFaults(folder: string, manifest: Manifest, markets: FoundMarkets): string[] {
  const frontiers = readFrontiers(folder);
  const faults = manifest.datasets.flatMap((entry) => {
    const due = markets.frontierOf?.(storedInstance(manifest.experiment, entry));
    return (due && frontierFault(entry.name, frontiers[frontierKey(entry)] ?? [], due)) ?? [];
  });
  return [...new Set(faults)];
}
