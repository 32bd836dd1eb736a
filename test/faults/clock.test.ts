import fs from 'node:fs';
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { start } from '../support/processes.js';
import { CLI, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* The real process, which must notice by itself: after each change, the test only reads. */

/** Starts `lull serve` with a wall clock that the test can set. Its timers go on as they were, as in a real jump. */
async function serveWithClock(box) {
  const offset = box.write('offset', '0');
  const shim = box.write(
    'clock.cjs',
    `const { now } = Date; Date.now = () => now() + Number(require('fs').readFileSync(${JSON.stringify(offset)}, 'utf8'));`,
  );
  await box.serve({ env: { ...box.env, NODE_OPTIONS: `--require ${shim}` } });
  return (ms) => fs.renameSync(box.write('offset.new', String(ms)), offset);
}
const yearsOf = async (box, name) =>
  (await box.client.history(name)).map((run) => new Date(run.start).getUTCFullYear());

test.concurrent('the clock jumps to 2098 and back', async ({ onTestFinished }) => {
  const box = sandbox({}, onTestFinished);
  const setOffset = await serveWithClock(box);
  await box.finish({ name: 'hourly', command: 'true', every: '1h' });
  setOffset(Date.UTC(2098, 5) - Date.now());
  await box.job('hourly', (job) => job.runCount === 2 && !job.busy);
  setOffset(0);
  await box.job('hourly', (job) => Date.parse(job.nextRunAt) <= Date.now() + 3_600_000);
  expect(await yearsOf(box, 'hourly')).toEqual([expect.toSatisfy((year) => year < 2098), 2098]);
});

test.concurrent('a sleep comes with no event', async ({ onTestFinished }) => {
  const box = sandbox({}, onTestFinished);
  const setOffset = await serveWithClock(box);
  await box.client.enqueueAll([
    { name: 'catches up', command: 'true', every: '1h', delay: '30m' },
    { name: 'skips', command: 'true', every: '1h', delay: '30m', missed: 'skip' },
    { name: 'on resume', command: 'true', on: 'resume' },
  ]);
  setOffset(3 * 3_600_000);
  await Promise.all([box.client.wait('catches up'), box.client.wait('on resume')]);
  expect([await box.client.history('catches up'), await box.client.history('skips')]).toMatchObject([
    [{ missed: 3 }],
    [],
  ]);
});

// It gets an /etc of its own, which takes root.
test.concurrent.skipIf(spawnSync('unshare', ['--mount', 'true']).status !== 0)(
  'the zone changes while Lull runs',
  async ({ onTestFinished }) => {
    const box = sandbox({}, onTestFinished);
    box.write('etc/passwd', fs.readFileSync('/etc/passwd'));
    const setZone = (zone) => {
      fs.symlinkSync(`/usr/share/zoneinfo/${zone}`, box.path('etc/next'));
      fs.renameSync(box.path('etc/next'), box.path('etc/localtime'));
    };
    setZone('Asia/Tokyo');
    const { TZ: _fixed, ...env } = box.env;
    const server = start(
      'unshare',
      [
        '--mount',
        'sh',
        '-ec',
        'mount --bind "$0" /etc; exec "$@"',
        box.path('etc'),
        process.execPath,
        CLI,
        'serve',
      ],
      { env },
    );
    box.onClose(() => server.stop());
    await until(() => server.output().includes('is running'));

    expect(
      (await box.client.enqueue({ name: 'noon', command: 'true', cron: '0 12 29 2 *' })).nextRunAt,
    ).toMatch(/T03:00/);
    setZone('Asia/Kolkata');
    expect((await box.job('noon', ({ nextRunAt }) => !nextRunAt.includes('T03:00'))).nextRunAt).toMatch(
      /T06:30/,
    );
    expect((await box.client.get('noon')).reason).toMatch(/12:00$/);
  },
);
