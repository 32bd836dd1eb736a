import { expect, test } from 'vitest';
import { HOUR } from '../../main/base/units.js';
import { setOverrides } from '../../main/engine/dispatch/overrides.js';
import { skipNext } from '../../main/engine/edit/skip.js';
import { snooze } from '../../main/engine/edit/snooze.js';
import { outlookOf } from '../../main/wake/next-wake.js';
import { scheduler } from '../support/scheduler.js';

const override = (lull, changes, lasts) =>
  lull.act('a', (turn) => setOverrides(turn.store, turn.now, changes, { lasts }));

test('an override is in each reason that rests on it, and ends on time', async () => {
  const lull = await scheduler([
    { name: 'a', delay: '10m', needs: { power: 'ac' } },
    { name: 'other', delay: '5h', needs: { network: 'any' } },
  ]);
  await override(lull, { power: 'battery' }, HOUR);
  await override(lull, { idle: true });
  await lull.advance('30m');
  expect(lull.job('a').reason).toMatch(
    /^Waiting for mains power.*; you have overridden power until \d\d:\d\d$/,
  );
  expect(lull.job('other').reason).not.toContain('overridden');
  const { store, engine } = lull.machine;
  expect(new Date(outlookOf(store, engine.clock, true).deadline).toISOString()).toBe(
    '2027-01-04T09:00:00.000Z',
  );
  await lull.advance('1h');
  expect(lull.starts('a')).toEqual(['09:00']);
});

test('an override that is set again without a length lasts', async () => {
  const lull = await scheduler({ name: 'a', delay: '10m', needs: { power: 'ac' } });
  await override(lull, { power: 'battery' }, HOUR);
  await override(lull, { power: 'battery' });
  await lull.advance('3h');
  expect([lull.starts(), lull.job('a').reason]).toEqual([[], expect.stringMatching(/overridden power$/)]);
});

test.each([
  [{ every: '1h', delay: '1h' }, ['10:00', '11:00']],
  [{ cron: '30 * * * *' }, ['09:30', '10:30']],
])('skipping drops only the next run of %j', async (timing, starts) => {
  const lull = await scheduler({ name: 'a', ...timing });
  await lull.act('a', skipNext);
  await lull.advance('3h');
  expect(lull.starts()).toEqual(starts);
});

test('skipping drops a run that is held up, or snoozed', async () => {
  const job = { name: 'a', cron: '30 * * * *', needs: { power: 'ac' } };
  const lull = await scheduler(job, { signals: { power: 'battery' } });
  await lull.advance('1h');
  await lull.act('a', skipNext);
  await lull.setSignals({ power: 'ac' });
  await lull.advance('1h');
  await lull.act('a', (turn, stored) => snooze(turn, stored, turn.now + HOUR));
  await lull.act('a', skipNext);
  await lull.advance('2h');
  expect(lull.starts()).toEqual(['09:30', '11:30']);
});
