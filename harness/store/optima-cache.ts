import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { goalValue } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { cacheFolder } from '../../datasets/orlib/catalogue.js';
import { hasBound, isPortfolio, parseRecord, rulesOf } from '../../study/kinds/table.js';
import { betterOf, isCombined } from '../../study/results/best-known.js';
import { shippedFault } from '../../study/results/record-table.js';
import { isInDoubt, stoppedTooSoon } from '../../study/results/versions.js';
import { isDone, type DoneRecord } from '../../study/stored/record.js';
import type { Job } from '../experiment/jobs.js';
import { knownMarket } from '../inputs/instances.js';
import { streamIdentity } from '../tasks/kinds.js';
import { problemOf } from '../tasks/task.js';

// The cache has one file for each optimum, named by the content of its problem. It only saves time, so its faults are
// never errors.

/** Earlier releases share the cache, and would copy fields that they do not know. So combined references lie apart. */
type Shelf = 'optima' | 'best-known';

function pathOf({ task, instance }: Job, shelf: Shelf): string {
  const name = shortDigest([
    task.solver.version,
    streamIdentity(task),
    instance.dataset.market.labels.join('\0'),
  ]);
  return join(cacheFolder(), shelf, `${name}.json`);
}

function checksumOf(record: DoneRecord): string {
  return shortDigest([JSON.stringify(rulesOf(record).certificateOf(record) ?? null)]);
}

export function cachedOptimum(job: Job): DoneRecord | undefined {
  const [plain, combined] = [entryOn('optima', job), entryOn('best-known', job)];
  return plain ? betterOf(combined, plain) : combined;
}

function entryOn(shelf: Shelf, job: Job): DoneRecord | undefined {
  let text: string;
  try {
    text = readFileSync(pathOf(job, shelf), 'utf8');
  } catch {
    return undefined;
  }
  const record = parseRecord(text);
  if (typeof record === 'string' || !isDone(record) || goalValue(record) !== goalValue(job.task))
    return undefined;
  const { checksum, ...entry } = record as DoneRecord & { checksum?: unknown };
  const isSound =
    hasBound(entry) &&
    // Nothing else would show the damage to a bound that proves nothing. Older entries have no checksum.
    (checksum === undefined || checksum === checksumOf(entry)) &&
    !isInDoubt(entry, job.task.constraints) &&
    rulesOf(entry).fault(entry, problemOf(job.task), knownMarket(job.instance)) === undefined &&
    !(isPortfolio(entry) && entry.shipped && shippedFault(entry, job.instance) !== undefined) &&
    !stoppedTooSoon(entry, job.task.constraints);
  return isSound ? { ...job.identity, ...entry, ...job.identity } : undefined;
}

export function cacheOptimum(job: Job, record: DoneRecord): void {
  if (record.provisional && !isCombined(record)) return;
  const path = pathOf(job, isCombined(record) ? 'best-known' : 'optima');
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(
      path,
      JSON.stringify({
        ...record,
        scenario: undefined,
        outOfSampleError: undefined,
        checksum: checksumOf(record),
      }),
    );
  } catch {
    // Next time it is computed again.
  }
}
