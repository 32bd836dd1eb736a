import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { startChild } from '../../../main/platform/linux/child.js';
import { libc } from '../../../main/platform/linux/libc.js';
import { sandbox } from '../../support/sandbox.js';
import { until } from '../../support/until.js';

const onLinux = process.platform === 'linux';

async function finish(system, [file, ...args], { input, ...options } = {}) {
  const defaults = { cwd: '/', env: { PATH: '/usr/bin:/bin' }, hasInput: input !== undefined };
  const child = await startChild({ file, args }, { ...defaults, ...options }, system);
  child.stdin?.on('error', () => undefined).end(input);
  const [stdout, stderr, exit] = await Promise.all([text(child.stdout), text(child.stderr), child.exited]);
  return { stdout, stderr, ...exit, pid: child.pid };
}

describe.runIf(onLinux).each([
  ['the C library', libc()],
  ['Node alone', null],
])('a process started by %s', (_way, system) => {
  const shell = (script, options) => finish(system, ['sh', '-c', script], options);

  test('gets its arguments, folder, variables and input as they are', async () => {
    const input = 'ü'.repeat(300_000);
    const ended = await finish(system, ['sh', '-c', 'echo "$0|$1|$(pwd)|$A" >&2; cat', '', '☃ *'], {
      cwd: '/usr',
      env: { PATH: '/bin', A: 'a=b\n☃' },
      input,
    });
    expect(ended).toMatchObject({ code: 0, signal: null, stderr: '|☃ *|/usr|a=b\n☃\n', stdout: input });
  });

  test.each([
    ['exit 255', { code: 255, signal: null }],
    ['kill -TERM $$', { code: null, signal: 'SIGTERM' }],
    ['kill -ABRT $$', { code: null, signal: 'SIGABRT' }],
    ['exec >&- 2>&-; sleep 0.2; exit 3', { code: 3, signal: null }],
  ])('tells how "%s" ended', async (script, exit) => {
    expect(await shell(script)).toMatchObject(exit);
  });

  test('leads a session, with no signal ignored or blocked', async () => {
    const { stdout, pid } = await finish(system, ['cat', '/proc/self/stat', '/proc/self/status']);
    expect(stdout).toMatch(new RegExp(`^${pid} \\(cat\\) R \\d+ ${pid} ${pid} `));
    expect(stdout).toMatch(/^SigBlk:\s0+\nSigIgn:\s0+$/m);
  });

  test("is found on the job's PATH, past a file that cannot run, and needs no #!", async () => {
    const box = sandbox();
    box.write('first/tool', 'echo first');
    box.write('second/tool', 'echo second', { mode: 0o755 });
    const env = { PATH: `${box.path('first')}:${box.path('second')}` };
    expect((await finish(system, ['tool'], { env })).stdout).toBe('second\n');
    expect((await finish(system, ['./tool'], { cwd: box.path('second') })).stdout).toBe('second\n');
  });

  test('is refused rather than cut short at a NUL', async () => {
    await expect(finish(system, ['echo', 'a\0b'])).rejects.toThrow('null bytes');
  });

  test('leaves no file open, whether or not it starts', async () => {
    const open = () => fs.readdirSync('/proc/self/fd').length;
    await shell('true');
    const before = open();
    const codes = Array.from({ length: 40 }, (_, n) => n);
    const ended = await Promise.all(codes.map((code) => shell(`exit ${code}`, { input: 'unread' })));
    expect(ended.map(({ code }) => code)).toEqual(codes);
    await expect(finish(system, ['no-such-program'])).rejects.toMatchObject({ code: 'ENOENT' });
    await expect(shell('true', { cwd: '/no/such/folder' })).rejects.toMatchObject({ code: 'ENOENT' });
    await until(() => open() <= before, 'the pipes to close');
  });
});

test.runIf(onLinux).each([false, true])(
  '/dev/stdin, /dev/stdout and /dev/stderr can be opened (message channel: %s)',
  async (hasChannel) => {
    const script = 'cat /dev/stdin > /dev/stdout; echo oops > /dev/stderr';
    expect(await finish(libc(), ['sh', '-c', script], { input: 'fed', hasChannel })).toMatchObject({
      code: 0,
      stdout: 'fed',
      stderr: 'oops\n',
    });
  },
);
