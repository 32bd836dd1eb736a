import fs from 'node:fs';
import { expect, test } from 'vitest';
import { VirtualClock } from '../../main/simulation/virtual-clock.js';
import { debounce } from '../../main/triggers/debounce.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';

test('fires at the end of the quiet time, or at the longest delay', async () => {
  const clock = new VirtualClock(0);
  const fired = [];
  const burst = debounce(clock, 10, 25, () => fired.push(clock.now()));
  for (const pause of [8, 100, 9, 9, 9, 100]) {
    burst.changed();
    await clock.advance(pause);
  }
  expect(fired).toEqual([18, 133, 145]);
});

/** Adds a job that notes the paths of each of its runs. */
async function watching(box, files) {
  await box.client.enqueue({
    name: 'w',
    on: { files, quiet: '100ms', maxDelay: '500ms' },
    command: '{ cat "$LULL_INPUT"; echo; } >> seen',
  });
  const seen = () =>
    new Set(
      box
        .read('seen')
        .trim()
        .split('\n')
        .flatMap((line) => JSON.parse(line).paths.map((file) => file.slice(box.home.length + 1))),
    );
  // Nothing says when the watcher is up, so the first change is made until it is noticed.
  const touchUntilSeen = (file) =>
    until(() => box.write(file, String(Math.random())) && seen().has(file), `${file} to be seen`);
  return { seen, touchUntilSeen };
}

test('gives the job the paths that match its globs: added, changed and deleted', async () => {
  const box = await served();
  box.write('Notes (2026)/old.md', '');
  const { seen, touchUntilSeen } = await watching(box, ['~/Notes (2026)/**/*.md', '!~/Notes (2026)/drafts']);
  await touchUntilSeen('Notes (2026)/a.md');
  box.write('Notes (2026)/other.txt', '');
  box.write('Notes (2026)/drafts/no.md', '');
  fs.rmSync(box.path('Notes (2026)/old.md'));
  box.write('Notes (2026)/deep/er/b.md', '');
  await until(() => seen().size >= 3);
  expect([...seen()].sort()).toEqual([
    'Notes (2026)/a.md',
    'Notes (2026)/deep/er/b.md',
    'Notes (2026)/old.md',
  ]);
});

test('follows a folder that is made later, and made anew', async () => {
  const box = await served();
  const { seen, touchUntilSeen } = await watching(box, '~/inbox');
  await touchUntilSeen('inbox/first');
  fs.rmSync(box.path('inbox'), { recursive: true });
  await touchUntilSeen('inbox/second');
  expect([...seen()].sort()).toEqual(['inbox/first', 'inbox/second']);
});

test('watches again after a restart', async () => {
  const box = await served();
  const { touchUntilSeen } = await watching(box, '~/in/*.csv');
  await box.server.stop();
  await box.serve();
  await touchUntilSeen('in/a.csv');
  expect((await box.client.history('w'))[0].cause).toBe('trigger');
});

test('a watched folder that is away does not keep Lull from ending', async () => {
  const box = await served();
  await watching(box, '~/away/photos');
  await box.finish({ name: 'after the first look', command: 'true' });
  await box.server.stop();
  expect(box.server.child.exitCode).toBe(0);
});
