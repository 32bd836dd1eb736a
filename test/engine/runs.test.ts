import { describe, expect, test } from 'vitest';
import { cancelRun } from '../../main/engine/edit/cancel.js';
import { pruneExpired, pruneNow } from '../../main/engine/edit/prune.js';
import { fails, scheduler } from '../support/scheduler.js';

const long = { takes: '10m' };

describe('slots and queues', () => {
  test('two run at once, in the order added; a reminder takes no slot', async () => {
    const lull = await scheduler([{ name: 'a' }, { name: 'b' }, { name: 'c' }, { name: 'r', remind: 'x' }], {
      work: { a: long, b: long },
    });
    expect(lull.job('c').reason).toBe('Waiting for a free slot ("a" and "b" running)');
    await lull.advance('1h');
    expect(['a', 'b', 'c', 'r'].flatMap(lull.starts)).toEqual(['08:00', '08:00', '08:10', '08:00']);
  });

  test('a queue runs one at a time, in order, also after a failure', async () => {
    const jobs = ['a', 'b', 'c'].map((name) => ({
      name,
      queue: 'disk',
      needs: name === 'b' ? { power: 'ac' } : {},
    }));
    const lull = await scheduler([...jobs, { name: 'free' }], {
      work: { a: { ...long, ...fails }, b: long },
    });
    expect(lull.job('b').reason).toBe('Waiting for "a" in the queue "disk"');
    await lull.advance('1h');
    expect(['a', 'b', 'c', 'free'].flatMap(lull.starts)).toEqual(['08:00', '08:10', '08:20', '08:00']);
  });
});

describe('retries', () => {
  const instant = { takes: '0s' };
  const gaps = (lull) =>
    lull
      .runs()
      .slice(1)
      .map((run, index) => (Date.parse(run.start) - Date.parse(lull.runs()[index].end)) / 1000);

  test.each([
    ['a failure without retry', {}, fails, []],
    ['a request for one, without retry', {}, { result: 'retry' }, [30, 60, 120, 240, 480]],
    ['retry: true', { retry: true }, fails, [30, 60, 120, 240, 480]],
    ['linear', { retry: { times: 3, backoff: 'linear', delay: '1m' } }, fails, [60, 120, 180]],
    ['the cap of 5 h', { retry: { times: 3, delay: '2h' } }, fails, [7200, 14_400, 18_000]],
    ['no retries', { retry: 0 }, { result: 'retry' }, []],
    ['Retry-After', { retry: 1 }, { result: 'retry', retryAfterMs: 600_000 }, [600]],
  ])('%s', async (_case, keys, outcome, waits) => {
    const lull = await scheduler({ name: 'a', ...keys }, { work: { a: { takes: '7s', ...outcome } } });
    await lull.advance('2d');
    expect(gaps(lull)).toEqual(waits);
    expect(lull.results()).toEqual([...waits.map(() => 'retry'), 'failed']);
    expect(lull.runs().at(-1).attempt).toBe(waits.length + 1);
  });

  test('a recurring job that fails keeps its next occurrence, with its retries anew', async () => {
    const lull = await scheduler(
      { name: 'a', every: '1h', retry: { times: 1, delay: '5m' } },
      { work: { a: { ...instant, ...fails } } },
    );
    await lull.advance('90m');
    expect(lull.starts()).toEqual(['08:00', '08:05', '09:00', '09:05']);
    expect(lull.runs().map((run) => run.attempt)).toEqual([1, 2, 1, 2]);
    expect(lull.job('a')).toMatchObject({ state: 'enqueued', lastResult: { result: 'failed' } });
  });

  test('a backoff that would pass the next occurrence gives way to it', async () => {
    const lull = await scheduler(
      { name: 'a', every: '1h', retry: { delay: '40m' } },
      { work: { a: { ...instant, ...fails } } },
    );
    await lull.advance('1h');
    expect([lull.starts(), lull.results()]).toEqual([
      ['08:00', '08:40', '09:00'],
      ['retry', 'failed', 'retry'],
    ]);
  });

  test('says why it waits, and Run now cuts the wait short', async () => {
    const lull = await scheduler(
      { name: 'a', retry: { delay: '1h' } },
      { work: { a: [{ ...instant, ...fails, message: 'exit 3' }, {}] } },
    );
    await lull.advance('1m');
    expect(lull.job('a').reason).toBe('Retry 1 of 5 at 09:00: exit 3');
    await lull.run('a');
    expect(lull.starts()).toEqual(['08:00', '08:01']);
  });
});

describe('needs', () => {
  test.each([
    [{ power: 'ac' }, { power: 'battery', battery: 64 }, { power: 'ac' }, 'mains power (on battery, 64%)'],
    [
      { battery: 30 },
      { power: 'battery', battery: 30 },
      { battery: 31 },
      'mains power or a battery above 30% (on battery, 30%)',
    ],
    [
      { battery: true },
      { power: 'battery', battery: 15 },
      { power: 'ac' },
      'mains power or a battery above 15% (on battery, 15%)',
    ],
    [{ network: 'any' }, { network: 'offline' }, { network: 'metered' }, 'a network (offline)'],
    [
      { network: 'unmetered' },
      { network: 'metered' },
      { network: 'unmetered' },
      'an unmetered network (this one is metered)',
    ],
    [
      { network: 'metered' },
      { network: 'unmetered' },
      { network: 'metered' },
      'a metered network (this one is not metered)',
    ],
    [
      { network: 'not-roaming' },
      { roaming: true },
      { roaming: false },
      'a network that is not roaming (roaming)',
    ],
    [{ wifi: ['Home', 'Work'] }, { wifi: 'Cafe' }, { wifi: 'Work' }, 'Wi-Fi "Home" or "Work" (on "Cafe")'],
    [
      { host: 'nas:22' },
      { hosts: { 'nas:22': false } },
      { hosts: { 'nas:22': true } },
      'nas:22 to answer (not reachable)',
    ],
    [{ idle: '5m' }, { idle: false }, { idle: true }, 'the computer to be idle for 5 min (in use)'],
    [{ storage: '2GB' }, { freeBytes: 1.5e9 }, { freeBytes: 2e9 }, '2GB of free space (1.5 GB free)'],
    [
      { path: '/mnt/b' },
      { paths: { '/mnt/b': false } },
      { paths: { '/mnt/b': true } },
      '/mnt/b to exist (not found)',
    ],
  ])('%j holds a job, says so, and stops it when lost', async (needs, unmet, met, words) => {
    const lull = await scheduler({ name: 'a', needs }, { signals: unmet, work: { a: long } });
    await lull.advance('1h');
    expect(lull.job('a').reason).toBe(`Waiting for ${words}`);
    await lull.setSignals(met);
    await lull.advance('1m');
    await lull.setSignals(unmet);
    expect(lull.runs()).toMatchObject([
      { start: '2027-01-04T09:00:00.000Z', result: 'stopped', stopReason: Object.keys(needs)[0] },
    ]);
  });

  test('a stop costs no backoff and no retry', async () => {
    const lull = await scheduler(
      { name: 'a', needs: { power: 'ac' }, retry: 1 },
      { work: { a: { ...long, ...fails } } },
    );
    for (let stops = 0; stops < 3; stops++) {
      await lull.advance('1m');
      await lull.setSignals({ power: 'battery' });
      await lull.setSignals({ power: 'ac' });
    }
    await lull.advance('1h');
    expect(lull.starts().slice(0, 4)).toEqual(['08:00', '08:01', '08:02', '08:03']);
    expect(lull.results()).toEqual(['stopped', 'stopped', 'stopped', 'retry', 'failed']);
  });

  test('whenLost: finish and a forced run are not stopped', async () => {
    const needs = { power: 'ac' };
    const lull = await scheduler(
      [
        { name: 'finish', needs, whenLost: 'finish' },
        { name: 'forced', needs, delay: '1d' },
      ],
      { work: { finish: long, forced: long } },
    );
    await lull.setSignals({ power: 'battery' });
    await lull.run('forced', { force: true });
    await lull.advance('1h');
    expect(lull.results()).toEqual(['succeeded', 'succeeded']);
  });

  test('a signal that counts as met though it cannot be read is said to be unknown', async () => {
    const lull = await scheduler(
      { name: 'a', needs: { wifi: 'Home' }, whenUnknown: 'run' },
      { work: { a: long } },
    );
    expect(lull.job('a')).toMatchObject({
      state: 'running',
      reason: 'Running (Wi-Fi name unknown)',
      needs: [{ status: 'unknown' }],
    });
  });
});

describe('interruptions and timeouts', () => {
  test('a run cut off runs again, unless it must not', async () => {
    const lull = await scheduler(
      [{ name: 'again' }, { name: 'never', whenInterrupted: 'fail' }, { name: 'child', after: 'never' }],
      { work: { again: long, never: long } },
    );
    await lull.advance('5m');
    await lull.powerCut('1h');
    await lull.advance('1h');
    expect(lull.runs('again')).toMatchObject([
      { result: 'stopped', stopReason: 'crash', end: '2027-01-04T08:05:00.000Z' },
      { result: 'succeeded', attempt: 2 },
    ]);
    expect(lull.runs('never')).toHaveLength(1);
    expect(lull.states()).toEqual({ again: 'succeeded', never: 'failed', child: 'failed' });
  });

  test.each([
    [{ command: 'x' }, 'succeeded', '1h'],
    [{ command: 'x', timeout: '5m' }, 'failed', '5m'],
    [{ script: 'x.ts' }, 'failed', '10m'],
    [{ script: 'x.ts', timeout: 0 }, 'succeeded', '1h'],
    [{ script: 'x.ts', longRunning: true }, 'succeeded', '1h'],
    [{ http: 'http://localhost/' }, 'retry', '10m'],
  ])('an hour of work with %j has %s after %s', async (keys, result, after) => {
    const lull = await scheduler({ name: 'a', ...keys }, { work: { a: { takes: '1h' } } });
    await lull.advance(after);
    expect(lull.runs()[0]).toMatchObject({
      result,
      end: lull.now.toISOString(),
      stopReason: result === 'succeeded' ? null : 'timeout',
    });
  });

  test('sleep does not count towards a timeout', async () => {
    const lull = await scheduler({ name: 'a', timeout: '15m' }, { work: { a: long } });
    await lull.sleep('8h');
    await lull.advance('10m');
    expect(lull.results()).toEqual(['succeeded']);
  });

  test('cancel ends a recurring job for good; cancelling its run does not', async () => {
    const lull = await scheduler(
      [
        { name: 'job', every: '1h' },
        { name: 'run', every: '1h' },
      ],
      { work: { job: long, run: long } },
    );
    await lull.cancel('job');
    await lull.act('run', (turn, job) => cancelRun(turn, job));
    await lull.advance('90m');
    expect([lull.results('job'), lull.results('run')]).toEqual([['cancelled'], ['cancelled', 'succeeded']]);
    expect(lull.runs('job')[0].stopReason).toBe('cancelled');
  });
});

describe('expedited', () => {
  test('goes to the front, and ignores its window', async () => {
    const lull = await scheduler([{ name: 'a' }, { name: 'b' }], { concurrency: 1, work: { a: long } });
    await lull.add({ name: 'urgent', expedited: true, window: '1h' });
    await lull.advance('1h');
    expect(lull.performed()).toEqual(['a', 'urgent', 'b']);
  });

  test.each([
    ['battery', [['09:15'], [], ['09:30']]],
    ['ac', [['08:15'], ['08:15'], ['09:30']]],
  ])('on %s, after 10 minutes of such work', async (power, starts) => {
    const jobs = [
      { name: 'spends', expedited: true },
      { name: 'ordinary', expedited: true, delay: '15m', window: '1h' },
      { name: 'drops', expedited: 'drop', delay: '15m' },
      { name: 'an hour on', expedited: 'drop', delay: '90m' },
    ];
    const lull = await scheduler(jobs, { signals: { power }, work: { spends: long } });
    await lull.advance('2h');
    expect(['ordinary', 'drops', 'an hour on'].map(lull.starts)).toEqual(starts);
  });
});

describe('triggers', () => {
  test('each system trigger fires on its own change alone', async () => {
    const lull = await scheduler(
      ['login', 'resume', 'ac', 'online'].map((on) => ({ name: on, on })),
      { signals: { power: 'battery', network: 'offline' } },
    );
    expect(lull.job('ac').reason).toBe('Waiting for the charger to be plugged in');
    const steps = [
      () => lull.setSignals({ power: 'ac' }),
      () => lull.setSignals({ network: 'metered' }),
      () => lull.setSignals({ network: 'unmetered' }),
      () => lull.sleep('1h'),
      () => lull.powerCut('1h'),
    ];
    for (const step of steps) {
      await step();
      await lull.advance('1m');
    }
    expect(lull.performed()).toEqual(['ac', 'online', 'resume', 'login']);
  });

  test('triggers during a run make exactly one more, with the latest input and all the paths', async () => {
    const lull = await scheduler(
      { name: 'a', on: { event: 'go' }, input: { own: true } },
      { work: { a: long } },
    );
    for (const n of [1, 2, 3]) await lull.emit('go', { n, paths: [`/${n}`] });
    await lull.advance('1h');
    expect(lull.inputsOf('a')).toEqual([
      { own: true, n: 1, paths: ['/1'] },
      { own: true, n: 3, paths: ['/2', '/3'] },
    ]);
  });

  test('needs apply, and the trigger outlives a power cut', async () => {
    const lull = await scheduler(
      { name: 'a', on: { event: 'go' }, needs: { power: 'ac' } },
      { signals: { power: 'battery' } },
    );
    await lull.emit('go', { n: 1 });
    await lull.powerCut('1h');
    await lull.setSignals({ power: 'ac' });
    expect([lull.starts(), lull.inputsOf('a')]).toEqual([['09:00'], [{ n: 1 }]]);
  });
});

describe('pruning', () => {
  const history = (lull, name) => lull.machine.store.runs.ofJob(lull.job(name).id).length;
  const prune = async (lull) => {
    await lull.machine.change(pruneExpired);
    await lull.machine.change(pruneExpired);
  };

  test('keep bounds history by count or by age', async () => {
    const lull = await scheduler([
      { name: 'count', every: '1h', keep: '3 runs' },
      { name: 'age', every: '1h', keep: '5h' },
      { name: 'default', every: '1m' },
    ]);
    await lull.advance('10h30m30s');
    await prune(lull);
    expect(['count', 'age', 'default'].map((name) => history(lull, name))).toEqual([3, 5, 200]);
  });

  test('finished jobs expire, but not one from a file, nor one that is still needed', async () => {
    const lull = await scheduler([
      { name: 'old' },
      { name: 'parent' },
      { name: 'child', after: 'parent', paused: true },
    ]);
    await lull.add({ name: 'applied' }, { fromFile: true });
    await lull.advance('31d');
    await prune(lull);
    expect(Object.keys(lull.states()).sort()).toEqual(['applied', 'child', 'parent']);
    expect(await lull.machine.change(pruneNow)).toEqual({ jobs: 1, runs: 0 });
  });

  test('a clock that is briefly years ahead wipes nothing', async () => {
    const lull = await scheduler([{ name: 'done' }]);
    await lull.advance('1h');
    await prune(lull);
    await lull.machine.setClock(Date.parse('2098-01-01'));
    await lull.machine.change(pruneExpired);
    expect(lull.states()).toEqual({ done: 'succeeded' });
  });
});
