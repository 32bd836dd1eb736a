import fs from 'node:fs';
import path from 'node:path';
import semver from 'semver';
import { expect, test } from 'vitest';
import { start } from '../support/processes.js';
import { ROOT, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const script = (name) => path.join(ROOT, 'scripts', name);

test.runIf(process.platform === 'linux')(
  'with no display, npm start says so, and jobs run without what npm added',
  async () => {
    const box = sandbox();
    Object.assign(box.env, {
      npm_config_local_prefix: ROOT,
      PATH: `/a/node_modules/.bin:/kept:${box.env.PATH}`,
    });
    const started = start(process.execPath, [script('start.js')], { env: box.env });
    box.onClose(() => started.stop());
    await until(() => started.output().includes('is running jobs'));
    expect(started.output()).toMatch(/There is no display[^]*Running "lull serve" instead/);
    expect((await box.finish({ name: 'a', command: 'env' })).state).toBe('succeeded');
    expect(await box.log('a')).toMatch(/^PATH=.*\/kept:/m);
    expect(await box.log('a')).not.toMatch(/^npm_|^PATH=.*node_modules/m);
  },
);

test("npm has no warning for the README's version of Node", () => {
  const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
  const version = `${/needs Node (\d+\.\d+) or later/.exec(read('README.md'))[1]}.0`;
  const unmet = Object.entries(JSON.parse(read('package-lock.json')).packages).flatMap(
    ([name, { engines }]) => (engines?.node && !semver.satisfies(version, engines.node) ? name : []),
  );
  expect(unmet).toEqual([]);
});

test('the import check names each import that points outwards', async () => {
  const box = sandbox();
  box.write('main/engine/a.ts', `import fs from 'node:fs';\nimport { b } from '../store/b.js';`);
  box.write('main/time/e.ts', `import { Cron } from 'croner';`);
  box.write('main/cli/c.ts', `await import('electron');\nimport { a } from '../engine/index.js';`);
  box.write(
    'renderer/d.ts',
    `import { a } from '../main/engine/life/timing.js';\nimport type { B } from '../main/store/b.js';`,
  );
  const { code, stdout } = await start(process.execPath, [script('check-imports.js'), box.home]).done;
  expect([code, stdout.trim().split('\n').sort()]).toEqual([
    1,
    [
      'main/cli/c.ts imports electron: only desktop/ may import Electron',
      'main/engine/a.ts imports ../store/b.js: engine/ must not know store/',
      'main/engine/a.ts imports node:fs: engine/ does no I/O of its own',
      'renderer/d.ts imports ../main/engine/life/timing.js: the window gets its answers through the contract',
    ],
  ]);
});

test.each([
  [
    'a type from above',
    { 'store/a.ts': `import type { B } from '../api/b.js';` },
    'store/ must not know api/',
  ],
  [
    'a late import of a neighbour',
    { 'notify/a.ts': `await import('../workers/b.js');` },
    'notify/ must not know workers/',
  ],
  [
    'a circle',
    { 'base/a.ts': `import './b.js';`, 'base/b.ts': `import type { A } from './a.js';` },
    'a circle: main/base/a.ts → main/base/b.ts → main/base/a.ts',
  ],
  ['a side door of the engine', { 'api/a.ts': `import '../engine/life/job.js';` }, 'through its index.ts'],
  ['a kind in the engine', { 'engine/a.ts': 'job.spec.remind' }, 'the engine names no kind'],
  [
    "a look into a kind's folder",
    { 'cli/a.ts': `import '../kinds/backup/words/index.js';` },
    'through its list',
  ],
  [
    "a kind's definition that loads its worker",
    { 'kinds/new/definition.ts': `await import('./worker.js');` },
    'kinds/ must not know workers/',
  ],
  ['a folder without a floor', { 'misc/a.ts': '' }, 'misc is on no floor'],
  ['a look at the system', { 'desktop/a.ts': 'process.platform' }, 'asks which system this is'],
  [
    'a part that picks its platform',
    { 'wake/a.ts': `import '../platform/current.js';` },
    'wake/ is handed its platform',
  ],
  ["one system's file", { 'cli/a.ts': `import '../platform/linux/dbus.js';` }, 'cli/ is handed its platform'],
  [
    'I/O by way of the ground floor',
    { 'catalog/a.ts': `import '../base/paths.js';` },
    'catalog/ does no I/O',
  ],
])('the import check refuses %s', async (_what, files, fault) => {
  const box = sandbox();
  for (const [name, text] of Object.entries(files)) box.write(`main/${name}`, text);
  const { code, stdout } = await start(process.execPath, [script('check-imports.js'), box.home]).done;
  expect([code, stdout]).toEqual([1, expect.stringContaining(fault)]);
});
