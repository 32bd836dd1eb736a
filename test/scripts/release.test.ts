import { expect, test } from 'vitest';
import { VERSION } from '../../main/base/version.js';
import { start } from '../support/processes.js';

const script = (name, args, options) =>
  start(process.execPath, [`scripts/${name}.js`, ...args], options).done;

test("a release's notes are its section of the changelog, and a tag of another version is refused", async () => {
  const env = { GITHUB_SERVER_URL: 'https://example.org', GITHUB_REPOSITORY: 'lull' };
  const { stdout } = await script('release-notes', [`v${VERSION}`], { env });
  expect(stdout).toContain(`](https://example.org/lull/blob/v${VERSION}/docs/`);
  expect(stdout).not.toMatch(/^## /m);
  expect(await script('release-notes', ['v99.0.0'])).toMatchObject({ code: 1, stdout: '' });
});

test.each([
  [{ idle: 'skipped' }, [], 0],
  [{ idle: 'failed' }, [], 1],
  [{ restore: 'skipped' }, [], 1],
  [{ 'wake-up': 'failed' }, ['wake-up'], 0],
])('a workflow judges a self-test with %j, and excuses %j, as %i', async (results, excused, code) => {
  const names = [
    'command',
    'stop',
    'secret',
    'idle',
    'copy',
    'backup',
    'proof',
    'restore',
    'wake-up',
    'clean-up',
  ];
  const input = JSON.stringify({ steps: names.map((name) => ({ name, result: results[name] ?? 'passed' })) });
  expect((await script('judge-self-test', excused, { input })).code).toBe(code);
});
