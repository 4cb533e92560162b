import { parentPort, workerData } from 'node:worker_threads';
import { importPlugin } from './plugin.js';

const plugin = await importPlugin(workerData as string);
const { name, parameters } = plugin;
parentPort?.postMessage({ name, parameters, needsFront: typeof plugin.solve !== 'function' });
