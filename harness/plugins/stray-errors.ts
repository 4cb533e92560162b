import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../../core/errors.js';

// A plug-in's timer or forgotten promise can throw at any time. That must not end the thread under another's task.

const owners = new AsyncLocalStorage<(error: Error) => void>();
const reported = new Set<string>();

function report(message: string): void {
  if (reported.size < reported.add(message).size) process.stderr.write(`warning: ${message}\n`);
}

process.on('uncaughtException', (error) => {
  const owner = owners.getStore();
  if (owner) owner(error);
  else report(`a plug-in threw outside any task: ${messageOf(error)}`);
});

/** Rejects if anything that `work` started throws while it runs. Later errors become warnings. */
export async function owningErrors(name: string, work: () => void | Promise<void>): Promise<void> {
  let hasEnded = false;
  await new Promise((resolve, reject) => {
    const onError = (error: Error): void => {
      if (hasEnded) report(`${name} threw after its task had ended: ${messageOf(error)}`);
      reject(error);
    };
    // One more turn of the event loop brings out promises that are already rejected.
    owners
      .run(onError, async () => work())
      .then(() => setImmediate())
      .then(resolve, reject);
  }).finally(() => (hasEnded = true));
}
