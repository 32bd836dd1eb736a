import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { start } from '../support/processes.js';
import { CLI, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* The real process, which must notice by itself: after each change, the test only reads. */

/** Runs inside Lull. Its timers go on as they were, as in a real jump. */
function shiftClock(_electron, offsetFile) {
  const { now } = Date;
  Date.now = () => now() + Number(process.getBuiltinModule('fs').readFileSync(offsetFile, 'utf8'));
}

const yearsOf = async (box, name) =>
  (await box.client.history(name)).map((run) => new Date(run.start).getUTCFullYear());

/** `startShifted` starts the owner with `shiftClock` in it; `command` gives its plain command line. */
function testClockChanges({ env, startShifted, command }) {
  async function withClock(onTestFinished) {
    const box = sandbox(env(), onTestFinished);
    const offset = box.write('offset', '0');
    await startShifted(box, offset);
    return { box, setOffset: (ms) => fs.renameSync(box.write('offset.new', String(ms)), offset) };
  }

  test.concurrent('the clock jumps to 2098 and back', async ({ onTestFinished }) => {
    const { box, setOffset } = await withClock(onTestFinished);
    await box.finish({ name: 'hourly', command: 'true', every: '1h' });
    setOffset(Date.UTC(2098, 5) - Date.now());
    await box.job('hourly', (job) => job.runCount === 2 && !job.busy);
    setOffset(0);
    await box.job('hourly', (job) => Date.parse(job.nextRunAt) <= Date.now() + 3_600_000);
    // The run under the wrong clock has moved back with it.
    expect(await yearsOf(box, 'hourly')).toEqual(Array(2).fill(expect.toSatisfy((year) => year < 2098)));
  });

  test.concurrent('a sleep comes with no event', async ({ onTestFinished }) => {
    const { box, setOffset } = await withClock(onTestFinished);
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
    'the zone changes',
    async ({ onTestFinished }) => {
      const box = sandbox(env(), onTestFinished);
      box.write('etc/passwd', fs.readFileSync('/etc/passwd'));
      const setZone = (zone) => {
        fs.symlinkSync(`/usr/share/zoneinfo/${zone}`, box.path('etc/next'));
        fs.renameSync(box.path('etc/next'), box.path('etc/localtime'));
      };
      setZone('Asia/Tokyo');
      delete box.env.TZ;
      const withOwnEtc = ['--mount', 'sh', '-ec', 'mount --bind "$0" /etc; exec "$@"', box.path('etc')];
      const owner = start('unshare', [...withOwnEtc, ...(await command())], { env: box.env });
      box.onClose(() => owner.stop());
      await until(() => fs.existsSync(`${box.lullHome}/lull.sock`), "the owner's socket");

      const noon = await box.client.enqueue({ name: 'noon', command: 'true', cron: '0 12 29 2 *' });
      expect(noon.nextRunAt).toMatch(/T03:00/);
      setZone('Asia/Kolkata');
      const moved = await box.job('noon', ({ nextRunAt }) => nextRunAt !== noon.nextRunAt);
      expect([moved.nextRunAt, moved.reason]).toEqual([
        expect.stringMatching(/T06:30/),
        expect.stringMatching(/12:00$/),
      ]);
    },
  );
}

describe('under lull serve', () =>
  testClockChanges({
    env: () => ({}),
    startShifted(box, offset) {
      const shim = box.write('clock.cjs', `(${shiftClock})(null, ${JSON.stringify(offset)})`);
      return box.serve({ env: { ...box.env, NODE_OPTIONS: `--require ${shim}` } });
    },
    command: () => [process.execPath, CLI, 'serve'],
  }));

describeOnDesktop('in the app', (desktop) =>
  testClockChanges({
    env: () => desktop.env,
    startShifted: async (box, offset) => (await launchApp(box)).evaluate(shiftClock, offset),
    async command() {
      const { binary, args } = await electronRuntime();
      return [binary, ...args, '--hidden'];
    },
  }),
);
