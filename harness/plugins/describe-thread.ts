import { parentPort, workerData } from 'node:worker_threads';
import { importPlugin } from './import-plugin.js';

const { name, parameters } = await importPlugin(workerData as string);
parentPort?.postMessage({ name, parameters });
