import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { reasonOf, UnfinishedError } from '../../core/errors.js';
import { discard, replaceFile, retryWhileBusy } from '../../core/files.js';
import { scanRecords, type Ledger } from '../../study/results/ledger.js';
import type { RecordCheck } from '../../study/results/record-checks.js';
import { FILES } from '../../study/stored/manifest.js';
import { isDone, type RunRecord } from '../../study/stored/record.js';

/** A file written a line at a time, each handed to the system before the next task is taken. */
export class LineFile {
  private readonly descriptor: number;

  constructor(
    private readonly path: string,
    mode: 'a' | 'w',
  ) {
    this.descriptor = this.guarded(() => retryWhileBusy(() => openSync(path, mode)));
  }

  write(line: string): void {
    const bytes = Buffer.from(`${line}\n`);
    this.guarded(() => {
      for (let written = 0; written < bytes.length;) written += writeSync(this.descriptor, bytes, written);
    });
  }

  close(): void {
    try {
      this.guarded(() => {
        fsyncSync(this.descriptor);
      });
    } finally {
      closeSync(this.descriptor);
    }
  }

  private guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw new UnfinishedError(`cannot write ${this.path}: ${reasonOf(error)}`, { cause: error });
    }
  }
}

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
