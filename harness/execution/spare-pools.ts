import type { Piscina } from 'piscina';
import type { Outcome } from '../tasks/task.js';
import { timings } from '../timings.js';
import type { ThreadMessage } from './thread.js';

// Starting threads and warming their code costs more than a small experiment, and `tune`, `check` and a program's loop
// run many in a row. Idle threads do not keep the process alive.

export type Pool = Piscina<ThreadMessage, Outcome>;

const spares = new Map<string, { pool: Pool; timer: NodeJS.Timeout }>();

export function takeSpare(settings: string): Pool | undefined {
  const spare = spares.get(settings);
  spares.delete(settings);
  clearTimeout(spare?.timer);
  return spare?.pool;
}

export function keepSpare(settings: string, pool: Pool): void {
  const discard = (): void => void takeSpare(settings)?.destroy();
  discard();
  spares.set(settings, { pool, timer: setTimeout(discard, timings.spareThreads).unref() });
}
