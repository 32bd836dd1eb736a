import path from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: path.join(import.meta.dirname, '..'),
  test: {
    include: ['scripts/screenshots/take.ts', 'scripts/screenshots/first-ten-minutes.ts'],
    setupFiles: ['test/support/isolate.ts'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
