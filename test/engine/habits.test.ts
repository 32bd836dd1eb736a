import { expect, test, vi } from 'vitest';
import { DAY, HOUR } from '../../main/base/units.js';
import { starvationsOf } from '../../main/engine/habits/advice.js';
import { recordSince } from '../../main/engine/habits/spans.js';
import { usualStart } from '../../main/engine/habits/usual-start.js';
import { parseJob } from '../../main/jobs/parse.js';
import { replay } from '../../main/simulation/past.js';
import { contractOf } from '../support/contract.js';
import { scheduler } from '../support/scheduler.js';

const WORK = { a: { takes: '45m' } };

/** Each day, from 08:00: on battery, plugged in at 19:00, left alone at 20:00 for `idle`, and asleep from 23:00. */
async function livedFor(days, jobs, { idle = () => '0m', habits = true } = {}) {
  const lull = await scheduler([], { work: WORK });
  lull.machine.settings.habits = habits;
  await lull.add(jobs);
  for (let day = 0; day < days; day++) {
    await lull.setSignals({ power: 'battery' });
    await lull.advance('11h');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1h');
    const start = lull.now.getTime();
    await lull.setSignals({ idle: idle(day) !== '0m' });
    await lull.advance(idle(day));
    await lull.setSignals({ idle: false });
    await lull.machine.clock.advance(start + 3 * HOUR - lull.now.getTime());
    await lull.machine.sleep(9 * HOUR);
  }
  await lull.setSignals({ power: 'battery' });
  return Object.assign(lull, {
    call: contractOf(lull),
    record: () => recordSince(lull.machine.store, 0, lull.now.getTime()),
  });
}

test('why says how seldom the needs held, and the smallest change that would have let it run', async () => {
  const job = { name: 'a', every: '1d', overdue: 'none', needs: { power: 'ac', idle: '10m' } };
  const lived = await livedFor(28, job, { idle: (day) => (day === 3 || day === 9 ? '20m' : '0m') });
  await lived.call('jobs.run', { names: ['a'], force: true });
  await lived.advance('46m');
  expect((await lived.call('jobs.get', { job: 'a' })).habits).toBe(
    'In the last 4 weeks these needs held together on 2 days, for 20 min at most; this job takes 45 min. With "idle" under "prefers" it could have run on 28 days.',
  );
  const saved = await lived.call('jobs.add', {
    jobs: [
      { ...job, name: 'b', command: 'true' },
      { name: 'fine', command: 'true', every: '1d', needs: { power: 'ac' } },
    ],
  });
  expect(saved.warnings).toEqual([
    expect.stringMatching(/^job "b": In the last 4 weeks these needs held together on 2 days/),
  ]);
});

test('a waiting job says when it is usually possible, and the record never moves a run', async () => {
  const job = { name: 'a', at: '08:00', days: 'daily', needs: { power: 'ac' } };
  const [knowing, blind] = [await livedFor(14, job), await livedFor(14, job, { habits: false })];
  expect(knowing.job('a').reason).toMatch(/^Waiting for mains power .*; usually possible around 19:00$/);
  expect([blind.job('a').reason.includes('usually'), blind.record()]).toEqual([false, []]);
  expect(knowing.starts('a')).toEqual(blind.starts('a'));
});

test('many jobs share one reading of the record, and the scheduler gets turns between them', async () => {
  const lived = await livedFor(14, { name: 'a', every: '1d', needs: { power: 'ac', idle: '10m' } });
  const reads = vi.spyOn(lived.machine.store.habits, 'since');
  const specs = Array.from({ length: 50 }, (_, index) =>
    parseJob({ name: `j${index}`, command: 'true', every: '1d', needs: { idle: `${index + 1}m` } }),
  );
  const steps = starvationsOf(specs, { store: lived.machine.store, clock: lived.machine.clock });
  for (const _spec of specs) expect(steps.next().done).toBe(false);
  expect(steps.next().value.map(({ name }) => name)).toEqual(specs.map(({ name }) => name));
  expect(reads).toHaveBeenCalledTimes(1);
});

test('a list looks up only so many different needs at a time, and a later list the rest', async () => {
  const lived = await livedFor(14, { name: 'a', at: '08:00', days: 'daily', needs: { power: 'ac' } });
  const { store, clock } = lived.machine;
  const hinted = (now) =>
    Array.from({ length: 50 }, (_, battery) =>
      usualStart(store, [{ power: 'ac', battery }], now, clock.zone()),
    ).filter(Boolean).length;
  expect([hinted(clock.now() + 60_000), hinted(clock.now() + 70_000)]).toEqual([30, 50]);
});

test('with too little record, or for a signal that was not read, it says nothing', async () => {
  const job = (needs) => ({ name: 'a', every: '1d', needs });
  const [short, unread] = [
    await livedFor(4, job({ power: 'ac', idle: '5m' })),
    await livedFor(10, job({ idle: '5m', cpu: 10 })),
  ];
  for (const lull of [short, unread])
    expect(await lull.call('jobs.get', { job: 'a' })).toMatchObject({
      habits: null,
      reason: expect.not.stringContaining('usually'),
    });
});

test('time with Lull closed is unknown', async () => {
  const lull = await livedFor(10, { name: 'a', every: '1d', needs: { power: 'ac' } });
  await lull.machine.powerCut(15 * DAY);
  expect(await lull.call('jobs.get', { job: 'a' })).toMatchObject({
    habits: expect.stringMatching(
      /^As far as Lull saw in the last 25 days, these needs held together on 10 days/,
    ),
    reason: expect.stringContaining('usually possible around 19:00'),
  });
});

test('a replay on the record starts a job when it really did', async () => {
  const job = { name: 'a', command: 'true', at: '09:00', days: 'daily', needs: { power: 'ac' } };
  const lull = await livedFor(6, job);
  await lull.machine.powerCut(DAY);
  const jobs = [job, { ...job, name: 'unread', needs: { host: 'nas:22' } }].map((one) => parseJob(one));
  const { runs, warnings } = await replay(jobs, lull.record(), { timezone: 'UTC', work: new Map() });
  expect(runs.map(({ start }) => new Date(start).toISOString())).toEqual(
    lull.runs('a').map(({ start }) => start),
  );
  expect(runs).toHaveLength(6);
  expect(warnings).toEqual([
    expect.stringContaining('for 24 h Lull was closed'),
    '"unread" is left out: Lull has no record of "host"',
  ]);
});
