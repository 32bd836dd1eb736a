import fs from 'node:fs';
import { expect, test } from 'vitest';
import { readEnvFiles } from '../../main/env-file/read.js';
import { credentialsIn } from '../../main/secrets/credentials.js';
import { sandbox, served } from '../support/sandbox.js';

test('a .env file is read as people save it', async () => {
  const box = sandbox();
  const text = '\ufeff# note\r\nexport A=1 # why\r\nB = "two\r\nlines"\r\nC=a#b\r\nD=\'$A\'\r\nset -a\r\n';
  for (const encoding of ['utf8', 'utf16le']) {
    const file = box.write('.env', Buffer.from(text, encoding));
    expect(await readEnvFiles({ files: [file] })).toEqual({
      variables: { A: '1', B: 'two\nlines', C: 'a#b', D: '$A' },
      notes: [`${file}, line 7: sets no variable`],
    });
  }
  await expect(readEnvFiles({ files: [box.write('.env', 'only a password\n')] })).rejects.toThrow(
    /line 1: sets no variable/,
  );
});

test('credentials are known by their name or their form', () => {
  const plain = {
    HOST: 'example',
    USE_TOKEN: 'true',
    KEY_FILE: '/etc/key',
    KEYBOARD: 'dvorak',
    AUTHOR: 'someone',
    LULL_SECRETS: 'file',
    MAX_OUTPUT_TOKENS: '4096',
    AUTH_METHOD: 'basic',
  };
  const secret = { PGPASSWORD: 'first', api_key: 'second', URL: 'postgres://me:third@db/app' };
  expect(credentialsIn({ ...plain, ...secret })).toEqual(['first', 'second', 'third']);
});

test('envFile, addPath and a shell with options reach the work, its hooks and its check', async () => {
  const box = await served();
  box.write('app/.env', 'A=file\nB=file\nDB_PASSWORD=hunter22\n');
  box.write('app/bin/tool', '#!/bin/sh\necho "$A $B $DB_PASSWORD"\n', { mode: 0o755 });
  const job = { name: 'a', cwd: box.path('app'), envFile: '.env', addPath: 'bin', env: { B: 'own' } };
  await box.finish({ ...job, command: ['tool'], needs: { check: 'tool' }, hooks: { success: 'tool' } });
  expect((await box.log('a')).match(/^file own \[secret\]$/gm)).toHaveLength(2);

  box.write('app/.env', 'A=$HOME/later\n');
  expect((await box.lull('run', 'a', '--follow')).stdout).toContain(`${box.home}/later own`);
  fs.rmSync(box.path('app/.env'));
  expect((await box.finish({ ...job, name: 'b', command: 'true' })).reason).toMatch(
    /^Failed: envFile: .*\.env: there is no such file/,
  );

  for (const shell of [['bash', '-o', 'pipefail'], 'bash -o pipefail'])
    expect(
      (await box.finish({ name: 'c', shell, command: '(exit 3) | cat' }, { ifExists: 'replace' })).reason,
    ).toMatch(/3/);
});

test("exec has the job's folder and environment, and not the terminal's", async () => {
  const box = await served({ OF_OWNER: 'owner' });
  box.write('app/.env', 'TOKEN=abcdef\n');
  await box.client.api.call('secrets.set', { name: 'S', value: 'sesame' });
  const job = { name: 'a', command: 'true', paused: true, cwd: '~/app', envFile: '.env', addPath: 'bin' };
  await box.client.enqueue({ ...job, env: { S: '${secret:S}' } });
  const env = { ...box.env, OF_OWNER: 'terminal' };
  const line = 'echo "$(pwd) $OF_OWNER $TOKEN $S $LULL_JOB ${PATH%%:*}"; exit 7';
  expect(await box.start(['exec', 'a', '--', line], { env }).done).toMatchObject({
    code: 7,
    stdout: `${box.path('app')} owner abcdef sesame a ${box.path('app/bin')}\n`,
  });
  expect((await box.json('exec', 'a')).env).toMatchObject({ TOKEN: '[secret]', S: '[secret]' });
  expect((await box.lull('exec', 'a', '--', 'no-such', 'x')).stderr).toContain('"no-such" was not found');
});
