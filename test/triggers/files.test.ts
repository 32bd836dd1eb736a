import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { resolveUserPath } from '../../main/base/paths.js';
import { MINUTE } from '../../main/base/units.js';
import { VirtualClock } from '../../main/simulation/virtual-clock.js';
import { debounce } from '../../main/triggers/debounce.js';
import { watchFiles } from '../../main/triggers/files.js';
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
  function writeAndSee(file) {
    box.write(file, 'text');
    return until(() => seen().has(file), `${file} to be seen`);
  }
  return { seen, writeAndSee };
}

test('gives the job the paths that match its globs: added, changed and deleted', async () => {
  const box = await served();
  box.write('Notes (2026)/old.md', '');
  const { seen, writeAndSee } = await watching(box, ['~/Notes (2026)/**/*.md', '!~/Notes (2026)/drafts']);
  await writeAndSee('Notes (2026)/a.md');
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
  const { seen, writeAndSee } = await watching(box, '~/inbox');
  await writeAndSee('inbox/first');
  fs.rmSync(box.path('inbox'), { recursive: true });
  await writeAndSee('inbox/second');
  expect([...seen()].sort()).toEqual(['inbox/first', 'inbox/second']);
});

test('watches again after a restart', async () => {
  const box = await served();
  const { writeAndSee } = await watching(box, '~/in/*.csv');
  await box.server.stop();
  await box.serve();
  await writeAndSee('in/a.csv');
  expect((await box.client.history('w'))[0].cause).toBe('trigger');
});

test('a watched folder that is away does not keep Lull from ending', async () => {
  const box = await served();
  await watching(box, '~/away/photos');
  await box.finish({ name: 'after the first look', command: 'true' });
  await box.server.stop();
  expect(box.server.child.exitCode).toBe(0);
});

test('brackets and bars in a glob are plain characters, and [!a] is "not a"', async () => {
  const box = await served();
  const globs = ['~/in/* (1).pdf', '~/in/[!a].tmp', '~/in/a|b*', '~/later (2)/*.txt', '~/in/only (3).doc'];
  const { seen, writeAndSee } = await watching(box, globs);
  await writeAndSee('in/bill (1).pdf');
  for (const name of ['in/bill 1.pdf', 'in/a.tmp', 'in/a', 'later 2/a.txt', 'in/only 3.doc'])
    box.write(name, '');
  const wanted = ['in/a|b', 'in/b.tmp', 'in/only (3).doc', 'later (2)/a.txt'];
  for (const name of wanted) box.write(name, '');
  await until(() => seen().size >= 5);
  expect([...seen()].sort()).toEqual([...wanted, 'in/bill (1).pdf'].sort());
});

test.for(['~/late', '~/later/in/*'])(
  '%s is found where it is made just before the watch stands',
  async (glob) => {
    const file = resolveUserPath(glob.includes('*') ? glob.replace('*', 'a') : `${glob}/a`);
    const fired = [];
    const source = watchFiles(
      { files: [glob], quiet: '10ms' },
      {
        parts: {
          // Nothing is found by a later look.
          clock: {
            after: (ms, then) => (ms < MINUTE ? clearTimeout.bind(null, setTimeout(then, ms)) : () => {}),
          },
          paths: { home: process.env.LULL_HOME },
          platform: { probes: async () => ({ mounts: async () => [] }) },
        },
        since: 0,
        recall: () => undefined,
        fire: async (input) => void fired.push(...(input?.paths ?? [])),
      },
    );
    onTestFinished(() => source.stop());
    const { watch } = fs;
    vi.spyOn(fs, 'watch').mockImplementationOnce((...args) => {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, '');
      return watch(...args);
    });
    onTestFinished(() => vi.restoreAllMocks());
    expect(await until(() => fired[0])).toBe(file);
  },
);
