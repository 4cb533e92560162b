export interface IndicatorDefinition {
  /** The title must be short enough for the first column of a table. */
  readonly title: string;
  readonly better: 'lower' | 'higher';
  /** How well the problem was solved, how near the unconstrained frontier the answers lie, how they follow an index, or what they cost. */
  readonly measures: 'quality' | 'distance' | 'tracking' | 'cost';
  /** Differences up to this are rounding, and count as ties. */
  readonly noise?: number;
  /** The significant digits to show, where four would hide the differences. */
  readonly digits?: number;
}

export const QUALITY = { better: 'lower', measures: 'quality' } as const;
export const GAP = { ...QUALITY, noise: 1e-12 } as const;

/** What the tasks of one seed cost, and how many of them found no portfolio. */
export interface SeedTasks {
  readonly evaluations: readonly number[];
  readonly milliseconds: readonly number[];
  /** The count is NaN where every task is sure to find a portfolio. */
  readonly unsolved: number;
}

export function total(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0);
}

export function average(values: readonly number[]): number {
  return total(values) / values.length;
}

/** The indicators that every kind of study has. */
export const TASK_INDICATORS = {
  unsolved: { title: 'no portfolio', ...QUALITY, ofTasks: ({ unsolved }) => unsolved },
  evaluations: {
    title: 'evaluations',
    better: 'lower',
    measures: 'cost',
    ofTasks: ({ evaluations }) => average(evaluations),
  },
  seconds: {
    title: 'seconds',
    better: 'lower',
    measures: 'cost',
    ofTasks: ({ milliseconds }) => Math.round(total(milliseconds) * 1000) / 1e6,
  },
} as const satisfies Record<string, IndicatorDefinition & { ofTasks: (tasks: SeedTasks) => number }>;

export function taskIndicators(tasks: SeedTasks): Record<string, number> {
  return Object.fromEntries(
    Object.entries(TASK_INDICATORS).map(([name, { ofTasks }]) => [name, ofTasks(tasks)]),
  );
}
