import type { Int } from '../../core/float-bits.js';
import { FRONT_EVALUATIONS } from './front.js';
import type { Goal } from './goal.js';
import type { Problem } from './problem.js';
import type { FrontRun, Run, SearchOptions } from './run.js';

export interface ParameterRange {
  readonly min: number;
  readonly max: number;
  readonly integer: boolean;
}

export interface PortableSearch {
  /** `wasm/exports.ts` must export this function under the same name. */
  readonly search: (run: Run, settings: Settings) => void;
  readonly settingsFor: (run: Run) => Settings;
}

/** What is known of a built-in algorithm without running it. */
export interface BuiltIn {
  readonly name: string;
  readonly parameters: Readonly<Record<string, ParameterRange>>;
  /** The rough cost of an evaluation. It orders and shards the tasks and never affects a result. */
  readonly nanosecondsPerEvaluation: number;
  /** The evaluations allowed on the `paper` budget. It is absent for a solver that has no budget of evaluations. */
  readonly paperEvaluations?: (
    problem: Pick<Problem, 'assetCount'>,
    parameters: SearchOptions['parameters'],
  ) => number;
  /** True if, under equal time, the solver goes on until it has done `options.work`. */
  readonly countsWork?: boolean;
  /** True if the seed makes no difference, so one run serves for all. */
  readonly deterministic?: boolean;
}

/** An algorithm that solves one goal at a time. */
export interface Algorithm extends BuiltIn {
  /** The search that `solve` runs, if that is also compiled to WebAssembly. */
  readonly portable?: PortableSearch;
  readonly solve: (run: Run) => void;
}

/** An algorithm that searches for a whole front at once. */
export interface FrontAlgorithm extends BuiltIn {
  readonly solveFront: (run: FrontRun) => void;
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

/** The evaluations that every algorithm gets on the `equal` budget. */
export function equalEvaluations(assetCount: number, goal?: Goal): number {
  return goal?.frontSize === undefined ? 1000 * assetCount : FRONT_EVALUATIONS;
}

/** A portable search's parameters. WebAssembly cannot receive an object, so it asks for each number by name. */
export class Settings {
  constructor(private readonly values: Readonly<Partial<Record<string, number | boolean>>>) {}

  real(name: string): number {
    const value = this.values[name];
    if (value === undefined) throw new Error(`there is no setting ${name}`);
    return Number(value);
  }

  whole(name: string): Int {
    return this.real(name);
  }

  flag(name: string): boolean {
    return this.real(name) !== 0;
  }
}
