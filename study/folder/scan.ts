import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { InputError, reasonOf } from '../../core/errors.js';
import type { Ledger } from './ledger.js';
import type { RecordCheck } from './record-checks.js';
import { describeTask, isDone, parseRecord, type DoneRecord, type RunRecord } from './record.js';

/** A line of a results file: a record and its place in the ledger, or what is wrong with it. */
export type ScannedLine = { readonly line: number; readonly text: string; readonly isEnded: boolean } & (
  | { readonly record: RunRecord; readonly index: number; readonly damage?: undefined }
  | {
      readonly record?: undefined;
      readonly damage: string;
      /** Where it could be read, and failed the check. */
      readonly rejected?: DoneRecord;
    }
);

/** Reads a results file of any size in constant memory. A file that does not exist has no lines. */
export function* scanRecords(
  path: string,
  ledger: Ledger,
  check?: RecordCheck,
): Generator<ScannedLine, void> {
  let line = 0;
  for (const [text, isEnded] of fileLines(path)) {
    line++;
    if (text.trim() === '') continue;
    const record = parseRecord(line === 1 ? text.replace(/^\uFEFF/, '') : text);
    const index = typeof record === 'string' ? -1 : ledger.indexOf(record);
    if (typeof record === 'string')
      yield { line, text, isEnded, damage: isEnded ? record : 'it was cut short' };
    else if (index < 0) yield { line, text, isEnded, damage: 'its task is not in the manifest' };
    else if (!check || !isDone(record)) yield { line, text, isEnded, record, index };
    else {
      const fault = check(record, ledger.seriesAt(index));
      if (fault === undefined) yield { line, text, isEnded, record, index };
      else yield { line, text, isEnded, damage: `${fault} (${describeTask(record)})`, rejected: record };
    }
  }
}

function* fileLines(path: string): Generator<[text: string, isEnded: boolean], void> {
  if (!existsSync(path)) return;
  const buffer = Buffer.allocUnsafe(1 << 16);
  const decoder = new StringDecoder('utf8');
  let file: number | undefined;
  let rest = '';
  try {
    file = openSync(path, 'r');
    for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
      const parts = decoder.write(buffer.subarray(0, size)).split('\n');
      parts[0] = rest + parts[0];
      rest = parts.pop() ?? '';
      for (const part of parts) yield [part, true];
    }
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${reasonOf(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  if (rest !== '') yield [rest, false];
}
