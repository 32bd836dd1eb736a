import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../main/base/units.js';
import { problemLines } from '../../main/cli/output.js';
import { parseJob } from '../../main/jobs/parse.js';
import { traitsOf } from '../../main/kinds/index.js';
import { outlookOf } from '../../main/wake/next-wake.js';
import { waitsOf } from '../../main/wake/waits.js';
import { watched } from '../support/announcing.js';

/* A job with several destinations, on a virtual clock that begins on Monday at 08:00. */

const DISK = '/media/me/Red';
const CLOUD = { name: 'cloud', place: 's3:https://s3.example.org/me', needs: { network: 'unmetered' } };
const backupTo = (to) => ({ from: '/home/me', password: '${secret:PW}', to });
const BOTH = backupTo([`${DISK}/lull`, CLOUD]);
const plugged = (isThere) => ({ mounts: { [DISK]: isThere } });
const wrongKey = {
  result: 'failed',
  fatal: true,
  message: 'no',
  failure: { code: 'access-refused', summary: 'refused', remedy: 'edit' },
};

async function backingUp(keys = {}, options = {}) {
  const lull = await watched([{ name: 'a', every: '1d', backup: BOTH, ...keys }], options);
  await lull.advance('1m');
  return Object.assign(lull, {
    served: () => lull.runs('a').map(({ start, destinations }) => `${start.slice(8, 16)} ${destinations}`),
    reasons: () => lull.job('a').destinations.map(({ reason }) => reason),
    edit: (changed) => lull.call('jobs.edit', { id: 1, job: { name: 'a', every: '1d', ...changed } }),
  });
}

describe('each destination is served when it is due and its own needs hold', () => {
  test('a disk that is away is caught up on, and costs the cloud and the schedule nothing', async () => {
    const lull = await backingUp({}, { signals: plugged(false) });
    expect(lull.job('a')).toMatchObject({
      ...{ health: 'good', busy: false, nextRunAt: '2027-01-05T08:00:00.000Z' },
      reason: expect.stringMatching(/^Next run .*; Red: waiting for the disk of \/media\/me\/Red\/lull/),
    });
    expect((await lull.call('jobs.overview', { limit: 5 })).next.map(({ name }) => name)).toEqual(['a']);
    await lull.advance('1d4h');
    await lull.setSignals(plugged(true));
    await lull.advance('21h');
    expect(lull.served()).toEqual(['04T08:00 cloud', '05T08:00 cloud', '05T12:01 Red', '06T08:00 Red,cloud']);
  });

  test('with none in reach it names each way, and starts with the first', async () => {
    const lull = await backingUp({}, { signals: { ...plugged(false), network: 'metered' } });
    expect(lull.job('a').reason).toMatch(/^Waiting for the disk of .*, or an unmetered network/);
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('1m');
    expect(lull.served()).toEqual(['04T08:01 cloud']);
  });

  test('during an upload of days, a disk is served when it is plugged in, and at each of its times', async () => {
    const lull = await backingUp(
      { longRunning: true },
      { signals: plugged(false), work: { 'a/cloud': { takes: '3d' } } },
    );
    await lull.setSignals(plugged(true));
    await lull.advance('1m');
    expect(lull.reasons()).toEqual([expect.stringMatching(/^Next run/), 'Running']);
    await lull.advance('2d1h');
    expect(lull.performed()).toEqual(['a/cloud', 'a/Red', 'a/Red', 'a/Red']);
  });

  test('during a long upload, a run by hand and a destination that is added are served at once', async () => {
    const lull = await backingUp({}, { work: { 'a/cloud': { takes: '9h' } } });
    await lull.call('jobs.run', { names: ['a'] });
    await lull.edit({ backup: backupTo([...BOTH.to, '/media/me/Blue/lull']) });
    await lull.advance('1m');
    expect(lull.performed()).toEqual(['a/Red', 'a/cloud', 'a/Red', 'a/Blue']);
  });

  test('a test run does not wait for a disk that is away', async () => {
    const lull = await watched([], { signals: plugged(false) });
    await lull.call('jobs.test', { job: { name: 'a', backup: BOTH } });
    await lull.advance('1m');
    expect(lull.performed()).toEqual(['a (test run)/Red', 'a (test run)/cloud']);
  });

  test('two that fail are each shown with their own cause and remedy', async () => {
    const lost = {
      ...wrongKey,
      message: 'gone',
      failure: { code: 'repository-lost', summary: 'gone', remedy: 'run' },
    };
    const lull = await backingUp({}, { work: { 'a/Red': lost, 'a/cloud': wrongKey } });
    expect(problemLines(lull.job('a')).sort()).toEqual([
      expect.stringMatching(/^Failed: Red: gone. See its log/),
      expect.stringMatching(/^Failed: cloud: no. .* lull edit a$/),
    ]);
  });

  test('a need that is lost stops that destination alone, which goes on when it is back', async () => {
    const lull = await backingUp(
      {},
      { work: { a: { takes: '1h' }, 'a/Red': { takes: '1h' }, 'a/cloud': { takes: '1h' } } },
    );
    await lull.setSignals({ network: 'metered' });
    await lull.advance('2h');
    expect([lull.results('a'), lull.reasons()[1]]).toEqual([
      ['succeeded'],
      expect.stringMatching(/^Waiting for an unmetered/),
    ]);
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('2h');
    expect(lull.served()).toEqual(['04T08:00 Red,cloud', '04T10:01 cloud']);
  });

  test("a destination's need takes the place of the job's", async () => {
    const to = [{ place: `${DISK}/lull`, needs: { battery: 5 } }, CLOUD];
    const lull = await backingUp(
      { needs: { battery: 50 }, backup: backupTo(to) },
      { signals: { power: 'battery', battery: 20 } },
    );
    expect(lull.performed()).toEqual(['a/Red']);
  });

  test('after a crash, only what was cut off is served again', async () => {
    const lull = await backingUp({}, { work: { 'a/cloud': [{ takes: '1h' }, {}] } });
    await lull.crash(HOUR);
    await lull.advance('1m');
    expect([lull.performed(), lull.results('a')]).toEqual([
      ['a/Red', 'a/cloud', 'a/cloud'],
      ['stopped', 'succeeded'],
    ]);
  });

  test.for([
    ['a pause', 'jobs.pause', {}],
    ['a snooze', 'jobs.snooze', { until: 'in 5h' }],
  ])('%s holds a catch-up too', async ([, method, params]) => {
    const lull = await backingUp({}, { signals: plugged(false) });
    await lull.call(method, { names: ['a'], ...params });
    await lull.setSignals(plugged(true));
    await lull.advance('4h');
    expect(lull.performed()).toEqual(['a/cloud']);
  });

  test('a catch-up waits for what the job prefers, until its deadline', async () => {
    const lull = await backingUp({ prefers: { power: 'ac' }, deadline: '5h' }, { signals: plugged(false) });
    await lull.setSignals({ ...plugged(true), power: 'battery' });
    await lull.advance('6h');
    expect(lull.served()).toEqual(['04T08:00 cloud', '04T13:00 Red']);
  });

  test('a run that is cancelled is not caught up on', async () => {
    const lull = await backingUp({}, { work: { 'a/cloud': { takes: '1h' } } });
    await lull.call('jobs.cancel', { names: ['a'], runOnly: true });
    await lull.advance('5h');
    expect([lull.results('a'), lull.states().a]).toEqual([['cancelled'], 'enqueued']);
  });

  test('"Run anyway" ignores the network, but not that a disk is away', async () => {
    const lull = await backingUp({}, { signals: { ...plugged(false), network: 'metered' } });
    await lull.call('jobs.run', { names: ['a'], force: true });
    await lull.advance('1m');
    expect([lull.performed(), lull.job('a').health]).toEqual([['a/cloud'], 'good']);
  });

  test('a job that runs once ends, and lets the next one run, when all are served', async () => {
    const lull = await watched(
      [
        { name: 'a', backup: BOTH },
        { name: 'b', after: 'a' },
      ],
      { signals: plugged(false) },
    );
    await lull.advance('1h');
    expect(lull.states()).toEqual({ a: 'enqueued', b: 'blocked' });
    await lull.setSignals(plugged(true));
    await lull.advance('1h');
    expect(lull.states()).toEqual({ a: 'succeeded', b: 'succeeded' });
  });

  test('a follower catches up between the runs of its parent', async () => {
    const lull = await watched(
      [
        { name: 'dump', every: '1d' },
        { name: 'a', after: 'dump', backup: BOTH },
      ],
      { signals: plugged(false) },
    );
    await lull.advance('1h');
    await lull.setSignals(plugged(true));
    await lull.advance('1d');
    expect(lull.performed()).toEqual(['dump', 'a/cloud', 'a/Red', 'dump', 'a/Red', 'a/cloud']);
  });

  test('with Lull closed, the OS is to look for each that is due', async () => {
    const lull = await backingUp({}, { signals: { ...plugged(false), network: 'metered' } });
    const { engine, store, clock } = lull.machine;
    const waits = () => waitsOf(engine, undefined).map(({ need }) => need);
    expect(waits()).toEqual(['disks', 'network']);
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('1m');
    expect([waits(), outlookOf(store, clock, true)]).toEqual([
      ['disks'],
      { recheck: true, deadline: Date.parse('2027-01-05T07:45Z') },
    ]);
  });
});

describe('trouble at one destination', () => {
  test("is a problem that names it, is told once, and outlasts the other's successes", async () => {
    const lull = await backingUp({}, { work: { 'a/cloud': [wrongKey, {}] } });
    await lull.setSignals({ network: 'metered' });
    await lull.advance('2d');
    expect(lull.job('a')).toMatchObject({
      health: 'failing',
      problems: [{ code: 'access-refused', destination: 'cloud', detail: 'cloud: no' }],
      destinations: [{ health: 'good' }, { health: 'failing' }],
    });
    expect([lull.titles(), lull.alerts()]).toEqual([['a failed'], ['failed: cloud: refused']]);
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('1m');
    expect([lull.job('a').health, lull.alerts().at(-1), lull.titles().at(-1)]).toEqual([
      'good',
      'recovered: cloud: it has succeeded again.',
      'a succeeded',
    ]);
  });

  test('is tried again by itself, without another snapshot elsewhere', async () => {
    const lull = await backingUp(
      { retry: { times: 2, delay: '10m' } },
      { work: { 'a/cloud': { result: 'retry', message: 'busy' } } },
    );
    expect([lull.job('a').health, lull.reasons()[1]]).toEqual([
      'good',
      expect.stringMatching(/^Retry 1 of 2 .*: busy/),
    ]);
    await lull.advance('5h');
    expect([lull.performed(), lull.results('a'), lull.codes()]).toEqual([
      ['a/Red', 'a/cloud', 'a/cloud', 'a/cloud'],
      ['succeeded', 'retry', 'failed'],
      ['failed'],
    ]);
  });

  test('is told while the other is still under way', async () => {
    const lull = await backingUp(
      { longRunning: true },
      { work: { 'a/Red': wrongKey, 'a/cloud': { takes: '1d' } } },
    );
    expect(lull.titles()).toContain('a failed');
  });

  test('a hook that fails before is no cause for endless runs', async () => {
    const lull = await backingUp(
      { hooks: { before: 'mount it' } },
      { work: { 'a/hooks.before': { result: 'failed' } } },
    );
    await lull.advance('5h');
    expect([lull.results('a'), lull.job('a').health]).toEqual([['failed'], 'failing']);
  });

  test('one that is overdue is told of once, and a name from its path stays on the computer', async () => {
    const lull = await backingUp({}, { signals: plugged(false) });
    await lull.advance('5d');
    expect(lull.job('a').problems).toMatchObject([{ code: 'overdue', destination: 'Red', remedy: null }]);
    expect(lull.alerts()).toEqual([
      'overdue: destination 1: It has never succeeded. It is waiting for its disk',
    ]);
    expect(lull.shown.filter(({ title }) => title === 'a is overdue').map(({ body }) => body)).toEqual([
      expect.stringMatching(/^Red: no success for 3.*Waiting for the disk/),
    ]);
    await lull.setSignals(plugged(true));
    await lull.advance('1m');
    expect([lull.job('a').health, lull.alerts().length]).toEqual(['good', 2]);
  });

  test("its own `overdue` wins over the job's", async () => {
    const lull = await backingUp(
      { backup: backupTo([{ place: `${DISK}/lull`, overdue: '14d' }, CLOUD]) },
      { signals: plugged(false) },
    );
    await lull.advance('13d');
    expect(lull.codes()).toEqual([]);
    await lull.advance('2d');
    expect(lull.codes()).toEqual(['overdue']);
  });

  test('a laptop that was off for a week catches up without a word', async () => {
    const lull = await backingUp();
    await lull.crash(7 * DAY);
    await lull.advance('2h');
    expect([lull.alerts(), lull.job('a').health]).toEqual([[], 'good']);
  });

  test('what both find in the source is one problem, and one alert', async () => {
    const warnings = [
      { code: 'folder-vanished', summary: 'gone', detail: null, remedy: 'accept', isCommon: true },
    ];
    const lull = await backingUp({}, { work: { 'a/Red': { warnings }, 'a/cloud': { warnings } } });
    expect([lull.codes(), lull.alerts()]).toEqual([['folder-vanished'], ['warning: gone']]);
  });

  test('a clock that was a year ahead leaves no retry in the future', async () => {
    const lull = await backingUp(
      { retry: { delay: '1h' } },
      { work: { 'a/cloud': [{}, { result: 'retry' }, {}] } },
    );
    const right = lull.now.getTime();
    await lull.machine.setClock(right + 365 * DAY);
    await lull.advance('1m');
    await lull.machine.setClock(right + 120_000);
    await lull.advance('2h');
    const statuses = Object.values(lull.machine.store.jobs.get(1).destinations);
    expect(statuses.filter((one) => one.dueAt || one.lastSuccessAt > lull.now.getTime())).toEqual([]);
  });
});

test('after any sequence of events each is served again, and none without end', async () => {
  const outcomes = [{}, { takes: '3h' }, { result: 'retry' }, wrongKey, { takes: '20m', result: 'failed' }];
  const three = backupTo([`${DISK}/lull`, '/media/me/Blue/lull', CLOUD]);
  const events = [
    ...[true, false].map((isThere) => (lull) => lull.setSignals(plugged(isThere))),
    ...['metered', 'offline', 'unmetered'].map((network) => (lull) => lull.setSignals({ network })),
    ...['1m', '2h', '1d', '4d'].map((time) => (lull) => lull.advance(time)),
    ...[BOTH, three, backupTo(CLOUD.place)].map((backup) => (lull) => lull.edit({ backup, retry: 2 })),
    (lull) => lull.crash(HOUR),
    (lull) => lull.sleep('9h'),
    ...[
      ['jobs.run', {}],
      ['jobs.run', { force: true }],
      ['jobs.cancel', { runOnly: true }],
      ['jobs.pause', {}],
      ['jobs.pause', { resume: true }],
      ['jobs.snooze', { until: 'in 5h' }],
    ].map(
      ([method, params]) =>
        (lull) =>
          lull.call(method, { names: ['a'], ...params }),
    ),
  ];
  const scripts = fc.array(fc.constantFrom(...outcomes), { maxLength: 6 }).map((some) => [...some, {}]);
  const sequences = fc.array(fc.nat(events.length - 1), { maxLength: 25, size: 'max' });
  const property = fc.asyncProperty(scripts, scripts, sequences, async (red, cloud, sequence) => {
    const lull = await backingUp({ retry: 2 }, { work: { 'a/Red': red, 'a/cloud': cloud } });
    for (const index of sequence) await events[index](lull);
    await lull.setSignals({ ...plugged(true), network: 'unmetered' });
    await lull.call('jobs.pause', { names: ['a'], resume: true });
    await lull.advance('9d');
    const days = (lull.now.getTime() - Date.parse('2027-01-04')) / DAY;
    expect(lull.job('a').problems).toEqual([]);
    expect(lull.runs('a').length).toBeLessThan(days + sequence.length + red.length + cloud.length + 2);
    for (const { lastSuccessAt } of Object.values(lull.machine.store.jobs.get(1).destinations ?? {}))
      expect(lull.now.getTime() - lastSuccessAt).toBeLessThan(1.5 * DAY);
  });
  await fc.assert(property, {
    numRuns: process.env.LULL_SOAK ? 3000 : 100,
    seed: Number(process.env.LULL_SEED ?? 1),
  });
}, 1_000_000);

describe('an edit', () => {
  test('that adds a destination keeps the history, serves only the new one, and frees it from the old disk', async () => {
    const needs = { mounted: DISK, battery: 20 };
    const lull = await backingUp({ backup: backupTo(`${DISK}/lull`), needs }, { signals: plugged(true) });
    await lull.setSignals(plugged(false));
    await lull.edit({ backup: BOTH, needs });
    await lull.advance('1m');
    const { spec, destinations } = lull.machine.store.jobs.get(1);
    expect([lull.performed(), spec.needs, spec.backup.to[0].needs]).toEqual([
      ['a', 'a/cloud'],
      { battery: 20 },
      { mounted: DISK },
    ]);
    expect(destinations[`${DISK}/lull`].lastSuccessAt).toBe(Date.parse('2027-01-04T08:00:01Z'));
  });

  test('to a new disk no longer waits for the old one', async () => {
    const needs = { mounted: DISK };
    const lull = await backingUp({ backup: backupTo(`${DISK}/lull`), needs }, { signals: plugged(false) });
    await lull.edit({ backup: backupTo('/media/me/Blue/lull'), needs });
    await lull.advance('1m');
    expect(lull.results('a')).toEqual(['succeeded']);
  });

  test('that removes a failing destination removes its problem', async () => {
    const lull = await backingUp(
      { backup: backupTo([`${DISK}/lull`, '/media/me/Blue/lull', CLOUD]) },
      { work: { 'a/cloud': wrongKey } },
    );
    await lull.edit({ backup: backupTo([`${DISK}/lull`, '/media/me/Blue/lull']) });
    expect(lull.job('a').health).toBe('good');
  });
});

describe('in a job file', () => {
  const toOf = (to) => parseJob({ name: 'a', backup: backupTo(to) }).backup.to;

  test('a list of one place is that place', () => expect(toOf(['/a'])).toBe('/a'));

  test.for([
    [['/a', '/a/'], 'names a place twice'],
    [
      [
        { name: 'x', place: '/a' },
        { name: 'x', place: '/b' },
      ],
      'the same name',
    ],
    [[{ name: 'x' }], 'place: is missing'],
    [[{ place: '/a', limt: '2MB/s' }], 'did you mean "limit"'],
    [[{ place: '/a', needs: { network: 'fast' } }], 'needs.network'],
    [[], '1 to 10 places'],
  ])('%j is refused', ([to, words]) => expect(() => toOf(to)).toThrow(words));

  test('a step has one place', () =>
    expect(() => parseJob({ name: 'a', steps: [{ name: 's', backup: BOTH }] })).toThrow(
      'make it a job of its own',
    ));

  test.for([
    ['/media/me/Red/lull', 'Red'],
    ['/run/media/me/Red/backups/laptop', 'Red'],
    ['/media/Red/restic', 'Red'],
    ['/Volumes/Red/restic', 'Red'],
    ['/srv/attic/repo', 'attic'],
    ['sftp:me@nas:/backups', 'nas'],
    ['ssh://me@borg.example.org:23/./x', 'borg.example.org'],
    ['rest:https://me:pw@host.example.org/x', 'host.example.org'],
    ['s3:s3.example.org/bucket', 's3.example.org'],
    ['rclone:drive:x', 'drive'],
  ])('%s is called %s', async ([place, name]) => {
    const lull = await watched([{ name: 'a', paused: true, backup: backupTo(place) }]);
    expect(lull.job('a').destinations).toMatchObject([{ name, place }]);
  });
});

test.for([
  [{ backup: backupTo('/media/a, /media/b') }, [/one place; for several, write \[\/media\/a, \/media\/b\]/]],
  [{ backup: backupTo('/media/Red, old/lull') }, []],
  [{ backup: BOTH, needs: { mounted: DISK } }, [/leave "mounted" out/]],
])('what was probably meant otherwise is warned of: %j', ([keys, expected]) => {
  const spec = parseJob({ name: 'a', ...keys });
  expect(traitsOf(spec).warnings(spec.backup, spec.needs)).toMatchObject(
    expected.map((words) => ({ message: expect.stringMatching(words) })),
  );
});
