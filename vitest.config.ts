import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // These only catch a hang. No test asserts a time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Many tests wait on a child process, which leaves a core free.
    maxWorkers: availableParallelism() + 1,
    server: { deps: { external: [/\/dist\//] } },
  },
});
