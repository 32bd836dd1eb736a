import fs from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { GROUPS, groupOf } from './scripts/test-groups.js';

const testFiles = fs
  .readdirSync(path.join(import.meta.dirname, 'test'), { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll(path.sep, '/')}`);

/** These take a minute or more each. */
const SLOWEST = [
  'backups/whole-home',
  'package/npm',
  'backups/kind',
  'package/deb',
  'desktop/first-ten-minutes',
  'backups/restic',
  'engine/laws',
];

function rank({ moduleId, project }) {
  if (SLOWEST.some((name) => moduleId.endsWith(`/${name}.test.ts`))) return 0;
  return project.name === 'unit' ? 2 : 1;
}

/** A first run goes by file size, which would leave a slow file to run last and alone. The unit tests fill the end. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    projects: GROUPS.map((name) => ({
      extends: true,
      test: { name, include: testFiles.filter((file) => groupOf(file) === name) },
    })),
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
