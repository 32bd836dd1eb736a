import { describe, expect, test } from 'vitest';
import { setPaused } from '../../main/engine/edit/pause.js';
import { snooze } from '../../main/engine/edit/snooze.js';
import { trigger } from '../../main/engine/edit/trigger.js';
import { INBOX_LIMIT } from '../../main/engine/life/inbox.js';
import { parseJob } from '../../main/jobs/parse.js';
import { scheduler } from '../support/scheduler.js';

const each = { name: 'a', on: { event: 'e', each: true } };
const slow = { a: { takes: '1m' } };
const emitAll = async (lull, count) => {
  for (let n = 1; n <= count; n += 1) await lull.emit('e', { n });
};
const numbers = (lull) => lull.inputsOf('a').map(({ n }) => n);

describe('each', () => {
  test('five messages make five runs, in order', async () => {
    const lull = await scheduler([each], { work: slow });
    await emitAll(lull, 5);
    expect(lull.job('a')).toMatchObject({ messages: 4, reason: 'Running; 4 messages waiting' });
    await lull.advance('1h');
    expect([numbers(lull), lull.job('a').messages]).toEqual([[1, 2, 3, 4, 5], 0]);
  });

  test('without it they merge, and the run says how many', async () => {
    const lull = await scheduler([{ name: 'a', on: { event: 'e' } }], { work: slow });
    await emitAll(lull, 5);
    await lull.advance('1h');
    expect([numbers(lull), lull.runs('a').map(({ merged }) => merged)]).toEqual([
      [1, 5],
      [0, 3],
    ]);
  });

  test('the order holds through a retry, a power cut, a pause and a run by hand', async () => {
    const work = { a: [{ result: 'retry' }, { takes: '1m' }] };
    const lull = await scheduler([each], { work });
    await emitAll(lull, 2);
    await lull.advance('1m');
    await lull.powerCut('1h');
    await lull.act('a', (turn, job) => setPaused(turn, job, true));
    await lull.emit('e', { n: 3 });
    await lull.advance('1h');
    await lull.run('a');
    await lull.act('a', (turn, job) => setPaused(turn, job, false));
    await lull.advance('1h');
    expect(numbers(lull)).toEqual([1, 1, 1, 2, 3]);
  });

  test('past the limit the sender is refused, and no other job gets that event', async () => {
    const lull = await scheduler([
      { name: 'b', on: { event: 'e' } },
      { ...each, paused: true },
    ]);
    await lull.act('a', (turn, job) => {
      for (let n = 0; n < INBOX_LIMIT.messages; n += 1) trigger(turn, job, { n }, true);
    });
    await expect(lull.emit('e', {})).rejects.toThrow(/"a" has 10000 messages waiting .* refused/);
    expect([lull.job('a').messages, lull.runs('b')]).toEqual([10_000, []]);
  });
});

describe('a question', () => {
  const ask = { name: 'ask', remind: { text: 'Prune?', choices: ['Yes', 'No'] } };
  const next = { name: 'a', after: 'ask' };

  test('waits without a slot, through a power cut, and its answer starts what follows', async () => {
    const lull = await scheduler([ask, next, { name: 'other' }], { concurrency: 1 });
    await lull.advance('1h');
    await lull.powerCut('1d');
    expect(lull.job('ask')).toMatchObject({
      state: 'enqueued',
      reason: 'Waiting for your answer',
      runCount: 1,
      lastResult: null,
      question: { text: 'Prune?', reply: false, choices: ['Yes', 'No'] },
    });
    expect(lull.states()).toMatchObject({ a: 'blocked', other: 'succeeded' });
    await expect(lull.reply('ask', 'maybe')).rejects.toThrow('must be "Yes" or "No"');
    await lull.reply('ask', ' yes');
    expect([lull.job('ask').state, lull.job('ask').output, lull.inputsOf('a')]).toEqual([
      'succeeded',
      { reply: 'Yes' },
      [{ reply: 'Yes' }],
    ]);
    await expect(lull.reply('ask', 'No')).rejects.toThrow('not waiting for an answer');
  });

  test('a daily one that is left unanswered is asked again, and one answer makes one run', async () => {
    const lull = await scheduler([
      { name: 'ask', remind: { text: 'Spent?', reply: true }, at: '22:00', days: 'daily' },
      next,
    ]);
    await lull.advance('2d');
    await lull.reply('ask', '12');
    await lull.advance('1h');
    expect([lull.runs('ask').length, lull.inputsOf('a'), lull.job('ask').nextRunAt]).toEqual([
      2,
      [{ reply: '12' }],
      '2027-01-06T22:00:00.000Z',
    ]);
  });

  test('a snooze asks again, and a cancel ends it with what follows', async () => {
    const lull = await scheduler([ask, next]);
    await lull.advance('1m');
    await lull.act('ask', (turn, job) => snooze(turn, job, turn.now + 600_000));
    await lull.advance('1h');
    await lull.cancel('ask');
    expect([lull.starts('ask'), lull.job('ask').question, lull.states()]).toEqual([
      ['08:00', '08:11'],
      null,
      { ask: 'cancelled', a: 'cancelled' },
    ]);
  });

  test('cannot be a step', () => {
    expect(() => parseJob({ name: 'a', steps: { s: { remind: ask.remind } } })).toThrow(
      'a question is a job of its own',
    );
  });
});
