import { goalValue, type Goal } from '../../algorithms/problem/goal.js';
import { seriesKey, type Posed, type Series } from './manifest.js';
import type { TaskIdentity } from './record.js';
import { eachSeed, placeOfSeed } from './seeds.js';

interface Block {
  readonly series: Series;
  readonly start: number;
  readonly goals: readonly Goal[];
  readonly places: ReadonlyMap<number, number>;
}

/** Numbers an experiment's tasks from 0, and keeps one byte for each: whether it is done. */
export class Ledger {
  readonly size: number;
  readonly done: Uint8Array;
  private readonly blocks = new Map<string, Block>();

  constructor(series: readonly Series[], markets: ReadonlyMap<string, Posed>) {
    const places = new Map(
      Array.from(markets, ([name, { goals }]) => [
        name,
        new Map(goals.map((goal, k) => [goalValue(goal), k])),
      ]),
    );
    this.size = 0;
    for (const one of series) {
      const goals = markets.get(one.dataset)?.goals ?? [];
      this.blocks.set(seriesKey(one), {
        series: one,
        start: this.size,
        goals,
        places: places.get(one.dataset) ?? new Map<number, number>(),
      });
      this.size += one.seeds * goals.length;
    }
    this.done = new Uint8Array(this.size);
  }

  /** A series' seeds are consecutive from here, and so are a seed's goals. */
  startOf(series: Omit<Series, 'seeds'>): number {
    return this.blocks.get(seriesKey(series))?.start ?? -1;
  }

  /** −1 for a task outside the experiment. */
  indexOf(task: TaskIdentity): number {
    const block = this.blocks.get(seriesKey(task));
    const place = block?.places.get(goalValue(task));

    if (!block || place === undefined || block.goals[place].lambda !== task.lambda) return -1;
    const seedPlace = placeOfSeed(block.series, task.seed);
    return seedPlace < 0 ? -1 : block.start + seedPlace * block.goals.length + place;
  }

  isDone(task: TaskIdentity): boolean {
    return this.done[this.indexOf(task)] === 1;
  }

  *missing(): Generator<TaskIdentity, void> {
    let index = 0;
    for (const { series, goals } of this.blocks.values()) {
      const { algorithm, dataset, minEntropy } = series;
      for (const seed of eachSeed(series)) {
        for (const goal of goals)
          if (!this.done[index++]) yield { algorithm, dataset, minEntropy, ...goal, seed };
      }
    }
  }
}
