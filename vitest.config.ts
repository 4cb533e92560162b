import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** Whole experiments on the real markets, checks against other commits, and faults of machines and queues. CI runs them after the rest. */
const SLOW = 'test/**/*.slow.test.ts';

/** The numerical code and the readers. They need no server, and prove none of the real markets. */
const UNIT = {
  include: [
    'test/{core,datasets,algorithms}/*.test.ts',
    'test/reports/{statistics,indicators}.test.ts',
    'test/harness/gate/{judge,speed}.test.ts',
  ],
  exclude: [SLOW, 'test/datasets/fetch.test.ts'],
};

const MODES = new Map([
  ['unit', UNIT],
  ['slow', { include: [SLOW], exclude: [] }],
]);

export default defineConfig(({ mode }) => ({
  // Tests run the build, which Node loads once and runs at full speed.
  resolve: {
    alias: [
      {
        find: /^(?:\.\.\/){2,}(?=(?:core|datasets|algorithms|study|reports|harness)\/)/,
        replacement: fileURLToPath(new URL('dist/', import.meta.url)),
      },
    ],
  },
  test: {
    isolate: false,
    ...(MODES.get(mode) ?? { include: ['test/**/*.test.ts'], exclude: [SLOW] }),
    setupFiles: ['test/support/setup.ts'],
    // These only catch a hang. No test asserts a time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Many tests wait on a child process, which leaves a core free.
    maxWorkers: availableParallelism() + 1,
    server: { deps: { external: [/\/dist\//] } },
  },
}));
