import type { Constraints } from '../../algorithms/problem/constraints.js';
import type { FrontBox } from '../../algorithms/problem/front.js';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { createProblem, type Problem } from '../../algorithms/problem/problem.js';
import type { Budget, Convergence, FoundFront, SearchOptions } from '../../algorithms/problem/run.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { FailedRecord } from '../../study/stored/record.js';

/** All that decides a result. It names its solver but never carries code. */
export interface Task extends Goal {
  readonly solver: Pick<AlgorithmEntry, 'kind' | 'name' | 'version' | 'parameters' | 'protocol'>;
  readonly market: {
    readonly digest: string;
    readonly means: Float64Array;
    readonly covariance: Float64Array;
  };
  readonly constraints: Constraints;
  readonly seed: number;
  readonly budget: Budget;
  readonly evaluations: number;
  /**
   * Under equal time, these are the time that the allowance stands for, and the allowance of a search that counts its
   * own work.
   */
  readonly seconds?: number;
  readonly work?: number;
  /** These replace the parameters of `exact` that have the same names, without changing its random stream. */
  readonly limits?: SearchLimits;
  /** The task of a front has this box, which scales the two objectives. */
  readonly box?: FrontBox;
}

export type FrontTask = Task & Required<Pick<Task, 'frontSize' | 'box'>>;

export interface SearchLimits {
  readonly timeLimit?: number;
  readonly nodeLimit?: number;
}

export interface RunLimits {
  /** Seconds allowed to each task, from its start. */
  readonly timeout?: number;
  /** The limits on the search for reference optima. The time-out is a time limit for them too. */
  readonly limits?: SearchLimits;
}

/** What a solver claims, before it is verified. No assets means that it found nothing feasible. */
export interface Answer {
  readonly status: 'ok';
  readonly assets: readonly number[];
  readonly weights: readonly number[];
  readonly evaluations: number;
  readonly ms: number;
  readonly convergence?: Convergence;
  /** Where K is a range, this says whether a plug-in never tried to hold one more asset. */
  readonly neverAdds?: boolean;
  /** The solver asked for the means or the covariance. */
  readonly readMarket?: boolean;
  readonly certificate?: { readonly bound: number; readonly proven: boolean };
}

/** What a solver claims for a whole front. An empty list of portfolios means that it found nothing feasible. */
export type FrontAnswer = FoundFront &
  Pick<Answer, 'status' | 'evaluations' | 'ms' | 'neverAdds' | 'readMarket'>;

export type Failure = Pick<FailedRecord, 'status' | 'error'>;

export type Outcome = Answer | FrontAnswer | Failure;

/** Where tasks run. A task that fails is an outcome; `run` rejects only when the executor itself cannot go on. */
export interface Executor {
  /** How many tasks it should be given at once. */
  readonly capacity: number;
  run(task: Task, timeoutSeconds?: number): Promise<Outcome>;
  /** Abandons whatever is still running. */
  close(): Promise<void>;
}

/**
 * A solver that is ready to search, however it is run. Built-in algorithms, modules and external programs each supply
 * one, and `perform` calls the method that suits the task.
 */
export interface Searcher {
  /** In a sweep of λ, `secondsUsed` is the time that the earlier goals of the same task took. */
  readonly solveGoal: (task: Task, secondsUsed?: number) => Answer | Failure | Promise<Answer | Failure>;
  /** A solver that has no search for whole fronts leaves this out, and λ is then swept for it. */
  readonly solveFront?: (task: FrontTask) => Outcome | Promise<Outcome>;
}

export function problemOf(task: Task): Problem {
  return createProblem(task.market, task.constraints, goalOf(task));
}

export function numericParameters(parameters: AlgorithmEntry['parameters']): SearchOptions['parameters'] {
  return Object.fromEntries(
    Object.entries(parameters).filter((entry): entry is [string, number] => typeof entry[1] === 'number'),
  );
}

export function timedOut(seconds: number): Failure {
  return { status: 'timeout', error: `it ran for more than ${seconds} s` };
}
