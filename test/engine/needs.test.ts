import { describe, expect, test } from 'vitest';
import { parseJob } from '../../main/jobs/parse.js';
import { scheduler } from '../support/scheduler.js';

const long = { a: { takes: '2h' } };

test.each([
  [
    { mounted: '/mnt' },
    { mounts: { '/mnt': false } },
    { mounts: { '/mnt': true } },
    'a disk at /mnt to be mounted (not mounted)',
    true,
  ],
  [
    { mounted: { label: 'B' } },
    { mounts: { 'label=B': false } },
    { mounts: { 'label=B': true } },
    'the disk "B" to be mounted (not mounted)',
    true,
  ],
  [{ vpn: true }, { vpn: false }, { vpn: true }, 'a VPN (no VPN is up)', true],
  [{ vpn: false }, { vpn: true }, { vpn: false }, 'the VPN to be off (a VPN is up)', true],
  [
    { powerSaver: false },
    { powerSaver: true },
    { powerSaver: false },
    'power saving to be off (it is on)',
    true,
  ],
  [{ cpu: '30%' }, { cpu: 30 }, { cpu: 29 }, 'a processor less than 30% busy (30% busy)', false],
  [
    { cpu: 30 },
    { hot: true },
    { hot: false },
    'a processor less than 30% busy (the computer is too hot)',
    false,
  ],
  [
    { check: 'ok' },
    { checks: { ok: false } },
    { checks: { ok: true } },
    'the check "ok" to pass (it fails)',
    false,
  ],
])('%j holds a start', async (needs, unmet, met, words, stopsRuns) => {
  const lull = await scheduler([{ name: 'a', needs }], { signals: unmet, work: long });
  await lull.advance('5m');
  expect(lull.job('a').reason).toBe(`Waiting for ${words}`);
  await lull.setSignals(met);
  await lull.advance('5m');
  await lull.setSignals(unmet);
  expect([lull.starts('a'), lull.results('a')]).toEqual([['08:05'], [stopsRuns ? 'stopped' : null]]);
});

test('whenUnknown says what a Wi-Fi without a name means', async () => {
  const needs = { wifi: 'Home' };
  const lull = await scheduler([
    { name: 'runs', needs, whenUnknown: 'run' },
    { name: 'waits', needs, whenUnknown: 'wait' },
  ]);
  await lull.advance('1m');
  expect(lull.states()).toEqual({ runs: 'succeeded', waits: 'enqueued' });
  expect(lull.job('waits').reason).toBe(
    'Waiting for Wi-Fi "Home" (unknown, and this job waits until it is known)',
  );
  await lull.setSignals({ wifi: 'Home' });
  expect(lull.starts('waits')).toEqual(['08:01']);
});

test('a disk that is plugged in fires its own jobs, each time, and not for being there already', async () => {
  const lull = await scheduler([
    { name: 'a', on: { mounted: '/a' } },
    { name: 'b', on: { mounted: '/b' } },
  ]);
  for (const isThere of [true, false, true, true, false, true]) {
    await lull.setSignals({ mounts: { '/a': isThere } });
    await lull.advance('1m');
  }
  expect([lull.starts('a'), lull.starts('b')]).toEqual([['08:02', '08:05'], []]);
});

describe('hours', () => {
  test.each([
    ['01:00-06:00', 'UTC', '2027-01-05T01:00'],
    ['22:00-07:00', 'Europe/Berlin', '21:00'],
    ['22:00 – 09:00', 'UTC', '08:00'],
    ['between 9am and 5pm', 'UTC', '09:00'],
    ['sun 22:00-09:00', 'UTC', '08:00'],
    ['mon 22:00-09:00', 'UTC', '22:00'],
    ['Weekends', 'UTC', '2027-01-09T00:00'],
    ['mon-fri 9-17', 'Asia/Tokyo', '2027-01-05T00:00'],
    [['sat 10:00-11:00', 'wed, thu 10:00-11:00'], 'UTC', '2027-01-06T10:00'],
  ])('%j in %s starts on Monday 08:00 UTC at %s', async (hours, timezone, start) => {
    const lull = await scheduler([{ name: 'a', needs: { hours } }], { timezone });
    await lull.advance('8d');
    expect(lull.starts('a')).toEqual([start]);
  });

  test('its end stops a run, which goes on in the next span; spans that meet are one', async () => {
    const lull = await scheduler([{ name: 'a', needs: { hours: ['09:00-10:00', '10:00-10:30'] } }], {
      work: long,
    });
    expect(lull.job('a').reason).toBe('Waiting for the hours 09:00-10:00 or 10:00-10:30 (from 09:00)');
    await lull.advance('26h');
    expect(lull.runs('a')).toMatchObject([
      { stopReason: 'hours', end: '2027-01-04T10:30:00.000Z' },
      { start: '2027-01-05T09:00:00.000Z' },
    ]);
  });

  test('a span that summer time skips is left out', async () => {
    const lull = await scheduler([{ name: 'a', needs: { hours: '02:10-02:50' } }], {
      start: '2027-03-27T12:00:00Z',
      timezone: 'Europe/Berlin',
    });
    await lull.advance('3d');
    expect(lull.starts('a')).toEqual(['2027-03-29T00:10']);
  });

  test.each([
    ['9-5', 'by day or by night'],
    ['1-6am', 'by day or by night'],
    ['25:00-06:00', 'no time 25:00'],
    ['10:00-10:00', 'ends as it begins'],
    ['someday 10:00-11:00', 'not a day'],
    ['10:00', 'not a span'],
  ])('%s is refused', (hours, cause) =>
    expect(() => parseJob({ name: 'a', command: 'x', needs: { hours } })).toThrow(cause),
  );
});

describe('grace', () => {
  const needs = { network: 'unmetered', power: 'ac' };

  test.each([
    [{}, { network: 'offline' }, '1s', ['stopped']],
    [{ grace: '5m' }, { network: 'offline' }, '4m', [null]],
    [{ grace: '5m' }, { network: 'offline' }, '5m', ['stopped']],
    [{ grace: '5m' }, { power: 'battery' }, '4m', [null]],
    [{ grace: '5m' }, { network: 'metered' }, '1s', ['stopped']],
    [{ tool: 'restic' }, { network: 'offline' }, '59s', [null]],
    [{ tool: 'restic' }, { network: 'offline' }, '1m', ['stopped']],
    [{ tool: 'restic' }, { power: 'battery' }, '1s', ['stopped']],
    [{ command: 'restic backup' }, { network: 'offline' }, '1s', ['stopped']],
  ])('with %j, %j for %s leaves %j', async (keys, loss, length, results) => {
    const lull = await scheduler([{ name: 'a', needs, ...keys }], { work: long });
    await lull.setSignals(loss);
    await lull.advance(length);
    expect(lull.results('a')).toEqual(results);
  });

  test('it begins anew with each loss', async () => {
    const lull = await scheduler([{ name: 'a', needs, grace: '5m' }], { work: long });
    for (const network of ['offline', 'unmetered', 'offline', 'unmetered']) {
      await lull.setSignals({ network });
      await lull.advance('4m');
    }
    expect(lull.results('a')).toEqual([null]);
  });
});
