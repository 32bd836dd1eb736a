import { describe, expect, test } from 'vitest';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { parseJob } from '../../main/jobs/parse.js';
import { backupBox, hasTools } from '../support/backups.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { CLI } from '../support/sandbox.js';
import { until } from '../support/until.js';

/** A pattern, a file that it leaves out, and a file that it must not. */
const PATTERNS = [
  ['Photos (old)', 'p/Photos (old)/a', 'p/Photos old/a'],
  ['Trip [2020]', 'p/Trip [2020]/a', 'p/Trip 2020/a'],
  ['[!a].tmp', 'b.tmp', 'a.tmp'],
  ['[^a].bak', 'b.bak', 'a.bak'],
  ['x[-_]y', 'x-y', 'x.y'],
  ['a|b', 'a|b', 'p/b'],
  ['{c,d}', '{c,d}', 'p/c'],
  ['what\\?', 'what?', 'whats'],
  ['open[', 'open[', 'open'],
  ['résumé', 'résumé'.normalize('NFD'), 'resume'],
  ['$HOME/data/Private', 'Private/a', 'p/Private/a'],
  ['${HOME}/d*a/*.iso', 'a.iso', 'p/a.iso'],
  ['~/data/logs/**', 'logs/deep/a', 'logs2/a'],
  ['data/top', 'top', 'p/top'],
  ['src/**/gen/', 'p/src/a/b/gen/a', 'p/gen/a'],
  ['trash', '$RECYCLE.BIN/a', 'RECYCLE.BIN/a'],
];

const filesIn = async (box, folder) =>
  (await box.sh(`cd ${folder} && find . -type f -printf '%P\\n'`)).split('\n').filter(Boolean).sort();

const workOf = (tool, from, exclude) =>
  tool === 'copy'
    ? { copy: { from, to: '~/disk/to', exclude } }
    : { backup: { from, to: '~/disk/to', with: tool, password: 'right', verify: 'none', exclude } };

async function saved(box, work) {
  box.write('disk/.keep', '');
  await box.serve();
  const { lastResult } = await box.finish({ name: 'b', ...work });
  expect(lastResult).toMatchObject({ result: 'succeeded', warning: null });
  const { files, skipped } = await box.json('restore', 'b', '--to', 'back');
  const names = await filesIn(box, 'back');
  expect([files, skipped]).toEqual([names.length, 0]);
  return names;
}

describe.runIf(hasTools).concurrent.for(['restic', 'borg', 'copy'])('%s', (tool) => {
  test('reads each pattern as the others do', async ({ onTestFinished }) => {
    const box = backupBox(onTestFinished, { megabytes: 0 });
    for (const name of PATTERNS.flatMap(([, ...files]) => files)) box.write(`data/${name}`, 'x');
    const exclude = PATTERNS.map(([pattern]) => pattern);
    expect(await saved(box, workOf(tool, '~/data', exclude))).toEqual(
      PATTERNS.map(([, , kept]) => `data/${kept}`).sort(),
    );
  });

  test('saves a source that lies under a pattern, less what the patterns match inside it', async ({
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished, { megabytes: 0 });
    const notes = 'data/.cache/[my] notes';
    for (const name of [
      'data/a',
      'data/.cache/b',
      'data/plain/c',
      `${notes}/d`,
      `${notes}/.cache/e`,
      `${notes}/f.tmp`,
    ])
      box.write(name, 'x');
    const exclude = ['caches', '*.tmp', '~/data/.cache/*'];
    const from = tool === 'copy' ? `~/${notes}` : ['~/data', `~/${notes}`, '~/data/plain'];
    expect(await saved(box, workOf(tool, from, exclude))).toEqual(
      tool === 'copy' ? ['[my] notes/d'] : [`${notes}/d`, 'data/a', 'data/plain/c'],
    );
  });
});

test.each(['$XDG_CACHE_HOME/x', '/home/$USER/Private', '${DATA}/x'])('%s is refused', (pattern) => {
  expect(() => parseJob({ name: 'b', ...workOf('copy', '~', [pattern]) })).toThrow('names a variable');
});

test.runIf(mayLiveIn && !process.env.LULL_TEST_NO_DESKTOP)(
  "on Electron, another app's archive is a file to a copy and to a script",
  async ({ onTestFinished }) => {
    const box = await livedInHome(onTestFinished, { ELECTRON_RUN_AS_NODE: '1' });
    const server = box.keepRunning([(await electronRuntime()).binary, CLI, 'serve']);
    await until(() => server.output().includes('is running jobs'));
    const archive = 'Apps/chat/resources/app.asar';
    const copy = await box.finish({ name: 'c', copy: { from: '~/Apps', to: `${box.disk}/Apps` } });
    expect(copy.output).toMatchObject({ copied: 1, failed: 0 });
    await box.sh(`cmp ${archive} ${box.disk}/${archive}`);
    const script = box.write(
      'look.mjs',
      `import fs from 'node:fs'; export default () => ({ isFile: fs.statSync('${archive}').isFile() });`,
    );
    expect((await box.finish({ name: 's', script })).output).toEqual({ isFile: true });
  },
);
