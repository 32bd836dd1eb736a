import { describe, expect, test } from 'vitest';
import { nextSending } from '../../main/outbox/standing.js';
import { HOUR } from '../../main/base/units.js';
import { announcing } from '../support/announcing.js';
import { contractOf } from '../support/contract.js';
import { fails } from '../support/scheduler.js';

test('a run that takes far longer than its job ever has is announced once', async () => {
  const work = { a: [{ takes: '20m' }, { hangs: true }] };
  const lull = await announcing([{ name: 'a', cron: '0 8,9 * * *', notify: 'failure' }], { work });
  await lull.advance('1h59m');
  expect(lull.titles()).toEqual([]);
  await lull.advance('2d');
  expect(lull.shown).toMatchObject([
    {
      title: 'a is taking long',
      body: expect.stringContaining('for 1 h, and its longest so far took 20 min'),
      actions: ['cancel', 'log'],
    },
  ]);
});

test('a reminder that is a hook is shown', async () => {
  const lull = await announcing([
    { name: 'a', notify: 'never', hooks: { success: { remind: 'Unplug the disk' } } },
  ]);
  await lull.advance('1m');
  expect(lull.titles()).toEqual(['Unplug the disk']);
});

describe('which results are announced', () => {
  const ok = { output: 1 };
  const work = { a: [ok, ok, { output: 2 }, fails, fails, ok, ok] };

  test.each([
    [{ every: '1h' }, '6h1m', [1, 2, 3, 4, 6, 7]],
    [{ every: '10m' }, '61m', [1, 4, 6]],
    [{ cron: '*/10 * * * *' }, '61m', [1, 4, 6]],
    [{ cron: '@hourly' }, '6h1m', [1, 2, 3, 4, 6, 7]],
    [{ every: '10m', notify: 'always' }, '61m', [1, 2, 3, 4, 5, 6, 7]],
    [{ every: '1h', notify: 'failure' }, '6h1m', [4, 6]],
    [{ every: '1h', notify: 'change' }, '6h1m', [1, 3, 4, 6]],
    [{ every: '1h', notify: 'never' }, '6h1m', []],
    [{ every: '1h', watch: 'http://localhost/' }, '6h1m', [4, 6]],
  ])('%j', async (keys, span, runs) => {
    const lull = await announcing({ name: 'a', ...keys }, { work });
    await lull.advance(span);
    expect(lull.shown.map(({ runId }) => runId)).toEqual(runs);
    expect(lull.screen.size).toBe(Math.min(1, runs.length));
  });

  test('a run by hand of a frequent job is; a retry, a stop and a cancel are not', async () => {
    const lull = await announcing(
      [
        { name: 'a', every: '10m' },
        { name: 'b', retry: 1, delay: '1m' },
        { name: 'c', delay: '1m' },
      ],
      { work: { b: { ...fails, message: 'exit 2' }, c: { takes: '1h' } } },
    );
    await lull.advance('12m');
    await lull.cancel('c');
    await lull.run('a');
    await lull.advance('1m');
    expect(lull.shown.map(({ title, body }) => `${title}: ${body}`)).toEqual([
      'a succeeded: Took 1 s',
      'b failed: exit 2 (after 2 attempts)',
      'a succeeded: Took 1 s',
    ]);
  });

  test('news names the items, and leads to the first', async () => {
    const news = ['One', 'Two', 'Three'].map((title) => ({
      id: title,
      title,
      url: `https://example.org/${title}`,
    }));
    const lull = await announcing(
      { name: 'feed', watch: 'http://localhost/', every: '5m' },
      { work: { feed: [{ news: [] }, { news }, { news: [] }] } },
    );
    await lull.advance('20m');
    expect(lull.shown).toMatchObject([
      { title: 'feed', body: '3 new: One, Two, Three', url: 'https://example.org/One' },
    ]);
  });
});

test('a burst becomes one digest, with its failures first; the history has each', async () => {
  const jobs = Array.from({ length: 10 }, (_, n) => ({ name: `j${n}` }));
  const lull = await announcing(jobs, { work: { j7: fails } });
  await lull.advance('1m');
  expect([...lull.screen.values()]).toMatchObject([
    { title: '10 jobs: 1 failed, 9 succeeded', body: expect.stringMatching(/^j7 failed\n[^]*and 6 more$/) },
  ]);
  expect(lull.history()).toHaveLength(10);
});

test('a digest goes once none of its troubles is left', async () => {
  const jobs = ['a', 'b', 'c', 'd'].map((name) => ({ name, every: '1h', notify: 'failure' }));
  const work = { a: [fails, {}], b: [fails, {}], c: [fails, {}], d: [fails, fails, {}] };
  const lull = await announcing(jobs, { work, categories: { success: { enabled: false } } });
  await lull.advance('1h30m');
  expect([...lull.screen.values()]).toMatchObject([{ title: '4 jobs: 4 failed' }]);
  await lull.advance('1h');
  expect(lull.screen.size).toBe(0);
});

test('overdue warns once, with the reason, and again only after a success', async () => {
  const lull = await announcing(
    { name: 'backup', every: '6h', overdue: '2d', notify: 'failure', needs: { power: 'ac' } },
    { signals: { power: 'battery', battery: 64 } },
  );
  await lull.advance('1d23h');
  expect(lull.shown).toEqual([]);
  await lull.advance('3d');
  expect(lull.shown).toMatchObject([
    { title: 'backup is overdue', body: 'It has never succeeded. Waiting for mains power (on battery, 64%)' },
  ]);
  await lull.setSignals({ power: 'ac' });
  await lull.advance('1m');
  await lull.setSignals({ power: 'battery' });
  await lull.advance('3d');
  expect(lull.titles()).toEqual(['backup is overdue', 'backup is overdue']);
});

test('long work has a notification with Cancel, which goes when it ends', async () => {
  const lull = await announcing({ name: 'a', longRunning: true }, { work: { a: { takes: '1h' } } });
  await lull.advance('1m');
  expect([...lull.screen.values()]).toMatchObject([{ title: 'a is running', actions: ['cancel', 'log'] }]);
  await lull.advance('1h');
  expect([...lull.screen.values()]).toMatchObject([{ title: 'a succeeded' }]);
});

test('progress on the screen stays current while the window shows its job', async () => {
  const inView = [];
  const lull = await announcing({ name: 'a', longRunning: true }, { work: { a: { takes: '1h' } }, inView });
  await lull.advance('1m');
  inView.push('a');
  const [attempt] = lull.machine.engine.active;
  attempt.progress = { fraction: 0.6, text: null };
  attempt.host.progressed(attempt.run.jobId);
  await lull.advance('2s');
  expect([...lull.screen.values()]).toMatchObject([{ body: '60%' }]);
});

test('Retry for a job that has been deleted says that', async () => {
  const lull = await announcing({ name: 'a' }, { work: { a: fails } });
  await lull.advance('1m');
  await contractOf(lull)('jobs.remove', { names: ['a'] });
  await lull.shown[0].press('retry');
  expect(lull.shown.at(-1).body).toBe('That job has been deleted');
});

describe('what is held back', () => {
  const reminder = { name: 'r', remind: 'Stretch' };

  test('a result that the focused window shows, but never a reminder', async () => {
    const lull = await announcing([{ name: 'a' }, reminder], { inView: ['a', 'r'] });
    await lull.advance('1m');
    expect(lull.titles()).toEqual(['Stretch']);
    expect(lull.history().map(({ withheld }) => withheld)).toEqual(['in-view', undefined]);
  });

  test('in quiet hours, results until they end; reminders and critical ones come without sound', async () => {
    const options = {
      settings: { quietHours: { from: '22:00', to: '09:00' } },
      categories: { failure: { urgency: 'critical' } },
      work: { bad: fails },
    };
    const lull = await announcing([{ name: 'a' }, { name: 'bad' }, reminder], options);
    await lull.advance('59m');
    expect(lull.shown).toMatchObject([
      { title: 'Stretch', sound: false },
      { title: 'bad failed', sound: false, urgency: 'critical' },
    ]);
    await lull.advance('2m');
    expect(lull.shown.at(-1)).toMatchObject({ title: '1 job: 1 succeeded', body: 'a succeeded' });
  });

  test('a category that is off, and details that are hidden, also in a digest', async () => {
    const jobs = ['secret 1', 'secret 2', 'secret 3', 'secret 4', 'fine'].map((name) => ({ name }));
    const work = Object.fromEntries(
      jobs.slice(0, 4).map(({ name }) => [name, { ...fails, message: 'secret' }]),
    );
    const lull = await announcing(jobs, {
      categories: { success: { enabled: false }, failure: { hideDetails: true } },
      work,
    });
    await lull.advance('1m');
    expect(lull.titles()).toEqual(['A job failed', 'A job failed', '4 jobs: 4 failed']);
    expect(JSON.stringify(lull.shown)).not.toMatch(/secret|fine/);
  });
});

describe('what is owed', () => {
  const quiet = { quietHours: { from: '07:00', to: '12:00' } };
  const hourly = (name) => ({ name, cron: '@hourly' });

  test('a failure in quiet hours outlives the process, and comes as the job then stands', async () => {
    const work = {
      a: [
        { ...fails, message: 'first' },
        { ...fails, message: 'later' },
      ],
    };
    const lull = await announcing(hourly('a'), { settings: quiet, work });
    await lull.advance('2h30m');
    await lull.crash(HOUR / 4);
    await lull.advance('1h');
    expect(lull.shown).toEqual([]);
    await lull.advance('16m');
    expect(lull.shown).toMatchObject([
      { title: 'a failed', body: expect.stringMatching(/times in a row: later/) },
    ]);
  });

  test('a failure that a crash kept from the screen comes at the next start', async () => {
    const lull = await announcing({ name: 'a' }, { work: { a: fails } });
    await lull.advance('1s');
    expect(lull.shown).toEqual([]);
    await lull.crash(HOUR);
    await lull.advance('1s');
    expect(lull.titles()).toEqual(['a failed']);
  });

  test('what a crash kept out of the history gets there, though the same run has a notice already', async () => {
    const lull = await announcing({ name: 'a', every: '1h', needs: { power: 'ac' }, notify: 'always' });
    await lull.advance('1m');
    await lull.setSignals({ power: 'battery' });
    await lull.sleep('4d');
    await lull.crash(HOUR);
    await lull.advance('1s');
    expect(lull.history().map(({ title }) => title)).toEqual(['a succeeded', 'a is overdue']);
  });

  test('one that could not be shown is tried again, and then no more', async () => {
    const lull = await announcing({ name: 'a' }, { work: { a: fails }, isDark: true });
    await lull.advance('10m');
    lull.isDark = false;
    await lull.advance('2d');
    expect(lull.titles()).toEqual(['a failed']);
    expect(nextSending(lull.machine.store, 0)).toBe(Infinity);
  });

  test('the morning digest counts jobs as they stand, without those that are gone', async () => {
    const work = { mended: [fails, {}], broken: [{}, fails], gone: fails };
    const lull = await announcing(['mended', 'broken', 'fine', 'gone'].map(hourly), {
      settings: quiet,
      work,
    });
    await lull.advance('3h30m');
    await contractOf(lull)('jobs.remove', { names: ['gone'] });
    await lull.advance('30m');
    expect(lull.shown[0]).toMatchObject({
      title: '3 jobs: 1 failed, 2 succeeded',
      body: expect.stringMatching(/^broken failed/),
    });
  });

  test('a failure on the screen is withdrawn at a success that is not announced', async () => {
    const lull = await announcing(hourly('a'), {
      work: { a: [fails, {}] },
      categories: { success: { enabled: false } },
    });
    await lull.advance('30m');
    expect(lull.screen.size).toBe(1);
    await lull.advance('1h');
    expect(lull.screen.size).toBe(0);
  });

  test('trouble that lasts is recalled after three days, and then once a week', async () => {
    const lull = await announcing(hourly('a'), { work: { a: fails } });
    const days = [];
    for (let day = 1; day <= 20; day++) {
      await lull.advance('1d');
      if (lull.shown.length > days.length) days.push(day);
    }
    expect(days).toEqual([1, 4, 11, 18]);
    expect(lull.titles().slice(0, 2)).toEqual(['a failed', 'a is still failing']);
  });
});
