import fc from 'fast-check';
import { afterAll } from 'vitest';
import { removeScratch, scratch } from './files.js';
import './short-timings.js';

afterAll(removeScratch);

fc.configureGlobal({ seed: 2014, numRuns: 100 });

// Nothing of the user's is read or written.
process.env.FRONTIER_BENCH_CACHE = scratch();
delete process.env.GITHUB_STEP_SUMMARY;

// Tests talk only to servers of their own on loopback, and loading certificates slows every start of Node.
for (const name of Object.keys(process.env))
  if (/_proxy$|^FRONTIER_BENCH_REDIS$|^NODE_EXTRA_CA_CERTS$/i.test(name))
    Reflect.deleteProperty(process.env, name);

// A terminal's own width would change how the reports wrap.
delete process.env.COLUMNS;
