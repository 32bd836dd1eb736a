import { expect, test } from 'vitest';
import { contractOf } from '../support/contract.js';
import { scheduler } from '../support/scheduler.js';

test.each([
  ['answered', (call) => call('jobs.reply', { job: 'ask', text: 'No' }), ['No', 'Yes']],
  ['left unanswered', (call) => call('jobs.cancel', { names: ['ask'], runOnly: true }), ['Yes']],
])('a question that was %s and snoozed hands its next answer on', async (_, first, replies) => {
  const lull = await scheduler([
    { name: 'ask', remind: { text: 'Prune?', choices: ['Yes', 'No'] } },
    { name: 'prune', after: ['ask'] },
    { name: 'tell', after: ['prune'] },
  ]);
  const call = contractOf(lull);
  await lull.advance('1m');
  await first(call);
  await lull.advance('1m');
  await call('jobs.snooze', { names: ['ask'], until: '10m' });
  await lull.advance('11m');
  await call('jobs.reply', { job: 'ask', text: 'Yes' });
  await lull.advance('1m');
  expect(lull.inputsOf('prune').map(({ reply }) => reply)).toEqual(replies);
  expect(lull.results('tell')).toEqual(replies.map(() => 'succeeded'));
});

test('a question that is asked anew has left the earlier one unanswered', async () => {
  const lull = await scheduler({ name: 'ask', remind: { text: 'Prune?', reply: true }, every: '1h' });
  await lull.advance('90m');
  expect(lull.job('ask').recent).toEqual(['cancelled', 'succeeded']);
});
