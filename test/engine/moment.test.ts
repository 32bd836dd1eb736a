import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../main/base/units.js';
import { outlookOf } from '../../main/wake/next-wake.js';
import { parseJob } from '../../main/jobs/parse.js';
import { contractOf } from '../support/contract.js';
import { fails, scheduler } from '../support/scheduler.js';

const onBattery = { power: 'battery', battery: 60 };

describe('prefers and deadline', () => {
  const backup = {
    name: 'a',
    at: '19:00',
    days: 'daily',
    needs: { battery: 20 },
    prefers: { power: 'ac' },
    deadline: '2d',
  };

  test('it waits for the good moment, says both, and gives way at its deadline, which wakes a closed Lull', async () => {
    const lull = await scheduler(backup, { signals: onBattery });
    await lull.advance('12h');
    expect(lull.job('a')).toMatchObject({
      reason: 'Would rather wait for mains power; runs anyway on Wednesday at 19:00',
      runsAnywayAt: '2027-01-06T19:00:00.000Z',
    });
    expect(outlookOf(lull.machine.store, lull.machine.clock, true).deadline).toBe(
      Date.parse('2027-01-06T19:00Z'),
    );
    await lull.advance('2d');
    expect(lull.runs('a')).toMatchObject([
      { start: '2027-01-06T19:00:00.000Z', waited: [{ for: 'power', seconds: (2 * DAY) / 1000 }] },
    ]);
    await lull.advance('1d');
    await lull.setSignals({ power: 'ac' });
    expect(lull.starts('a').at(-1)).toBe('2027-01-07T20:00');
  });

  test('a need never gives way, and a preference that is lost stops nothing', async () => {
    const lull = await scheduler(backup, {
      signals: { power: 'battery', battery: 10 },
      work: { a: { takes: '1h' } },
    });
    await lull.advance('5d');
    expect([lull.runs('a'), lull.job('a').reason]).toEqual([
      [],
      expect.stringMatching(/^Waiting for mains power or a battery above 20%/),
    ]);
    await lull.setSignals({ power: 'ac', battery: 60 });
    await lull.setSignals({ power: 'battery' });
    await lull.advance('2h');
    expect(lull.runs('a')).toMatchObject([{ result: 'succeeded', usage: { batterySeconds: 3600 } }]);
  });

  test('a retry and a restart do not begin the wait anew, and a run by hand does not wait', async () => {
    const lull = await scheduler(
      [
        { ...backup, retry: { times: 1, delay: '5m' } },
        { ...backup, name: 'b' },
      ],
      { signals: onBattery, work: { a: [fails, {}] } },
    );
    await lull.run('b');
    await lull.advance('1d');
    await lull.machine.powerCut(2 * DAY);
    await lull.advance('10m');
    expect([lull.results('a'), lull.starts('b')[0]]).toEqual([['retry', 'succeeded'], '08:00']);
  });

  test.each([
    [{ prefers: { power: 'ac' } }, /deadline: is missing/],
    [{ deadline: '2d' }, /goes with "prefers"/],
    ...['mounted', 'path', 'host', 'check'].map((key) => [
      { prefers: { [key]: 'x' }, deadline: '1d' },
      /goes under "needs"/,
    ]),
  ])('%j is refused', (keys, cause) => {
    expect(() => parseJob({ name: 'a', command: 'true', ...keys })).toThrow(cause);
  });
});

describe('whenLost: pause', () => {
  async function interrupted(keys, lose = { power: 'battery' }) {
    const job = { name: 'a', needs: { power: 'ac' }, whenLost: 'pause', ...keys };
    const lull = await scheduler(job, { work: { a: { takes: '20m' }, 'a/one': { takes: '20m' } } });
    await lull.advance('10m');
    await lull.setSignals(lose);
    return lull;
  }

  test('the run goes on where it was, and its timeout stands still meanwhile', async () => {
    const lull = await interrupted({ timeout: '25m', stall: '5m', pauseLimit: '15m' });
    await lull.advance('14m');
    expect(lull.job('a')).toMatchObject({
      state: 'running',
      frozen: true,
      reason: 'Paused, waiting for mains power (on battery, 100%); stops at 08:25 without that',
    });
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1h');
    expect(lull.runs('a')).toMatchObject([
      {
        result: 'succeeded',
        end: '2027-01-04T08:34:00.000Z',
        pausedSeconds: 840,
        usage: { batterySeconds: 0 },
      },
    ]);
  });

  test.each([
    ['15 minutes', (lull) => lull.advance('15m')],
    ['a sleep that is longer', (lull) => lull.machine.sleep(HOUR)],
  ])('after %s a backup tool is stopped, and runs again later', async (_what, wait) => {
    const lull = await interrupted({ tool: 'restic' });
    await wait(lull);
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1h');
    expect(lull.runs('a')).toMatchObject([
      { result: 'stopped', stopReason: 'power' },
      { result: 'succeeded' },
    ]);
  });

  test.each([{}, { tool: 'rsync' }, { tool: 'restic', pauseLimit: 'none' }])(
    'with %j it lasts through days and sleeps',
    async (keys) => {
      const lull = await interrupted(keys);
      await lull.advance('2d');
      await lull.sleep('1d');
      expect(lull.job('a').reason).toBe('Paused, waiting for mains power (on battery, 100%)');
      await lull.setSignals({ power: 'ac' });
      await lull.advance('10m');
      expect(lull.results('a')).toEqual(['succeeded']);
    },
  );

  test.each([
    { backup: { from: '~/a', to: '/b', password: 'x' }, needs: { power: 'ac', disks: [] } },
    { steps: [{ name: 'one', command: 'true', tool: 'borg' }] },
  ])('%j has the limit of its tool', async (keys) => {
    expect((await interrupted(keys)).job('a').reason).toMatch(/stops at 08:25/);
  });

  test('a disk that goes stops it at once, and so does any need of a request', async () => {
    const disk = await interrupted({ needs: { mounted: '/d' } }, { mounts: { '/d': false } });
    const request = await interrupted({ http: 'http://localhost/', longRunning: true });
    expect([disk.results('a'), request.results('a')]).toEqual([['stopped'], ['stopped']]);
  });
});

test('the time remaining comes from the history', async () => {
  const lull = await scheduler(
    { name: 'a', cron: '@hourly' },
    { signals: onBattery, work: { a: { takes: '20m' } } },
  );
  await lull.advance('5m');
  expect(lull.job('a').secondsLeft).toBeNull();
  await lull.advance('1h');
  expect((await contractOf(lull)('jobs.get', { job: 'a' })).secondsLeft).toBe(900);
});
