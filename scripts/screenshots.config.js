import path from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: path.join(import.meta.dirname, '..'),
  test: {
    include: ['readme', 'first-ten-minutes', 'gallery'].map((name) => `scripts/screenshots/${name}.ts`),
    fileParallelism: false,
    setupFiles: ['test/support/isolate.ts'],
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
