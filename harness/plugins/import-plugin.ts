import { writeSync } from 'node:fs';
import type { AnyPlugin } from './plugin.js';

/** For worker threads only: from here on, what the thread prints goes to standard error, clear of the results. */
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
