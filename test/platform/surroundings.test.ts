import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ownProgram } from '../../main/base/own-program.js';
import { clickOf } from '../../main/notify/toast-id.js';
import { cleanEnvironment } from '../../main/platform/environment.js';
import { hasWindows } from '../../main/platform/windows/subsystem.js';
import { userCache } from '../../scripts/electron-runtime.js';
import { appArmorProfile, sandboxAdvice } from '../../scripts/electron-sandbox.js';
import { run } from '../support/processes.js';
import { ROOT, sandbox } from '../support/sandbox.js';

test.each([
  ['Homebrew', 'brew/Cellar/node@22/VERSION', 'brew/opt/node@22'],
  ['Snap', 'snap/node/VERSION', 'snap/node/current'],
])("%s's Node is named by its link, before an upgrade and after it", (_manager, folder, link) => {
  const box = sandbox();
  const install = (version) => {
    const program = box.write(`${folder.replace('VERSION', version)}/bin/node`, '');
    fs.mkdirSync(path.dirname(box.path(link)), { recursive: true });
    fs.rmSync(box.path(link), { force: true });
    fs.symlinkSync(path.join(program, '../..'), box.path(link));
    return fs.realpathSync(program);
  };
  const lasting = path.join(fs.realpathSync(box.home), link, 'bin/node');
  const first = install('101');
  expect(ownProgram(first)).toBe(lasting);
  install('102');
  // An older version that was picked on purpose.
  expect(ownProgram(first)).toBe(first);
  fs.rmSync(first);
  expect(ownProgram(first)).toBe(lasting);
});

test("on Windows, Electron is not downloaded into the store's folder", () => {
  expect(userCache({ LOCALAPPDATA: '/local' })).toBe('/local/lull-cache');
  expect(userCache({ XDG_CACHE_HOME: '/cache' })).toBe('/cache/lull');
});

test('where AppArmor restricts user namespaces, the command that is printed ends the advice', async () => {
  const box = sandbox();
  const binary = box.write("it's [mine]/electron-41.1.0/electron", '');
  const advice = (allowed) => sandboxAdvice(binary, { root: box.home, probe: () => allowed });
  expect(advice(true)).toBe(null);
  expect(advice(false).text).toContain('chmod 4755');

  box.write('proc/sys/kernel/apparmor_restrict_unprivileged_userns', '1\n');
  fs.mkdirSync(box.path('etc/apparmor.d'), { recursive: true });
  expect([advice(false).isFatal, advice(true).isFatal]).toEqual([true, false]);
  const [command] = /printf .*/.exec(advice(false).text);
  const written = await run('sh', ['-c', `sudo() { [ "$1" = apparmor_parser ] || "$@"; }; ${command}`]);
  expect(written).toContain(`/it's \\[mine\\]/electron-*/electron" flags=(unconfined) { userns, }`);
  expect(advice(false)).toBe(null);
  expect(appArmorProfile('/a/electron-41.1.0/electron')).toEqual(
    appArmorProfile('/a/electron-45.0.0/electron'),
  );
});

test("a Windows program's header tells whether it has windows", async () => {
  const vendor = (name) => path.join(ROOT, 'node_modules/node-notifier/vendor', name);
  expect(await hasWindows(vendor('notifu/notifu64.exe'))).toBe(true);
  expect(await hasWindows(vendor('notifu/notifu.exe'))).toBe(true);
  const box = sandbox();
  const bytes = fs.readFileSync(vendor('notifu/notifu64.exe'));
  bytes.writeUInt16LE(3, bytes.readUInt32LE(0x3c) + 92);
  expect(await hasWindows(box.write('console.exe', bytes))).toBe(false);
  expect(await hasWindows(box.write('empty.exe', ''))).toBe(false);
  expect(await hasWindows(box.write('text.exe', 'x'.repeat(5000)))).toBe(false);
});

test("Windows PowerShell does not get PowerShell 7's modules", () => {
  const own = [
    'C:\\Program Files\\WindowsPowerShell\\Modules',
    'C:\\Windows\\system32\\WindowsPowerShell\\v1.0\\Modules',
    'D:\\mine',
  ];
  const seven = [
    'C:\\Users\\me\\Documents\\PowerShell\\Modules',
    'c:\\program files\\powershell\\7\\Modules',
    'c:\\program files\\windowsapps\\microsoft.powershell_7.5.0.0_x64__8wekyb3d8bbwe\\Modules',
  ];
  expect(cleanEnvironment({ PSModulePath: [...seven, ...own].join(';') })).toEqual({
    PSModulePath: own.join(';'),
  });
});

test('text that is typed into the toast of an earlier run is an answer', () => {
  expect(clickOf('type=reply&tag=reminder.7.9.snooze.x', undefined, 'yes: 3')).toMatchObject([
    { jobId: 7 },
    'answer:yes: 3',
  ]);
});
