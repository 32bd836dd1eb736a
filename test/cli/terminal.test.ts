import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { inTerminal, withLullOnPath } from '../support/terminal.js';
import { until } from '../support/until.js';

const onLinux = process.platform === 'linux';

describe.runIf(onLinux)('lull edit', () => {
  async function editable() {
    const box = withLullOnPath(sandbox({ VISUAL: '' }));
    await box.client.enqueue({ name: 'a b', command: 'true', every: '1h', paused: true });
    const edit = (EDITOR, ...args) =>
      box.start(['edit', 'a b', ...args], { env: { ...box.env, EDITOR } }).done;
    return { box, edit, stored: async (name = 'a b') => (await box.client.get(name)).definition };
  }

  test('stores the text, also a new name and the end of a pause', async () => {
    const { edit, stored } = await editable();
    expect((await edit('true')).stdout).toMatch(/^unchanged/);
    const { stdout } = await edit("sed -i -e 's/1h/2 hours/; s/^name: a b/name: c/; /paused/d'");
    expect(stdout).toMatch(/^updated +c.*\n +Every 2 h/);
    expect(await stored('c')).toEqual({ name: 'c', command: 'true', every: '2h' });
  });

  test('keeps text that is not valid, and goes on with it', async () => {
    const { edit, stored } = await editable();
    expect(await edit("sed -i 's/every: 1h/every: soon\\ntags: [kept]/'")).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/line \d.*every[^]*Your text is kept/),
    });
    expect(await edit('false')).toMatchObject({ code: 1, stderr: expect.stringContaining('exit 1') });
    expect((await stored()).every).toBe('1h');
    await edit("sed -i 's/soon/3h/'");
    expect(await stored()).toMatchObject({ every: '3h', tags: ['kept'] });
    await edit("sed -i 's/3h/soon/'");
    expect((await edit('true', '--discard')).stdout).toMatch(/^unchanged/);
  });

  test('at a terminal, offers to edit again; and overwrites no other change unasked', async () => {
    const { box, edit, stored } = await editable();
    const terminal = inTerminal(box, "lull edit 'a b'", { EDITOR: "sed -i 's/soon/4h/; s/1h/soon/'" });
    await terminal.answer('Edit it again?', '');
    expect([await terminal.done, (await stored()).every]).toEqual([0, '4h']);
    const meanwhile = "lull add 'a b' --every 9h --if-exists update -- true && sed -i 's/4h/5h/'";
    expect((await edit(meanwhile)).stderr).toContain('was changed elsewhere');
    expect((await stored()).every).toBe('9h');
  });
});

describe.runIf(onLinux)('lull run --follow', () => {
  test('with Lull closed, shows each attempt of this run alone, and exits by the result', async () => {
    const box = sandbox();
    const command = 'echo "try $LULL_ATTEMPT"; test -e good';
    await box.client.enqueue({
      name: 'a',
      command,
      on: [{ event: 'never' }],
      retry: { times: 1, delay: '1s' },
    });
    expect(await box.lull('run', 'a', '--follow')).toMatchObject({
      code: 1,
      stdout: 'try 1\ntry 2\n',
      stderr: expect.stringMatching(/a failed/),
    });
    box.write('good', '');
    expect(await box.lull('run', 'a', '-f')).toMatchObject({ code: 0, stdout: 'try 1\n' });
    await until(async () => (await box.json('status')).role === 'command');
  });

  test('with Lull closed, starts one scheduler, however slow that is to come', async () => {
    const box = sandbox();
    const preload = box.write(
      'slow.cjs',
      `const fs = require('node:fs');
      const home = process.env.HOME;
      const pause = new Int32Array(new SharedArrayBuffer(4));
      if (process.argv.includes('run-due')) {
        fs.appendFileSync(home + '/starts', 'run-due\\n');
        while (!fs.existsSync(home + '/go')) Atomics.wait(pause, 0, 0, 20);
      }`,
    );
    await box.client.enqueue({ name: 'a', command: 'true', on: [{ event: 'never' }] });
    const env = { ...box.env, NODE_OPTIONS: `--require ${preload}` };
    const following = box.start(['run', 'a', '--follow'], { env });
    await until(() => following.output().includes('Starting') && box.exists('starts'));
    box.write('go', '');
    expect((await following.done).code).toBe(0);
    expect(box.read('starts')).toBe('run-due\n');
    await until(async () => (await box.json('status')).role === 'command');
  });

  test('says what it waits for, and draws a bar under the live log', async () => {
    const box = withLullOnPath(await served());
    const script = box.write(
      'work.mjs',
      `import fs from 'node:fs';
      export default async ({ setProgress }) => {
        console.log('begun');
        setProgress(0.5, 'half \\x1b[2J');
        while (!fs.existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 20));
        console.log('ended');
      };`,
    );
    await box.lull('signals', 'set', 'power=battery');
    await box.client.enqueue({ name: 'a', script, needs: { power: 'ac' } });
    const terminal = inTerminal(box, 'lull run a --follow');
    await terminal.sees('Waiting for mains power');
    await box.lull('signals', 'set', 'power=ac');
    await terminal.sees('begun');
    await terminal.sees('[############------------] 50% half');
    expect((await box.lull('status')).stdout).toBe('as if on mains power · a 50%\n');
    box.write('go', '');
    await terminal.sees('ended');
    await terminal.sees('a succeeded');
    expect(await terminal.done).toBe(0);
    expect(terminal.raw()).not.toContain('\x1b[2J');
  });

  test('stays until a question is answered', async () => {
    const box = await served();
    await box.client.enqueue({ name: 'a', remind: { text: 'Well?', reply: true }, every: '1h', delay: '1h' });
    const following = box.start(['run', 'a', '--follow']);
    await until(() => following.output().includes('Waiting for your answer'));
    await box.lull('reply', 'a', 'yes');
    expect((await following.done).code).toBe(0);
  });

  test('ends when the run that it waits for is skipped', async () => {
    const box = await served();
    await box.client.enqueue({ name: 'a', command: 'true', every: '1h', needs: { path: 'absent' } });
    const following = box.start(['run', 'a', '--follow']);
    await until(() => following.output().includes('Waiting for'));
    await box.lull('cancel', 'a', '--run');
    expect(await following.done).toMatchObject({ code: 1, stderr: expect.stringContaining('was cancelled') });
  });
});

test('lull status gives one line, JSON on one line, and metrics', async () => {
  const box = sandbox();
  expect((await box.lull('status')).stdout).toBe('Lull is not running\n');
  await box.serve();
  const bar = box.start(['status', '--json', '--follow']);
  await until(() => bar.output().includes('"idle"'));
  const good = await box.finish({ name: 'say "a\\b"', command: 'exit 0', every: '1h' });
  await box.finish({ name: 'bad', command: 'exit 3', retry: { times: 0 } });
  expect((await box.lull('status')).stdout).toMatch(/^bad failed · next: say "a\\b" .*\d\d:\d\d\n$/);
  await until(() => JSON.parse(bar.output().trimEnd().split('\n').at(-1)).class === 'failed');

  const { stdout: input } = await box.lull('status', '--prometheus');
  const success = 'lull_job_last_success_timestamp_seconds';
  expect(input).toContain(`${success}{name="say \\"a\\\\b\\""} ${Date.parse(good.lastSuccessAt) / 1000}\n`);
  expect(input).toContain(`${success}{name="bad"} 0\n`);
  if (!fs.existsSync('/usr/lib/python3/dist-packages/prometheus_client') && !process.env.CI) return;
  const parse = `import sys, prometheus_client.parser as p
print(sorted({s.labels.get('name', '') for f in p.text_fd_to_metric_families(sys.stdin) for s in f.samples}), end='')`;
  expect(await run('/usr/bin/python3', ['-c', parse], { input })).toBe(`['', 'bad', 'say "a\\\\b"']`);
});
