import type { Settings } from './portable.js';
import type { Problem } from './problem.js';
import type { Run, SearchOptions } from './run.js';

export interface ParameterRange {
  readonly min: number;
  readonly max: number;
  readonly integer: boolean;
}

export interface PortableSearch {
  /** `wasm/exports.ts` exports it under the same name. */
  readonly search: (run: Run, settings: Settings) => void;
  readonly settingsFor: (run: Run) => Settings;
}

export interface Algorithm {
  readonly name: string;
  readonly parameters: Readonly<Record<string, ParameterRange>>;
  /** Rough cost of an evaluation. It orders and shards the tasks and never affects a result. */
  readonly nanosecondsPerEvaluation: number;
  /** Evaluations allowed on the `paper` budget. Absent for a solver that works to no count of evaluations. */
  readonly paperEvaluations?: (
    problem: Pick<Problem, 'assetCount'>,
    parameters: SearchOptions['parameters'],
  ) => number;
  /** Under equal time it goes on until it has done `options.work`. */
  readonly countsWork?: boolean;
  /** The seed makes no difference, so one run serves for all. */
  readonly deterministic?: boolean;
  /** What `solve` runs, if it is also compiled to WebAssembly. */
  readonly portable?: PortableSearch;
  readonly solve: (run: Run) => void;
}

/** The part of an `Algorithm` that runs a portable search. */
export function solvedBy(portable: PortableSearch): { portable: PortableSearch; solve: (run: Run) => void } {
  return {
    portable,
    solve: (run) => {
      portable.search(run, portable.settingsFor(run));
    },
  };
}

export function wholeNumber(min: number, max = 1e9): ParameterRange {
  return { min, max, integer: true };
}

export function realNumber(min: number, max = 1e9): ParameterRange {
  return { min, max, integer: false };
}

/** What everyone gets on the `equal` budget. */
export function equalEvaluations(assetCount: number): number {
  return 1000 * assetCount;
}
