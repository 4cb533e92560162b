import fc from 'fast-check';
import { scratch } from './files.js';

fc.configureGlobal({ seed: 2014, numRuns: 100 });

// Nothing of the user's is read or written.
process.env.FRONTIER_BENCH_CACHE = scratch();
delete process.env.GITHUB_STEP_SUMMARY;
