import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/isolate.ts'],
    // Generous, because they only bound a hang: no test asserts on speed.
    testTimeout: 150_000,
    hookTimeout: 120_000,
    // Most tests spend half their time waiting for a process.
    maxWorkers: 3,
    minWorkers: 1,
  },
});
