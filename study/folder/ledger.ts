import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import type { Instance } from './instance.js';
import type { TaskIdentity } from './record.js';
import { eachSeed, placeOfSeed } from './seeds.js';
import { seriesKey, seriesName, type Series } from './series.js';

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

  /** A series' seeds are consecutive from here, and so are a seed's goals. */
  startOf(series: Omit<Series, 'seeds'>): number {
    return this.blocks.get(seriesKey(series))?.start ?? -1;
  }

  /** −1 for a task outside the experiment. */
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

  /** With `onlyBegun`, a series of which nothing is done is taken to be unwanted. */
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
