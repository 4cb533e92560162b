import { runInNewContext } from 'node:vm';
import { codeOf } from './errors.js';

/** The most that a timer can count. */
const LONGEST_MS = 0x7fffffff;

/**
 * Runs synchronous work, and stops it wherever it is once the time is up. False if it was stopped. No `catch` or
 * `finally` of the work runs then, so what it leaves must be sound at the top of every loop.
 */
export function finishesWithin(seconds: number, work: () => void): boolean {
  if (1000 * seconds > LONGEST_MS) {
    work();
    return true;
  }
  try {
    runInNewContext(
      'work()',
      { work },
      { timeout: Math.max(1, Math.ceil(1000 * seconds)), displayErrors: false },
    );
    return true;
  } catch (error) {
    if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  }
}
