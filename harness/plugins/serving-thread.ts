import { parentPort, workerData } from 'node:worker_threads';
import { CommandPool } from './command-pool.js';
import type { ServingMessage } from './serving-pool.js';
import type { Program } from './solver-process.js';

const pool = new CommandPool(workerData as Program);

parentPort?.on('message', (message: ServingMessage) => {
  if ('task' in message) {
    void pool.run(message.task, message.timeoutSeconds).then((outcome) => parentPort?.postMessage(outcome));
    return;
  }
  pool.close();
  Atomics.store(message, 0, 1);
  Atomics.notify(message, 0);
  // A task that was abandoned still gives its outcome, after which nothing keeps the thread alive.
  parentPort?.unref();
});
