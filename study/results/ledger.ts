import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { InputError, reasonOf } from '../../core/errors.js';
import type { Instance } from '../instances/instance.js';
import { eachSeed, placeOfSeed, seriesKey, seriesName, type Series } from '../instances/series.js';
import { parseRecord } from '../kinds/table.js';
import {
  describeTask,
  isDone,
  type DoneRecord,
  type RunRecord,
  type TaskIdentity,
} from '../stored/record.js';
import type { RecordCheck } from './record-checks.js';

interface Block {
  readonly series: Series;
  readonly start: number;
  readonly places: ReadonlyMap<number, number>;
}

/** Numbers an experiment's tasks from 0, and keeps one byte for each: whether it is done. */
export class Ledger {
  readonly size: number;
  readonly done: Uint8Array;
  private readonly blocks = new Map<string, Block>();
  private readonly inOrder: readonly Block[];

  constructor(series: readonly Series[]) {
    const known = new Map<readonly Goal[], Block['places']>();
    this.size = 0;
    for (const one of series) {
      const { goals } = one.instance;
      const places = known.get(goals) ?? new Map(goals.map((goal, k) => [goalValue(goal), k]));
      known.set(goals, places);
      this.blocks.set(seriesKey(one), { series: one, start: this.size, places });
      this.size += one.seeds * goals.length;
    }
    this.done = new Uint8Array(this.size);
    this.inOrder = [...this.blocks.values()].sort((a, b) => a.start - b.start);
  }

  /** Gives the number of a series' first task. Its tasks follow seed by seed, and goal by goal within a seed. */
  startOf(series: Omit<Series, 'seeds'>): number {
    return this.blocks.get(seriesKey(series))?.start ?? -1;
  }

  /** Gives the number of a task, or −1 if the task is outside the experiment. */
  indexOf(task: TaskIdentity): number {
    const block = this.blocks.get(seriesKey(task));
    const place = block?.places.get(goalValue(task));
    if (!block || place === undefined) return -1;
    const { goals } = block.series.instance;
    const seedPlace = placeOfSeed(block.series, task.seed);
    return seedPlace < 0 || goals[place].lambda !== task.lambda || goals[place].frontSize !== task.frontSize
      ? -1
      : block.start + seedPlace * goals.length + place;
  }

  instanceOf(task: TaskIdentity): Instance | undefined {
    return this.blocks.get(seriesKey(task))?.series.instance;
  }

  /** The series of the task with this number. */
  seriesAt(index: number): Series {
    let [low, high] = [0, this.inOrder.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.inOrder[middle].start <= index) low = middle;
      else high = middle - 1;
    }
    return this.inOrder[low].series;
  }

  isDone(task: TaskIdentity): boolean {
    return this.done[this.indexOf(task)] === 1;
  }

  /** Lists the tasks that are not done. With `onlyBegun`, it leaves out any series of which nothing is done. */
  *missing(onlyBegun = false): Generator<TaskIdentity, void> {
    for (const { series, start } of this.blocks.values()) {
      const size = series.seeds * series.instance.goals.length;
      if (onlyBegun && !this.done.subarray(start, start + size).some(Boolean)) continue;
      let index = start;
      for (const seed of eachSeed(series)) {
        for (const goal of series.instance.goals)
          if (!this.done[index++]) yield { ...seriesName(series), ...goal, seed };
      }
    }
  }
}

/** A line of a results file: a record and its place in the ledger, or what is wrong with it. */
export type ScannedLine = { readonly line: number; readonly text: string; readonly isEnded: boolean } & (
  | { readonly record: RunRecord; readonly index: number; readonly damage?: undefined }
  | {
      readonly record?: undefined;
      readonly damage: string;
      /** The record, if it could be read and then failed the check. */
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
