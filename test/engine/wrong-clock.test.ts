import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../main/base/units.js';
import { pruneExpired } from '../../main/engine/edit/prune.js';
import { announcing } from '../support/announcing.js';
import { contractOf } from '../support/contract.js';
import { fails } from '../support/scheduler.js';

const YEAR = 365 * DAY;

describe.each([
  ['ahead, with Lull running', YEAR, false],
  ['ahead, with Lull closed', YEAR, true],
  ['behind, with Lull running', -YEAR, false],
  ['behind, with Lull closed', -YEAR, true],
])('after an hour under a clock that is a year %s', (_how, offset, isClosed) => {
  async function underWrongClock(lull, meanwhile) {
    const { machine } = lull;
    const set = (ms) => (isClosed ? lull.crash(ms) : machine.setClock(machine.clock.now() + ms));
    await set(offset);
    await meanwhile?.();
    await lull.advance('1h');
    await set(-offset);
  }
  const alertsOf = ({ machine }) =>
    machine.store.db.column(
      "SELECT record ->> 'event' AS value FROM outbox WHERE kind = 'alert' ORDER BY id",
    );

  test('a job is overdue when it really is, and its channel hears of that', async () => {
    const lull = await announcing({ name: 'a', every: '1d', needs: { power: 'ac' } });
    const channel = { name: 'phone', kind: 'webhook', where: '', events: ['overdue'], after: 1 };
    lull.machine.store.setMeta('channels', [channel]);
    await lull.advance('1m');
    await lull.setSignals({ power: 'battery' });
    await underWrongClock(lull);
    const before = alertsOf(lull).length;
    await lull.advance('2d');
    expect([lull.job('a').health, alertsOf(lull).slice(before)]).toEqual(['good', []]);
    await lull.advance('2d');
    expect([lull.job('a').health, alertsOf(lull).slice(before)]).toEqual(['overdue', ['overdue']]);
  });

  test('a failure is recalled after three days', async () => {
    const lull = await announcing([], { work: { a: fails } });
    await underWrongClock(lull, () => lull.add({ name: 'a', every: '30d' }));
    await lull.advance('2d22h');
    expect(lull.titles()).toEqual(['a failed']);
    await lull.advance('2h');
    expect(lull.titles()).toEqual(['a failed', 'a is still failing']);
  });

  test('a snooze, a hold and a deadline have the time left that they should', async () => {
    const lull = await announcing({ name: 'snoozed', on: 'ac' }, { signals: { power: 'battery' } });
    const call = contractOf(lull);
    await underWrongClock(lull, async () => {
      await call('jobs.snooze', { names: ['snoozed'], until: '3h' });
      await call('hold.set', { hold: '2h' });
      await lull.add({ name: 'prefers', prefers: { power: 'ac' }, deadline: '4h' });
    });
    expect((await call('status.get', {})).hold).toBe('2027-01-04T10:00:00.000Z');
    await lull.advance('4h');
    expect(['snoozed', 'prefers'].map(lull.starts)).toEqual([['11:00'], ['12:00']]);
  });

  test('a time in words means what it did when it was typed', async () => {
    const lull = await announcing({ name: 'before', at: 'in 3 hours' });
    await underWrongClock(lull, () =>
      lull.add([
        { name: 'soon', at: 'in 2 hours' },
        { name: 'tomorrow', at: 'tomorrow 9am' },
      ]),
    );
    await lull.advance('2d');
    expect(['soon', 'tomorrow'].map(lull.starts)).toEqual([['10:00'], ['2027-01-05T09:00']]);
    expect(lull.machine.store.jobs.named('before')[0].spec.at).toBe('2027-01-04T11:00:00Z');
  });

  test('a hold from before still ends at its time', async () => {
    const lull = await announcing([]);
    const call = contractOf(lull);
    await call('hold.set', { hold: '5h' });
    await underWrongClock(lull);
    expect((await call('status.get', {})).hold).toBe('2027-01-04T13:00:00.000Z');
  });

  test('a run that was waiting still is', async () => {
    const job = { name: 'a', cron: '0 9 * * *', needs: { power: 'ac' } };
    const lull = await announcing(job, { signals: { power: 'battery' } });
    await lull.advance('2h');
    await underWrongClock(lull);
    await lull.setSignals({ power: 'ac' });
    expect(lull.starts()).toEqual(['11:00']);
  });

  test('a pause across the jump does not put off being overdue', async () => {
    const job = { name: 'a', every: '1d', needs: { power: 'ac' } };
    const lull = await announcing(job, { signals: { power: 'battery' } });
    const call = contractOf(lull);
    await call('jobs.pause', { names: ['a'] });
    await underWrongClock(lull, () => call('jobs.pause', { names: ['a'], resume: true }));
    await lull.advance('4d');
    expect(lull.job('a').health).toBe('overdue');
  });

  test('a schedule with an end goes on, and a job that skips what it misses still runs', async () => {
    const lull = await announcing([
      { name: 'daily', cron: '0 20 * * *', until: '2027-03-01' },
      { name: 'once', at: '2027-01-04 21:00', missed: 'skip' },
    ]);
    await underWrongClock(lull);
    await lull.advance('13h');
    expect(['daily', 'once'].map(lull.starts)).toEqual([['20:00'], ['21:00']]);
  });

  test('history, finished jobs and habits are kept, with their times', async () => {
    const lull = await announcing([{ name: 'a', every: '1d' }, { name: 'done' }]);
    const { machine } = lull;
    const { store } = machine;
    machine.settings.habits = true;
    for (const power of ['battery', 'ac', 'battery']) {
      await lull.setSignals({ power });
      await lull.advance('1d1h');
    }
    const picture = () => [store.runs.find({}).slice(0, 5), store.habits.since(0).slice(0, 3)];
    const before = picture();
    const prune = async () => {
      for (let pass = 0; pass < 2; pass++) await machine.change(pruneExpired);
    };
    await underWrongClock(lull, prune);
    await prune();
    expect(before.map((rows) => rows.length)).toEqual([5, 3]);
    expect([...picture(), lull.job('done').state]).toEqual([...before, 'succeeded']);
  });
});

test('history that is a year old goes once the clock has stood for a week', async () => {
  const lull = await announcing({ name: 'done' });
  const { machine } = lull;
  const jobsAfterPruning = async () => {
    for (let pass = 0; pass < 2; pass++) await machine.change(pruneExpired);
    return machine.store.jobs.count({});
  };
  await lull.advance('1m');
  await lull.crash(YEAR);
  expect(await jobsAfterPruning()).toBe(1);
  await lull.advance('7d');
  expect(await jobsAfterPruning()).toBe(0);
});

test('a clock that jumps ahead twice is put right in one step', async () => {
  const lull = await announcing({ name: 'a', every: '1d' });
  const { machine } = lull;
  const start = machine.clock.now();
  await lull.advance('1m');
  for (const time of [start + YEAR, start + 2 * YEAR, start + HOUR]) {
    await machine.setClock(time);
    await lull.advance('1m');
  }
  const starts = machine.store.runs.find({}).map((run) => run.start - start);
  expect([starts[0], starts.length, starts.every((ms) => ms >= 0 && ms <= HOUR)]).toEqual([0, 3, true]);
  expect(lull.job('a')).toMatchObject({ health: 'good', nextRunAt: '2027-01-05T08:00:00.000Z' });
});

describe.each([
  ['running', false],
  ['closed', true],
])('a clock that is put right only roughly, with Lull %s', (_how, isClosed) => {
  test.each([
    ['a year ahead, 10 min behind', [YEAR, -10 * MINUTE]],
    ['a year behind, 10 min behind', [-YEAR, -10 * MINUTE]],
    ['a year ahead, an hour behind, right', [YEAR, -HOUR, 0]],
    ['a year ahead, 10 min more, right', [YEAR, YEAR + 10 * MINUTE, 0]],
    ['a year ahead, 2 h more, right', [YEAR, YEAR + 2 * HOUR, 0]],
    ['a year ahead, 3 days more, right', [YEAR, YEAR + 3 * DAY, 0]],
    ['a year ahead, 15 h less, right', [YEAR, YEAR - 15 * HOUR, 0]],
    ['a year ahead, 3 days less, right', [YEAR, YEAR - 3 * DAY, 0]],
    ['a year behind, 2 h less, right', [-YEAR, 2 * HOUR - YEAR, 0]],
    ['a year behind, 3 h ahead, right', [-YEAR, 3 * HOUR, 0]],
  ])('keeps the history and loses no alert: %s', async (_offsets, offsets) => {
    const jobs = [
      { name: 'stuck', every: '1d', needs: { power: 'ac' } },
      { name: 'a', every: '1d' },
    ];
    const lull = await announcing(jobs, { signals: { power: 'battery' } });
    const { machine } = lull;
    const { store, clock } = machine;
    const channel = { name: 'phone', kind: 'webhook', where: '', events: ['overdue'], after: 1 };
    store.setMeta('channels', [channel]);
    const start = clock.now();
    await lull.advance('1m');
    for (const [index, offset] of offsets.entries()) {
      const jump = offset - (offsets[index - 1] ?? 0);
      await (isClosed ? lull.crash(jump) : machine.setClock(clock.now() + jump));
      await lull.advance('1m');
    }
    for (const run of store.runs.find({})) {
      expect(Math.abs(run.start - start)).toBeLessThanOrEqual(HOUR);
      expect(run.end).toBeLessThanOrEqual(clock.now());
    }
    const alerts = () => store.outbox.count({ kind: 'alert', to: 'phone' });
    const before = alerts();
    await lull.advance('2d');
    expect([lull.job('stuck').health, alerts() - before]).toEqual(['good', 0]);
    await lull.advance('2d');
    expect([lull.job('stuck').health, alerts() - before]).toEqual(['overdue', 1]);
  });
});

test.each(['1s', '2h'])('a run of %s keeps only the lateness that was real', async (takes) => {
  const jobs = [
    { name: 'early', every: '1d' },
    { name: 'late', cron: '0 9 * * *', needs: { power: 'ac' } },
  ];
  const work = { early: [{}, { takes }], late: { takes } };
  const lull = await announcing(jobs, { signals: { power: 'battery' }, work });
  const { machine } = lull;
  await lull.advance('2h');
  await machine.setClock(machine.clock.now() + YEAR);
  await lull.setSignals({ power: 'ac' });
  await lull.advance('1m');
  await machine.setClock(machine.clock.now() - YEAR);
  await lull.advance('3h');
  const [, early, late] = (await contractOf(lull)('runs.list', {})).runs;
  expect(early).toMatchObject({ missed: 0, waited: [], dueAt: early.start });
  expect(late).toMatchObject({ missed: 1, waited: [{ for: 'power', seconds: 3600 }] });
});

describe.each([0, -10 * MINUTE])(
  'what a clock that was a year ahead has used up, put right to %i ms',
  (offBy) => {
    const at = '2027-01-06 10:00';
    async function yearAhead(lull, meanwhile) {
      await lull.advance('1m');
      await lull.crash(YEAR);
      await lull.advance('1m');
      await meanwhile?.();
      await lull.crash(offBy - YEAR);
      await lull.advance('1m');
    }

    test('a reminder or a question comes on its day', async () => {
      const jobs = [
        { name: 'reminder', at, remind: 'Call' },
        { name: 'open', at, remind: { text: 'Go?', reply: true } },
        { name: 'answered', at, remind: { text: 'Stay?', reply: true } },
      ];
      const lull = await announcing(jobs);
      await yearAhead(lull, () => contractOf(lull)('jobs.reply', { job: 'answered', text: 'yes' }));
      for (const { name } of jobs)
        expect(lull.job(name)).toMatchObject({ state: 'enqueued', question: null, health: 'good' });
      await lull.advance('3d');
      for (const { name } of jobs) expect(lull.starts(name).slice(1)).toEqual(['2027-01-06T10:00']);
    });

    test.each(['1s', '1h'])(
      'a command of %s and its follower run once, and say that it was early',
      async (takes) => {
        const jobs = [
          { name: 'once', at },
          { name: 'then', after: 'once' },
        ];
        const lull = await announcing(jobs, { work: { then: { takes } } });
        const { machine } = lull;
        const channel = { name: 'phone', kind: 'webhook', where: '', events: ['warning'], after: 1 };
        machine.store.setMeta('channels', [channel]);
        await machine.setClock(machine.clock.now() + YEAR);
        await lull.add({ name: 'timely' });
        await lull.advance('1m');
        await machine.setClock(machine.clock.now() + offBy - YEAR);
        await lull.advance('3d');
        expect(lull.performed().sort()).toEqual(['once', 'then', 'timely']);
        for (const { name } of jobs) {
          expect(lull.job(name).problem).toMatch(/^Warning: a wrong clock started it early/);
          expect(lull.titles()).toContain(`${name} succeeded, with a warning`);
        }
        expect(lull.job('timely').health).toBe('good');
        expect(machine.store.outbox.count({ kind: 'alert', to: 'phone' })).toBe(2);
      },
    );

    test('a snooze is back', async () => {
      const lull = await announcing([
        { name: 'daily', every: '1d' },
        { name: 'reminder', remind: 'Call' },
      ]);
      await lull.advance('1h');
      for (const name of ['daily', 'reminder'])
        await contractOf(lull)('jobs.snooze', { names: [name], until: at });
      await yearAhead(lull);
      await lull.advance('2d2h');
      for (const name of ['daily', 'reminder'])
        expect(lull.starts(name).slice(2)).toEqual(['2027-01-06T10:00']);
    });
  },
);
