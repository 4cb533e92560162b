import { describeGoal } from '../../algorithms/problem/goal.js';
import { floorNamer } from '../analysis/observations.js';
import type { Strategy } from './strategies.js';

/** What an export calls a strategy. Equal weights have no goal and no floor. */
export interface StrategyFields {
  readonly dataset: string;
  readonly algorithm: string;
  readonly scenario?: string;
  readonly lambda: number | null;
  readonly targetReturn?: number;
  /** Of a grid of target returns, counting from the highest. Each window has its own grid. */
  readonly targetPlace?: number;
  readonly minEntropy: number | null;
}

export function fieldsOf({ history, algorithm, scenario, goal, minEntropy }: Strategy): StrategyFields {
  return {
    dataset: history.name,
    algorithm,
    ...(scenario !== undefined && { scenario }),
    lambda: goal ? 1 : null,
    ...goal,
    minEntropy: minEntropy ?? null,
  };
}

export function goalText({ goal }: Strategy): string | undefined {
  return (
    goal && ('targetPlace' in goal ? `target ${goal.targetPlace}` : describeGoal(goal).replace(' = ', '='))
  );
}

/** A name says only what tells a strategy from the others. */
export function strategyNamer(all: readonly Strategy[]): (strategy: Strategy) => string {
  const solved = all.filter(({ goal }) => goal);
  const withFloor = floorNamer(solved.map(({ minEntropy = 0 }) => minEntropy));
  const parts = [({ scenario }: Strategy) => scenario, goalText].filter(
    (partOf) => new Set(solved.map(partOf)).size > 1,
  );
  return (strategy) =>
    [
      withFloor(strategy.algorithm, strategy.minEntropy ?? 0),
      ...parts.flatMap((partOf) => partOf(strategy) ?? []),
    ].join(' ');
}
