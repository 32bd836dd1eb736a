import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { expect, test } from 'vitest';
import { RULES, groupOf } from '../../scripts/test-groups.js';
import { run } from '../support/processes.js';
import { ROOT } from '../support/sandbox.js';

const testFiles = fs
  .readdirSync(path.join(ROOT, 'test'), { recursive: true })
  .filter((name) => /\.(test|spec)\.\w+$/.test(name))
  .map((name) => path.join(ROOT, 'test', name));

test('vitest finds every test file in exactly one group', async () => {
  const vitest = path.join(ROOT, 'node_modules', 'vitest', 'vitest.mjs');
  const listed = await run(process.execPath, [vitest, 'list', '--filesOnly', '--json'], { cwd: ROOT });
  const found = JSON.parse(listed).map(({ file }) => path.resolve(file));
  expect(found.toSorted()).toEqual(testFiles.toSorted());
});

test('no rule names a file that has gone', () => {
  const names = testFiles.map((file) =>
    path.relative(path.join(ROOT, 'test'), file).replaceAll(path.sep, '/').replace('.test.ts', ''),
  );
  const patterns = RULES.flatMap(([, ofRule]) => ofRule);
  expect(patterns.filter((pattern) => !names.some((name) => picomatch.isMatch(name, pattern)))).toEqual([]);
});

test.each([
  ['test/engine/new.test.ts', 'unit'],
  ['test/cli/new.test.ts', 'integration'],
  ['test/new-folder/deep/new.test.ts', 'integration'],
  ['test/desktop/new.test.ts', 'desktop'],
  ['test/package/new.test.ts', 'package'],
  ['test/systems/new.test.ts', 'system'],
])('%s falls in the group %s', (file, group) => {
  expect(groupOf(file)).toBe(group);
});
