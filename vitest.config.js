import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const isSlowest = ({ moduleId }) => Number(moduleId.endsWith('package/npm.test.ts'));

/** A first run goes by file size, which would leave the slowest test to run last and alone. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => isSlowest(b) - isSlowest(a));
  }
}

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
    sequence: { sequencer: SlowestFirst },
  },
});
