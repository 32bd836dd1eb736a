import fs from 'node:fs';
import { expect, test } from 'vitest';
import { logLine } from '../../main/base/own-log.js';
import { logToFile } from '../../main/host/log-file.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

test('has each wait, signal change, start and result, and serve prints the results', async () => {
  const box = await served();
  await box.json('signals', 'set', 'power=battery');
  await box.client.enqueue({ name: 'a', command: 'exit 3', needs: { power: 'ac' } });
  await box.json('signals', 'set', 'power=ac');
  await box.client.wait('a');
  await box.server.stop();
  expect((await box.lull('logs', '--self')).stdout).toMatch(
    /serve info: started.*power battery.*"a" waits: Waiting for mains power.*power ac.*"a" failed \(run 1, /s,
  );
  expect(box.server.output()).toMatch(/"a" failed \(run 1, .*\): .*3/);
});

test('run-due writes to the same log, without secrets, and without lines that a job has forged', async () => {
  const box = sandbox({ LULL_SECRETS: 'file' });
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'hunter2hunter2' });
  const script = box.write(
    's.mjs',
    'export default () => { throw new Error(`${process.env.KEY}\\nforged\\x1b[2J`) }',
  );
  await box.client.enqueue({ name: 'a', script, env: { KEY: '${secret:KEY}' } });
  await box.json('run-due');
  const { log } = await box.json('logs', '--self');
  expect(log).toMatch(/run-due info: "a" started.*"a" failed/s);
  expect(log).not.toMatch(/hunter2|^forged/m);
  expect(log).not.toContain('\x1b');
  expect(fs.statSync(box.path('state/lull.log')).mode & 0o777).toBe(0o600);
});

test('takes two files of a megabyte at most, and a warning that repeats is written once', async () => {
  const box = sandbox();
  const stop = logToFile(box.path('lull.log'), 'serve', { text: (text) => text });
  for (let line = 0; line < 3000; line++) logLine(`${line} ${'x'.repeat(1500)}`);
  for (let line = 0; line < 3; line++) logLine('again', 'warn');
  await stop();
  await until(() => box.read('lull.log').includes('again'));
  expect(fs.readdirSync(box.home).sort()).toEqual(['lull.log', 'lull.old.log']);
  expect(box.read('lull.old.log').length).toBeLessThan(1_010_000);
  expect(box.read('lull.log').match(/again/g)).toHaveLength(1);
});
