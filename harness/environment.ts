import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { usableCores } from '../core/limits.js';
import type { Manifest } from '../study/stored/manifest.js';

export function packageVersion(): string {
  const text = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(text) as { version: string }).version;
}

export function currentEnvironment(): Manifest['environments'][number] {
  return {
    package: packageVersion(),
    node: process.versions.node,
    cpu: cpus().at(0)?.model.trim() ?? 'unknown',
    cores: usableCores(),
  };
}

/** Describes what decides how much work fits in a second: the processor and the version of Node. */
export function currentMachine(): string {
  const { cpu, node } = currentEnvironment();
  return `${cpu} with Node ${node.split('.')[0]}`;
}

/** The environment variable is offered because a flag would show the password in the list of processes. */
export function redisUrl(flag?: string): string | undefined {
  return flag ?? (process.env.FRONTIER_BENCH_REDIS || undefined);
}

/** How long the harness waits, in milliseconds. They are read where they are used, so that tests can shorten them. */
export const timings = {
  /** Idle threads are kept this long for the next experiment. */
  spareThreads: 1000,
  /** The most that a run steps back before it claims a folder again. */
  lockBackOff: 128,
  /** The least time that the speed gate gives an algorithm in each round. */
  speedRound: 1500,
  /** How often workers look for runs that have begun or ended. */
  poll: 250,
  /** How often a coordinator puts back what Redis has lost. */
  upkeep: 2000,
  /** A worker that is silent for this long is taken for dead, and its tasks go to another. */
  taskLock: 8000,
};
