import { expect, test } from 'vitest';
import { windowsWord } from '../../../main/base/quote.js';
import { clickOf, toastId } from '../../../main/notify/toast-id.js';
import { windows } from '../../../main/platform/windows/index.js';
import { windowsLaunch } from '../../../main/platform/windows/launch.js';
import { membersOf } from '../../../main/platform/windows/process-tree.js';
import { parseTask, parseWakeTimers } from '../../../main/platform/windows/schtasks.js';
import { planLogin } from '../../../main/wake/login-item.js';

const PROGRAMS = { npm: 'C:\\Program Files\\nodejs\\npm.cmd', git: 'C:\\Git\\git.exe' };
const launch = (command, shell) => windowsLaunch(command, shell, (name) => PROGRAMS[name]);

test.each([
  ['C:\\plain\\path', 'C:\\plain\\path'],
  ['C:\\My Jobs\\', '"C:\\My Jobs\\\\"'],
  ['say \\"hi"', '"say \\\\\\"hi\\""'],
  ['', '""'],
])('%j is one word as %s', (word, quoted) => expect(windowsWord(word)).toBe(quoted));

test('a program starts directly, and a string goes to the shell as it is', () => {
  expect(launch(['git', 'a & b'])).toEqual({ file: 'git', args: ['a & b'] });
  expect(launch('dir "C:\\" & echo %DATE%')).toMatchObject({
    args: ['/d', '/s', '/v:off', '/c', '"dir "C:\\" & echo %DATE%"'],
    verbatim: true,
  });
  expect(launch('Get-Date', 'pwsh.exe').args.slice(-2)).toEqual(['-Command', 'Get-Date']);
  expect(launch('ls', 'C:\\Git\\bash.exe').args).toEqual(['-c', 'ls']);
});

test("a batch file's arguments stay text", () => {
  const { file, args } = launch(['npm', 'run', 'a & b', '%PATH%', 'x" | y']);
  expect(file).toMatch(/cmd\.exe$/);
  expect(args.at(-1)).toBe(
    '""C:\\Program Files\\nodejs\\npm.cmd" run "a & b" "%%cd:~,%PATH%%cd:~,%" "x"" | y""',
  );
  expect(() => launch(['npm', 'a\nb'])).toThrow('line break');
});

const parseProcessList = (table) =>
  [...table.matchAll(/(\d+) (\d+) (\d+)/g)].map(([, pid, parent, created]) => ({
    pid: +pid,
    parent: +parent,
    created: +created,
  }));
const members = (tree, table) => membersOf(tree, parseProcessList(table)).map(({ pid }) => pid);
const marks = [{ pid: 10, started: '100000' }];

test('a tree is its first process and all descendants, but not the child of an earlier holder of an id', () => {
  expect(
    members({ marks }, '10 1 99990\r\n11 10 100100\r\n12 11 100200\r\n13 11 50000\r\n14 1 100300\r\n'),
  ).toEqual([10, 11, 12]);
});

test('a reused id is never killed, nor are its children', () => {
  expect(members({ marks }, '10 1 900000\r\n11 10 900100\r\n')).toEqual([]);
  expect(members({ marks }, '11 10 900100\r\n')).toEqual([]);
});

test('orphans are found after their parent has gone', () => {
  const table = '11 10 100100\r\n12 11 700000\r\n13 10 800000\r\n';
  expect(members({ marks }, table)).toEqual([11, 12]);
  expect(members({ marks, group: 10 }, table)).toEqual([11, 13, 12]);
});

test('reads a task back, in either encoding', () => {
  const task = (settings) =>
    `<Task><Triggers><TimeTrigger><StartBoundary>2030-03-01T10:30:00+01:00</StartBoundary></TimeTrigger></Triggers><Settings>${settings}</Settings></Task>`;
  const found = { installed: true, at: Date.UTC(2030, 2, 1, 9, 30) };
  expect(parseTask(task(''), 'x')).toMatchObject(found);
  expect(parseTask(Buffer.from(task(''), 'utf16le').toString(), 'x')).toMatchObject(found);
  expect(parseTask(task('<Enabled>false</Enabled>'), 'x').installed).toBe(false);
  expect(parseTask('', 'x').installed).toBe(false);
});

test('the login item is a value of the Run key', async () => {
  const { commands } = await planLogin(
    { paths: { home: 'C:\\My Data' }, platform: windows },
    { app: ['C:\\R&D apps\\Lull.exe'] },
  );
  expect(commands[0].at(-2)).toBe('"C:\\R&D apps\\Lull.exe" --hidden "--home=C:\\My Data"');
});

test.each([
  [1, 1, undefined],
  [1, 0, 'the power plan does not allow wake timers on battery'],
  [2, 0, 'the power plan does not allow wake timers'],
])('wake timers set to %i on mains and %i on battery', (mains, battery, detail) => {
  const output = `  Index: 002\r\n  Wechselstrom: 0x0000000${mains}\r\n  Gleichstrom: 0x0000000${battery}\r\n`;
  expect(parseWakeTimers(output)?.detail).toBe(detail);
});

test('a toast of an earlier run still tells its job and its buttons, in an id that Windows takes', () => {
  const notice = { category: 'failure', jobId: 123_456_789, runId: 9_876_543_210, actions: ['retry', 'log'] };
  const id = toastId(notice);
  expect(id.length).toBeLessThanOrEqual(64);
  expect(clickOf(id, 1)).toEqual([expect.objectContaining(notice), 'log']);
  expect(clickOf('', undefined)).toEqual([expect.objectContaining({ jobId: undefined }), 'default']);
});
