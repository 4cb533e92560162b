import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { goalValue } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { cacheFolder } from '../../datasets/orlib/catalogue.js';
import { isDone, parseRecord, type DoneRecord } from '../../reports/folder/record.js';
import { storedFault } from '../execution/verify.js';
import type { Job } from '../experiment/jobs.js';
import { problemOf, streamIdentity } from '../tasks/task.js';

// One file an optimum, named by the content of its problem. The cache only saves time, so none of its faults is an error.

function pathOf({ task, dataset }: Job): string {
  const name = shortDigest([task.solver.version, streamIdentity(task), dataset.market.labels.join('\0')]);
  return join(cacheFolder(), 'optima', `${name}.json`);
}

export function cachedOptimum(job: Job): DoneRecord | undefined {
  let text: string;
  try {
    text = readFileSync(pathOf(job), 'utf8');
  } catch {
    return undefined;
  }
  const record = parseRecord(text);
  if (typeof record === 'string' || !isDone(record) || goalValue(record) !== goalValue(job.task))
    return undefined;
  const isSound = storedFault(record, problemOf(job.task), job.dataset.indices) === undefined;
  return isSound ? { ...record, ...job.identity } : undefined;
}

export function cacheOptimum(job: Job, record: DoneRecord): void {
  try {
    mkdirSync(dirname(pathOf(job)), { recursive: true });
    writeFileSync(pathOf(job), JSON.stringify(record));
  } catch {
    // Next time it is computed again.
  }
}
