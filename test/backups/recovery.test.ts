import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pathMover } from '../../main/api/setup/move.js';
import { backupBox, currentRestic, damagePack, hasTools, runAgain } from '../support/backups.js';
import { laptop } from '../support/laptop.js';
import { DOCUMENTS, livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { S3_KEYS, hasS3, s3Server } from '../support/servers.js';
import { inTerminal, withLullOnPath } from '../support/terminal.js';
import { until } from '../support/until.js';

const recover = (box, words, { password = 'right', env } = {}) =>
  box.start(['recover', ...words], { input: `${password}\n`, env: { ...box.env, ...env } });

async function recovered(box, words, options) {
  const { stdout, stderr } = await recover(box, [...words, '--json'], options).done;
  if (stderr) throw new Error(stderr);
  return JSON.parse(stdout);
}

test.for([
  ['/home/al/a', '/home/bea/a'],
  ['/home/alice/a', '/home/alice/a'],
  ['--dir=/home/al', '--dir=/home/bea'],
  ['sftp:nas:/home/al/backups', 'sftp:nas:/home/al/backups'],
  ['https://example.org/home/al', 'https://example.org/home/al'],
  ['/run/media/al/Red', '/run/media/bea/Red'],
])('on another computer, %s is %s', ([old, moved]) => {
  expect(pathMover({ homes: ['/home/al'], user: 'al' }, { home: '/home/bea', user: 'bea' })(old)).toBe(moved);
});

test('a home whose path would need quotes is kept out of a shell line', () => {
  const move = pathMover({ homes: ['/home/al'], user: 'al' }, { home: '/home/b; c', user: 'b' });
  expect(move({ command: 'ls /home/al', cwd: '/home/al', env: { PATH: '/bin:/home/al/bin' } })).toEqual({
    ...{ command: 'ls /home/al', cwd: '/home/b; c' },
    env: { PATH: '/bin:/home/b; c/bin' },
  });
});

describe.runIf(hasTools && hasS3 && mayLiveIn).concurrent('a recovery', { timeout: 400_000 }, () => {
  test.for(['restic', 'borg'])(
    '%s: another user gets the lived-in home and its set-up, and nothing runs',
    async (tool, { expect, onTestFinished }) => {
      const old = await livedInHome(onTestFinished);
      await old.serve();
      const call = (method, params) => old.client.api.call(method, params);
      await call('secrets.set', { name: 'TOKEN', value: 'the-only-token' });
      await call('settings.set', { keepDays: 77 });
      await call('alerts.add', { name: 'note', kind: 'command', target: `touch ${old.home}/alerted` });
      old.write('jobs/a.yaml', 'jobs: [{name: linked, every: 1h, command: touch ran}]');
      await old.json('link', 'jobs/a.yaml');
      await old.finish({
        name: 'report',
        every: '1h',
        command: `echo $T > ${old.home}/report; exit 1`,
        env: { T: '${secret:TOKEN}' },
      });
      await old.finish({ name: 'history', command: 'true' });
      old.write('once.yaml', 'jobs: [{name: once, command: touch ran}]');
      await old.json('apply', 'once.yaml');
      await old.client.wait('once');
      await old.client.enqueue({ name: 'lacking', every: '1d', paused: true, command: ['no-such-program'] });
      await call('recipes.follow', {
        recipe: 'backup',
        answers: { to: old.disk, password: 'right', name: 'home', with: tool, setup: 'yes' },
      });
      await old.client.wait('linked');
      await until(() => old.exists('alerted'));
      old.write('.config/autostart/lull-0123abcd.desktop', 'Exec=lull');
      await old.sh('rm ran report alerted');
      await runAgain(old, 'home');
      expect(await old.sh(`grep -rl the-only-token .local/share/lull | grep -v secrets.json || true`)).toBe(
        '',
      );
      expect((await old.json('files', 'home', '--search', 'secrets')).files).toEqual([]);

      const box = await laptop(onTestFinished, {}, 'daemon');
      await box.mounts.sh(`cp -r ${old.outside(old.disk, tool)} ${box.disk}/ && chown -R daemon ${box.disk}`);
      box.write('Documents/thesis.txt', 'begun anew');
      await box.serve();
      await box.client.api.call('secrets.set', { name: 'TOKEN', value: 'another' });
      expect((await recover(box, [box.disk], { password: 'wrong' }).done).stderr).toContain(
        'the password is wrong',
      );
      const plan = await recovered(box, [box.disk, '--dry-run']);
      const result = await recovered(box, [box.disk]);
      const differing = await box.sh('find Recovered/Other* -type f | wc -l');
      expect(result.files + Number(differing)).toBe(plan.files);
      // These are the sound copies, which need no log.
      expect(await box.sh('ls .local/share/notes .config/browser')).not.toMatch(/-(wal|shm|journal)/);
      expect(await box.sh('find .local/share -name open-databases')).toBe('');

      const { 'Documents/thesis.txt': thesis, ...others } = DOCUMENTS;
      for (const [name, text] of Object.entries(others)) expect(box.read(name)).toBe(text);
      expect([
        box.read('Documents/thesis.txt'),
        box.read('Recovered/Other versions/Documents/thesis.txt'),
      ]).toEqual(['begun anew', thesis]);
      expect([
        box.exists('.config/autostart/lull-0123abcd.desktop'),
        await box.sh('ls -d Incomplete* 2>/dev/null || true'),
      ]).toEqual([false, '']);
      expect(result.jobs.map(({ name, paused, state }) => `${name} ${paused ? 'paused' : state}`)).toEqual([
        ...['linked paused', 'report paused', 'once succeeded', 'lacking paused', 'home paused'],
      ]);
      expect(result.missing.join('\n')).toMatch(
        /Documents\/thesis.txt[^]*TOKEN.recovered[^]*"note" runs a command[^]*"no-such-program" was not found/,
      );
      expect((await box.lull('doctor')).stdout).toContain('no-such-program');
      expect([(await box.json('settings')).keepDays, (await box.json('show', 'linked')).linked]).toEqual([
        77,
        true,
      ]);
      expect(['ran', 'report', 'alerted'].filter(box.exists)).toEqual([]);

      const again = await recovered(box, [box.disk]);
      expect([again.files, again.jobs.map(({ id }) => id)]).toEqual([
        result.files,
        result.jobs.map(({ id }) => id),
      ]);
      expect(fs.readdirSync(box.path('Recovered/Other versions/Documents'))).toEqual(['thesis.txt']);
      expect(
        await box.sh(
          'cat Data/film.mkv; readlink Desktop; for db in .local/share/notes/notes.db .config/browser/History; do sqlite3 $db "pragma integrity_check"; done',
        ),
      ).toBe('a film\nDocuments\nok\nok\n');

      await box.json('resume', 'report');
      await until(() => box.exists('alerted'));
      expect(box.read('report')).toBe('the-only-token\n');
      expect(await runAgain(box, 'home')).toMatchObject({ result: 'succeeded', warning: null });
      const { snapshots, backups } = await box.json('snapshots', 'home');
      expect([snapshots.map(({ own }) => own), backups]).toEqual([[false, true], 2]);
    },
  );

  test.for(process.env.LULL_SOAK ? ["Debian's", 'the current'] : ["Debian's"])(
    'with %s restic it goes on after too little room and a kill, with new keys from the shell',
    async (version, { expect, onTestFinished }) => {
      const bin = version === "Debian's" ? '' : currentRestic();
      const cloud = await s3Server(onTestFinished);
      const old = backupBox(onTestFinished, { bin });
      await old.sh(
        'mkdir data/a data/b; for one in a b; do yes $one | head -c 101000000 > data/$one/large; done',
      );
      await old.serve();
      await old.client.api.call('secrets.set', { name: 'S3', value: S3_KEYS.AWS_SECRET_ACCESS_KEY });
      const env = { ...S3_KEYS, AWS_SECRET_ACCESS_KEY: '${secret:S3}' };
      await old.finish({
        name: 'b',
        every: '1d',
        env,
        backup: { from: '~/data', to: cloud.place, password: 'right', verify: 'none', saveSetup: true },
      });
      const keys = { AWS_ACCESS_KEY_ID: 'AKNEWER', AWS_SECRET_ACCESS_KEY: 'the-old-one-is-revoked' };
      await cloud.changeKeys(keys);

      const small = await laptop(onTestFinished);
      await small.mounts.sh(`mount -t tmpfs -o size=20M,mode=777 small ${small.home}`);
      expect((await recover(small, [cloud.place], { env: keys }).done).stderr).toMatch(
        /too little room .* need 20\d MB/,
      );

      const box = backupBox(onTestFinished, { bin, megabytes: 0 });
      const restic = `${bin || '/usr/bin'}/restic`;
      box.write(
        'bin/restic',
        `#!/bin/sh\necho "$*" >> ~/calls\ncase "$*" in *include=*data/b*) [ -e ~/go ] || { touch ~/held; exec sleep 600; } ;; esac\nexec ${restic} "$@"\n`,
        { mode: 0o755 },
      );
      const server = await box.serve();
      const first = recover(box, [cloud.place], { env: keys });
      await until(() => box.exists('held'));
      server.child.kill('SIGKILL');
      await first.stop();
      expect([box.list('data'), box.list('').filter((name) => name.startsWith('Incomplete')).length]).toEqual(
        [['a', 'file-0'], 1],
      );
      box.write('go', '');
      await box.serve();
      expect(await recovered(box, [cloud.place], { env: keys })).toMatchObject({ files: 3, missing: [] });
      expect([
        box.read('calls').match(/include=.*data\/a/g).length,
        box.list('').filter((name) => name.startsWith('Incomplete')),
      ]).toEqual([1, []]);
      await box.sh(`diff -r data ${old.path('data')}`);
      expect(await runAgain(box, 'b')).toMatchObject({ result: 'succeeded', warning: null });
    },
  );

  test('it names the places that may be newer, takes an earlier password, and holds a linked file', async ({
    expect,
    onTestFinished,
  }) => {
    const old = backupBox(onTestFinished);
    await old.serve();
    old.write('data/code/one/a', 'a');
    old.write(
      'data/jobs.yaml',
      'jobs: [{name: "each-${item.name}", foreach: {glob: "code/*/"}, every: 1h, command: "true"}]',
    );
    await old.json('link', 'data/jobs.yaml');
    const to = [old.path('red'), old.path('blue')];
    await old.finish({
      name: 'b',
      every: '1d',
      backup: { from: '~/data', to, password: 'first', saveSetup: true },
    });
    await old.sh('echo right > new; RESTIC_PASSWORD=first restic -r red key passwd --new-password-file new');

    const box = withLullOnPath(backupBox(onTestFinished, { megabytes: 0 }));
    await box.serve();
    const tried = await recovered(box, [to[0], '--dry-run'], { env: { LULL_EARLIER_PASSWORD: 'other' } });
    expect([tried.setup, tried.setupFault]).toEqual([null, expect.stringContaining('is not it')]);
    const recovering = inTerminal(box, `lull recover ${to[0]}`);
    await recovering.answer('Password (', 'right');
    await recovering.answer('Earlier password', 'first');
    await recovering.sees(`also went to ${to[1]}`);
    await recovering.answer('Bring it back?', '');
    await recovering.answer('Go through them', 'n');
    expect(await recovering.done).toBe(0);
    expect((await box.json('show', 'b')).destinations[0].copies).toEqual([tried.at]);

    const pausedOnceThere = async (name) => {
      box.write(`data/code/${name}/a`, 'a');
      await box.json('link');
      return (await box.json('show', `each-${name}`)).paused;
    };
    expect(await pausedOnceThere('two')).toBe(true);
    await box.json('resume', 'each-one');
    expect(await pausedOnceThere('three')).toBe(false);
  });

  test('it writes outside the home only where it is told, and follows no link', async ({
    expect,
    onTestFinished,
  }) => {
    const old = backupBox(onTestFinished);
    const srv = backupBox(onTestFinished);
    const elsewhere = backupBox(onTestFinished, { megabytes: 0 });
    await old.serve();
    await old.finish({
      name: 'b',
      backup: { from: ['~/data', srv.path('data')], to: '~/repo', password: 'right', verify: 'none' },
    });
    await srv.sh('rm -r data');
    const box = backupBox(onTestFinished, { megabytes: 0 });
    await box.sh(`mkdir ${elsewhere.path('data')} && ln -s ${elsewhere.path('data')} data`);
    const { missing, jobs } = await recovered(box, [old.path('repo')]);
    expect([jobs, srv.exists('data'), elsewhere.list('data')]).toEqual([[], false, []]);
    expect([box.list(`Recovered${srv.path('data')}`), box.list('Recovered/Other versions/data')]).toEqual([
      ['file-0'],
      ['file-0'],
    ]);
    expect(missing.join('\n')).toMatch(/was not in the old home[^]*"saveSetup" was off/);
    await recovered(box, [old.path('repo'), '--outside', '/']);
    expect(srv.list('data')).toEqual(['file-0']);
  });

  test('of a damaged repository it brings what there is, and says so', async ({ expect, onTestFinished }) => {
    const old = backupBox(onTestFinished, { megabytes: 0 });
    old.write('data/large', randomBytes(3_000_000));
    await old.sh('restic -q -r repo init && restic -q -r repo backup ~/data');
    damagePack(old.path('repo'));
    const { code, stdout } = await recover(backupBox(onTestFinished, { megabytes: 0 }), [old.path('repo')])
      .done;
    expect([code, stdout]).toEqual([1, expect.stringContaining('The backup is damaged')]);
  });
});
