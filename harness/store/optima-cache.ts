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

function nameOf({ task, instance }: Job): string {
  return shortDigest([task.solver.version, streamIdentity(task), instance.dataset.market.labels.join('\0')]);
}

function pathOf(name: string, shelf: Shelf): string {
  return join(cacheFolder(), shelf, `${name}.json`);
}

/** A portfolio may be feasible in many problems, so the checksum ties its bound to the name of one. */
function checksumOf(record: DoneRecord, ...problem: string[]): string {
  return shortDigest([JSON.stringify(rulesOf(record).certificateOf(record) ?? null), ...problem]);
}

export function cachedOptimum(job: Job): DoneRecord | undefined {
  const name = nameOf(job);
  const [plain, combined] = [entryOn('optima', name, job), entryOn('best-known', name, job)];
  return plain ? betterOf(combined, plain) : combined;
}

function entryOn(shelf: Shelf, name: string, job: Job): DoneRecord | undefined {
  let text: string;
  try {
    text = readFileSync(pathOf(name, shelf), 'utf8');
  } catch {
    return undefined;
  }
  const record = parseRecord(text);
  if (typeof record === 'string' || !isDone(record) || goalValue(record) !== goalValue(job.task))
    return undefined;
  const { checksum, ...entry } = record as DoneRecord & { checksum?: unknown };
  const isSound =
    hasBound(entry) &&
    // Only the checksum can show that a bound is wrong, so an entry without one is proven again. The checksums of an
    // earlier release do not cover the problem's name, and are still accepted.
    (checksum === checksumOf(entry, name) || (shelf === 'optima' && checksum === checksumOf(entry))) &&
    !isInDoubt(entry, job.task.constraints) &&
    rulesOf(entry).fault(entry, problemOf(job.task), knownMarket(job.instance)) === undefined &&
    !(isPortfolio(entry) && entry.shipped && shippedFault(entry, job.instance) !== undefined) &&
    !stoppedTooSoon(entry, job.task.constraints);
  return isSound ? { ...job.identity, ...entry, ...job.identity } : undefined;
}

export function cacheOptimum(job: Job, record: DoneRecord): void {
  if (record.provisional && !isCombined(record)) return;
  const name = nameOf(job);
  const path = pathOf(name, isCombined(record) ? 'best-known' : 'optima');
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(
      path,
      JSON.stringify({
        ...record,
        scenario: undefined,
        outOfSampleError: undefined,
        checksum: checksumOf(record, name),
      }),
    );
  } catch {
    // Next time it is computed again.
  }
}
