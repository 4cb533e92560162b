// Loaded into the tests' own process, and into each command line that they start.
import { timings } from '../../dist/harness/environment.js';

Object.assign(timings, {
  spareThreads: 60_000,
  lockBackOff: 32,
  speedRound: 0,
  poll: 100,
  upkeep: 400,
  taskLock: 2000,
});
