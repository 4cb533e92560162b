import { z } from 'zod';
import type { AlgorithmEntry, PythonEnvironment } from '../../study/stored/manifest.js';
import type { Outcome, Task } from '../tasks/task.js';

/** What a plug-in's file says of itself. */
export const descriptionSchema = z.object({
  name: z.string().trim().min(1).max(200),
  parameters: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])).default({}),
  needsFront: z.boolean(),
});

/**
 * What the harness knows of a user's solver, however it is run. Each way of running one is a file with a function that
 * gives a `LoadedPlugin`, and `resolveChoice` in inputs/solvers.ts picks that function.
 */
export interface LoadedPlugin {
  /** Its `version` is a digest of the solver's source, and its `parameters` are the defaults. */
  readonly identity: Pick<AlgorithmEntry, 'label' | 'name' | 'kind' | 'version' | 'parameters' | 'protocol'>;
  readonly code: PluginCode;
  readonly sources: PluginSources;
  /** It returns whole fronts only, and cannot solve one goal. */
  readonly needsFront?: boolean;
  readonly python?: PythonEnvironment;
}

/**
 * How to run a plug-in on this machine: as a bundled module on the pool's threads, or in processes of its own. This never
 * travels with a task.
 */
export type PluginCode = ({ readonly module: string } | { readonly openProcesses: () => ProcessPool }) & {
  /** Gives the version that an earlier release computed for the same source. */
  readonly formerVersion?: () => string;
};

/** A task with the label that it runs under, which decides the copy of a plug-in that may serve it. */
export type LabelledTask = Task & { readonly label?: string };

/** The processes of one solver. A task that fails is an outcome, so `run` does not reject. */
export interface ProcessPool {
  run(task: LabelledTask, timeoutSeconds?: number): Promise<Outcome>;
  close(): void;
}

/** What a results folder keeps of a plug-in, so that it can be run again. */
export interface PluginSources {
  /** The words of the experiment that named its files. */
  readonly words: readonly string[];
  /** The text of those files and of their imports, by real path. */
  readonly texts: ReadonlyMap<string, string>;
  /** Where each text must be kept for the imports to find it. Without this, the files keep their original layout. */
  readonly places?: ReadonlyMap<string, string>;
}
