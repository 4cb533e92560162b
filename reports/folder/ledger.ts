import { seriesKey, type Series } from './manifest.js';
import type { TaskIdentity } from './record.js';

/** Numbers an experiment's tasks from 0, and keeps one byte for each: whether it is done. */
export class Ledger {
  readonly size: number;
  readonly done: Uint8Array;
  private readonly blocks = new Map<string, { start: number; seeds: number }>();
  private readonly lambdaIndex: ReadonlyMap<number, number>;

  constructor(
    private readonly series: readonly Series[],
    private readonly lambdas: readonly number[],
  ) {
    this.lambdaIndex = new Map(lambdas.map((lambda, index) => [lambda, index]));
    this.size = 0;
    for (const one of series) {
      this.blocks.set(seriesKey(one), { start: this.size, seeds: one.seeds });
      this.size += one.seeds * lambdas.length;
    }
    this.done = new Uint8Array(this.size);
  }

  /** A seed's λ values are consecutive. −1 for a task outside the experiment. */
  indexOf(task: TaskIdentity): number {
    const block = this.blocks.get(seriesKey(task));
    const offset = this.lambdaIndex.get(task.lambda);
    const { seed } = task;
    if (!block || offset === undefined || !Number.isInteger(seed) || seed < 1 || seed > block.seeds)
      return -1;
    return block.start + (seed - 1) * this.lambdas.length + offset;
  }

  isDone(task: TaskIdentity): boolean {
    return this.done[this.indexOf(task)] === 1;
  }

  *missing(): Generator<TaskIdentity, void> {
    let index = 0;
    for (const { seeds, ...series } of this.series) {
      for (let seed = 1; seed <= seeds; seed++) {
        for (const lambda of this.lambdas) if (!this.done[index++]) yield { ...series, lambda, seed };
      }
    }
  }
}
