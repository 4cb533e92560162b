import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { discard, identityOf, replaceFile } from '../../core/files.js';
import { distinctBy } from '../../core/groups.js';
import { counted, listed } from '../../core/wording.js';
import { describeMarket } from '../../study/instances/instance.js';
import { optimumSeries, seriesKey } from '../../study/instances/series.js';
import { answerIn, rulesOf } from '../../study/kinds/table.js';
import { isCombined } from '../../study/results/best-known.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { isInDoubt, isOutdated } from '../../study/results/versions.js';
import { FILES, readManifest, seriesIn, type Manifest } from '../../study/stored/manifest.js';
import { readFrontiers, readHistories, type Frontiers } from '../../study/stored/market-files.js';
import { describeTask, isDone, type DoneRecord } from '../../study/stored/record.js';
import { lockFolder } from './lock.js';
import { differences, union } from './reconcile.js';
import { LineFile } from './record-file.js';
import { readKeptTexts } from './rerun-kit.js';
import { joinSamples, writeSamples } from './shard-samples.js';
import { storedManifest, writeDescription } from './store.js';

export interface MergeSummary {
  readonly records: number;
  readonly duplicates: number;
  /** Tasks with no successful record, optima included if any source has them. */
  readonly missing: number;
  /** The first few missing tasks, in words. */
  readonly firstMissing: readonly string[];
  readonly warnings: readonly string[];
}

const NAMED_TASKS = 10;

/** Joins results folders into `out`, keeping what it already holds. On a conflict nothing is changed. */
export async function mergeFolders(folders: readonly string[], out: string): Promise<MergeSummary> {
  const sources = distinctBy(folders, identityOf);
  for (const folder of sources) readManifest(folder);
  const warnings: string[] = [];
  const onWarning = (message: string): void => void warnings.push(message);
  const release = await lockFolder(out, onWarning);
  const drafts = [FILES.results, FILES.optima].map((file) => join(out, `${file}.tmp`));
  try {
    if (storedManifest(out) && !sources.some((folder) => identityOf(folder) === identityOf(out)))
      sources.unshift(out);
    const manifest = sources.map(readManifest).reduce((joined, next, index) => {
      const conflicts = differences(joined, next);
      if (conflicts.length === 0) return union(joined, next);
      throw new InputError(
        `${sources[index]} does not belong with ${listed(sources.slice(0, index), 3)}, which has ${conflicts.join('; ')}`,
      );
    });
    const series = seriesIn(manifest);
    const ledgers = [series, optimumSeries(series)].map((own) => new Ledger(own));
    checkOneVersion(sources, manifest, ledgers);
    const samples = joinSamples(sources, onWarning);
    const [results, optima] = [FILES.results, FILES.optima].map((file, k) =>
      joinFiles(
        sources.map((folder) => join(folder, file)),
        drafts[k],
        ledgers[k],
        warnings,
      ),
    );
    writeDescription(
      out,
      manifest,
      {
        frontiers: sources.reduce<Frontiers>((all, folder) => ({ ...all, ...readFrontiers(folder) }), {}),
        histories: distinctBy(
          sources.flatMap((folder) => readHistories(folder, readManifest(folder))),
          ({ name }) => name,
        ),
      },
      new Map(sources.flatMap((folder) => [...readKeptTexts(folder, readManifest(folder))])),
    );
    writeSamples(out, samples);
    for (const draft of drafts) replaceFile(draft, draft.replace(/\.tmp$/, ''));

    const firstMissing: string[] = [];
    let missing = 0;
    for (const ledger of optima.records > 0 ? ledgers : [ledgers[0]]) {
      for (const task of ledger.missing()) {
        if (++missing <= NAMED_TASKS)
          firstMissing.push(
            describeTask(ledger === ledgers[0] ? task : { ...task, algorithm: 'the optimum' }),
          );
      }
    }
    return { ...results, missing, firstMissing, warnings };
  } finally {
    for (const draft of drafts) discard(draft, onWarning);
    release();
  }
}

/** Results from before a revision of their solver never join those from after it. */
function checkOneVersion(sources: readonly string[], manifest: Manifest, ledgers: readonly Ledger[]): void {
  const solvers = new Map(manifest.experiment.algorithms.map((entry) => [entry.label, entry]));
  for (const [k, file] of [FILES.results, FILES.optima].entries()) {
    const ledger = ledgers[k];
    const origins = { old: new Map<string, string>(), new: new Map<string, string>() };
    for (const folder of sources) {
      for (const { record } of scanRecords(join(folder, file), ledger)) {
        const constraints = record && ledger.instanceOf(record)?.constraints;
        if (!constraints || !isDone(record)) continue;
        const solver = file === FILES.results ? solvers.get(record.algorithm) : undefined;
        const isOld = solver ? isOutdated(record, solver, constraints) : isInDoubt(record, constraints);
        if (!isOld && record.version === undefined) continue;
        origins[isOld ? 'old' : 'new'].set(seriesKey(record), folder);
        const [before, after] = [origins.old.get(seriesKey(record)), origins.new.get(seriesKey(record))];
        if (before !== undefined && after !== undefined)
          throw new InputError(
            `${before} has results of an earlier version of ${record.algorithm} on ${describeMarket(record)} than ${after} has; run its experiment again, and then merge`,
          );
      }
    }
  }
}

function joinFiles(
  paths: readonly string[],
  draftPath: string,
  ledger: Ledger,
  warnings: string[],
): { records: number; duplicates: number } {
  const fingerprints = new Float64Array(ledger.size);
  const origins = new Uint32Array(ledger.size);
  const failures = new Map<number, string>();
  const conflicts: string[] = [];
  const counts = { records: 0, duplicates: 0 };
  const draft = new LineFile(draftPath, 'w');
  try {
    for (const [origin, path] of paths.entries()) {
      for (const scanned of scanRecords(path, ledger)) {
        const { record, line, text } = scanned;
        if (!record) warnings.push(`${path}, line ${line} is damaged (${scanned.damage}) and is left out`);
        else if (!isDone(record)) failures.set(scanned.index, text);
        else if (!ledger.done[scanned.index]) {
          ledger.done[scanned.index] = 1;
          fingerprints[scanned.index] = mayDiffer(record) ? NaN : fingerprintOf(record);
          origins[scanned.index] = origin;
          draft.write(text);
          counts.records++;
        } else if (agrees(fingerprints[scanned.index], record)) counts.duplicates++;
        else
          conflicts.push(
            `${describeTask(record)} (${paths[origins[scanned.index]]} and ${path}, line ${line})`,
          );
      }
    }
    for (const [index, text] of failures) if (!ledger.done[index]) draft.write(text);
  } finally {
    draft.close();
  }
  if (conflicts.length > 0) {
    throw new InputError(
      `conflicting results for ${counted(conflicts.length, 'task')}, so nothing was merged: ${listed(conflicts, 3)}`,
    );
  }
  return counts;
}

/** A reference that depends on a limit, on the cache or on the table of records agrees with every other. */
function mayDiffer(record: DoneRecord): boolean {
  return record.provisional === true || isCombined(record);
}

function agrees(fingerprint: number, record: DoneRecord): boolean {
  return Number.isNaN(fingerprint) || mayDiffer(record) || fingerprint === fingerprintOf(record);
}

/** Hashes a record's answer, evaluations and bound to 48 bits. Its time is left out. */
export function fingerprintOf(record: DoneRecord): number {
  const bound = rulesOf(record).boundOf(record);
  return createHash('sha1')
    .update(JSON.stringify([answerIn(record), record.evaluations, bound]))
    .digest()
    .readUIntLE(0, 6);
}
