import { writeSync } from 'node:fs';
import type { Portfolio, Problem } from '../../algorithms/problem/problem.js';
import type { FrontierPoint } from '../../datasets/market.js';

export type PluginParameters = Readonly<Record<string, number | string | boolean>>;

/** A point of the box [0, 1]^dimension. */
export type Point = ArrayLike<number>;

/** The two objectives of a front, both of which are to be minimised. */
export type Objectives = [variance: number, negatedReturn: number];

/** Gives the value at a point, or the values at rows of points. Each point costs one evaluation. */
export interface OnPoints<Value> {
  (point: Point): Value;
  (points: readonly Point[]): Value[];
}

/** What a plug-in is given for one task. Asset indices count from 0. */
export interface PluginRun<Parameters = PluginParameters> {
  /** Read-only: a plug-in that writes into the market fails its task. */
  readonly problem: Problem;
  /** The plug-in's defaults, with the experiment's values on top. */
  readonly parameters: Parameters;
  /** Evaluations left. */
  readonly remaining: number;
  /** The number of coordinates of a point, which is one for each asset. */
  readonly dimension: number;
  /** The objective of the repaired portfolio that a point stands for. An infeasible one is above every feasible one. */
  readonly objective: OnPoints<number>;
  /** Uniform on [0, 1), from the task's own stream. */
  readonly random: () => number;
  /** Uniform on the integers 0 to count − 1. */
  readonly randomInteger: (count: number) => number;
  /** A feasible portfolio. */
  readonly randomPortfolio: () => Portfolio;
  /** A copy, which reuses `into` if that has the right size. */
  readonly copy: (portfolio: Portfolio, into?: Portfolio) => Portfolio;
  /** A feasible portfolio near the given one, which may repeat assets and have any number of them. `into` is as for `copy`. */
  readonly repair: (assets: ArrayLike<number>, weights: ArrayLike<number>, into?: Portfolio) => Portfolio;
  /** The objective. The best feasible portfolio evaluated is the answer. Past the budget it ends the run. */
  readonly evaluate: (assets: ArrayLike<number>, weights: ArrayLike<number>) => number;
}

/** The default export of a plug-in module. */
export interface Plugin<Parameters = PluginParameters> {
  readonly name: string;
  /** Defaults, which an experiment may override. */
  readonly parameters?: Parameters;
  solve(run: PluginRun<Parameters>): void | Promise<void>;
}

/** What a plug-in is given for the task of a whole front. */
export interface FrontPluginRun<Parameters = PluginParameters> extends Omit<
  PluginRun<Parameters>,
  'evaluate' | 'objective'
> {
  /** With these, a plug-in that returns nothing or runs out of evaluations answers with the best points that it tried. */
  readonly objectives: OnPoints<Objectives>;
  /** The most portfolios that the answer may have, not counting those that others dominate. */
  readonly frontSize: number;
  /** Both objectives, at the cost of one evaluation. Past the budget the task fails. */
  readonly evaluate: (
    assets: ArrayLike<number>,
    weights: ArrayLike<number>,
  ) => FrontierPoint & { readonly isFeasible: boolean };
}

type ReturnedFront = readonly { readonly assets: ArrayLike<number>; readonly weights: ArrayLike<number> }[];

/** A plug-in for `--front`. It may have `solve` too. */
export interface FrontPlugin<Parameters = PluginParameters> extends Omit<Plugin<Parameters>, 'solve'> {
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- A function with no `return` must fit.
  solveFront(run: FrontPluginRun<Parameters>): ReturnedFront | void | Promise<ReturnedFront | void>;
}

export type AnyPlugin = Omit<Plugin, 'solve'> & Partial<Plugin & FrontPlugin>;

/** A thread exits with this code when its plug-in will not stop at the budget. */
export const OVERRUN_EXIT_CODE = 77;
export const OVERRUN =
  'it went on evaluating after it was stopped at its budget; it must not catch the exception that stops it';

export function writeLog(text: string | Uint8Array): void {
  try {
    writeSync(2, Buffer.from(text));
  } catch {
    // A full or closed pipe loses a log line, which is no reason to fail a task.
  }
}

/**
 * Call this only in a worker thread. From then on, whatever the thread prints goes to standard error, apart from the
 * results. Each `copy` has its own variables.
 */
export async function importPlugin(code: string, copy = 0): Promise<AnyPlugin> {
  process.stdout.write = process.stderr.write = (chunk: string | Uint8Array): boolean => {
    writeLog(chunk);
    return true;
  };
  const url = `data:text/javascript;base64,${Buffer.from(code).toString('base64')}#${copy}`;
  const { default: plugin } = (await import(url)) as { default?: AnyPlugin | null };
  if (!plugin || ![typeof plugin.solve, typeof plugin.solveFront].includes('function'))
    throw new Error('its default export has no solve(run) function');
  return plugin;
}
