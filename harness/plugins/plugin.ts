import { writeSync } from 'node:fs';
import type { Portfolio, Problem } from '../../algorithms/problem/problem.js';
import type { FrontierPoint } from '../../datasets/market.js';

export type PluginParameters = Readonly<Record<string, number | string | boolean>>;

/** What a plug-in is given for one task. Asset indices count from 0. */
export interface PluginRun<Parameters = PluginParameters> {
  /** Read-only: a plug-in that writes into the market fails its task. */
  readonly problem: Problem;
  /** The plug-in's defaults, with the experiment's values on top. */
  readonly parameters: Parameters;
  /** Evaluations left. */
  readonly remaining: number;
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
  'evaluate'
> {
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
  solveFront(run: FrontPluginRun<Parameters>): ReturnedFront | Promise<ReturnedFront>;
}

export type AnyPlugin = Omit<Plugin, 'solve'> & Partial<Plugin & FrontPlugin>;

/** A thread exits with this code when its plug-in will not stop at the budget. */
export const OVERRUN_EXIT_CODE = 77;

/**
 * Call this only in a worker thread. From then on, whatever the thread prints goes to standard error, apart from the
 * results.
 */
export async function importPlugin(code: string): Promise<AnyPlugin> {
  process.stdout.write = process.stderr.write = (chunk: string | Uint8Array): boolean => {
    try {
      writeSync(2, Buffer.from(chunk));
    } catch {
      // A full or closed pipe loses a log line, which is no reason to fail a task.
    }
    return true;
  };
  const url = `data:text/javascript;base64,${Buffer.from(code).toString('base64')}`;
  const { default: plugin } = (await import(url)) as { default?: AnyPlugin | null };
  if (!plugin || ![typeof plugin.solve, typeof plugin.solveFront].includes('function'))
    throw new Error('its default export has no solve(run) function');
  return plugin;
}
