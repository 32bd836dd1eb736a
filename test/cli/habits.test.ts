import fs from 'node:fs';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../main/base/units.js';
import { Database } from '../../main/store/database.js';
import { sandbox, served } from '../support/sandbox.js';

test('only what is being read goes on record, and the switch erases it everywhere', async () => {
  const box = await served();
  const record = async () => (await box.client.api.call('habits.get', { past: '1d' })).record;
  await box.json('signals', 'set', 'power=battery', 'battery=42');
  await box.json('ls');
  const { habit } = (await record()).at(-2);
  expect([habit.power, habit.battery, 'idleSince' in habit]).toEqual(['battery', 45, false]);
  await box.json('settings', 'set', 'habits=false');
  await box.json('signals', 'set', 'power=ac');
  expect(await record()).toEqual([]);
  for (const file of ['lull.db', 'lull.db-wal', 'lull.db.backup'])
    expect(fs.readFileSync(box.path('state', file), 'latin1'), file).not.toContain('"battery":45');
});

test('simulate --past plays a file on the record, or says that there is too little', async () => {
  const box = sandbox({ TZ: 'UTC' });
  const file = box.write(
    'jobs.yaml',
    'jobs: [{ name: a, command: "true", cron: 0 9 * * *, needs: { power: ac } }]',
  );
  expect(await box.lull('simulate', file, '--past', '4w')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('less than a day'),
  });
  const db = new Database(box.path('state/lull.db'));
  const first = (Math.floor(Date.now() / DAY) - 5) * DAY;
  for (const [hour, power] of [0, 24, 48]
    .flatMap((day) => [
      [day, 'battery'],
      [day + 19, 'ac'],
    ])
    .concat([[72, 'battery']]))
    db.run('INSERT INTO habits VALUES (?, ?)', first + hour * HOUR, JSON.stringify({ power }));
  db.close();
  const { runs } = await box.json('simulate', file, '--past', '4w');
  expect(runs.map(({ start, waited }) => [start.slice(11, 16), waited])).toEqual(
    Array(3).fill(['19:00', [{ for: 'power', seconds: 36_000 }]]),
  );
});
