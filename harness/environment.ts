import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { usableCores } from '../core/limits.js';
import type { Manifest } from '../study/folder/manifest.js';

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

/** What decides how much work a second buys. */
export function currentMachine(): string {
  const { cpu, node } = currentEnvironment();
  return `${cpu} with Node ${node.split('.')[0]}`;
}

/** The variable keeps a password out of the list of processes. */
export function redisUrl(flag?: string): string | undefined {
  return flag ?? (process.env.FRONTIER_BENCH_REDIS || undefined);
}
