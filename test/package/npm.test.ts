import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../support/processes.js';
import { ROOT, sandbox } from '../support/sandbox.js';

/** npm as a person runs it: with their own cache and registry, and none of `npm test`'s variables. */
function npm(args, cwd) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(?!config_(registry|cache|userconfig)$)/.test(name),
  );
  return run('npm', [...args, '--prefer-offline'], {
    cwd,
    env: { ...Object.fromEntries(inherited), HOME: os.userInfo().homedir },
  });
}

async function expectWorkingLull(box, prefix) {
  const lull = (...args) => run(box.path(prefix, 'bin', 'lull'), args, { cwd: box.home, env: box.env });
  box.write('job.ts', 'export default (): number => 42;');
  await lull('add', prefix, '--script', 'job.ts');
  // This works only with the optional Koffi installed.
  await lull('add', `${prefix} pipes`, '--', 'echo piped > /dev/stderr');
  await lull('run-due');
  expect(await lull('logs', `${prefix} pipes`)).toBe('piped\n');
  expect(JSON.parse(await lull('show', prefix, '--json'))).toMatchObject({ state: 'succeeded', output: 42 });
  await expect(lull('open')).rejects.toThrow('There is no display');
  expect(box.exists(`${prefix}/lib/node_modules/lull/dist/types/main/library/index.d.ts`)).toBe(true);
}

// It needs the registry, or a cache that `npm ci` has filled.
describe.runIf(process.env.LULL_TEST_MACHINE && process.platform !== 'win32')('npm install -g', () => {
  test('gives a working lull from a git URL, and from a tarball', { timeout: 600_000 }, async () => {
    const box = sandbox();
    const source = box.path('source');
    const skipped = ['.git', 'node_modules', 'dist', 'release'].map((name) => path.join(ROOT, name));
    fs.cpSync(ROOT, source, { recursive: true, filter: (file) => !skipped.includes(file) });
    const git = (...args) =>
      run('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', ...args], { cwd: source });
    await git('init');
    await git('add', '--all');
    await git('commit', '--message=Snapshot');
    await npm(['install', '--global', '--prefix', box.path('from-git'), `git+file://${source}`], box.home);

    // As in a fresh clone, nothing is installed there.
    const tarball = (await npm(['pack', '--pack-destination', box.home], source)).trim().split('\n').at(-1);
    fs.rmSync(source, { recursive: true });
    await npm(['install', '--global', '--prefix', box.path('from-tarball'), box.path(tarball)], box.home);

    await expectWorkingLull(box, 'from-git');
    await expectWorkingLull(box, 'from-tarball');
  });
});
