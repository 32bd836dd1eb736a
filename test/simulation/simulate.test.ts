import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';

const DAY = `jobs:
  - { name: backup, command: touch ran, cron: 0 9 * * *, needs: { power: ac, network: any }, retry: 1 }
  - { name: deploy, command: touch ran, on: { event: push } }
  - { name: dropped, command: touch ran, delay: 9h }
timeline:
  start: 2027-01-04 08:00
  end: 2027-01-04 18:00
  timezone: Europe/Berlin
  signals: { power: battery }
  work: { backup: [{ takes: 10m, result: failed }, { takes: 1h }] }
  events:
    - { at: "8:30", sleep: 2h }
    - { at: "10:00", set: { power: ac } }
    - { at: "11:00", off: 1h }
    - { at: "15:00", emit: push }
    - { at: "17:00", cancel: dropped }
`;

test('plays a day as a readable timeline, and runs nothing', async () => {
  const box = sandbox();
  expect((await box.lull('simulate', box.write('day.yaml', DAY))).stdout)
    .toBe(`Mon, 04 Jan 2027 (Europe/Berlin)
  08:30:00  · sleep: 2h
  10:00:00  · set: power: ac
  10:30:10  backup  retry      10 min  1 h 30 min late: asleep; 1 missed
  10:40:40  backup  stopped    19 min  attempt 2; stopped: crash
  11:00:00  · off: 1h
  12:00:10  backup  succeeded  1 h     1 h late: Lull not running; attempt 3
  15:00:00  · emit: push
  15:00:00  deploy  succeeded  1 s
  17:00:00  · cancel: dropped
4 runs, 4 wake-ups
`);
  expect([box.exists('ran'), box.exists('state')]).toEqual([false, false]);
});

test('a job that is cancelled during a sleep does not start on waking', async () => {
  const box = sandbox();
  const file = box.write(
    'day.yaml',
    DAY.replace('set: { power: ac }', 'cancel: backup').replace('power: battery', 'power: ac'),
  );
  expect((await box.json('simulate', file)).runs.map((run) => run.job)).toEqual(['deploy']);
});

test('without a timeline, it previews the next week', async () => {
  const box = sandbox();
  const { runs, wakeups } = await box.json(
    'simulate',
    box.write('week.yaml', 'jobs: [{ name: a, command: x, every: 1d, delay: 1h }]'),
  );
  expect([runs.length, wakeups]).toEqual([7, 7]);
});

test.each([
  ['sleep: 2h', 'slep: 2h', 'line 12: timeline.events.1.slep: unknown key; did you mean "sleep"?'],
  ['cancel: dropped', 'cancel: nobody', 'there is no job named "nobody"'],
  ['end: 2027', 'end: 2026', 'timeline.end: is before the start'],
])('a timeline with %s changed to %s is refused', async (good, bad, message) => {
  const box = sandbox();
  expect(await box.lull('simulate', box.write('day.yaml', DAY.replace(good, bad)))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test('the timeline shows past runs and conditions, and a forecast that leaves the store alone', async () => {
  const box = sandbox();
  await box.serve();
  const { api } = box.client;
  await api.call('signals.set', { power: 'battery' });
  await box.client.enqueue({ name: 'flexible', command: 'true', window: '1h' });
  await box.finish({ name: 'hourly', command: 'true', every: '1h' });
  await box.client.enqueue({ name: 'held', command: 'true', needs: { power: 'ac' } });
  await box.client.wait('flexible');

  const timeline = await api.call('timeline.get', {});
  expect(timeline.bands.map((band) => band.kind)).toContain('battery');
  expect(timeline.wakeups).toEqual({ count: 1, saved: 1 });
  expect(timeline.forecast.map((run) => run.job)).toEqual(Array(24).fill('hourly'));
  expect(await box.client.history('hourly')).toHaveLength(1);
});

test('a frequent job does not use up the forecast', async () => {
  const box = sandbox();
  await box.serve();
  await box.client.enqueue({ name: 'often', command: 'true', every: '10s', delay: '1h' });
  await box.client.enqueue({ name: 'daily', command: 'true', every: '1d', delay: '23h' });
  const { forecast, truncated } = await box.client.api.call('timeline.get', {});
  expect([truncated, forecast.filter(({ job }) => job === 'daily').length]).toEqual([true, 1]);
  expect(forecast.length).toBeLessThanOrEqual(3000);
});

test('says which job waits for a Wi-Fi that the timeline does not name', async () => {
  const box = sandbox();
  const jobs = 'jobs: [{ name: sync, command: touch ran, needs: { wifi: Home } }]\n';
  expect(await box.json('simulate', box.write('unnamed.yaml', jobs))).toMatchObject({
    runs: [],
    warnings: [
      '"sync" waits, and is not well, while the timeline does not tell which Wi-Fi this is; give "wifi" under its "signals"',
    ],
  });
  const named = box.write('named.yaml', `${jobs}timeline: { signals: { wifi: Home } }`);
  expect(await box.json('simulate', named)).toMatchObject({ runs: [{ job: 'sync' }], warnings: [] });
});

test('says of each job that never starts what it waits for', async () => {
  const box = sandbox();
  const jobs = [
    { name: 'work', every: '1d', needs: { vpn: true } },
    { name: 'then', after: 'work' },
    { name: 'deploy', on: { event: 'push' } },
    { name: 'later', delay: '30d' },
    { name: 'runs' },
  ].map((job) => ({ ...job, command: 'true' }));
  const { warnings } = await box.json('simulate', box.write('jobs.yaml', JSON.stringify({ jobs })));
  expect(warnings).toEqual([
    expect.stringMatching(/^"work" never starts. Waiting for .*VPN/),
    expect.stringMatching(/^"deploy" never starts. Waiting for .*push/),
    '"later" never starts. It is not due before the end',
    '"then" never starts. Waiting for "work" to succeed',
  ]);
});
