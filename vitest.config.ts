import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Tests run the build, which Node loads once and runs at full speed.
  resolve: {
    alias: [
      {
        find: /^(?:\.\.\/){2,}(?=(?:core|datasets|algorithms|reports|harness)\/)/,
        replacement: fileURLToPath(new URL('dist/', import.meta.url)),
      },
    ],
  },
  test: {
    isolate: false,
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
