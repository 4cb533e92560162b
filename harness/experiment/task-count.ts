// An experiment is counted from its options alone, since one that is over the limit may not fit in memory.
import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import type { Experiment } from '../../study/experiment/schema.js';
import type { Solver } from './solvers.js';

const MAX_TASKS = 20_000_000;

export function floorsOf(minEntropy: number | readonly number[]): number[] {
  return [...new Set([minEntropy].flat())];
}

/** The tasks at one goal on one market or window: a seed of an algorithm under a scenario and an entropy floor. */
export function tasksPerGoal(
  { scenarios, minEntropy = 0 }: Experiment,
  solvers: readonly Solver[],
  seeds: number,
): number {
  const sizes = new Map<Solver['minEntropy'], number>();
  const sizeOf = (floors: number | readonly number[]): number => {
    const size = sizes.get(floors) ?? floorsOf(floors).length;
    sizes.set(floors, size);
    return size;
  };
  const shared = scenarios?.map((one) => one.minEntropy ?? minEntropy) ?? [minEntropy];
  const sharedFloors = shared.reduce((total: number, floors) => total + sizeOf(floors), 0);
  return solvers.reduce(
    (total, { entry, minEntropy: own }) =>
      total +
      (entry.deterministic ? 1 : seeds) * (own === undefined ? sharedFloors : shared.length * sizeOf(own)),
    0,
  );
}

/** `factors` says in words what was multiplied. */
export function checkTaskCount(tasks: number, factors: readonly string[]): void {
  if (tasks > MAX_TASKS)
    throw new InputError(
      `the experiment asks for at least ${counted(tasks, 'task')} (${factors.join(', ')}); the limit is ${counted(MAX_TASKS, 'task')}`,
    );
}
