import { dirname, join } from 'node:path';
import { discard, replaceFile } from '../../core/files.js';
import type { Ledger } from '../../study/folder/ledger.js';
import { FILES } from '../../study/folder/manifest.js';
import type { RecordCheck } from '../../study/folder/record-checks.js';
import { isDone, type RunRecord } from '../../study/folder/record.js';
import { scanRecords } from '../../study/folder/scan.js';
import { LineFile } from './line-file.js';

export interface RecoveryRules {
  /** Whether an earlier version of its solver made the record, or it is scored anew. */
  readonly isOutdated: (record: RunRecord) => boolean;
  /** Whether this run will try a failed task again. */
  readonly willRetry: (record: RunRecord) => boolean;
  readonly check: RecordCheck;
  readonly onWarning: (message: string) => void;
}

const MAX_WARNINGS = 20;

/**
 * Marks the sound records of a file as done. Any other line that is in the way moves to set-aside.jsonl, so that
 * the file ends with one line a task and nothing is destroyed.
 */
export function recover(path: string, ledger: Ledger, rules: RecoveryRules): void {
  const removed = new Set<number>();
  let isEnded = true;
  let damaged = 0;
  for (const scanned of scanRecords(path, ledger)) {
    const { record, line } = scanned;
    isEnded = scanned.isEnded;
    if (record && (rules.isOutdated(record) || ledger.done[scanned.index])) removed.add(line);
    else if (record && !isDone(record)) {
      if (rules.willRetry(record)) removed.add(line);
    } else {
      const damage =
        record && isDone(record) ? rules.check(record, ledger.seriesAt(scanned.index)) : scanned.damage;
      if (record && damage === undefined) ledger.done[scanned.index] = 1;
      else {
        removed.add(line);
        if (++damaged <= MAX_WARNINGS)
          rules.onWarning(
            `${path}, line ${line} is damaged (${String(damage)}); it moves to ${FILES.setAside}`,
          );
      }
    }
  }
  if (damaged > MAX_WARNINGS) rules.onWarning(`${path} has ${damaged - MAX_WARNINGS} more damaged lines`);
  if (removed.size > 0 || !isEnded) rewrite(path, ledger, removed, rules);
}

function rewrite(
  path: string,
  ledger: Ledger,
  removed: ReadonlySet<number>,
  { onWarning }: RecoveryRules,
): void {
  const draftPath = `${path}.tmp`;
  const draft = new LineFile(draftPath, 'w');
  try {
    const aside = new LineFile(join(dirname(path), FILES.setAside), 'a');
    try {
      for (const { line, text } of scanRecords(path, ledger)) (removed.has(line) ? aside : draft).write(text);
    } finally {
      aside.close();
      draft.close();
    }
    replaceFile(draftPath, path);
  } finally {
    discard(draftPath, onWarning);
  }
}
