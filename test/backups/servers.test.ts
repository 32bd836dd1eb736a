import { describe, expect, test } from 'vitest';
import { serverOf } from '../../main/kinds/backup/words/server-form.js';
import { backupBox, currentRestic, hasTools, runAgain } from '../support/backups.js';
import { S3_KEYS, hasS3, mayLogIn, s3Server, sftpServer, withOwnSsh } from '../support/servers.js';
import { inTerminal, withLullOnPath } from '../support/terminal.js';

test.for([
  ['sftp', { host: 'nas.local' }, 'sftp:nas.local:lull'],
  ['sftp', { host: ' ssh me@nas ', path: '~/my backups' }, 'sftp:me@nas:my backups'],
  ['sftp', { host: 'sftp://me@nas:23/', path: '/volume 1' }, 'sftp://me@nas:23//volume%201'],
  [
    's3',
    { endpoint: 's3.example.org', bucket: 'b', keyId: 'a', key: 'k' },
    's3:https://s3.example.org/b/lull',
  ],
  [
    's3',
    { endpoint: 'https://b.s3.example.org/', bucket: 's3://b', path: '/x/', keyId: 'a', key: 'k' },
    's3:https://s3.example.org/b/x',
  ],
])('the %s form reads %j', ([kind, answers, place]) => expect(serverOf(kind, answers).place).toBe(place));

test.for([
  ['sftp', { host: '-oProxyCommand=x' }, 'host'],
  ['sftp', { host: 'nas', port: '70000' }, 'port'],
  ['s3', { endpoint: 's3.example.org', bucket: 'b/folder', keyId: 'a', key: 'k' }, 'bucket'],
  ['s3', { endpoint: 's3.example.org', bucket: 'b', keyId: 'a' }, 'key'],
])('the %s form refuses %j', ([kind, answers, key]) =>
  expect(() => serverOf(kind, answers)).toThrow(`${key}: `),
);

const VERSIONS = process.env.LULL_SOAK ? ["Debian's", 'the current'] : ["Debian's"];

describe.runIf(hasTools && hasS3 && mayLogIn).concurrent.for(VERSIONS)(
  'a server, with %s restic',
  (version) => {
    const boxFor = (onFinished) =>
      backupBox(onFinished, { bin: version === "Debian's" ? '' : currentRestic() });
    const testing = (box) => (place, env) =>
      box.client.api.call('backups.testServer', { place, env }).catch((error) => error.message);

    test('S3: a wrong key, a missing bucket and no network each say so, and keys become secrets', async ({
      expect,
      onTestFinished,
    }) => {
      const cloud = await s3Server(onTestFinished);
      const box = withLullOnPath(boxFor(onTestFinished));
      await box.serve();
      const tried = testing(box);
      expect(await tried(cloud.place, S3_KEYS)).toMatchObject({ hasRepository: false });
      for (const name of Object.keys(S3_KEYS))
        expect(await tried(cloud.place, { ...S3_KEYS, [name]: 'mistyped' })).toContain('refuses the key');
      expect(await tried(cloud.place.replace('backups', 'bakups'), S3_KEYS)).toContain(
        'has no bucket of that name',
      );
      expect(await tried(cloud.place, {})).toContain('keys of the store are missing');

      box.write('disk/.keep', '');
      const terminal = inTerminal(box, 'lull new backup');
      for (const [question, answer] of [
        ['Back up this folder', '~/data'],
        ['Into', '~/disk'],
        ['And to a server', '2'],
      ])
        await terminal.answer(question, answer);
      for (const key of ['mistyped', S3_KEYS.AWS_SECRET_ACCESS_KEY]) {
        const answers = {
          Endpoint: cloud.url,
          Bucket: 'backups',
          Folder: '',
          'Access key ID': S3_KEYS.AWS_ACCESS_KEY_ID,
          'Secret access key': key,
          Region: '',
        };
        for (const [question, answer] of Object.entries(answers)) await terminal.answer(question, answer);
        await terminal.sees(key === 'mistyped' ? 'refuses the key' : 'The connection works');
        if (key === 'mistyped') await terminal.answer('And to a server', '2');
      }
      for (const question of ['Password', 'Once more']) await terminal.answer(question, 'right');
      await terminal.answer('then opens? [y/N]', '');
      for (const question of ['When', 'mains power', 'Name', 'Run it now?'])
        await terminal.answer(question, '');
      expect(await terminal.done).toBe(0);
      const { destinations } = await box.json('show', 'back up data');
      expect(destinations.map(({ name, verifiedAt }) => [name, Boolean(verifiedAt)])).toEqual([
        ['disk', true],
        ['127.0.0.1', true],
      ]);
      const shown =
        (await box.lull('export')).stdout +
        (await box.lull('sheet', 'back up data')).stdout +
        terminal.text();
      expect(shown).toContain('${secret:127_0_0_1_SECRET_ACCESS_KEY}');
      expect(shown).not.toContain(S3_KEYS.AWS_SECRET_ACCESS_KEY);
      expect(await tried(cloud.place, S3_KEYS)).toMatchObject({ hasRepository: true });

      await box.client.api.call('secrets.set', {
        name: '127_0_0_1_ACCESS_KEY_ID',
        value: S3_KEYS.AWS_ACCESS_KEY_ID,
      });
      await runAgain(box, 'back up data');
      expect((await box.client.get('back up data')).problems).toMatchObject([
        { code: 'sheet-outdated', remedy: 'sheet' },
      ]);
      await box.lull('sheet', 'back up data');
      expect((await box.client.get('back up data')).health).toBe('good');
      const elsewhere = ['restore', '--repository', cloud.place, '--to', 'restored'];
      expect((await box.start(elsewhere, { input: 'right\n' }).done).stderr).toContain(
        'keys of the store are missing',
      );
      const restoring = inTerminal(box, `lull ${elsewhere.join(' ')}`);
      await restoring.answer('Access key ID', S3_KEYS.AWS_ACCESS_KEY_ID);
      await restoring.answer('Secret access key', S3_KEYS.AWS_SECRET_ACCESS_KEY);
      await restoring.answer('Password (', 'right');
      expect(await restoring.done).toBe(0);

      await cloud.changeKeys({ ...S3_KEYS, AWS_SECRET_ACCESS_KEY: 'the-old-one-is-revoked' });
      await runAgain(box, 'back up data');
      expect((await box.client.get('back up data')).problems).toMatchObject([
        {
          summary: expect.stringMatching(/^destination 2:/),
          remedy: 'set-secret',
          subject: '127_0_0_1_SECRET_ACCESS_KEY',
        },
      ]);
      await cloud.stop();
      expect(await tried(cloud.place, S3_KEYS)).toContain('cannot be reached');
    });

    test('SFTP: a host key is shown before it is taken, whatever the settings of ssh say', async ({
      expect,
      onTestFinished,
    }) => {
      const nas = await sftpServer(onTestFinished);
      const alias = `Host nas\nHostName 127.0.0.1\nPort ${nas.port}\nUser keeper\nStrictHostKeyChecking no`;
      const box = withOwnSsh(withLullOnPath(boxFor(onTestFinished)), alias);
      await box.serve();
      const tried = testing(box);
      const login = { LULL_SSH_PASSWORD: nas.password };
      expect(await tried('sftp:nas:lull', login)).toMatchObject({ isHostKeyNew: true, hostKey: nas.hostKey });
      expect(await tried(nas.place, { ...login, LULL_SSH_HOST_KEY: nas.hostKey.slice(0, -1) })).toContain(
        `is ${nas.hostKey}, and not`,
      );
      expect(box.exists('.ssh/known_hosts')).toBe(false);
      const confirmed = { LULL_SSH_HOST_KEY: nas.hostKey };
      expect(await tried(nas.place, { ...confirmed, LULL_SSH_PASSWORD: 'wrong' })).toContain(
        'refuses this password',
      );
      expect(await tried(nas.place, confirmed)).toContain('refuses your ssh keys');

      await box.finish({
        name: 'b',
        every: '1d',
        backup: { from: '~/data', to: '~/repo', password: 'right', saveSetup: true },
      });
      await box.sh('rm .ssh/known_hosts');
      const adding = inTerminal(box, 'lull add-destination b sftp:nas:lull');
      await adding.answer('Password on the server', nas.password);
      await adding.sees(nas.hostKey);
      await adding.answer('Is it the same?', 'y');
      expect(await adding.done).toBe(0);
      await box.job('b', ({ destinations }) => destinations[1].verifiedAt && destinations[1].lastSuccessAt);
      const { text } = await box.json('sheet', 'b');
      expect([text.includes(nas.hostKey), text.includes(nas.password)]).toEqual([true, false]);

      // The new computer knows no "nas".
      const next = withOwnSsh(withLullOnPath(boxFor(onTestFinished)));
      await next.sh('rm -r data');
      const [command] = /lull recover '?sftp:.*/.exec(text);
      const recovering = inTerminal(next, command);
      const answers = {
        'Password on the server': nas.password,
        'Is it the same?': 'y',
        'Password (': 'right',
        'Bring it back?': '',
        'Go through them': '',
        'Resume it?': 'n',
      };
      for (const [question, answer] of Object.entries(answers)) await recovering.answer(question, answer);
      expect([await recovering.done, next.read('data/file-0')]).toEqual([0, box.read('data/file-0')]);
      expect((await next.lull('snapshots', 'b', '--destination', '127.0.0.1')).code).toBe(0);

      await nas.start();
      expect(await tried(nas.place, login)).toContain('has another host key than before');
      await box.sh('rm .ssh/known_hosts');
      const { hostKey } = await tried(nas.place, login);
      await tried(nas.place, { ...login, LULL_SSH_HOST_KEY: hostKey });
      expect((await box.json('sheet', 'b')).text).toContain(hostKey);
      await nas.stop();
      expect(await tried(nas.place, login)).toContain('cannot be reached');
    });
  },
);
