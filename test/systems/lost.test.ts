import { describe, expect, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import { runAgain } from '../support/backups.js';
import { startDesktop } from '../support/desktop.js';
import { httpServer, reply } from '../support/http-server.js';
import { laptop } from '../support/laptop.js';
import { livedInHome } from '../support/lived-in-home.js';
import { liveOneDay, settleIn } from '../support/ordinary-life.js';
import { quickClock } from '../support/quick-clock.js';
import { recoverByClicks } from '../support/recovering.js';
import { S3_KEYS, s3Server } from '../support/servers.js';
import { until } from '../support/until.js';

/* A laptop is backed up for a month, is lost with its disks, is brought back from the sheet, and then turns up again. */

const PASSWORD = 'correct horse';
const MONTH = 30;
const KEPT = 'Documents Pictures code Downloads Apps VMs Data Desktop';

const contentsOf = (box) =>
  box.sh(
    `find ${KEPT} \\( -name target -o -name divorce-papers.pdf \\) -prune -o -type f -printf '%m %p ' -exec sh -c 'md5sum < "$0"' {} \\; -o -printf '%y %p %l\\n' | sort`,
  );

/** Lets a day pass, and waits until those destinations have been served. */
async function nextDay(box, clock, names) {
  clock.advance(DAY);
  const since = clock.now();
  await box.client.api.call('signals.set', { network: 'unmetered' });
  const isServed = ({ name, lastSuccessAt }) => !names.includes(name) || Date.parse(lastSuccessAt) > since;
  return box.job('home', ({ destinations, state }) => destinations.every(isServed) && state !== 'running');
}

const inCloud = async (box, ...flags) =>
  (await box.json('snapshots', 'home', '--destination', '127.0.0.1', ...flags)).snapshots;

async function liveAMonth(old, clock) {
  await old.mounts.sh('mkdir -m 777 /run/second');
  for (let day = 1; day <= MONTH; day++) {
    await liveOneDay(old, day);
    const disk = { 3: 'second', 10: 'disk', 17: 'second', 24: 'disk' }[day];
    const job = await nextDay(old, clock, ['127.0.0.1']);
    expect(job.problems, `day ${day}`).toEqual([]);
    if (!disk) continue;
    await old.mounts.sh(`mount --bind /run/${disk} ${old.disk}`);
    if (day === 3) {
      await old.job(
        'home',
        ({ problems, state }) => problems[0]?.code === 'repository-lost' && state !== 'running',
      );
      await old.json('accept', 'home');
      await runAgain(old, 'home');
    }
    await old.job(
      'home',
      ({ destinations: [own], state }) =>
        clock.now() - Date.parse(own.lastSuccessAt) < DAY / 2 && state !== 'running',
    );
    await old.pullOut();
  }
}

/** Its secret reaches the job, and its failure the channel. */
async function expectWorkingSetup(box, phone) {
  await until(() => box.exists('report') && phone.requests.length, 'the report and its alert');
  expect([box.read('report'), JSON.parse(phone.requests.pop().body).job]).toEqual([
    'the-only-token\n',
    'report',
  ]);
}

describe.runIf(process.env.LULL_TEST_SYSTEM === 'lost')('a lost laptop', () => {
  test(
    'comes back from the sheet alone, and loses no snapshot when it turns up',
    { timeout: 3_600_000 },
    async ({ onTestFinished }) => {
      const cloud = await s3Server(onTestFinished);
      const phone = await httpServer(reply('ok'));
      const old = await livedInHome(onTestFinished);
      await settleIn(old);
      const oldClock = quickClock(old);
      oldClock.advance(-(MONTH + 1) * DAY);
      const server = await old.serve();
      const answers = [`to=${old.disk}`, `server=${cloud.place}`, 'setup=yes', 'name=home', 'when=every day'];
      await old.start(['new', 'backup', ...answers], {
        input: `${PASSWORD}\n`,
        env: { ...old.env, ...S3_KEYS },
      }).done;
      await old.start(['secret', 'set', 'TOKEN'], { input: 'the-only-token' }).done;
      await old.client.api.call('alerts.add', { name: 'phone', kind: 'webhook', target: phone.url });
      const command = `echo $T > ${old.home}/report; exit 1`;
      await old.client.enqueue({
        name: 'report',
        every: '1d',
        paused: true,
        command,
        env: { T: '${secret:TOKEN}' },
      });
      await runAgain(old, 'home');
      await old.json('accept', 'home', '--unreadable');
      await old.pullOut();
      const sheet = (await old.lull('sheet', 'home')).stdout;
      await liveAMonth(old, oldClock);
      expect((await old.client.get('home')).destinations.map(({ copies }) => copies.length)).toEqual([2, 1]);
      const contents = await contentsOf(old);
      const before = await inCloud(old);
      await server.stop();
      phone.requests.length = 0;
      await old.mounts.sh('rm -rf /run/disk/* /run/second/*');

      // What the user has written on its lines.
      const written = { ...S3_KEYS, Password: PASSWORD };
      const [line, place] = /lull recover '?(s3:[^' ]*).*/.exec(sheet);
      const keys = Object.fromEntries(
        [...sheet.matchAll(/^ {2}export (\w+)=/gm)].map(([, name]) => [name, written[name]]),
      );

      const desktop = await startDesktop();
      onTestFinished(() => desktop.close());
      const clicked = await laptop(onTestFinished, desktop.env, 'daemon');
      const ui = await recoverByClicks(clicked, {
        'It is in': place,
        'Access key ID': keys.AWS_ACCESS_KEY_ID,
        'Secret access key': keys.AWS_SECRET_ACCESS_KEY,
        Password: written.Password,
      });
      expect(await contentsOf(clicked)).toBe(contents);
      await ui.button('Resume report').click();
      await expectWorkingSetup(clicked, phone);
      await ui.app.close();

      const next = await laptop(onTestFinished, {}, 'daemon');
      await next.pullOut();
      const nextClock = quickClock(next);
      await next.serve();
      const exported = Object.entries(keys)
        .map((pair) => `export ${pair.join('=')};`)
        .join(' ');
      await next.sh(`${exported} echo '${written.Password}' | ${line.replace('lull', next.commandLine)}`);
      expect(await contentsOf(next)).toBe(contents);
      await next.json('resume', 'report');
      await expectWorkingSetup(next, phone);
      await next.json('pause', 'report');
      await next.json('resume', 'home');
      await runAgain(next, 'home');
      expect((await inCloud(next, '--all')).length).toBe(before.length + 1);

      oldClock.advance(DAY);
      await old.serve();
      await old.job(
        'home',
        ({ busy, lastSuccessAt }) => !busy && oldClock.now() - Date.parse(lastSuccessAt) < DAY / 2,
      );
      const both = [
        [old, oldClock],
        [next, nextClock],
      ];
      const ownIds = async (box) => (await inCloud(box)).filter(({ own }) => own).map(({ id }) => id);
      for (let day = 1; day <= MONTH; day++) {
        for (const [index, [box, clock]] of both.entries()) {
          const [other] = both[1 - index];
          const theirs = await ownIds(other);
          box.write(`Documents/diary/after ${day}.txt`, `${index} ${day}`);
          const { problems } = await nextDay(box, clock, ['127.0.0.1']);
          // Both miss the disks that are gone.
          expect(problems.filter(({ destination }) => destination !== 'Backup')).toEqual([]);
          expect(await ownIds(other)).toEqual(theirs);
        }
      }
      const counts = await Promise.all(both.map(async ([box]) => (await ownIds(box)).length));
      // `retain` has been at work on both, and keeps a fortnight at least.
      for (const count of counts) expect([count >= 14, count < MONTH]).toEqual([true, true]);
      expect((await inCloud(next, '--all')).length).toBe(counts[0] + counts[1]);
      for (const [box] of both) await box.json('verify', 'home', '--destination', '127.0.0.1');
    },
  );
});
