import fs from 'node:fs';
import { describe, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import { backupBox, hasTools, runAgain } from '../support/backups.js';
import { laptop, mayMakeLaptop } from '../support/laptop.js';
import { writeMany } from '../support/ordinary-life.js';
import { quickClock } from '../support/quick-clock.js';
import { S3_KEYS, appendOnlyServer, hasS3, s3Server } from '../support/servers.js';

const KEYS = { ...S3_KEYS, AWS_SECRET_ACCESS_KEY: '${secret:S3}' };
const backupTo = (to, more) => ({ from: '~/data', password: 'right', verify: 'none', to, ...more });
const jobTo = (to, more) => ({ name: 'b', every: '1d', backup: backupTo(to, more) });

describe
  .runIf(hasTools && hasS3 && mayMakeLaptop)
  .concurrent('several destinations', { timeout: 300_000 }, () => {
    test('a disk and a cloud are each a backup of their own, and reading takes the freshest in reach', async ({
      expect,
      onTestFinished,
    }) => {
      const cloud = await s3Server(onTestFinished);
      const box = await laptop(onTestFinished);
      writeMany(box, 120, (n) => `data/letters/${n}.txt`, String);
      writeMany(box, 200, (n) => `data/others/${n}.txt`, String);
      box.write('data/thesis.txt', 'one');
      await box.serve();
      await box.client.api.call('secrets.set', { name: 'S3', value: S3_KEYS.AWS_SECRET_ACCESS_KEY });
      box.write('data/closed.pdf', 'private', { mode: 0 });
      await box.finish(jobTo(`${box.disk}/lull`, { retain: { last: 5 } }));
      await box.json('accept', 'b');
      const to = [
        `${box.disk}/lull`,
        { name: 'cloud', place: cloud.place, env: KEYS, password: 'other', retain: { last: 1 } },
      ];
      await box.client.enqueue(jobTo(to, { retain: { last: 5 } }), { ifExists: 'update' });
      await box.job('b', ({ destinations, busy }) => destinations[1].lastSuccessAt && !busy);
      const count = async (name) =>
        (await box.json('snapshots', 'b', '--destination', name)).snapshots.length;
      await runAgain(box, 'b');
      expect([
        await count('Backup'),
        await count('cloud'),
        (await box.json('snapshots', 'b')).destination,
      ]).toEqual([2, 1, 'Backup']);
      expect(await box.log('b')).toMatch(/^\[cloud\] /m);

      await box.pullOut();
      box.write('data/thesis.txt', 'two');
      await box.sh('rm -r data/letters');
      await runAgain(box, 'b');
      expect((await box.client.get('b')).problems).toMatchObject([{ code: 'folder-vanished' }]);
      expect((await box.lull('why', 'b')).stdout).toMatch(
        /There are 2 copies[^]*Backup \(\/media[^]*Waiting for the disk[^]*cloud \(s3:/,
      );
      await box.json('restore', 'b', 'thesis.txt', '--to', 'back');
      expect([box.read('back/thesis.txt'), fs.readdirSync(box.outside(box.disk))]).toEqual(['two', []]);
      expect(await box.json('verify', 'b')).toMatchObject({ destination: 'cloud' });
      expect(
        (await box.lull('exec', 'b', '--destination', 'cloud', '--', 'restic', 'list', 'snapshots')).stdout,
      ).toMatch(/^([\da-f]{64}\n){2}$/);
      expect((await box.lull('files', 'b', '--destination', 'blue')).stderr).toContain(
        'the job has "Backup" and "cloud"',
      );

      // The disk comes back to a folder that the user has said is gone for good.
      await box.json('accept', 'b');
      const before = await box.client.get('b');
      await box.plugIn();
      const after = await box.job(
        'b',
        ({ runCount, state }) => runCount > before.runCount && state !== 'running',
      );
      expect([after.problems, await count('Backup')]).toEqual([[], 3]);

      await cloud.stop();
      await runAgain(box, 'b');
      expect(await box.client.get('b')).toMatchObject({
        problems: [
          { code: 'connection-lost', destination: 'cloud', summary: 'cloud: the server cannot be reached' },
        ],
        destinations: [{ health: 'good' }, { health: 'failing' }],
      });
      expect(await count('Backup')).toBe(4);
    });

    test.for(['restic', 'borg'])(
      '%s: disks that take turns at one place are asked about once',
      async (tool, { expect, onTestFinished }) => {
        const box = await laptop(onTestFinished);
        await box.mounts.sh('mkdir -m 777 /run/second');
        const plugIn = (disk) =>
          box.mounts.sh(`umount --lazy ${box.disk} && mount --bind /run/${disk} ${box.disk}`);
        async function backUp(text) {
          box.write('data/thesis.txt', text);
          return (await runAgain(box, 'b')).result;
        }
        box.write('data/thesis.txt', 'one');
        await box.serve();
        await box.finish(jobTo(`${box.disk}/lull`, { with: tool, retain: { last: 1 } }));
        await plugIn('second');
        expect(await backUp('two')).toBe('failed');
        await box.json('accept', 'b');
        expect(await backUp('two')).toBe('succeeded');
        // Until the first is back, it may be lost.
        expect((await box.client.get('b')).destinations[0].copies).toHaveLength(1);
        await plugIn('disk');
        await box.json('restore', 'b', '--to', 'back');
        expect([box.read('back/data/thesis.txt'), await backUp('three')]).toEqual(['one', 'succeeded']);
        await plugIn('second');
        expect(await backUp('four')).toBe('succeeded');
        expect(await box.client.get('b')).toMatchObject({
          health: 'good',
          output: { removed: 1 },
          destinations: [{ copies: { length: 2 } }],
        });
      },
    );

    test('a server that is append-only fails no run, and is a problem only after a week', async ({
      expect,
      onTestFinished,
    }) => {
      const server = await appendOnlyServer(onTestFinished);
      const box = backupBox(onTestFinished, { megabytes: 0 });
      const clock = quickClock(box);
      writeMany(box, 120, (n) => `data/letters/${n}.txt`, String);
      writeMany(box, 200, (n) => `data/others/${n}.txt`, String);
      await box.serve();
      await box.client.enqueue({
        name: 'b',
        on: [{ event: 'never' }],
        backup: backupTo(server.place, { retain: { last: 1 } }),
      });
      async function codesAfterRun(days) {
        clock.advance(days * DAY);
        expect(await runAgain(box, 'b')).toMatchObject({ result: 'succeeded' });
        return (await box.client.get('b')).problems.map(({ code }) => code).sort();
      }
      expect([await codesAfterRun(0), await codesAfterRun(1), await codesAfterRun(1)]).toEqual([[], [], []]);
      await box.sh('rm -r data/letters');
      expect(await codesAfterRun(7)).toEqual(['folder-vanished', 'removal-refused']);
      expect((await box.client.get('b')).problem).toContain('append-only');
      const { snapshots } = await box.json('snapshots', 'b', '--all');
      expect(snapshots.map(({ sound }) => sound)).toEqual([true, true, true, false]);
    });

    test('borg: a repository without encryption is refused, and the sheet has a key that is only here', async ({
      expect,
      onTestFinished,
    }) => {
      const box = backupBox(onTestFinished, { megabytes: 0 });
      box.write('data/thesis.txt', 'one');
      await box.sh('borg init -e none plain && borg init -e keyfile keyed');
      await box.serve();
      await box.finish(jobTo(['~/plain', '~/keyed'], { with: 'borg' }));
      expect((await box.client.get('b')).problems).toMatchObject([
        { code: 'not-encrypted', destination: 'plain' },
      ]);
      const [key] = /BORG PAPER KEY[^]*?(?=\nWith Lull)/.exec((await box.json('sheet', 'b')).text);

      const next = backupBox(onTestFinished, { megabytes: 0 });
      const recover = () => next.start(['recover', box.path('keyed')], { input: 'right\n' }).done;
      expect((await recover()).stderr).toContain('borg key import --paper');
      const lines = key
        .split('\n')
        .slice(1)
        .map((line) => line.replace(/^ *\w+: /, ''));
      next.write('typed', `${lines.join('\n')}\n`);
      await next.sh(`borg key import --paper ${box.path('keyed')} < typed`);
      expect([(await recover()).code, next.read('data/thesis.txt')]).toEqual([0, 'one']);
    });
  });
